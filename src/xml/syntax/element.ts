import type { Position, Source } from './source.js';

/** An element, read or to be written. Its attributes are a map, so that `__proto__` is only a name. */
export interface XmlNode {
  readonly name: string;
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: readonly XmlNode[];
  /** Its own text, without the white space that lays it out. */
  readonly text: string;
}

/** An element that was read, and where it stands. */
export interface XmlElement extends XmlNode, Position {
  readonly children: readonly XmlElement[];
  readonly end: number;
}

/** An element to be written. Attributes and children that are undefined are left out. */
export function node(
  name: string,
  attributes: Readonly<Record<string, string | undefined>> = {},
  content: string | readonly (XmlNode | undefined)[] = [],
): XmlNode {
  return {
    name,
    attributes: new Map(
      Object.entries(attributes).filter((entry): entry is [string, string] => entry[1] !== undefined),
    ),
    children: typeof content === 'string' ? [] : content.filter((child) => child !== undefined),
    text: typeof content === 'string' ? content : '',
  };
}

export function childrenNamed<Node extends XmlNode>(parent: { children: readonly Node[] }, ...names: string[]): Node[] {
  return parent.children.filter((child) => names.includes(child.name));
}

export function childNamed(parent: XmlElement, name: string): XmlElement | undefined {
  return parent.children.findLast((child) => child.name === name);
}

/** Where an attribute stands: the white space before it, its name, and its value inside the quotes. */
export interface AttributeSpan {
  readonly spaceStart: number;
  readonly start: number;
  readonly valueStart: number;
  readonly end: number;
}

export interface StartTag {
  readonly attributes: ReadonlyMap<string, AttributeSpan>;
  /** The offset after the last attribute, or after the name when there is none. */
  readonly attributesEnd: number;
  readonly end: number;
}

const startTags = new WeakMap<XmlElement, StartTag>();

/** The places within a start tag, which fast-xml-parser does not tell. */
export function startTagOf(element: XmlElement): StartTag {
  const known = startTags.get(element);
  if (known) return known;
  const { text } = element.source;
  const attributes = new Map<string, AttributeSpan>();
  const pattern = /(\s+)([^\s=/>]+)\s*=\s*("[^"]*"|'[^']*')/y;
  let end = element.start + element.name.length + 1;
  pattern.lastIndex = end;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    end = pattern.lastIndex;
    const spaceStart = match.index;
    const valueStart = end - match[3]!.length + 1;
    attributes.set(match[2]!, { spaceStart, start: spaceStart + match[1]!.length, valueStart, end });
  }
  const tag = { attributes, attributesEnd: end, end: text.indexOf('>', end) + 1 };
  startTags.set(element, tag);
  return tag;
}

class AttributePosition implements Position {
  constructor(
    readonly element: XmlElement,
    readonly attribute: string,
  ) {}

  get source(): Source {
    return this.element.source;
  }

  get start(): number {
    return startTagOf(this.element).attributes.get(this.attribute)?.start ?? this.element.start;
  }
}

/** The position of an attribute, or of the element when it has no such attribute. It is found only if a message needs it. */
export function positionOf(element: XmlElement, attribute: string): Position {
  return new AttributePosition(element, attribute);
}
