// Compiles src/ to CommonJS in dist/. The .mjs entry points only re-export it, so that both module
// kinds share one platform server. With --quick, it skips the type check and keeps earlier output.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';

const quick = process.argv.includes('--quick');
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const quickFlags = ['--noCheck', '--incremental', '--tsBuildInfoFile', 'dist/.tsbuildinfo', '--declaration', 'false'];

if (!quick) rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, [tsc, '-p', '.', ...(quick ? quickFlags : [])], { stdio: 'inherit' });
chmodSync('dist/app/cli/main.js', 0o755);
