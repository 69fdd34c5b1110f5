import { join } from 'node:path';

/** The path of a file that ships with the package. This file is as deep in `src/support/` as in `dist/chunks/`. */
export function packageFile(...parts: string[]): string {
  return join(__dirname, '..', '..', ...parts);
}

/** The path is literal, so that a bundler follows it. */
export function packageVersion(): string {
  return (require('../../package.json') as { version: string }).version;
}
