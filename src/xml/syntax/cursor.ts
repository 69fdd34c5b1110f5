import type { FileError } from '../../support/errors.js';
import { faultAt, type Position, type Source } from './source.js';

export const NAME_PATTERN = '[\\p{L}_:][\\p{L}\\p{N}\\p{M}_:.·-]*';
const NAME = new RegExp(NAME_PATTERN, 'uy');
const SPACE = /[ \t\r\n]+/y;
const TYPOGRAPHIC_QUOTE = /[“”„‟″‘’‚‛′«»]/;

export function codePointName(char: string): string {
  return `U+${char.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0')}`;
}

/** Steps through XML text, and words what it did not expect. */
export class Cursor {
  at = 0;

  constructor(readonly source: Source) {}

  get position(): Position {
    return { source: this.source, start: this.at };
  }

  get isAtEnd(): boolean {
    return this.at >= this.source.text.length;
  }

  sees(text: string): boolean {
    return this.source.text.startsWith(text, this.at);
  }

  skip(text: string): boolean {
    const isThere = this.sees(text);
    if (isThere) this.at += text.length;
    return isThere;
  }

  /** Steps over a match of a sticky pattern. */
  take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.source.text)?.[0];
    this.at += match?.length ?? 0;
    return match;
  }

  space(): boolean {
    return this.take(SPACE) !== undefined;
  }

  expect(text: string, wanted = `"${text}"`): void {
    if (!this.skip(text)) throw this.unexpected(wanted);
  }

  name(wanted: string): string {
    const name = this.take(NAME);
    if (name === undefined) throw this.unexpected(wanted);
    return name;
  }

  /** Steps over `end`, and gives what came before it. */
  until(end: string, what: string, start: number): string {
    const found = this.source.text.indexOf(end, this.at);
    if (found < 0) throw this.fault(`this ${what} is never closed with ${end}`, start);
    const content = this.source.text.slice(this.at, found);
    this.at = found + end.length;
    return content;
  }

  quoted(): string {
    const quote = this.take(/["']/y);
    if (!quote) throw this.unexpected('a value in quotes');
    if (!this.source.text.includes(quote, this.at)) this.refuseTypographicEnd(this.source.text.slice(this.at), this.at);
    return this.until(quote, 'value', this.at - 1);
  }

  /** Steps over a comment, if one starts here. */
  comment(): boolean {
    const start = this.at;
    if (!this.skip('<!--')) return false;
    this.until('-->', 'comment', start);
    const dashes = this.source.text.indexOf('--', start + 4);
    if (dashes < this.at - 3) throw this.fault('a comment may not hold "--"', dashes);
    return true;
  }

  fault(problem: string, start = this.at): FileError {
    return faultAt({ source: this.source, start }, problem);
  }

  unexpected(wanted: string): FileError {
    if (this.isAtEnd) return this.fault(`expected ${wanted}, but the file ends here`);
    const char = String.fromCodePoint(this.source.text.codePointAt(this.at)!);
    if (TYPOGRAPHIC_QUOTE.test(char)) return this.typographicQuote(this.at);
    return this.fault(`expected ${wanted}, found ${/[!-~]/.test(char) ? JSON.stringify(char) : codePointName(char)}`);
  }

  /** Blames a typographic quote if the value from `start` ran on because one was meant to close it. */
  refuseTypographicEnd(value: string, start: number): void {
    const end = value.search(new RegExp(`${TYPOGRAPHIC_QUOTE.source}(\\s*[/?]?>|\\s+[\\w:.-]+\\s*=\\s*$)`));
    if (end >= 0) throw this.typographicQuote(start + end);
  }

  typographicQuote(start: number): FileError {
    const char = this.source.text[start]!;
    const advice = 'Text pasted from a web page or a word processor has these: replace them with straight quotes (").';
    return this.fault(`${char} (${codePointName(char)}) is a typographic quote. ${advice}`, start);
  }
}
