import type { DescribedMBean, DialectName } from '../document.js';
import type { XmlElement } from '../syntax/element.js';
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
  read(root: XmlElement, context: ReadContext): ReadMBean[] | Promise<ReadMBean[]>;
}
