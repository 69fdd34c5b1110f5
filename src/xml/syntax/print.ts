import type { XmlNode } from './element.js';
import { FORBIDDEN_CHARACTER } from './references.js';

/** How a file is laid out, so that what is added to it looks like the rest. */
export interface Style {
  readonly newline: string;
  readonly indentStep: string;
  /** Other characters are written as references, for a file whose encoding may lack them. */
  readonly isAsciiOnly: boolean;
}

export const USUAL_STYLE: Style = { newline: '\n', indentStep: '  ', isAsciiOnly: false };

const LINE_WIDTH = 120;
const ALL_FORBIDDEN = new RegExp(FORBIDDEN_CHARACTER, 'gu');
const NAMED: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&apos;',
};

function references(text: string): string {
  return Array.from(text, (char) => NAMED[char] ?? `&#${char.codePointAt(0)};`).join('');
}

function escaped(text: string, special: RegExp, { isAsciiOnly }: Style): string {
  const result = text.replace(ALL_FORBIDDEN, '\uFFFD').replace(special, references);
  return isAsciiOnly ? result.replace(/[^\n\t -~]/gu, references) : result;
}

/** A value in quotes. Unless the quote is given, it is the one that needs no escaping. */
export function printValue(
  value: string,
  style: Style,
  quote = value.includes('"') && !value.includes("'") ? "'" : '"',
): string {
  return quote + escaped(value, quote === '"' ? /[&<>"\t\r\n]/g : /[&<>'\t\r\n]/g, style) + quote;
}

/** White space at either end becomes a reference, since a reader trims it. */
export function printText(text: string, style: Style): string {
  return escaped(text, /[&<>\r]|^\s|\s$/g, style).replaceAll('\n', style.newline);
}

function printStartTag({ name, attributes }: XmlNode, style: Style, indent: string | undefined): string {
  const lines = [`${indent ?? ''}<${name}`];
  for (const [index, [key, value]] of [...attributes].entries()) {
    const attribute = `${key}=${printValue(value, style)}`;
    const isTooLong = indent !== undefined && index > 0 && lines.at(-1)!.length + attribute.length + 3 > LINE_WIDTH;
    if (isTooLong) lines.push(indent + ' '.repeat(name.length + 2) + attribute);
    else lines[lines.length - 1] += ` ${attribute}`;
  }
  return lines.join(style.newline).trimStart();
}

/** An element that starts after `indent`. Without an indent, it is all on one line. */
export function printElement(element: XmlNode, style: Style, indent: string | undefined): string {
  const { name, children, text } = element;
  const start = printStartTag(element, style, indent);
  if (children.length === 0) return text ? `${start}>${printText(text, style)}</${name}>` : `${start}/>`;
  if (indent === undefined)
    return `${start}>${children.map((child) => printElement(child, style, undefined)).join('')}</${name}>`;
  const inner = indent + style.indentStep;
  const lines = children.map((child) => inner + printElement(child, style, inner));
  return [`${start}>`, ...lines, `${indent}</${name}>`].join(style.newline);
}

/** The texts within an element that hold a character which XML cannot. */
export function unprintableTexts({ attributes, text, children }: XmlNode): string[] {
  const own = [...attributes.values(), text].filter((each) => FORBIDDEN_CHARACTER.test(each));
  return [...own, ...children.flatMap(unprintableTexts)];
}
