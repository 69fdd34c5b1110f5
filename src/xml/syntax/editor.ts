import { startTagOf, type XmlElement, type XmlNode } from './element.js';
import { printElement, printText, printValue, type Style, USUAL_STYLE } from './print.js';
import { faultAt, type Source } from './source.js';

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** A new child, and the sibling that it follows. Without one, it comes first. */
export interface Insertion {
  readonly node: XmlNode;
  readonly after: XmlElement | undefined;
}

/** Changes elements in a document's text, and leaves every other character as it is. */
export class Editor {
  readonly #edits: Edit[] = [];
  readonly #style: Style;

  constructor(
    readonly source: Source,
    isAsciiOnly: boolean,
  ) {
    const newline = /\r\n?|\n/.exec(source.text)?.[0] ?? USUAL_STYLE.newline;
    const indentStep = /^([ \t]+)<\w/m.exec(source.text)?.[1] ?? USUAL_STYLE.indentStep;
    this.#style = { newline, indentStep, isAsciiOnly };
  }

  get text(): string {
    let [text, copied] = ['', 0];
    for (const edit of this.#edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
      text += this.source.text.slice(copied, edit.start) + edit.text;
      copied = edit.end;
    }
    return text + this.source.text.slice(copied);
  }

  /** Sets an attribute, or with no value removes it. A new one is spaced and quoted like the last. */
  setAttribute(element: XmlElement, name: string, value: string | undefined): void {
    const { attributes, attributesEnd } = startTagOf(element);
    const span = attributes.get(name);
    const model = span ?? [...attributes.values()].at(-1);
    const printed = printValue(value ?? '', this.#style, model && this.source.text[model.end - 1]);
    if (span && value === undefined) this.#edit(element, span.spaceStart, span.end, '');
    else if (span) this.#edit(element, span.valueStart - 1, span.end, printed);
    else if (value !== undefined) {
      const space = model ? this.source.text.slice(model.spaceStart, model.start) : '';
      this.#edit(element, attributesEnd, attributesEnd, `${/[\r\n]/.test(space) ? space : ' '}${name}=${printed}`);
    }
  }

  setText(element: XmlElement, text: string): void {
    const content = this.#commentsIn(element).join('') + printText(text, this.#style);
    this.#edit(element, startTagOf(element).attributesEnd, element.end, `>${content}</${element.name}>`);
  }

  /** Puts another element in the place of one, or nothing. The comments inside it stay. */
  replace(element: XmlElement, replacement?: XmlNode): void {
    const indent = this.#indentOf(element);
    const parts = this.#commentsIn(element);
    if (replacement) parts.push(printElement(replacement, this.#style, indent));
    const lineStart = this.#lineStart(indent);
    const takesItsLine =
      parts.length === 0 && this.source.text.endsWith(lineStart, element.start) && this.#lineEndAfter(element, false);
    this.#edit(element, element.start - (takesItsLine ? lineStart.length : 0), element.end, parts.join(lineStart));
  }

  /** Adds and removes children of one element. */
  changeChildren(parent: XmlElement, added: readonly Insertion[], removed: readonly XmlElement[]): void {
    const isEmptied = added.length === 0 && removed.length > 0 && removed.length === parent.children.length;
    if (isEmptied && this.#holdsOnlyChildren(parent))
      this.#edit(parent, startTagOf(parent).attributesEnd, parent.end, '/>');
    else for (const child of removed) this.replace(child);
    if (added.length > 0) this.#insert(parent, added);
  }

  #insert(parent: XmlElement, added: readonly Insertion[]): void {
    const tag = startTagOf(parent);
    const first = parent.children.find(({ source }) => source === this.source);
    const outer = this.#indentOf(parent);
    const usualIndent = first
      ? this.#indentOf(first)
      : outer === undefined
        ? undefined
        : outer + this.#style.indentStep;
    const printed = added.map(({ node, after }) => {
      const indent = after ? this.#indentOf(after) : usualIndent;
      const at = after ? (indent !== undefined && this.#lineEndAfter(after, true)) || after.end : tag.end;
      return { at, text: this.#lineStart(indent) + printElement(node, this.#style, indent) };
    });
    if (tag.end === parent.end || this.source.text.startsWith('</', tag.end)) {
      const content = printed.map(({ text }) => text).join('') + this.#lineStart(outer);
      this.#edit(parent, tag.attributesEnd, parent.end, `>${content}</${parent.name}>`);
    } else for (const { at, text } of printed) this.#edit(parent, at, at, text);
  }

  #edit(element: XmlElement, start: number, end: number, text: string): void {
    if (element.source !== this.source) {
      throw faultAt(element, `this <${element.name}> comes from an entity, which is never written: change it by hand`);
    }
    this.#edits.push({ start, end, text });
  }

  #lineStart(indent: string | undefined): string {
    return indent === undefined ? '' : this.#style.newline + indent;
  }

  /** The white space before an element that starts a line. */
  #indentOf({ start }: XmlElement): string | undefined {
    const { text } = this.source;
    let at = start;
    while (text[at - 1] === ' ' || text[at - 1] === '\t') at--;
    return /[\r\n]/.test(text[at - 1] ?? '\n') ? text.slice(at, start) : undefined;
  }

  /** The end of the line, if nothing follows the element on it but space, and perhaps a comment. */
  #lineEndAfter({ end }: XmlElement, allowsComment: boolean): number | undefined {
    const rest = allowsComment ? /[ \t]*(<!--(?:(?!-->).)*-->[ \t]*)?(?=[\r\n])/y : /[ \t]*(?=[\r\n])/y;
    rest.lastIndex = end;
    return rest.test(this.source.text) ? rest.lastIndex : undefined;
  }

  #commentsIn({ source, start, end }: XmlElement): string[] {
    const sections = source.text.slice(start, end).match(/<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>/gs) ?? [];
    return sections.filter((section) => !section.startsWith('<!['));
  }

  #holdsOnlyChildren(parent: XmlElement): boolean {
    const areOwn = parent.children.every(({ source }) => source === this.source);
    return areOwn && parent.text === '' && this.#commentsIn(parent).length === 0;
  }
}
