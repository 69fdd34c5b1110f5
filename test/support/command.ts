import type { SpawnOptions } from 'node:child_process';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { ROOT, tempFolder } from './files.js';
import { run, Started } from './processes.js';

/** The built command. Only tests under test/e2e may use it, since only they build first. */
export const COMMAND = join(ROOT, 'dist/app/cli/main.js');

export const beanbridge = (args: string[], options?: SpawnOptions) =>
  run(process.execPath, [COMMAND, ...args], options);

/** Writes a config, with other files beside it, and gives its path. */
export function configFile(config: object, files: Record<string, string> = {}): string {
  return join(tempFolder({ ...files, 'beanbridge.yaml': stringify(config) }), 'beanbridge.yaml');
}

/** Runs `beanbridge serve`, on a free port unless `args` name one. */
export async function startBridge(args: string[] = [], options?: SpawnOptions) {
  const listen = args.includes('--listen') ? [] : ['--listen', '127.0.0.1:0'];
  const started = new Started(process.execPath, [COMMAND, 'serve', ...listen, ...args], options);
  const [, url] = await started.printed(/Listening on (https?:\/\/[^\s"]+)/);
  return { process: started, url, address: new URL(url).host };
}
