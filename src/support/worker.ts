import { join } from 'node:path';

/** This worker's stable place among its siblings: the one given, or pm2's `NODE_APP_INSTANCE`. */
export function workerIndex(given?: number): number | undefined {
  const instance = process.env.NODE_APP_INSTANCE ?? '';
  return given ?? (/^\d+$/.test(instance) ? Number(instance) : undefined);
}

/** Workers keep their state apart, since each has MBeans of the same names. */
export function workerFolder(stateDir: string, index = workerIndex()): string {
  return index === undefined ? stateDir : join(stateDir, `worker-${index}`);
}
