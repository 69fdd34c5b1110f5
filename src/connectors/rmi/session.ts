import type { MBeanAttributeInfo, MBeanOperationInfo } from '../../jmx/metadata/metadata.js';
import type { ObjectName } from '../../jmx/names/object-name.js';
import { declaredOpenType } from '../../jmx/values/open-type.js';
import { LinkPace } from '../remote/pace.js';
import type { Answer, Question } from '../remote/questions.js';
import type { NotificationFeed } from '../remote/session.js';
import { Session } from '../remote/session.js';
import type { Reply } from './call-socket.js';
import { callHeader, METHODS, type Method } from './calls.js';
import { type CallOptions, type Channel, undecodable } from './channel.js';
import { RmiFeed } from './feed.js';
import { Lease } from './lease.js';
import { type ListedNames, Listings } from './listings.js';
import { answerOf, argumentsOf, invokeArguments, METHOD_BY_KIND, shortcutFor } from './questions.js';
import { array, NULL } from './serial/encoder.js';
import { type Content, JavaArray, textOf } from './serial/graph.js';
import { attribute, instanceOfQuery, marshalled, objectName } from './values/classes.js';
import { elementsOf } from './values/collections.js';
import { Converter } from './values/from-java.js';
import { nameTextOf } from './values/scalars.js';
import { toJava } from './values/to-java.js';

function plainValue(content: Content): unknown {
  try {
    return new Converter().value(content);
  } catch (error) {
    throw undecodable(error as Error);
  }
}

/** A JVM closes a JMX connection after two idle minutes, and a firewall may do so sooner. */
const MAX_SILENCE_MS = 30_000;
const MIN_RENEWAL_MS = 20;

/** One `RMIConnection`. The null that ends most calls is the subject to delegate to. */
export class RmiSession extends Session {
  readonly pace = new LinkPace({ lanes: 4, batchSize: 200, patienceMs: 150, streamsAnswers: true });
  readonly listsReplacements = false;
  readonly #id: Buffer;
  readonly #lease: Lease;
  /** How a call of each method begins, as Latin-1 text. */
  readonly #headers = new Map<Method, string>();
  readonly #listings = new Listings();
  #renewal: NodeJS.Timeout | undefined;

  /** `serverId` tells one run of a connector from another. */
  constructor(
    label: string,
    timeout: number,
    readonly channel: Channel,
    id: Buffer,
    readonly serverId: string,
  ) {
    super(label, timeout);
    this.#id = id;
    this.#lease = new Lease(channel, id);
    this.ended.addEventListener('abort', () => {
      clearTimeout(this.#renewal);
      channel.close(this.ended.reason);
    });
  }

  /** Takes the lease, and from then on renews it and keeps the connection from falling idle. */
  async holdLease(signal: AbortSignal): Promise<void> {
    this.#renewLater(await this.#lease.renew({ signal }));
  }

  /** Closes an earlier connection to the same JVM, if that is still there. */
  async closeOther(id: Buffer, signal: AbortSignal): Promise<void> {
    await this.channel.call(id, METHODS.close, [], { signal }).catch(() => {});
  }

  async call(method: Method, args: readonly Buffer[], options: CallOptions): Promise<Content> {
    return (await this.channel.call(this.#id, method, args, options)).content;
  }

  /** Sends many calls at once. They must all return a value, or all return none. `args` is Latin-1 text. */
  pipeline(
    calls: readonly (readonly [method: Method, args: string])[],
    take: (outcome: Reply | Error) => boolean,
    options?: CallOptions,
  ): Promise<void> {
    let text = '';
    for (const [method, args] of calls) text += this.#headerOf(method) + args;
    return this.channel.pipeline(Buffer.from(text, 'latin1'), calls.length, calls[0]![0].returnsValue, take, options);
  }

  ask(questions: readonly Question[], take: (answer: Answer) => boolean): Promise<void> {
    let next = 0;
    return this.pipeline(
      questions.map((question) => [METHOD_BY_KIND[question.kind], argumentsOf(question)]),
      (outcome) => {
        const question = questions[next++]!;
        return take(outcome instanceof Error ? outcome : answerOf(question, outcome));
      },
      { shortcut: { find: (data, start) => shortcutFor(questions[next]!).find(data, start) } },
    );
  }

  async getDefaultDomain(signal: AbortSignal): Promise<string> {
    return textOf(await this.call(METHODS.getDefaultDomain, [NULL], { signal }));
  }

  /** With `className`, only the MBeans that are instances of it. */
  async queryNames(pattern: ObjectName, signal: AbortSignal, className?: string): Promise<string[]> {
    const args = [objectName(pattern), className ? instanceOfQuery(className) : NULL, NULL];
    return elementsOf(await this.call(METHODS.queryNames, args, { signal })).map(nameTextOf);
  }

  async isInstanceOf(name: ObjectName, className: string, signal: AbortSignal): Promise<boolean> {
    return className !== '' && (await this.queryNames(name, signal, className)).length > 0;
  }

  async write(name: ObjectName, member: MBeanAttributeInfo, value: unknown, signal: AbortSignal): Promise<void> {
    const written = attribute(member.name, toJava(value, declaredOpenType(member.type, member.descriptor)));
    await this.call(METHODS.setAttribute, [objectName(name), marshalled(written), NULL], { signal });
  }

  async invoke(...call: Parameters<Session['invoke']>): Promise<unknown> {
    return plainValue(await this.#invoke(...call));
  }

  override async invokeForBytes(...call: Parameters<Session['invoke']>): Promise<unknown> {
    const result = await this.#invoke(...call);
    return (result instanceof JavaArray && result.bytes) || plainValue(result);
  }

  #invoke(
    name: ObjectName,
    { name: operation, signature }: MBeanOperationInfo,
    params: readonly unknown[],
    signal: AbortSignal,
  ): Promise<Content> {
    const values = signature.map(({ type, descriptor }, i) => toJava(params[i], declaredOpenType(type, descriptor)));
    const types = signature.map(({ type }) => type);
    const args = invokeArguments(name, operation, array('[Ljava.lang.Object;', values), types);
    return this.call(METHODS.invoke, [args], { signal });
  }

  openFeed(bookmark: unknown): Promise<NotificationFeed> {
    return RmiFeed.open(this, bookmark);
  }

  async logOut(signal: AbortSignal): Promise<void> {
    // Closing wakes the poll for notifications, whose failure must not cut the logout short.
    this.channel.onLost = () => {};
    await this.call(METHODS.close, [], { signal });
  }

  protected async listAll(signal: AbortSignal): Promise<readonly string[]> {
    const options = { signal, shortcut: this.#listings };
    const { content, known } = await this.channel.call(this.#id, METHODS.queryNames, [NULL, NULL, NULL], options);
    if (!known) return elementsOf(content).map(nameTextOf);
    return (known as ListedNames).catch((error: Error) => Promise.reject(undecodable(error)));
  }

  protected sendPing(signal: AbortSignal): Promise<unknown> {
    return this.getDefaultDomain(signal);
  }

  #headerOf(method: Method): string {
    if (!this.#headers.has(method)) this.#headers.set(method, callHeader(this.#id, method).toString('latin1'));
    return this.#headers.get(method)!;
  }

  #renewLater(grantedMs: number): void {
    const renew = async (signal: AbortSignal): Promise<number> => {
      const granted = await this.#lease.renew({ signal });
      await this.getDefaultDomain(signal);
      return granted;
    };
    const onTime = (): void => {
      this.inTime(renew).then(
        (granted) => this.ended.aborted || this.#renewLater(granted),
        (error: unknown) => this.end(error),
      );
    };
    this.#renewal = setTimeout(onTime, Math.max(MIN_RENEWAL_MS, Math.min(grantedMs / 3, MAX_SILENCE_MS))).unref();
  }
}
