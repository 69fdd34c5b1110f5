import { NAME_PATTERN } from './cursor.js';

/** A character that XML 1.0 cannot hold, even as a reference. */
export const FORBIDDEN_CHARACTER = /[^\t\n\r\u0020-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;

/** `&name;`, `&#65;` or `&#x41;`. Its one group is what stands between the ends. */
export const REFERENCE = new RegExp(`&(#[0-9]+|#x[0-9a-fA-F]+|${NAME_PATTERN});`, 'gu');

const PREDEFINED = new Map(Object.entries({ lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" }));

/** The character that a reference stands for, unless it names an entity or a character that XML forbids. */
export function characterOf(reference: string): string | undefined {
  if (!reference.startsWith('#')) return PREDEFINED.get(reference);
  const point = Number(reference.replace('#', '0'));
  const char = point > 0x10ffff ? '\0' : String.fromCodePoint(point);
  return FORBIDDEN_CHARACTER.test(char) ? undefined : char;
}
