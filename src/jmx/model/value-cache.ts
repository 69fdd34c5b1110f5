import { isThenable } from '../../support/promises.js';
import { numberField } from '../descriptor.js';
import type { MBeanFeatureInfo, MBeanInfo } from '../metadata.js';

/** For how many milliseconds a `currencyTimeLimit` keeps a value. As in the JDK, 0 means for ever. */
export function cacheLifetime(member: MBeanFeatureInfo, inheritedFrom?: MBeanInfo): number {
  const seconds =
    numberField(member.descriptor, 'currencyTimeLimit') ??
    (inheritedFrom && numberField(inheritedFrom.descriptor, 'currencyTimeLimit')) ??
    -1;
  return seconds < 0 ? 0 : seconds === 0 ? Infinity : seconds * 1000;
}

interface Cached {
  /** A promise while the value is on its way, so that concurrent readers share one call. */
  value: unknown;
  storedAt: number;
}

/** An operation has an entry for each list of arguments, so the cache needs a bound. */
const MAX_ENTRIES = 1000;

/** The cached values of one MBean. */
export class ValueCache {
  readonly #entries = new Map<string, Cached>();

  has(key: string, lifetime: number): boolean {
    const cached = this.#entries.get(key);
    return cached !== undefined && Date.now() - cached.storedAt < lifetime;
  }

  /** The value while it is current, and else a new one from `load`. A failure is not kept. */
  get(key: string, lifetime: number, load: () => unknown): unknown {
    if (this.has(key, lifetime)) return this.#entries.get(key)!.value;
    const value = load();
    if (!isThenable(value)) {
      this.set(key, value);
      return value;
    }
    const pending = Promise.resolve(value);
    const cached = this.#store(key, { value: pending, storedAt: Infinity });
    pending.then(
      (settled) => Object.assign(cached, { value: settled, storedAt: Date.now() }),
      () => this.#entries.get(key) === cached && this.#entries.delete(key),
    );
    return pending;
  }

  set(key: string, value: unknown): void {
    this.#store(key, { value, storedAt: Date.now() });
  }

  delete(key: string): void {
    this.#entries.delete(key);
  }

  #store(key: string, cached: Cached): Cached {
    this.#entries.delete(key);
    if (this.#entries.size >= MAX_ENTRIES) this.#entries.delete(this.#entries.keys().next().value!);
    this.#entries.set(key, cached);
    return cached;
  }
}
