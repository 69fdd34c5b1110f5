import { textField } from '../descriptor.js';
import { resourceFailure } from '../errors.js';
import type { MBeanInfo } from '../metadata.js';
import type { Resource } from './accessors.js';

/** Calls a resource's `refresh(signal)`, once for all who ask while it runs. */
export class Refresher {
  #running: { done: Promise<void>; signal: AbortSignal } | undefined;

  private constructor(
    readonly resource: Resource,
    readonly method: string,
  ) {}

  /** The refresher of a resource that has the hook. `previous` is kept while it fits, with what it has under way. */
  static of(resource: Resource | undefined, info: MBeanInfo, previous?: Refresher): Refresher | undefined {
    const method = textField(info.descriptor, 'refreshMethod') ?? 'refresh';
    if (!resource || typeof resource[method] !== 'function') return undefined;
    return previous?.resource === resource && previous.method === method ? previous : new Refresher(resource, method);
  }

  /** A refresh that outlived its signal is not waited for, and no second one is started beside it. */
  refresh(signal: AbortSignal): Promise<void> {
    if (this.#running?.signal.aborted) return Promise.reject(resourceFailure('refresh', 'an earlier one still hangs'));
    this.#running ??= {
      signal,
      done: this.#call(signal).finally(() => {
        this.#running = undefined;
      }),
    };
    return this.#running.done;
  }

  async #call(signal: AbortSignal): Promise<void> {
    try {
      await (this.resource[this.method] as (signal: AbortSignal) => unknown)(signal);
    } catch (error) {
      throw resourceFailure('refresh', error);
    }
  }
}
