import { Cursor, codePointName } from './cursor.js';
import { type EntityDeclaration, readDoctype } from './doctype.js';
import { characterOf, FORBIDDEN_CHARACTER, REFERENCE } from './references.js';
import type { Position, Source, Warnings } from './source.js';

export const MAX_DEPTH = 64;
export const TOO_DEEP = `elements are nested more than ${MAX_DEPTH} deep`;

export interface EntityUse extends Position {
  readonly name: string;
  readonly isInAttribute: boolean;
}

/** Text that was found to be well formed. */
export interface CheckedSource {
  readonly source: Source;
  /** The text with spaces in place of the DOCTYPE and processing instructions, so that offsets stay true. */
  readonly markup: string;
  readonly entities: ReadonlyMap<string, EntityDeclaration>;
  readonly uses: readonly EntityUse[];
  readonly hasComments: boolean;
  readonly rootName: string | undefined;
}

const REFERENCE_HERE = new RegExp(REFERENCE.source, 'uy');

/** fast-xml-parser reads broken XML without a word, and its validator misses faults and misplaces others. */
class Checker extends Cursor {
  readonly #open: { name: string; start: number }[] = [];
  readonly #uses: EntityUse[] = [];
  #entities: Map<string, EntityDeclaration> | undefined;
  #markup = '';
  #rootName: string | undefined;
  #hasComments = false;

  constructor(
    source: Source,
    readonly kind: 'document' | 'entity',
    readonly warnings: Warnings,
  ) {
    super(source);
  }

  check(): CheckedSource {
    const { text } = this.source;
    const forbidden = FORBIDDEN_CHARACTER.exec(text);
    if (forbidden) throw this.fault(`XML may not hold the character ${codePointName(forbidden[0])}`, forbidden.index);
    this.space();
    if (/^<\?xml\s/.test(text.slice(this.at, this.at + 6))) this.#blank(() => this.#declaration());
    while (!this.isAtEnd) this.#next();
    const unclosed = this.#open.at(-1);
    if (unclosed) throw this.fault(`<${unclosed.name}> is still open where the file ends`, unclosed.start);
    if (this.kind === 'document' && !this.#rootName) throw this.fault('the file has no root element');
    return {
      source: this.source,
      markup: this.#markup + text.slice(this.#markup.length),
      entities: this.#entities ?? new Map(),
      uses: this.#uses,
      hasComments: this.#hasComments,
      rootName: this.#rootName,
    };
  }

  get #isOutsideRoot(): boolean {
    return this.kind === 'document' && this.#open.length === 0;
  }

  #next(): void {
    const start = this.at;
    if (this.comment()) this.#hasComments = true;
    else if (this.sees('<?')) this.#blank(() => this.#instruction());
    else if (this.sees('<!DOCTYPE')) this.#blank(() => this.#doctype());
    else if (!this.#isOutsideRoot && this.skip('<![CDATA[')) this.until(']]>', 'CDATA section', start);
    else if (this.skip('</')) this.#endTag(start);
    else if (this.skip('<')) this.#startTag(start);
    else if (!this.#isOutsideRoot) this.#text();
    else if (!this.space()) throw this.unexpected(this.#rootName ? 'nothing after the root element' : 'XML');
  }

  #blank(step: () => void): void {
    const start = this.at;
    step();
    this.#markup += this.source.text.slice(this.#markup.length, start) + ' '.repeat(this.at - start);
  }

  #declaration(): void {
    this.expect('<?xml');
    this.#attributes('the XML declaration');
    this.expect('?>');
  }

  #instruction(): void {
    const start = this.at;
    this.expect('<?');
    const isLate = this.name('a name after "<?"') === 'xml' && this.source.text.slice(0, start).trim() !== '';
    if (isLate) throw this.fault('the XML declaration must be the first thing in the file', start);
    if (!this.space() && !this.sees('?>')) throw this.unexpected('a space or "?>"');
    this.until('?>', 'processing instruction', start);
  }

  #doctype(): void {
    if (this.kind === 'entity' || this.#rootName || this.#entities) {
      throw this.fault('a document has one DOCTYPE, before its root element');
    }
    this.#entities = readDoctype(this, this.warnings);
  }

  #startTag(start: number): void {
    const name = this.name('the name of an element (write &lt; for a "<" in text)');
    if (this.#isOutsideRoot && this.#rootName) throw this.fault(`<${name}> is a second root element`, start);
    if (this.#open.length >= MAX_DEPTH) throw this.fault(TOO_DEEP, start);
    this.#rootName ??= name;
    this.#attributes(`<${name}>`);
    if (this.skip('/>')) return;
    this.expect('>', `">" or "/>" to end <${name}>`);
    this.#open.push({ name, start });
  }

  #attributes(owner: string): void {
    const seen = new Set<string>();
    while (this.space() && !this.sees('>') && !this.sees('/') && !this.sees('?')) {
      const start = this.at;
      const name = this.name(`an attribute or the end of ${owner}`);
      if (seen.has(name)) throw this.fault(`${owner} has the attribute ${name} twice`, start);
      seen.add(name);
      this.space();
      this.expect('=', `"=" and a value after ${name}`);
      this.space();
      this.#attributeValue(name);
    }
  }

  #attributeValue(name: string): void {
    const start = this.at + 1;
    const value = this.quoted();
    const bracket = value.indexOf('<');
    if (bracket >= 0 || !/[\s/>?]/.test(this.source.text[this.at] ?? '')) this.refuseTypographicEnd(value, start);
    if (bracket >= 0) {
      throw this.fault(`the value of ${name} holds a "<": close its quotes, or write &lt;`, start + bracket);
    }
    this.#references(value, start, true);
  }

  #endTag(start: number): void {
    const name = this.name('the name of an element');
    this.space();
    this.expect('>', `">" to end </${name}>`);
    const open = this.#open.pop();
    if (!open) throw this.fault(`</${name}> closes nothing`, start);
    if (open.name === name) return;
    const { line } = this.source.placeOf(open.start);
    throw this.fault(`found </${name}>, but <${open.name}> from line ${line} is still open`, start);
  }

  #text(): void {
    const start = this.at;
    const text = this.take(/[^<]+/y)!;
    if (text.includes(']]>')) throw this.fault('text may not hold "]]>": write ]]&gt;', start + text.indexOf(']]>'));
    this.#references(text, start, false);
  }

  #references(text: string, offset: number, isInAttribute: boolean): void {
    for (let at = text.indexOf('&'); at >= 0; at = text.indexOf('&', at + 1)) {
      const start = offset + at;
      REFERENCE_HERE.lastIndex = at;
      const name = REFERENCE_HERE.exec(text)?.[1];
      if (name === undefined) throw this.fault('this "&" starts no reference: write &amp;', start);
      if (characterOf(name) !== undefined) continue;
      if (name.startsWith('#')) throw this.fault(`&${name}; is not a character that XML may hold`, start);
      this.#uses.push({ source: this.source, start, name, isInAttribute });
    }
  }
}

/** Throws a `FileError` at the first fault. An entity, unlike a document, needs no single root. */
export function checkWellFormed(source: Source, kind: 'document' | 'entity', warnings: Warnings): CheckedSource {
  return new Checker(source, kind, warnings).check();
}
