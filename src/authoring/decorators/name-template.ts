import { showValue } from '../../jmx/convert.js';
import { findProperty, type Getter, type Resource } from '../../jmx/model/accessors.js';
import { ObjectName } from '../../jmx/object-name.js';
import { type KeyProperty, plainValue, quote, quoteIfNeeded } from '../../jmx/object-name-syntax.js';
import { messageOf } from '../../support/errors.js';
import { didYouMean } from '../../support/nearest.js';
import { mistake } from '../mistakes.js';

const PLACEHOLDER = /#\{([^}]*)\}/g;
const PATH = /^#?[\p{ID_Continue}$]+(\.[\p{ID_Continue}$]+)*$/u;
/** Stands for a placeholder while the rest of the name is parsed. It is a private-use character. */
const HOLE = /\uE000(\d+)\uE000/g;

/** A name with `#{path}` placeholders. One without a colon is only keys, for appending to a parent's name. */
export class NameTemplate {
  readonly isOnlyKeys: boolean;
  readonly #paths: string[] = [];
  readonly #parsed: ObjectName;

  /** `privateMembers` holds the decorated `#private` members, by their names without the `#`. */
  constructor(
    readonly className: string,
    text: string,
    readonly privateMembers: ReadonlyMap<string, Getter>,
  ) {
    const marked = text.replace(PLACEHOLDER, (_, path: string) => `\uE000${this.#paths.push(path.trim()) - 1}\uE000`);
    const notPath = this.#paths.find((path) => !PATH.test(path));
    if (notPath !== undefined) throw mistake(className, `#{${notPath}} is not a property path, such as #{home.city}.`);
    if (marked.includes('#{')) throw mistake(className, `a #{ in the name ${text} has no closing brace.`);
    this.isOnlyKeys = !/^[^"]*:/.test(marked);
    try {
      this.#parsed = new ObjectName(this.isOnlyKeys ? `:${marked}` : marked);
    } catch (error) {
      const problem = messageOf(error).replace(/^.* is not an object name: | at position \d+/gs, '');
      throw mistake(className, `${JSON.stringify(text)} is not an object name: ${problem}`, error);
    }
    if (this.#parsed.isPattern) throw mistake(className, `the name ${text} is a pattern.`);
  }

  /** The object's own name. An empty domain is the server's default one. */
  nameFor(object: object): string {
    return `${this.#fillUnquotable(this.#parsed.domain, object, /[:*?\n]/)}:${joinKeys(this.keysFor(object))}`;
  }

  keysFor(object: object): KeyProperty[] {
    return this.#parsed.keyProperties.map(([key, value]) => [
      this.#fillUnquotable(key, object, /[:*?\n,=]/),
      (value.startsWith('"') ? quote : quoteIfNeeded)(this.#fill(plainValue(value), object)),
    ]);
  }

  #fill(text: string, object: object): string {
    return text.replace(HOLE, (_, index: string) => this.#textAt(this.#paths[Number(index)]!, object));
  }

  #fillUnquotable(text: string, object: object, illegal: RegExp): string {
    const filled = this.#fill(text, object);
    if (!illegal.test(filled)) return filled;
    throw mistake(this.className, `${JSON.stringify(filled)} cannot be the domain or a key of its name.`);
  }

  #textAt(path: string, object: object): string {
    const failure = (problem: string): Error => mistake(this.className, `#{${path}} in its name: ${problem}`);
    let value: unknown = object;
    for (const step of path.split('.')) {
      if (value === null || value === undefined) throw failure(`${step} cannot be read from ${value}.`);
      const holder = Object(value) as Resource;
      const getPrivate = value === object ? this.privateMembers.get(step.replace('#', '')) : undefined;
      if (findProperty(holder, step)) value = holder[step];
      else if (getPrivate) value = getPrivate(holder);
      else throw failure(`there is no property ${step}.${didYouMean(step, Object.keys(holder))}`);
    }
    if (['string', 'number', 'bigint', 'boolean'].includes(typeof value)) return String(value);
    throw failure(
      `it is ${value instanceof Object ? `of type ${typeof value}` : showValue(value)}, not text or a number.`,
    );
  }
}

export function joinKeys(keys: readonly KeyProperty[]): string {
  return keys.map(([key, value]) => `${key}=${value}`).join(',');
}
