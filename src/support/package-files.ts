import { join } from 'node:path';

/** The path of a file that ships with the package. `src/` and `dist/` are equally deep. */
export function packageFile(...parts: string[]): string {
  return join(__dirname, '..', '..', ...parts);
}

/** The path is literal, so that a bundler follows it. */
export function packageVersion(): string {
  return (require('../../package.json') as { version: string }).version;
}
