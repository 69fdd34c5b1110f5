import type { Getter } from '../../jmx/model/accessors.js';
import { ObjectName } from '../../jmx/object-name.js';
import { type KeyProperty, plainValue, quote, quoteIfNeeded } from '../../jmx/object-name-syntax.js';
import { messageOf } from '../../support/errors.js';
import { mistake } from '../mistakes.js';
import { Template } from './template.js';

/** An object name with placeholders. One without a colon is only keys, for appending to a parent's name. */
export class NameTemplate {
  readonly isOnlyKeys: boolean;
  readonly #template: Template;
  readonly #parsed: ObjectName;

  constructor(className: string, text: string, privateMembers: ReadonlyMap<string, Getter>) {
    this.#template = new Template(className, text, privateMembers);
    const { withHoles } = this.#template;
    this.isOnlyKeys = !/^[^"]*:/.test(withHoles);
    try {
      this.#parsed = new ObjectName(this.isOnlyKeys ? `:${withHoles}` : withHoles);
    } catch (error) {
      // The parser's own message shows the holes, and counts positions among them.
      const problem = messageOf(error).replace(/^.* is not an object name: | at position \d+/gs, '');
      throw mistake(className, `${JSON.stringify(text)} is not an object name: ${problem}`, error);
    }
    if (this.#parsed.isPattern) throw mistake(className, `the name ${text} is a pattern.`);
  }

  /** The object's own name. An empty domain is the server's default one. */
  nameFor(object: object): string {
    return `${this.#fillUnquotable(object, this.#parsed.domain, /[:*?\n]/)}:${this.keysFor(object)}`;
  }

  /** The keys of the object's name, as `key=value,key=value`. */
  keysFor(object: object): string {
    const filled = ([key, value]: KeyProperty): string => {
      const text = this.#template.fill(object, plainValue(value));
      return `${this.#fillUnquotable(object, key, /[:*?\n,=]/)}=${value[0] === '"' ? quote(text) : quoteIfNeeded(text)}`;
    };
    return this.#parsed.keyProperties.map(filled).join(',');
  }

  #fillUnquotable(object: object, part: string, illegal: RegExp): string {
    const filled = this.#template.fill(object, part);
    if (!illegal.test(filled)) return filled;
    throw mistake(this.#template.className, `${JSON.stringify(filled)} cannot be the domain or a key of its name.`);
  }
}
