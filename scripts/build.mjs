// Compiles src/ to CommonJS in dist/. The .mjs entry points only re-export it, so that both module
// kinds share one platform server. With --quick, it skips the type check and keeps earlier output.
// The console is bundled for browsers into dist/console/.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';

// `npx beanbridge` in a clone runs `prepare`, under npm 10 each time. That must not rebuild what is built.
const isForNpx = process.env.npm_command === 'exec' && process.env.npm_lifecycle_event === 'prepare';
if (isForNpx && existsSync('dist/console/console.js')) process.exit(0);

const quick = process.argv.includes('--quick');
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const quickFlags = ['--noCheck', '--incremental', '--tsBuildInfoFile', 'dist/.tsbuildinfo', '--declaration', 'false'];

if (!quick) rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, [tsc, '-p', '.', ...(quick ? quickFlags : [])], { stdio: 'inherit' });
chmodSync('dist/app/cli/main.js', 0o755);

/** Removes the declarations that no entry point reaches, which are most. */
function pruneDeclarations() {
  const reached = new Set(['index.d.mts', 'otel.d.mts']);
  for (const file of reached) {
    const imports = readFileSync(join('dist', file), 'utf8').matchAll(/['"](\.[^'"]*)\.js['"]/g);
    for (const [, path] of imports) reached.add(join(dirname(file), `${path}.d.ts`));
  }
  for (const file of readdirSync('dist', { recursive: true })) {
    if (/\.d\.m?ts$/.test(file) && !reached.has(file)) rmSync(join('dist', file));
  }
}
if (!quick) pruneDeclarations();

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
