import type { DescribedMBean, DialectName } from '../document.js';
import type { XmlElement, XmlNode } from '../syntax/element.js';
import type { Structure } from '../syntax/patch.js';
import type { Warnings } from '../syntax/source.js';
import type { Vocabulary } from './vocabulary.js';

/** An MBean, and the element that describes it. */
export interface ReadMBean extends DescribedMBean {
  readonly element: XmlElement;
}

export interface ReadContext {
  readonly warnings: Warnings;
  /** Reads the MBeans of another file, which `from` refers to. */
  readonly include: (file: string, from: XmlElement) => Promise<readonly DescribedMBean[]>;
}

export interface Dialect {
  readonly name: DialectName;
  readonly roots: readonly string[];
  readonly vocabulary: Vocabulary;
  /** The entities that the dialect's DTD declares, which documents use without declaring them. */
  readonly entities?: ReadonlyMap<string, string>;
  /** What else a conversion leaves behind, besides what the vocabulary calls unused. */
  extrasOf?(root: XmlElement): string[];
  read(root: XmlElement, context: ReadContext): ReadMBean[] | Promise<ReadMBean[]>;
}

/** Is told of each thing that a dialect cannot express. */
export type Report = (problem: string) => void;

export interface DialectWriter extends Structure {
  mbean(mbean: DescribedMBean, report: Report): XmlNode;
  document(mbeans: readonly XmlNode[]): XmlNode;
  /** Where a further MBean goes in a document, and with what around it. */
  placeFor(root: XmlElement, mbean: XmlNode): { parent: XmlElement; child: XmlNode };
}
