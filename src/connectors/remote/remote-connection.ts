import { InstanceNotFoundException, InvalidAttributeValueException, IOException } from '../../jmx/errors.js';
import { findAttribute, findOperation, findOverloads } from '../../jmx/metadata/members.js';
import type { MBeanInfo, MBeanOperationInfo } from '../../jmx/metadata/metadata.js';
import { fittingOverloads } from '../../jmx/metadata/overloads.js';
import { ObjectName, type ObjectNameLike } from '../../jmx/names/object-name.js';
import type { Notification, NotificationFilter, NotificationListener } from '../../jmx/notifications/notifications.js';
import type { BulkReader } from '../../jmx/server/bulk-read.js';
import type { AttributeValues } from '../../jmx/server/connection.js';
import { MBeanServerConnection } from '../../jmx/server/connection.js';
import type { NotificationSubscription } from '../../jmx/server/subscribe.js';
import { isOfType, objectAsTable } from '../../jmx/values/convert.js';
import { TimeoutError, UnansweredError } from '../../support/async/deadline.js';
import { Limiter } from '../../support/async/limiter.js';
import { Link } from './link.js';
import { RemoteListeners } from './listeners.js';
import { parseListedNames } from './names.js';
import { DEFAULT_OPERATION_TIMEOUT_MS, DEFAULT_TIMEOUT_MS } from './options.js';
import type { Question, TypedValue } from './questions.js';
import { RemoteReader } from './reader.js';
import type { Connector, Session } from './session.js';

/** One MBean's name. Jolokia would answer a pattern with the values of many. */
function exactName(given: ObjectNameLike): ObjectName {
  const name = ObjectName.getInstance(given);
  if (name.isPattern) throw new InstanceNotFoundException(`There is no MBean ${name}`);
  return name;
}

/** The arguments, with a table in the place of each plain object that no overload takes as it is. */
function withTables(
  args: readonly unknown[],
  overloads: readonly MBeanOperationInfo[],
  types?: readonly string[] | null,
): unknown[] {
  const fitting = fittingOverloads(overloads, args.length, types ?? undefined);
  return args.map((given, i) => {
    const declared = fitting.map(({ signature }) => signature[i]!.type);
    return declared.some((type) => isOfType(given, type)) ? given : declared.reduce(objectAsTable, given);
  });
}

/** A connection to an MBean server in another process. It reconnects by itself until it is closed. */
export class RemoteConnection extends MBeanServerConnection {
  /** The host and port that the URL names. */
  readonly address: { readonly host: string; readonly port: number };
  readonly #link: Link;
  readonly #listeners: RemoteListeners;
  readonly #operationTimeout: number;
  /** Thousands of calls cost a few sockets, and a slow one holds up no other. */
  readonly #calls = new Limiter(4, 250);
  /** The reads that ran out of time and have still not returned. */
  readonly #hanging = new Set<string>();

  /** @internal */
  constructor(connector: Connector, timeout?: number) {
    super();
    this.address = connector.address;
    this.#link = new Link(connector, timeout ?? DEFAULT_TIMEOUT_MS);
    this.#listeners = new RemoteListeners(this.#link, connector.label);
    this.#operationTimeout = timeout ?? DEFAULT_OPERATION_TIMEOUT_MS;
  }

  /** How many notifications the server dropped before they were fetched, or could not send. */
  get lostNotifications(): number {
    return this.#listeners.lost;
  }

  /** @internal Resolves once connected. */
  async open(): Promise<void> {
    await this.#link.session();
  }

  /** @internal Resolves if the server answers now. Any other call may be given the failure of a moment ago. */
  async check(): Promise<void> {
    this.#link.endPause();
    await this.getDefaultDomain();
  }

  /** @internal Logs out if nobody listens, and no call has begun for `idleMs`. A later call connects again. */
  async hangUpIfIdle(idleMs: number): Promise<void> {
    await this.#calls.idle();
    if (!this.#listeners.hasListeners && this.#link.idleMs >= idleMs)
      await this.#link.hangUp(new IOException('The connection was idle.'));
  }

  /** Ends the listeners, logs out and closes all sockets. Later calls are refused. */
  async close(): Promise<void> {
    this.#listeners.close();
    await this.#link.close();
  }

  async getDefaultDomain(): Promise<string> {
    return this.#read((session) => session.inTime((signal) => session.getDefaultDomain(signal)));
  }

  async getMBeanInfo(name: ObjectNameLike): Promise<MBeanInfo> {
    const mbean = exactName(name);
    return this.#readUnlessHanging(`The metadata of ${mbean.canonicalName}`, ({ catalog }) => catalog.refresh(mbean));
  }

  override async isInstanceOf(name: ObjectNameLike, className: string): Promise<boolean> {
    if (await super.isInstanceOf(name, className)) return true;
    return this.#read((session) =>
      session.inTime((signal) => session.isInstanceOf(exactName(name), className, signal)),
    );
  }

  async getAttribute(name: ObjectNameLike, attribute: string): Promise<unknown> {
    const [reading] = await this.#ask({ kind: 'attribute', name: exactName(name), members: [attribute] });
    return reading?.value;
  }

  override async getAttributes(name: ObjectNameLike, attributes?: readonly string[]): Promise<AttributeValues> {
    const readable = (info: MBeanInfo): string[] => info.attributes.flatMap((one) => (one.readable ? [one.name] : []));
    const members = attributes ? [...attributes] : readable(await this.getMBeanInfo(name));
    const question: Question = { kind: 'attributes', name: exactName(name), members };
    const readings = members.length > 0 && (await this.#ask(question).catch(() => undefined));
    // One value can spoil the answer for all. Then each is read singly, which also reports a missing MBean.
    if (!readings) return super.getAttributes(name, members);
    return Object.fromEntries(members.flatMap((member, i) => (readings[i] ? [[member, readings[i].value]] : [])));
  }

  async setAttribute(name: ObjectNameLike, attribute: string, value: unknown): Promise<void> {
    const member = findAttribute(await this.getMBeanInfo(name), attribute, 'writable');
    const open = objectAsTable(value, member.type);
    if (!isOfType(open, member.type)) {
      throw new InvalidAttributeValueException(`${attribute} takes a value of type ${member.type}.`);
    }
    await this.#change((session) => session.inTime((signal) => session.write(exactName(name), member, open, signal)));
  }

  async invoke(
    name: ObjectNameLike,
    operation: string,
    params?: readonly unknown[] | null,
    signature?: readonly string[] | null,
  ): Promise<unknown> {
    const info = await this.getMBeanInfo(name);
    const args = withTables(params ?? [], findOverloads(info, operation), signature);
    const overload = findOperation(info, operation, args, signature);
    return this.#change((session) =>
      session.inTime((signal) => session.invoke(exactName(name), overload, args, signal), this.#operationTimeout),
    );
  }

  /** @internal Unlike `invoke`, it makes do with the metadata that is known. */
  override inquire(
    ...[name, operation, params, signature]: Parameters<MBeanServerConnection['inquire']>
  ): Promise<unknown> {
    return this.#readUnlessHanging(`${operation} of ${name.canonicalName}`, async (session) => {
      const info = session.catalog.get(name) ?? (await session.catalog.refresh(name));
      return session.invoke(name, findOperation(info, operation, params, signature), params, session.ended);
    });
  }

  /** @internal It makes do with the metadata that is known, and is never sent twice. */
  override invokeForBytes(
    ...[name, operation, params, signature]: Parameters<MBeanServerConnection['inquire']>
  ): Promise<unknown> {
    return this.#change(async (session) => {
      const info = session.catalog.get(name) ?? (await session.catalog.refresh(name));
      const overload = findOperation(info, operation, params, signature);
      return session.inTime((signal) => session.invokeForBytes(name, overload, params, signal), this.#operationTimeout);
    });
  }

  /** The listener stays until it is removed, also across restarts of the server or of the MBean. */
  async addNotificationListener(
    name: ObjectNameLike,
    listener: NotificationListener,
    filter?: NotificationFilter | null,
    handback?: unknown,
  ): Promise<void> {
    await this.#listeners.add(ObjectName.getInstance(name), listener, filter, handback);
  }

  async removeNotificationListener(
    name: ObjectNameLike,
    listener: NotificationListener,
    ...added: [filter?: NotificationFilter | null, handback?: unknown]
  ): Promise<void> {
    await this.#listeners.remove(ObjectName.getInstance(name), listener, ...added);
  }

  override async subscribe(
    pattern: ObjectNameLike,
    listener: (notification: Notification, sender: ObjectName) => unknown,
  ): Promise<NotificationSubscription> {
    return this.#listeners.subscribe(ObjectName.getInstance(pattern), listener);
  }

  /** @internal */
  openReader(accepts: (name: ObjectName) => boolean): BulkReader {
    return new RemoteReader(this.#link, this.#listeners, accepts);
  }

  protected async listNames(pattern: ObjectName): Promise<ObjectName[]> {
    const texts = await this.#read((session) => session.inTime((signal) => session.queryNames(pattern, signal)));
    return parseListedNames(texts);
  }

  #read<T>(work: (session: Session) => Promise<T>): Promise<T> {
    return this.#calls.run(() => this.#link.read(work));
  }

  /** A change is never sent twice. The look at the metadata before it has already replaced a stale session. */
  #change<T>(work: (session: Session) => Promise<T>): Promise<T> {
    return this.#calls.run(async () =>
      work(await this.#link.session()).catch((error: Error) => {
        if (!(error instanceof IOException && error.cause instanceof TimeoutError)) throw error;
        const cause = UnansweredError.after(error);
        throw new IOException(cause.message, { cause });
      }),
    );
  }

  #ask(question: Question): Promise<readonly (TypedValue | undefined)[]> {
    const subject = `${question.members.join(', ')} of ${question.name.canonicalName}`;
    return this.#readUnlessHanging(subject, (session) => session.askOne(question) as Promise<TypedValue[]>);
  }

  /** Runs code of an MBean. If that hangs, it is not run again until it has returned. */
  #readUnlessHanging<T>(subject: string, work: (session: Session) => Promise<T>): Promise<T> {
    return this.#read(async (session) => {
      if (this.#hanging.has(subject)) throw new IOException(`${subject} is not read again while a read of it hangs.`);
      const working = work(session);
      try {
        return await session.inTime(() => working);
      } catch (error) {
        if ((error as Error).cause instanceof TimeoutError) {
          const returned = (): boolean => this.#hanging.delete(subject);
          this.#hanging.add(subject);
          working.then(returned, returned);
          void session.ping(); // If it is the server that is gone, this ends the session.
        }
        throw error;
      }
    });
  }
}
