import { type MBeanAttributeInfo, type MBeanOperationInfo, signatureText } from '../../../jmx/metadata/metadata.js';
import type { ObjectName } from '../../../jmx/names/object-name.js';
import { UnreadError } from '../../../jmx/server/bulk-read.js';
import { stringifyJson } from '../../../jmx/values/json.js';
import { exactJson } from '../../../jmx/values/tagged.js';
import { UnreadableValueError } from '../../remote/errors.js';
import { parseListedNames } from '../../remote/names.js';
import { LinkPace } from '../../remote/pace.js';
import type { Answer, Question } from '../../remote/questions.js';
import type { NotificationFeed } from '../../remote/session.js';
import { Session } from '../../remote/session.js';
import { Addresses } from './addresses.js';
import { type Agent, NO_DEPTH_LIMIT } from './agent.js';
import { toJson } from './arguments.js';
import { JolokiaFeed } from './feed.js';
import { isOpenType } from './members.js';
import { type Exchange, type Outcome, Questions } from './questions.js';
import { namesOf, Survey, searchRequest } from './survey.js';
import { BadAnswerError, type Envelope, resultOf, type Transport } from './transport.js';
import { fromJson } from './values.js';

export const VERSION_REQUEST = '{"type":"version"}';

/** HTTP keeps no state, so a session is the time for which the agent has not failed to answer. */
export class JolokiaSession extends Session {
  readonly pace = new LinkPace({ lanes: 2, batchSize: 250, patienceMs: 500, streamsAnswers: false });
  readonly listsReplacements = true;
  readonly #transport: Transport;
  readonly #addresses: Addresses;
  readonly #questions: Questions;
  readonly #listEverything = new Survey();
  #feed: JolokiaFeed | undefined;

  constructor(
    transport: Transport,
    timeout: number,
    readonly agent: Agent,
  ) {
    super(transport.label, timeout);
    this.#transport = transport;
    this.#addresses = new Addresses(agent, (request) => this.inTime((signal) => this.#send(request, signal)));
    this.#questions = new Questions(agent, this.#addresses);
    this.ended.addEventListener('abort', () => transport.close().catch(() => {}));
  }

  /** Sends any number of requests, in bulks that each have the whole time. */
  async sendAll(requests: readonly object[], batchSize = this.pace.batchSize): Promise<Envelope[]> {
    const answers: Envelope[] = [];
    for (let start = 0; start < requests.length; start += batchSize) {
      const bulk = requests.slice(start, start + batchSize).map((request) => this.#uncut(request));
      answers.push(...(await this.inTime((signal) => this.#post(bulk, signal))));
    }
    return answers;
  }

  async ask(questions: readonly Question[], take: (answer: Answer) => boolean): Promise<void> {
    await this.#addresses.learn(questions.map(({ name }) => name));
    // JSON needs the declared types to be read right. Where they cannot be had, the read itself says why.
    for (const { kind, name } of this.agent.isBridge ? [] : questions) {
      if (kind !== 'info' && !this.catalog.get(name)) await this.catalog.refresh(name).catch(() => {});
    }
    const probedAt = performance.now();
    await this.#exchange(
      questions.flatMap((question) => this.#questions.probes(question, this.catalog.get(question.name))),
    );
    if (performance.now() - probedAt > this.timeout) {
      // Nobody waits for the answer any more, so the getter that hung is not called again.
      return void questions.every(() => take(new UnreadError('timeout', 'it did not answer in time')));
    }
    const exchanges = questions.map((question) => this.#questions.exchange(question, this.catalog.get(question.name)));
    (await this.#exchange(exchanges)).every((answer) => take(answer));
  }

  /** The protocol has no request for it. This is the default domain of a JVM's own server. */
  async getDefaultDomain(signal: AbortSignal): Promise<string> {
    await this.sendPing(signal);
    return 'DefaultDomain';
  }

  async queryNames(pattern: ObjectName, signal: AbortSignal): Promise<string[]> {
    await this.#addresses.learn([pattern]);
    const names = namesOf(await this.#send(searchRequest(this.#addresses.forRead(pattern)), signal));
    return this.#addresses.isPattern(pattern)
      ? names.filter((text) => parseListedNames([text]).some((name) => pattern.apply(name)))
      : names;
  }

  /** A listing names the class, but none of its supertypes. */
  async isInstanceOf(): Promise<boolean> {
    return false;
  }

  async write(name: ObjectName, attribute: MBeanAttributeInfo, value: unknown, signal: AbortSignal): Promise<void> {
    const fields = { attribute: attribute.name, value: toJson(value, attribute.type, this.agent) };
    resultOf(await this.#send({ type: 'write', mbean: this.#addresses.forChange(name), ...fields }, signal));
  }

  async invoke(
    name: ObjectName,
    operation: MBeanOperationInfo,
    params: readonly unknown[],
    signal: AbortSignal,
  ): Promise<unknown> {
    const values = operation.signature.map(({ type }, i) => toJson(params[i], type, this.agent));
    const fields = { operation: signatureText(operation), arguments: values };
    const request = { type: 'exec', mbean: this.#addresses.forChange(name), ...fields };
    const envelope = await this.#send(isOpenType(operation.returnType) ? this.#uncut(request) : request, signal);
    return envelope.exact ? exactJson.decode(resultOf(envelope)) : fromJson(resultOf(envelope), operation.returnType);
  }

  async openFeed(bookmark: unknown): Promise<NotificationFeed | undefined> {
    if (!this.agent.hasNotifications || this.#feed?.isForbidden) return undefined;
    this.#feed = await JolokiaFeed.open(this, bookmark);
    return this.#feed;
  }

  async logOut(): Promise<void> {
    await this.#feed?.close();
  }

  protected async listAll(signal: AbortSignal): Promise<readonly string[]> {
    const { names, isMetadataStale } = this.#listEverything.take(
      await this.#post(this.#listEverything.requests, signal),
    );
    this.#questions.keepOnly((name) => this.catalog.get(name) !== undefined);
    if (isMetadataStale) this.catalog.forgetAll();
    return names;
  }

  protected sendPing(signal: AbortSignal): Promise<unknown> {
    return this.#transport.post([VERSION_REQUEST], signal);
  }

  #uncut(request: object): object {
    return this.agent.maxDepth ? { ...request, config: NO_DEPTH_LIMIT } : request;
  }

  /** An agent may answer a bulk with one error. That is the answer to a request that was alone. */
  async #post(requests: readonly object[], signal: AbortSignal): Promise<Envelope[]> {
    try {
      return await this.#transport.post(
        requests.map((request) => stringifyJson(request)),
        signal,
      );
    } catch (error) {
      if (requests.length === 1 && error instanceof BadAnswerError && error.refusal) return [error.refusal];
      throw error;
    }
  }

  async #exchange<T>(exchanges: readonly Exchange<T>[]): Promise<T[]> {
    const requests = exchanges.flatMap(({ requests }) => requests);
    const outcomes = requests.length > 0 ? await this.#postIsolating(requests) : [];
    return exchanges.map(({ requests, finish }) => finish(outcomes.splice(0, requests.length)));
  }

  async #send(request: object, signal: AbortSignal): Promise<Envelope> {
    return (await this.#post([request], signal))[0]!;
  }

  /** When a live agent fails a whole bulk, halves it until the request that is to blame has failed alone, twice. */
  async #postIsolating(requests: readonly string[], isRetry = false): Promise<Outcome[]> {
    try {
      return await this.#transport.post(requests, this.ended);
    } catch (error) {
      if (!(error instanceof BadAnswerError)) throw error;
      await this.ping();
      if (isRetry) return [new UnreadableValueError(error.message, { cause: error })];
      if (requests.length === 1) return this.#postIsolating(requests, true);
      const half = requests.length >> 1;
      const first = await this.#postIsolating(requests.slice(0, half));
      return [...first, ...(await this.#postIsolating(requests.slice(half)))];
    }
  }
}
