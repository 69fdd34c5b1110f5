// Compiles src/ to CommonJS in dist/. The .mjs entry points only re-export it, so that both module
// kinds share one platform server. With --quick, it skips the type check and keeps earlier output.
// The console is bundled for browsers into dist/console/.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { buildSync } from 'esbuild';

const quick = process.argv.includes('--quick');
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const quickFlags = ['--noCheck', '--incremental', '--tsBuildInfoFile', 'dist/.tsbuildinfo', '--declaration', 'false'];

if (!quick) rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, [tsc, '-p', '.', ...(quick ? quickFlags : [])], { stdio: 'inherit' });
chmodSync('dist/app/cli/main.js', 0o755);

buildSync({
  entryPoints: [
    { in: 'src/console/main.tsx', out: 'console' },
    { in: 'src/console/styles/index.css', out: 'console' },
  ],
  outdir: 'dist/console',
  bundle: true,
  minify: true,
  target: ['chrome123', 'firefox120', 'safari17.5'],
  // The bundle holds a copy of Preact, whose licence asks for this.
  footer: { js: `/*! Preact\n${readFileSync('node_modules/preact/LICENSE', 'utf8').replaceAll('\r', '')}*/` },
});
