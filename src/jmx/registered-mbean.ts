import { isDeepStrictEqual } from 'node:util';
import { completeInfo } from './complete-info.js';
import { isOfType } from './convert.js';
import type { DynamicMBean, MBeanRegistration } from './dynamic-mbean.js';
import { InvalidAttributeValueException, illegalArgument, JMException, resourceFailure } from './errors.js';
import { findAttribute, findOperation } from './members.js';
import type { MBeanInfo } from './metadata.js';
import { RequiredModelMBean } from './model/model-mbean.js';
import { isEmitter, ListenerList, type Notification } from './notifications.js';
import type { ObjectName } from './object-name.js';
import { toOpenValue } from './open-value.js';

/** An MBean in a server. It gives a hand-made MBean the checks that a model MBean makes itself. */
export class RegisteredMBean {
  readonly registeredAt = Date.now();
  isRegistered = true;
  #info: MBeanInfo;
  #listeners: ListenerList | undefined;
  #forward: ((notification: Notification) => void) | undefined;

  /** `object` is what the user registered: the MBean, or a decorated object that gave it. */
  constructor(
    readonly name: ObjectName,
    readonly mbean: DynamicMBean & MBeanRegistration,
    readonly object: object,
    readonly serial: number,
  ) {
    this.#info = completeInfo(mbean.getMBeanInfo());
  }

  /** The same object for as long as the metadata is equal. */
  get info(): MBeanInfo {
    if (this.mbean instanceof RequiredModelMBean) return this.mbean.getMBeanInfo();
    const current = completeInfo(this.mbean.getMBeanInfo());
    if (!isDeepStrictEqual(current, this.#info)) this.#info = current;
    return this.#info;
  }

  async getAttribute(attribute: string): Promise<unknown> {
    if (this.mbean instanceof RequiredModelMBean) return this.mbean.getAttribute(attribute);
    findAttribute(this.info, attribute, 'readable');
    return this.#dispatch(`Reading ${attribute}`, () => this.mbean.getAttribute(attribute));
  }

  async setAttribute(attribute: string, value: unknown): Promise<void> {
    if (this.mbean instanceof RequiredModelMBean) return this.mbean.setAttribute(attribute, value);
    const { type } = findAttribute(this.info, attribute, 'writable');
    if (!isOfType(value, type)) throw new InvalidAttributeValueException(`${attribute} takes a value of type ${type}.`);
    await this.#dispatch(`Writing ${attribute}`, () => this.mbean.setAttribute(attribute, value));
  }

  async invoke(operation: string, params: readonly unknown[], signature?: readonly string[] | null): Promise<unknown> {
    if (this.mbean instanceof RequiredModelMBean) return this.mbean.invoke(operation, params, signature);
    const types = findOperation(this.info, operation, params, signature).signature.map(({ type }) => type);
    return this.#dispatch(operation, () => this.mbean.invoke(operation, params, types));
  }

  /** The listeners that were added through the server. They see the MBean's name as the source. */
  get listeners(): ListenerList {
    if (this.#listeners) return this.#listeners;
    if (!isEmitter(this.mbean)) throw illegalArgument(`${this.name} sends no notifications.`);
    const listeners = new ListenerList();
    this.#forward = (notification) => {
      const isOwn = notification.source === this.mbean || notification.source === this.object;
      if (this.isRegistered) listeners.send(isOwn ? { ...notification, source: this.name } : notification);
    };
    this.mbean.addNotificationListener(this.#forward);
    this.#listeners = listeners;
    return listeners;
  }

  /** Ends the listeners that were added through the server. */
  end(): void {
    this.isRegistered = false;
    if (this.#forward && isEmitter(this.mbean)) this.mbean.removeNotificationListener?.(this.#forward);
    this.#listeners = this.#forward = undefined;
  }

  async #dispatch(doing: string, call: () => unknown): Promise<unknown> {
    try {
      return toOpenValue(await call());
    } catch (error) {
      throw error instanceof JMException ? error : resourceFailure(doing, error);
    }
  }
}
