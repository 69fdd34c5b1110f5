import { InstanceNotFoundException, MBeanException } from '../../../jmx/errors.js';
import type { MBeanInfo } from '../../../jmx/metadata/metadata.js';
import type { ObjectName } from '../../../jmx/names/object-name.js';
import { UnreadError } from '../../../jmx/server/bulk-read.js';
import { isPlainObject } from '../../../jmx/values/types.js';
import { UnreadableValueError } from '../../remote/errors.js';
import type { Answer, Question, TypedValue } from '../../remote/questions.js';
import type { Addresses } from './addresses.js';
import { type Agent, NO_DEPTH_LIMIT } from './agent.js';
import { type Member, membersOf } from './members.js';
import { infoOf } from './metadata.js';
import {
  type Depth,
  numbersFromText,
  type Place,
  probeReads,
  showsNumberObjects,
  textRead,
  wasChangedByReading,
} from './number-objects.js';
import { exactReadingOf, readingOf } from './readings.js';
import type { Envelope } from './transport.js';
import { looksLikeError, typeOfDeclared } from './values.js';

export type Outcome = Envelope | Error;

/** Some requests, and how their outcomes become a result. */
export interface Exchange<T> {
  readonly requests: readonly string[];
  finish(outcomes: readonly Outcome[]): T;
}

/** The request for some of a question's members. `take` puts the reading of each in its place, or throws. */
interface Part {
  readonly request: string;
  take(envelope: Envelope, readings: (TypedValue | undefined)[]): void;
}

/** How an attribute is read: as the text of the numbers at some depth, as it is, or not at all. */
type Way = Depth | 'whole' | 'never';

/** How an agent fails on the getters of a value, as opposed to the getter of the attribute. */
const UNWRITABLE = /Error while extracting|InaccessibleObjectException|StackOverflowError/;
const isEmpty = (json: unknown): boolean => typeof json === 'object' && Object.keys(json ?? {}).length === 0;

function envelopeOf(outcome: Outcome): Envelope {
  if (outcome instanceof Error) throw outcome;
  if (outcome.error !== undefined && UNWRITABLE.test(String(outcome.error)))
    throw new UnreadableValueError(`The agent cannot send the value: ${outcome.error}`);
  return outcome;
}

/** Read singly, an error and a text that looks like one can be told apart. */
function valueAmong(byName: unknown, { name }: Member): unknown {
  if (isPlainObject(byName) && Object.hasOwn(byName, name) && !looksLikeError(byName[name])) return byName[name];
  throw new MBeanException(`${name} may have failed.`);
}

/** Puts questions to one agent in a way that changes nothing, and that gives whole values or none. */
export class Questions {
  readonly #agent: Agent;
  readonly #addresses: Addresses;
  /** What probes and earlier reads have shown. */
  readonly #ways = new Map<string, { readonly name: ObjectName; readonly byAttribute: Map<string, Way> }>();

  constructor(agent: Agent, addresses: Addresses) {
    this.#agent = agent;
    this.#addresses = addresses;
  }

  /** What must be found out before the question can be asked safely. */
  probes(question: Question, info: MBeanInfo | undefined): Exchange<void>[] {
    const { kind, name } = question;
    if (this.#agent.isBridge || kind === 'operation' || this.#addresses.isPattern(name)) return [];
    return membersOf(question, info)
      .filter((member) => member.depthToProbe !== undefined && !this.#waysOf(name)?.has(member.name))
      .map((member) => this.#probe(name, { attribute: member.name, depth: member.depthToProbe! }));
  }

  exchange(question: Question, info: MBeanInfo | undefined): Exchange<Answer> {
    if (question.kind === 'info') return this.#listing(question.name);
    const members = membersOf(question, info);
    const parts = this.#partsOf(question, members);
    const finish = (outcomes: readonly Outcome[]): Answer => {
      const readings = members.map((): TypedValue | undefined => undefined);
      try {
        for (let i = 0; i < parts.length; i++) parts[i]!.take(envelopeOf(outcomes[i]!), readings);
      } catch (error) {
        return error as Error;
      }
      if (question.kind === 'attributes' || readings[0]) return readings;
      return new UnreadableValueError(
        `${members[0]!.name} holds a counter that Jolokia would change by reading it. Use RMI.`,
      );
    };
    return { requests: parts.map(({ request }) => request), finish };
  }

  /** Forgets what was learnt of the MBeans that are gone. */
  keepOnly(isThere: (name: ObjectName) => boolean): void {
    for (const [key, { name }] of this.#ways) if (!isThere(name)) this.#ways.delete(key);
  }

  #probe(name: ObjectName, place: Place): Exchange<void> {
    const finish = (outcomes: readonly Outcome[]): void => {
      const values = outcomes.map((outcome) => (outcome instanceof Error ? null : (outcome.value ?? null)));
      this.#setWay(name, place.attribute, showsNumberObjects(place, values) ? place.depth : 'whole');
    };
    return { requests: probeReads(place, this.#agent).map((fields) => this.#read(name, fields)), finish };
  }

  #listing(name: ObjectName): Exchange<Answer> {
    const finish = ([outcome]: readonly Outcome[]): Answer => {
      if (outcome instanceof Error) return outcome;
      try {
        return infoOf(this.#addresses.entryOf(name, outcome!));
      } catch (error) {
        // Some agents report the listing of a missing MBean as a bad request.
        const isMissing = /InstanceNotFoundException|No MBean/.test(String(outcome!.error));
        return isMissing ? new InstanceNotFoundException(`There is no MBean ${name}`) : (error as Error);
      }
    };
    return {
      requests: [JSON.stringify({ type: 'list', path: this.#addresses.forList(name), config: NO_DEPTH_LIMIT })],
      finish,
    };
  }

  #partsOf(question: Question, members: readonly Member[]): Part[] {
    if (question.kind === 'operation' || this.#agent.isBridge) return [this.#whole(question, members)];
    const learnt = this.#waysOf(question.name);
    const whole: Member[] = [];
    const texts: Part[] = [];
    for (const member of members) {
      const way = learnt?.get(member.name) ?? (member.isNumberObject ? 0 : 'whole');
      if (way === 'whole') whole.push(member);
      else if (way !== 'never') texts.push(this.#text(question.name, member, way));
    }
    return whole.length > 0 ? [this.#whole(question, whole), ...texts] : texts;
  }

  #whole({ kind, name }: Question, members: readonly Member[]): Part {
    const { maxDepth = Infinity, maxObjects } = this.#agent;
    // The agent's limits stay for other objects, whose getters may lead through the whole heap.
    const isBounded = members.every(({ isOpen }) => isOpen);
    const lifted = maxDepth < Infinity ? NO_DEPTH_LIMIT : undefined;
    const config = isBounded ? lifted : maxObjects && { maxObjects: String(maxObjects) };
    const isPattern = this.#addresses.isPattern(name);
    const isByName = kind === 'attributes' || isPattern;
    const depthLeft = isBounded ? Infinity : maxDepth - Number(isByName) - Number(isPattern);
    const names = members.map((member) => member.name);
    const request =
      kind === 'operation'
        ? JSON.stringify({ type: 'exec', mbean: name.canonicalName, operation: `${names[0]}()`, arguments: [], config })
        : this.#read(name, { attribute: isByName ? names : names[0], config });
    const take: Part['take'] = (envelope, readings) => {
      const result = this.#addresses.valueOf(name, envelope);
      const values = members.map((member) => (isByName ? valueAmong(result, member) : result));
      members.forEach((member, i) => {
        if (envelope.exact) readings[member.position] = exactReadingOf(values[i], member);
        else if (this.#isSound(name, member.name, values[i]))
          readings[member.position] = readingOf(values[i], member, depthLeft);
      });
    };
    return { request, take };
  }

  /** Learns from a value that was read as it is. A probe cannot see into an object, nor judge what is not there yet. */
  #isSound(name: ObjectName, member: string, json: unknown): boolean {
    if (isEmpty(json)) this.#waysOf(name)?.delete(member);
    if (!wasChangedByReading(json)) return true;
    const isNumber = !Object.values(json as object).some(wasChangedByReading);
    this.#setWay(name, member, isNumber ? 0 : 'never');
    return false;
  }

  #text(name: ObjectName, member: Member, depth: Depth): Part {
    const attribute = member.name;
    const take: Part['take'] = (envelope, readings) => {
      const text = Object(this.#addresses.valueOf(name, envelope))[attribute];
      const numbers = numbersFromText(text, depth);
      if (numbers === undefined || numbers === null) this.#waysOf(name)?.delete(attribute);
      if (numbers === undefined) throw new UnreadError('error', 'it no longer holds numbers');
      readings[member.position] =
        depth === 1
          ? readingOf(numbers, member, Infinity)
          : { value: numbers, type: typeOfDeclared(/^-?\d+$/.test(text) ? 'long' : 'double') };
    };
    // The answer to a pattern has one more level, by name.
    const fields = textRead({ attribute, depth: depth + Number(this.#addresses.isPattern(name)) }, this.#agent);
    return { request: this.#read(name, fields), take };
  }

  #read(name: ObjectName, fields: object): string {
    return JSON.stringify({ type: 'read', mbean: this.#addresses.forRead(name), ...fields });
  }

  #waysOf(name: ObjectName): Map<string, Way> | undefined {
    return this.#ways.get(name.canonicalName)?.byAttribute;
  }

  #setWay(name: ObjectName, attribute: string, way: Way): void {
    this.#ways.set(name.canonicalName, { name, byAttribute: (this.#waysOf(name) ?? new Map()).set(attribute, way) });
  }
}
