import { createHash } from 'node:crypto';

const kept = new Map<string, WeakRef<object>>();
const collected = new FinalizationRegistry<string>((digest) => {
  if (!kept.get(digest)?.deref()) kept.delete(digest);
});

/** Spells out the values that JSON would refuse or confuse. */
function exactly(_key: string, value: unknown): unknown {
  const isInexact = typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value));
  return isInexact ? { [typeof value]: String(value) } : value;
}

/**
 * Gives one object for all equal data, across all connections, for as long as anything holds it.
 * `finish` makes that object from the first of them.
 */
export function intern<Data, T extends object>(data: Data, finish: (data: Data) => T): T {
  const digest = createHash('sha256').update(JSON.stringify(data, exactly)).digest('base64');
  let shared = kept.get(digest)?.deref() as T | undefined;
  if (!shared) {
    shared = finish(data);
    kept.set(digest, new WeakRef(shared));
    collected.register(shared, digest);
  }
  return shared;
}
