import type { Editor, Insertion } from './editor.js';
import { node, type XmlElement, type XmlNode } from './element.js';

/** What a patch must know of a dialect. */
export interface Structure {
  /** The same text for the siblings that describe the same thing. Those that share it are told apart by order. */
  identify(element: XmlNode): string;
  /** The elements that are written, in the order that siblings have. A patch leaves all others alone. */
  readonly order: readonly string[];
  /** The elements that describe a member, and so mean the same whatever stands around them. */
  readonly members: readonly string[];
  /** The attributes of an element that metadata comes from. */
  attributesOf(element: string): readonly string[];
}

function byIdentity<Node extends XmlNode>(nodes: readonly Node[], structure: Structure): Map<string, Node[]> {
  const groups = new Map<string, Node[]>();
  for (const each of nodes.filter(({ name }) => structure.order.includes(name))) {
    const identity = structure.identify(each);
    if (groups.has(identity)) groups.get(identity)!.push(each);
    else groups.set(identity, [each]);
  }
  return groups;
}

function canonical({ name, attributes, text, children }: XmlNode, structure: Structure): unknown {
  const groups = [...byIdentity(children, structure)].sort(([a], [b]) => (a < b ? -1 : 1));
  return [name, [...attributes], text, groups.map(([, group]) => group.map((each) => canonical(each, structure)))];
}

/** Whether two elements that a writer made say the same, in whatever order. */
export function saySame(a: XmlNode, b: XmlNode, structure: Structure): boolean {
  return JSON.stringify(canonical(a, structure)) === JSON.stringify(canonical(b, structure));
}

/** Places a new child after the last sibling that may come before it. */
export function insertion(parent: XmlElement, added: XmlNode, { order }: Structure): Insertion {
  const rankOf = ({ name }: XmlNode): number => order.indexOf(name);
  const after = parent.children.findLast((each) => each.source === parent.source && rankOf(each) <= rankOf(added));
  return { node: added, after };
}

/**
 * Carries a change over to an element in a file. `before` is how a writer would put what the element says now,
 * and `after` how it puts what it should say. Only their difference is applied, so the author's spelling stays.
 */
export class Patcher {
  /** A thorough patch also drops the author's other ways to say a thing, wherever a member has changed. */
  constructor(
    readonly editor: Editor,
    readonly structure: Structure,
    readonly isThorough: boolean,
  ) {}

  patch(element: XmlElement, before: XmlNode, after: XmlNode): void {
    const { editor, structure, isThorough } = this;
    const maySkip = !isThorough || structure.members.includes(element.name);
    if (maySkip && saySame(before, after, structure)) return;
    if (element.name !== after.name) {
      editor.replace(element, after);
      return;
    }
    for (const name of structure.attributesOf(element.name)) {
      const value = after.attributes.get(name);
      const isChanged = isThorough || value !== before.attributes.get(name);
      if (isChanged && value !== element.attributes.get(name)) editor.setAttribute(element, name, value);
    }
    if (before.text !== after.text && element.text !== after.text) editor.setText(element, after.text);
    else this.#patchChildren(element, before, after);
  }

  #patchChildren(parent: XmlElement, before: XmlNode, after: XmlNode): void {
    const { structure } = this;
    const [elements, olds, news] = [
      byIdentity(parent.children, structure),
      byIdentity(before.children, structure),
      byIdentity(after.children, structure),
    ];
    const added: XmlNode[] = [];
    const removed: XmlElement[] = [];
    for (const identity of new Set([...news.keys(), ...elements.keys()])) {
      const [present, old, wanted] = [elements.get(identity) ?? [], olds.get(identity) ?? [], news.get(identity) ?? []];
      // A file may repeat a definition, of which the last counts, or inherit one, which then has no element.
      const first = present.length - (old.length || Math.min(1, wanted.length));
      wanted.forEach((each, index) => {
        const [element, previous] = [present[first + index], old[index]];
        if (element) this.patch(element, previous ?? node(each.name), each);
        else if (!previous || !saySame(previous, each, structure)) added.push(each);
      });
      const dropsRepeats =
        (old.length > 0 && wanted.length === 0) ||
        (this.isThorough && !structure.members.includes(present[0]?.name ?? ''));
      for (const [index, element] of present.entries()) {
        const isGone = index < first ? dropsRepeats : index - first >= wanted.length;
        if (isGone && !this.#empties(element, old[index - first])) removed.push(element);
      }
    }
    this.editor.changeChildren(
      parent,
      added.map((each) => insertion(parent, each, structure)),
      removed,
    );
  }

  /** A mere container stays, less what is gone, if the author put more into it than a writer would. */
  #empties(element: XmlElement, before: XmlNode | undefined): boolean {
    const staysOpen = before?.attributes.size === 0 && element.children.length > before.children.length;
    if (staysOpen) this.patch(element, before, node(before.name));
    return staysOpen;
  }
}
