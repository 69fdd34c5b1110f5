import { inspect } from 'node:util';
import { withTimeout } from '../../support/promises.js';
import { convertValue, isOfType } from '../convert.js';
import { type Descriptor, fieldOf, mergeDescriptors, textField } from '../descriptor.js';
import type { DynamicMBean, MBeanRegistration } from '../dynamic-mbean.js';
import {
  InvalidAttributeValueException,
  InvalidTargetObjectTypeException,
  illegalArgument,
  resourceFailure,
} from '../errors.js';
import { findAttribute, findOperation } from '../members.js';
import { type MBeanInfo, type MBeanInfoInit, signatureText } from '../metadata.js';
import {
  ATTRIBUTE_CHANGE,
  isEmitter,
  type Notification,
  NotificationBroadcasterSupport,
  type NotificationInit,
} from '../notifications.js';
import type { ObjectName } from '../object-name.js';
import { toOpenValue } from '../open-value.js';
import type { MBeanServer } from '../server.js';
import { type Accessors, type Binding, bindResource, type Resource } from './accessors.js';
import { type Interceptor, type Invocation, intercept } from './interceptors.js';
import { type DescriptorType, findDescriptor, modelInfo, withDescriptor } from './model-info.js';
import { cacheLifetime, ValueCache } from './value-cache.js';

/** What a model MBean can be given besides its metadata. */
export interface ModelMBeanOptions {
  readonly interceptors?: readonly Interceptor[];
  /** @internal Like MBeans should share one. */
  readonly accessors?: Accessors;
}

const NO_INFO: MBeanInfoInit = { className: 'RequiredModelMBean' };
const NO_ACCESSORS: Accessors = {};
/** How long a read outside a scrape waits for the resource to refresh itself. */
const REFRESH_TIMEOUT_MS = 30_000;

const lifetimesByInfo = new WeakMap<MBeanInfo, number[]>();

function attributeLifetimes(info: MBeanInfo): number[] {
  const lifetimes = lifetimesByInfo.get(info) ?? info.attributes.map((attribute) => cacheLifetime(attribute, info));
  lifetimesByInfo.set(info, lifetimes);
  return lifetimes;
}

/**
 * Makes any object an MBean, as its metadata describes. A resource may have the `MBeanRegistration`
 * hooks, may send notifications of its own, and may have a `refresh(signal)` that is awaited before it is read.
 */
export class RequiredModelMBean extends NotificationBroadcasterSupport implements DynamicMBean, MBeanRegistration {
  #info!: MBeanInfo;
  #binding!: Binding;
  #lifetimes!: readonly number[];
  #resource: (Resource & MBeanRegistration) | undefined;
  readonly #accessors: Accessors;
  readonly #interceptors: readonly Interceptor[] | undefined;
  #cache: ValueCache | undefined;
  /** The values of attributes that have no getter. */
  #held: Map<string, unknown> | undefined;
  #refreshMethod: string | undefined;
  #refreshing: { done: Promise<void>; signal: AbortSignal } | undefined;
  #forward: ((notification: Notification) => void) | undefined;

  constructor(info: MBeanInfoInit = NO_INFO, options: ModelMBeanOptions = {}) {
    super();
    this.#accessors = options.accessors ?? NO_ACCESSORS;
    this.#interceptors = options.interceptors?.length ? options.interceptors : undefined;
    this.#bind(modelInfo(info), undefined);
  }

  getMBeanInfo(): MBeanInfo {
    return this.#info;
  }

  /** Replaces the metadata, also while the MBean is registered. */
  setModelMBeanInfo(info: MBeanInfoInit): void {
    this.#bind(modelInfo(info), this.#resource);
  }

  /** Gives the MBean the object that it manages. A member that the object lacks is an error now. */
  setManagedResource(resource: object, type = 'ObjectReference'): void {
    if (String(type).toLowerCase() !== 'objectreference') {
      throw new InvalidTargetObjectTypeException(`A resource must be an ObjectReference, not ${type}.`);
    }
    if (Object(resource) !== resource) throw illegalArgument('A managed resource must be an object.');
    const previous = this.#resource;
    this.#bind(this.#info, resource as Resource);
    if (this.#forward && isEmitter(previous)) previous.removeNotificationListener(this.#forward);
    this.#forward = undefined;
    if (!isEmitter(resource) || resource === this) return;
    this.#forward = (sent) =>
      this.sendNotification({
        ...sent,
        source: sent.source === resource ? this : sent.source,
        sequenceNumber: undefined,
      });
    resource.addNotificationListener(this.#forward);
  }

  /** The descriptor of a member, or of the MBean itself for the type `mbean`. */
  getDescriptor(name: string, type?: DescriptorType): Descriptor | undefined {
    return findDescriptor(this.#info, name, type);
  }

  /** Replaces the descriptor of the member that its `name` field names. It takes effect at once. */
  setDescriptor(descriptor: Descriptor, type?: DescriptorType): void {
    const fields = mergeDescriptors(descriptor);
    const level = type ?? (textField(fields, 'descriptorType')?.toLowerCase() as DescriptorType);
    this.#bind(withDescriptor(this.#info, fields, level), this.#resource);
  }

  async getAttribute(name: string): Promise<unknown> {
    const position = this.#info.attributes.indexOf(findAttribute(this.#info, name, 'readable'));
    const info = this.#info;
    if (this.isRefreshable && !this.#cache?.has(name, this.#lifetimes[position]!)) {
      await withTimeout(REFRESH_TIMEOUT_MS, (signal) => this.refreshResource(signal));
      if (info !== this.#info) return this.getAttribute(name);
    }
    try {
      return toOpenValue(await this.readAttributeAt(position));
    } catch (error) {
      throw resourceFailure(`Reading ${name}`, error);
    }
  }

  async setAttribute(name: string, value: unknown): Promise<void> {
    const attribute = findAttribute(this.#info, name, 'writable');
    if (!isOfType(value, attribute.type)) {
      throw new InvalidAttributeValueException(`${name} takes a value of type ${attribute.type}.`);
    }
    const position = this.#info.attributes.indexOf(attribute);
    const setter = this.#binding.setters[position];
    const hasGetter = this.#binding.getters[position] !== undefined;
    let oldValue: unknown = null;
    try {
      if (attribute.readable) oldValue = toOpenValue(await this.readAttributeAt(position));
    } catch {
      // The old value only adorns the notification. A write may be what mends a failing getter.
    }
    try {
      await this.#through('write', name, [value], async ([written]) => {
        await setter?.(this.#resource!, written);
        if (!hasGetter) this.#held = (this.#held ?? new Map()).set(name, written);
      });
    } catch (error) {
      throw resourceFailure(`Writing ${name}`, error);
    }
    this.#cache?.delete(name);
    this.sendNotification({
      type: ATTRIBUTE_CHANGE,
      message: `${name} changed`,
      attributeName: name,
      attributeType: attribute.type,
      oldValue,
      newValue: toOpenValue(value),
    });
  }

  async invoke(
    name: string,
    params?: readonly unknown[] | null,
    signature?: readonly string[] | null,
  ): Promise<unknown> {
    const args = params ?? [];
    const operation = findOperation(this.#info, name, args, signature);
    const invoker = this.#binding.invokers[this.#info.operations.indexOf(operation)]!;
    const call = (): unknown => this.#through('invoke', name, args, (given) => invoker(this.#resource!, given));
    const lifetime = cacheLifetime(operation, operation.impact === 'INFO' ? this.#info : undefined);
    try {
      if (lifetime === 0) return toOpenValue(await call());
      this.#cache ??= new ValueCache();
      const key =
        signatureText(operation) + inspect(args, { depth: null, maxArrayLength: null, maxStringLength: null });
      return toOpenValue(await this.#cache.get(key, lifetime, call));
    } catch (error) {
      throw resourceFailure(name, error);
    }
  }

  /** Sends a notification. Plain text is sent as the message of a `jmx.modelmbean.generic`. */
  override sendNotification(notification: NotificationInit | string): Notification {
    return super.sendNotification(
      typeof notification === 'string' ? { type: 'jmx.modelmbean.generic', message: notification } : notification,
    );
  }

  preRegister(server: MBeanServer, name: ObjectName | undefined): ObjectName | string | undefined {
    return this.#hooks?.preRegister?.(server, name) ?? name;
  }

  postRegister(registrationDone: boolean): void {
    this.#hooks?.postRegister?.(registrationDone);
  }

  preDeregister(): void {
    this.#hooks?.preDeregister?.();
  }

  postDeregister(): void {
    this.#hooks?.postDeregister?.();
  }

  /** @internal A scrape's way in: the raw value or a promise of it, with nothing allocated on the way. */
  readAttributeAt(position: number): unknown {
    const getter = this.#binding.getters[position];
    const lifetime = this.#lifetimes[position]!;
    if (getter && lifetime === 0 && !this.#interceptors) return getter(this.#resource!);
    return this.#readIndirectly(position, lifetime);
  }

  /** @internal */
  get isRefreshable(): boolean {
    return this.#refreshMethod !== undefined;
  }

  /** @internal Callers share a refresh that is under way. One that outlived its signal is not waited for. */
  refreshResource(signal: AbortSignal): Promise<void> {
    if (this.#refreshing?.signal.aborted)
      return Promise.reject(resourceFailure('refresh', 'an earlier one still hangs'));
    if (this.#refreshing) return this.#refreshing.done;
    const resource = this.#resource!;
    const refresh = resource[this.#refreshMethod!] as (signal: AbortSignal) => unknown;
    const done = (async () => void (await refresh.call(resource, signal)))()
      .catch((error) => Promise.reject(resourceFailure('refresh', error)))
      .finally(() => {
        this.#refreshing = undefined;
      });
    this.#refreshing = { done, signal };
    return done;
  }

  /** A subclass may manage itself, and its hooks are then already these. */
  get #hooks(): MBeanRegistration | undefined {
    return (this.#resource as unknown) === this ? undefined : this.#resource;
  }

  #readIndirectly(position: number, lifetime: number): unknown {
    const getter = this.#binding.getters[position];
    const { name, type, descriptor } = this.#info.attributes[position]!;
    const read = (): unknown =>
      this.#through('read', name, [], () => {
        if (getter) return getter(this.#resource!);
        if (this.#held?.has(name)) return this.#held.get(name);
        const initial = fieldOf(descriptor, 'value') ?? fieldOf(descriptor, 'default');
        return initial === undefined ? null : convertValue(initial, type);
      });
    if (!getter || lifetime === 0) return read();
    this.#cache ??= new ValueCache();
    return this.#cache.get(name, lifetime, read);
  }

  #through(
    kind: Invocation['kind'],
    name: string,
    args: readonly unknown[],
    last: (args: readonly unknown[]) => unknown,
  ): unknown {
    return intercept(this.#interceptors ?? [], { kind, name, args, resource: this.#resource }, last);
  }

  #bind(info: MBeanInfo, resource: Resource | undefined): void {
    this.#binding = bindResource(info, resource, this.#accessors);
    this.#info = info;
    this.#resource = resource;
    this.#lifetimes = attributeLifetimes(info);
    this.#cache = undefined;
    const refresh = textField(info.descriptor, 'refreshMethod') ?? 'refresh';
    this.#refreshMethod = typeof resource?.[refresh] === 'function' ? refresh : undefined;
  }
}
