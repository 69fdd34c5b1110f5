import { XMLParser } from 'fast-xml-parser';
import type { XmlElement } from './element.js';
import { type Entity, loadEntities } from './entities.js';
import { characterOf, REFERENCE } from './references.js';
import { faultAt, type Source, type Warnings } from './source.js';
import { type CheckedSource, checkWellFormed, MAX_DEPTH, TOO_DEEP } from './well-formed.js';

/** A node as fast-xml-parser gives it. An element has its children under its marked name. */
interface ParsedNode {
  readonly '#text'?: string;
  readonly '#cdata'?: readonly ParsedNode[];
  readonly ':@'?: Readonly<Record<string, string>>;
  readonly [markedName: `@${string}`]: readonly ParsedNode[];
  readonly [metadata: symbol]: { readonly startIndex: number; readonly endIndex: number };
}

const METADATA = XMLParser.getMetaDataSymbol() as unknown as symbol;
/** An entity may have several elements and bare text, so all is parsed inside one more element. */
const [WRAPPER_START, WRAPPER_END] = ['<_>', '</_>'];

// Names are marked because the parser refuses `constructor`, which three dialects use, and renames others.
// It leaves references to us, because it expands neither nested entities nor ones that hold elements.
const parser = new XMLParser({
  preserveOrder: true,
  captureMetaData: true,
  ignoreAttributes: false,
  attributeNamePrefix: '@',
  transformTagName: (name) => (name.startsWith('@') ? name : `@${name}`),
  cdataPropName: '#cdata',
  processEntities: false,
  parseTagValue: false,
  trimValues: false,
  jPath: false,
});

interface Content {
  readonly children: XmlElement[];
  /** Text in which character references still stand, so that white space written as one survives trimming. */
  text: string;
}

class TreeBuilder {
  readonly #parsed = new Map<CheckedSource, readonly ParsedNode[]>();

  constructor(readonly entities: ReadonlyMap<string, Entity>) {}

  addSource(checked: CheckedSource, content: Content, depth: number): void {
    const nodes =
      this.#parsed.get(checked) ?? (parser.parse(WRAPPER_START + checked.markup + WRAPPER_END) as ParsedNode[]);
    this.#parsed.set(checked, nodes);
    this.#addNodes(nodes[0]!['@_']!, checked.source, content, depth);
  }

  #addNodes(nodes: readonly ParsedNode[], source: Source, content: Content, depth: number): void {
    for (const node of nodes) {
      if (node['#text'] !== undefined) this.#addText(node['#text'], content, depth);
      else if (node['#cdata']) content.text += (node['#cdata'][0]?.['#text'] ?? '').replaceAll('&', '&amp;');
      else content.children.push(this.#element(node, source, depth));
    }
  }

  #addText(text: string, content: Content, depth: number): void {
    if (!text.includes('&')) {
      content.text += text;
      return;
    }
    text.split(REFERENCE).forEach((piece, index) => {
      const isReference = index % 2 === 1;
      const entity = isReference && this.entities.get(piece);
      if (entity) this.addSource(entity, content, depth);
      else content.text += isReference ? `&${piece};` : piece;
    });
  }

  #element(node: ParsedNode, source: Source, depth: number): XmlElement {
    const markedName = Object.keys(node).find((key) => key.startsWith('@')) as `@${string}`;
    const { startIndex, endIndex } = node[METADATA]!;
    const start = startIndex - WRAPPER_START.length;
    if (depth >= MAX_DEPTH) throw faultAt({ source, start }, TOO_DEEP);
    const content: Content = { children: [], text: '' };
    this.#addNodes(node[markedName]!, source, content, depth + 1);
    const attributes = Object.entries(node[':@'] ?? {});
    return {
      name: markedName.slice(1),
      attributes: new Map(attributes.map(([name, value]) => [name.slice(1), this.#attributeValue(value)])),
      children: content.children,
      text: this.#expand(content.text.trim()),
      source,
      start,
      end: endIndex - WRAPPER_START.length,
    };
  }

  /** A value that is wrapped over several lines reads as one line, without the indentation. */
  #attributeValue(raw: string): string {
    if (!/[&\t\r\n]/.test(raw)) return raw;
    return this.#expand(raw.replace(/[ \t\r\n]+/g, (space) => (space.includes('\n') ? ' ' : ' '.repeat(space.length))));
  }

  #expand(text: string): string {
    return text.replace(
      REFERENCE,
      (_, name: string) => characterOf(name) ?? this.#attributeValue(this.entities.get(name)!.markup),
    );
  }
}

export interface XmlDocument {
  readonly root: XmlElement;
  readonly hasComments: boolean;
}

/** Parses a whole document or throws a `FileError`. `builtInFor` gives the entities that need no declaration. */
export async function parseXml(
  source: Source,
  warnings: Warnings,
  builtInFor: (rootName: string) => ReadonlyMap<string, string> | undefined,
): Promise<XmlDocument> {
  const document = checkWellFormed(source, 'document', warnings);
  const builtIn = builtInFor(document.rootName!) ?? new Map();
  const content: Content = { children: [], text: '' };
  new TreeBuilder(await loadEntities(document, builtIn, warnings)).addSource(document, content, 0);
  return { root: content.children[0]!, hasComments: document.hasComments };
}
