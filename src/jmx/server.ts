import { messageOf } from '../support/errors.js';
import { log } from '../support/log.js';
import type { BulkReader } from './bulk-read.js';
import { MBeanServerConnection, type ObjectInstance } from './connection.js';
import { createDelegate, DELEGATE_NAME } from './delegate.js';
import { type DynamicMBean, isDynamicMBean, type MBeanRegistration, TO_MBEAN } from './dynamic-mbean.js';
import {
  InstanceAlreadyExistsException,
  InstanceNotFoundException,
  illegalArgument,
  JMException,
  MBeanRegistrationException,
  NotCompliantMBeanException,
} from './errors.js';
import { LocalReader } from './local-reader.js';
import type { MBeanInfo } from './metadata.js';
import {
  MBEAN_REGISTERED,
  MBEAN_UNREGISTERED,
  type NotificationFilter,
  type NotificationListener,
} from './notifications.js';
import { ObjectName, type ObjectNameLike } from './object-name.js';
import { RegisteredMBean } from './registered-mbean.js';
import { Repository } from './repository.js';

/** What a new `MBeanServer` can be given. */
export interface MBeanServerOptions {
  /** The domain of names that leave theirs empty. */
  readonly defaultDomain?: string;
  /** The folder for persisted attributes. */
  readonly stateDir?: string;
}

function mbeanOf(object: object): DynamicMBean & MBeanRegistration {
  if (object === null || object === undefined) throw illegalArgument('There is no object to register.');
  const toMBean = (object as { [TO_MBEAN]?: () => unknown })[TO_MBEAN];
  const mbean = toMBean ? toMBean.call(object) : object;
  if (isDynamicMBean(mbean)) return mbean;
  throw new NotCompliantMBeanException(
    `This ${object.constructor?.name ?? 'object'} is not an MBean. Decorate its class with @MBean, or register introspect(object).`,
  );
}

function runHook<T>(hook: string, call: () => T): T {
  try {
    return call();
  } catch (cause) {
    if (cause instanceof JMException) throw cause;
    throw new MBeanRegistrationException(`${hook} failed: ${messageOf(cause)}`, { cause });
  }
}

/** The MBeans of this process. Registration is synchronous; everything else returns a promise. */
export class MBeanServer extends MBeanServerConnection {
  readonly #defaultDomain: string;
  readonly #repository = new Repository();
  readonly #delegate = createDelegate();

  constructor(options: MBeanServerOptions = {}) {
    super();
    this.#defaultDomain = options.defaultDomain || 'DefaultDomain';
    this.#add(DELEGATE_NAME, this.#delegate, this.#delegate);
  }

  /** Registers an MBean or a decorated object. The name may be left to the object. */
  registerMBean(object: object, name?: ObjectNameLike | null): ObjectInstance {
    const mbean = mbeanOf(object);
    const asked = name === undefined || name === null ? undefined : this.#resolve(name);
    const chosen = runHook('preRegister', () => mbean.preRegister?.(this, asked)) ?? asked;
    let registered: RegisteredMBean;
    try {
      registered = this.#add(this.#freeName(chosen), mbean, object);
    } catch (error) {
      runHook('postRegister', () => mbean.postRegister?.(false));
      throw error;
    }
    runHook('postRegister', () => mbean.postRegister?.(true));
    return { objectName: registered.name, className: registered.info.className };
  }

  unregisterMBean(name: ObjectNameLike): void {
    const registered = this.#find(name);
    if (registered.mbean === this.#delegate) throw illegalArgument('The delegate cannot be unregistered.');
    runHook('preDeregister', () => registered.mbean.preDeregister?.());
    this.#repository.remove(registered.name);
    try {
      registered.end();
    } catch (error) {
      log.warn(`An MBean refused to drop its listeners: ${messageOf(error)}`, { mbean: String(registered.name) });
    }
    this.#delegate.sendNotification({ type: MBEAN_UNREGISTERED, mbeanName: registered.name });
    runHook('postDeregister', () => registered.mbean.postDeregister?.());
  }

  isRegistered(name: ObjectNameLike): boolean {
    return this.#repository.get(this.#resolve(name)) !== undefined;
  }

  async getDefaultDomain(): Promise<string> {
    return this.#defaultDomain;
  }

  async getMBeanInfo(name: ObjectNameLike): Promise<MBeanInfo> {
    return this.#find(name).info;
  }

  async getAttribute(name: ObjectNameLike, attribute: string): Promise<unknown> {
    return this.#find(name).getAttribute(attribute);
  }

  async setAttribute(name: ObjectNameLike, attribute: string, value: unknown): Promise<void> {
    return this.#find(name).setAttribute(attribute, value);
  }

  async invoke(
    name: ObjectNameLike,
    operation: string,
    params?: readonly unknown[] | null,
    signature?: readonly string[] | null,
  ): Promise<unknown> {
    return this.#find(name).invoke(operation, params ?? [], signature);
  }

  async addNotificationListener(
    name: ObjectNameLike,
    listener: NotificationListener,
    filter?: NotificationFilter | null,
    handback?: unknown,
  ): Promise<void> {
    this.#find(name).listeners.add(listener, filter, handback);
  }

  async removeNotificationListener(
    name: ObjectNameLike,
    listener: NotificationListener,
    ...added: [filter?: NotificationFilter | null, handback?: unknown]
  ): Promise<void> {
    this.#find(name).listeners.remove(listener, ...added);
  }

  /** @internal */
  openReader(accepts: (name: ObjectName) => boolean): BulkReader {
    return new LocalReader(this.#repository, accepts);
  }

  protected async listNames(pattern: ObjectName): Promise<ObjectName[]> {
    return this.#repository.matching(this.#resolve(pattern)).map(({ name }) => name);
  }

  #resolve(name: ObjectNameLike): ObjectName {
    const parsed = ObjectName.getInstance(name);
    return parsed.domain === '' ? new ObjectName(this.#defaultDomain + parsed.toString()) : parsed;
  }

  #find(name: ObjectNameLike): RegisteredMBean {
    const registered = this.#repository.get(this.#resolve(name));
    if (!registered) throw new InstanceNotFoundException(`There is no MBean ${name}`);
    return registered;
  }

  #freeName(chosen: ObjectNameLike | undefined): ObjectName {
    if (chosen === undefined) throw illegalArgument('An MBean needs a name to be registered under.');
    const name = this.#resolve(chosen);
    if (name.isPattern) throw illegalArgument(`${name} is a pattern. Quote a value that holds * or ?.`);
    if (name.domain === DELEGATE_NAME.domain) throw illegalArgument(`The domain ${name.domain} is the server's own.`);
    if (this.#repository.get(name)) throw new InstanceAlreadyExistsException(`${name} is already registered.`);
    return name;
  }

  #add(name: ObjectName, mbean: DynamicMBean, object: object): RegisteredMBean {
    const registered = new RegisteredMBean(name, mbean, object, ++this.#repository.lastSerial);
    this.#repository.add(registered);
    this.#delegate.sendNotification({ type: MBEAN_REGISTERED, mbeanName: name });
    return registered;
  }
}
