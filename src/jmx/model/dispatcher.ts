import { isDeepStrictEqual } from 'node:util';
import { withTimeout } from '../../support/async/deadline.js';
import { isThenable, whenReady } from '../../support/async/promises.js';
import { JMException, resourceFailure } from '../errors.js';
import { checkValue } from '../metadata/constraints.js';
import { type Descriptor, fieldOf, textField } from '../metadata/descriptor.js';
import { findAttribute, findOperation } from '../metadata/members.js';
import type { MBeanInfo } from '../metadata/metadata.js';
import { isSecret, takesSecret } from '../secrets/secrets.js';
import type { DynamicMBean } from '../server/dynamic-mbean.js';
import { convertIfPossible } from '../values/convert.js';
import { shapedLike } from '../values/open-mapping.js';
import { readOpenValue, toOpenValue } from '../values/open-value.js';
import type { Accessors, Binding } from './accessors.js';
import { bindDynamic, bindResource } from './accessors.js';
import { attributeKey, type CachePlan, cachePlan, initialValue, operationKey } from './cache-plan.js';
import { type Interceptor, type Invocation, intercept } from './interceptors.js';
import type { Resource } from './mapped-accessors.js';
import { Refresher } from './refresher.js';
import { ValueCache } from './value-cache.js';

/** A write that was made. `previous` is undefined when the old value could not be read. */
export interface Change {
  readonly previous: unknown;
  readonly written: unknown;
}

export const DISPATCHER = Symbol('dispatcher');

/** How long a read outside a scrape waits for the resource to refresh itself. */
const REFRESH_TIMEOUT_MS = 30_000;

/** Takes an MBean's reads, writes and calls to its resource, through the checks, cache and interceptors. */
export class Dispatcher {
  info!: MBeanInfo;
  resource: Resource | undefined;
  refresher: Refresher | undefined;
  readonly #accessors: Accessors;
  readonly #interceptors: readonly Interceptor[] | undefined;
  #binding!: Binding;
  #plan!: CachePlan;
  #cache: ValueCache | undefined;
  /** The written values of attributes that have no getter. */
  #held: Map<string, unknown> | undefined;
  /** Set while stored values are still being applied. */
  #hold: Promise<unknown> | undefined;

  #isHandMade = false;

  constructor(accessors: Accessors = {}, interceptors?: readonly Interceptor[]) {
    this.#accessors = accessors;
    this.#interceptors = interceptors?.length ? interceptors : undefined;
  }

  /** Changes the metadata or the resource. `approve` runs after all checks; if anything throws, nothing changes. */
  bind(info: MBeanInfo, resource: Resource | undefined, approve?: () => void): void {
    const binding = bindResource(info, resource, this.#accessors);
    const plan = cachePlan(info);
    approve?.();
    this.#cache = undefined;
    if (plan.presets.length > 0 || this.#held) this.#takeValueFields(info, plan, resource === this.resource);
    this.info = info;
    this.resource = resource;
    this.#binding = binding;
    this.#plan = plan;
    this.refresher = Refresher.of(resource, info, this.#accessors, this.refresher);
  }

  /** For a hand-made MBean, which gets the checks and conversions, and keeps its cache and its errors its own. */
  bindHandMade(info: MBeanInfo, mbean: DynamicMBean): void {
    this.#isHandMade = true;
    this.info = info;
    this.#binding = bindDynamic(info, mbean);
    this.#plan = {
      attributeLifetimes: info.attributes.map(() => 0),
      operationLifetimes: info.operations.map(() => 0),
      presets: [],
    };
  }

  /** The raw value or a promise of it. For a plain getter nothing is allocated on the way. */
  readAt(position: number): unknown {
    const getter = this.#binding.getters[position];
    const lifetime = this.#plan.attributeLifetimes[position]!;
    if (getter && lifetime === 0 && !this.#interceptors && !this.#hold) return getter(this.resource!);
    return this.#readIndirectly(position, lifetime);
  }

  async read(name: string): Promise<unknown> {
    if (this.#hold) await this.#hold;
    const { refresher } = this;
    const lifetime = this.#plan.attributeLifetimes[this.#positionOf(name, 'readable')]!;
    if (refresher && !this.#cache?.current(attributeKey(name), lifetime)) {
      await withTimeout(REFRESH_TIMEOUT_MS, (signal) => refresher.refresh(signal));
    }
    // Looked up again, since a refresh may change the metadata.
    const position = this.#positionOf(name, 'readable');
    const attribute = this.info.attributes[position]!;
    try {
      return await readOpenValue(await this.readAt(position));
    } catch (error) {
      throw this.#failure(`Reading ${name}`, error, isSecret(attribute));
    }
  }

  async write(name: string, value: unknown): Promise<Change> {
    if (this.#hold) await this.#hold;
    const attribute = findAttribute(this.info, name, 'writable');
    checkValue(attribute, value);
    let previous: unknown;
    try {
      if (attribute.readable && !this.#isHandMade)
        previous = (await this.readAt(this.#positionOf(name, 'readable'))) ?? null;
    } catch {
      // A write may be what mends a failing getter.
    }
    let written = shapedLike(previous, value);
    try {
      await this.#through('write', name, [written], (args) => {
        [written] = args;
        return this.#put(name, written);
      });
    } catch (error) {
      throw this.#failure(`Writing ${name}`, error, isSecret(attribute));
    }
    return { previous, written };
  }

  async invoke(name: string, args: readonly unknown[], signature?: readonly string[] | null): Promise<unknown> {
    if (this.#hold) await this.#hold;
    const operation = findOperation(this.info, name, args, signature);
    for (const [i, parameter] of operation.signature.entries()) checkValue(parameter, args[i]);
    const position = this.info.operations.indexOf(operation);
    const invoker = this.#binding.invokers[position]!;
    const lifetime = this.#plan.operationLifetimes[position]!;
    const call = (): unknown => this.#through('invoke', name, args, (given) => invoker(this.resource!, given));
    try {
      const result = await (lifetime === 0
        ? call()
        : this.#cacheToFill.get(operationKey(operation, args), lifetime, call));
      if (textField(operation.descriptor, 'role')?.toLowerCase() === 'setter') this.#cache = undefined;
      return toOpenValue(result);
    } catch (error) {
      throw this.#failure(name, error, takesSecret(operation));
    }
  }

  /** False while an attribute waits for `setManagedResource`. */
  canPut(name: string): boolean {
    return this.resource !== undefined || this.#binding.setters[this.#positionOf(name, 'writable')] === undefined;
  }

  /** Applies a stored value: checked, but past the interceptors. Gives a promise only if the setter does. */
  restore(name: string, stored: unknown): unknown {
    const attribute = findAttribute(this.info, name, 'writable');
    // It may have been stored before the attribute had its type, and text from outside then stayed text.
    const value = convertIfPossible(stored, attribute.type);
    checkValue(attribute, value);
    const fail = (error: unknown): never => {
      throw resourceFailure(`Writing ${name}`, error, isSecret(attribute));
    };
    try {
      const result = this.#put(name, value);
      return isThenable(result) ? result.then(undefined, fail) : result;
    } catch (error) {
      return fail(error);
    }
  }

  /** Puts the old value back, and tells whether that worked. */
  async undo(name: string, { previous }: Change): Promise<boolean> {
    try {
      if (previous !== undefined) await this.#put(name, previous);
      return previous !== undefined;
    } catch {
      return false;
    }
  }

  /** What the resource holds now, past the cache and the interceptors. Undefined when it cannot tell. */
  currentValue(name: string): unknown {
    const getter = this.#binding.getters[this.#positionOf(name, 'writable')];
    if (!getter) return this.#held?.get(name);
    return this.resource && !this.#hold ? whenReady(getter(this.resource), (value) => value ?? null) : undefined;
  }

  /** Holds back reads, writes and calls until `ready`, which must not reject. */
  holdUntil(ready: Promise<unknown>): void {
    const hold: Promise<unknown> = Promise.all([this.#hold, ready]).then(() => {
      if (this.#hold === hold) this.#hold = undefined;
    });
    this.#hold = hold;
  }

  /** The fields in which JMX shows what is held or cached for the member with this descriptor. */
  liveFields(descriptor: Descriptor): Descriptor {
    const attribute = this.info.attributes.find((member) => member.descriptor === descriptor);
    const operation = this.info.operations.find((member) => member.descriptor === descriptor);
    const key = attribute ? attributeKey(attribute.name) : operation && operationKey(operation, []);
    const cached = key === undefined ? undefined : this.#cache?.current(key, Infinity);
    if (cached && cached.storedAt > 0 && !isThenable(cached.value)) {
      return { value: cached.value, lastUpdatedTimeStamp: cached.storedAt };
    }
    return attribute && this.#held?.has(attribute.name) ? { value: this.#held.get(attribute.name) } : {};
  }

  get #cacheToFill(): ValueCache {
    this.#cache ??= new ValueCache();
    return this.#cache;
  }

  /** A descriptor's `value` counts when it is new. Later it must not undo a write. */
  #takeValueFields(info: MBeanInfo, { presets }: CachePlan, isSameResource: boolean): void {
    const spent = isSameResource ? (this.#plan?.presets ?? []) : [];
    for (const preset of presets) {
      if (!spent.some((old) => isDeepStrictEqual(old, preset)))
        this.#cacheToFill.set(preset.key, preset.value, preset.storedAt);
    }
    for (const name of this.#held?.keys() ?? []) {
      if (!isDeepStrictEqual(typedValueField(this.info, name), typedValueField(info, name))) this.#held!.delete(name);
    }
  }

  #failure(doing: string, error: unknown, secret: boolean): JMException {
    return this.#isHandMade && error instanceof JMException && !secret ? error : resourceFailure(doing, error, secret);
  }

  #positionOf(name: string, access: 'readable' | 'writable'): number {
    return this.info.attributes.indexOf(findAttribute(this.info, name, access));
  }

  #readIndirectly(position: number, lifetime: number): unknown {
    const attribute = this.info.attributes[position]!;
    const { name } = attribute;
    if (this.#hold) return this.#hold.then(() => this.readAt(this.#positionOf(name, 'readable')));
    const getter = this.#binding.getters[position];
    const read = (): unknown =>
      this.#through('read', name, [], () => {
        if (getter) return getter(this.resource!);
        return this.#held?.has(name) ? this.#held.get(name) : initialValue(attribute, this.info);
      });
    return getter && lifetime > 0 ? this.#cacheToFill.get(attributeKey(name), lifetime, read) : read();
  }

  #put(name: string, value: unknown): unknown {
    const position = this.#positionOf(name, 'writable');
    const [getter, setter] = [this.#binding.getters[position], this.#binding.setters[position]];
    const isCached = this.#plan.attributeLifetimes[position]! > 0;
    if (getter && !setter && !isCached) throw new Error('it has a getMethod but no setMethod');
    return whenReady(setter?.(this.resource!, value), () => {
      if (!getter) this.#held = (this.#held ?? new Map()).set(name, value);
      // Any cached value may depend on this one. An interceptor of reads must still see the next.
      this.#cache = undefined;
      if (isCached && !(setter && this.#interceptors)) this.#cacheToFill.set(attributeKey(name), value);
    });
  }

  #through(
    kind: Invocation['kind'],
    name: string,
    args: readonly unknown[],
    last: (args: readonly unknown[]) => unknown,
  ): unknown {
    return this.#interceptors
      ? intercept(this.#interceptors, { kind, name, args, resource: this.resource }, last)
      : last(args);
  }
}

/** What must stay the same for a written value to stay. */
function typedValueField(info: MBeanInfo, name: string): unknown {
  const attribute = info.attributes.find((member) => member.name === name);
  return attribute && { type: attribute.type, value: fieldOf(attribute.descriptor, 'value') };
}
