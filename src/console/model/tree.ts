export type KeyProperty = readonly [key: string, value: string];

export interface TreeNode {
  /** The domain and the keys that lead here. */
  readonly id: string;
  /** One key, or several where each has only one child. A domain's key is empty. */
  readonly steps: KeyProperty[];
  readonly children: TreeNode[];
  readonly mbean?: string;
  readonly searchText?: string;
}

export interface TreeRow {
  readonly node: TreeNode;
  readonly depth: number;
  /** How many matching MBeans are at or below it. */
  readonly count: number;
  /** Undefined when it has nothing to unfold. */
  readonly isOpen: boolean | undefined;
  /** Its place among the siblings that are shown, from 1, and their number. */
  readonly position: number;
  readonly siblings: number;
}

const PROPERTY = /([^=,]+)=("(?:[^"\\]|\\.)*"|[^,]*)/g;
const LEADING_KEYS = ['type', 'j2eeType'];
const collator = new Intl.Collator('en', { numeric: true });

/** The keys are in the tree's order: the type first, and then as the name has them. */
export function splitName(name: string): { domain: string; keys: KeyProperty[] } {
  const colon = name.indexOf(':');
  const keys = Array.from(name.slice(colon + 1).matchAll(PROPERTY), ([, key, value]): KeyProperty => [key!, value!]);
  const rank = ([key]: KeyProperty): number => Number(!LEADING_KEYS.includes(key));
  return { domain: name.slice(0, colon), keys: keys.sort((a, b) => rank(a) - rank(b)) };
}

export function plainText(value: string): string {
  if (!value.startsWith('"')) return value;
  return value.slice(1, -1).replace(/\\(.)/g, (_, char: string) => (char === 'n' ? ' ' : char)) || value;
}

function idFor(domain: string, keys: readonly KeyProperty[]): string {
  return `${domain}:${keys.map((property) => property.join('=')).sort()}`;
}

/** Equal for two spellings of one name. */
export function identityOf(name: string): string {
  const { domain, keys } = splitName(name);
  return idFor(domain, keys);
}

function tidy(nodes: TreeNode[], isTop: boolean): void {
  const labels = new Map(nodes.map((node) => [node, plainText(node.steps[0]![1])]));
  nodes.sort((a, b) => collator.compare(labels.get(a)!, labels.get(b)!));
  for (const node of nodes) {
    while (!isTop && !node.mbean && node.children.length === 1) {
      const { steps, ...child } = node.children[0]!;
      node.steps.push(...steps);
      Object.assign(node, child);
    }
    if (node.children.length > 0) tidy(node.children, false);
  }
}

export class Tree {
  readonly domains: TreeNode[] = [];

  constructor(readonly names: readonly string[]) {
    const nodes = new Map<string, TreeNode>();
    for (const name of names) {
      const { domain, keys } = splitName(name);
      let parent: TreeNode | undefined;
      for (const step of [['', domain] as const, ...keys]) {
        const id = parent ? `${parent.id}${step.join('=')},` : `${domain}:`;
        const node = nodes.get(id) ?? { id, steps: [step], children: [] };
        if (!nodes.has(id)) (parent?.children ?? this.domains).push(node);
        nodes.set(id, node);
        parent = node;
      }
      Object.assign(parent!, { mbean: name, searchText: name.toLowerCase() });
    }
    tidy(this.domains, true);
  }

  /** The nodes from a domain down to the MBean, or none. */
  pathTo(name: string): TreeNode[] {
    const identity = identityOf(name);
    const isIt = ({ mbean }: TreeNode): boolean => mbean?.length === name.length && identityOf(mbean) === identity;
    const search = (nodes: readonly TreeNode[]): TreeNode[] => {
      for (const node of nodes) {
        const below = search(node.children);
        if (below.length > 0 || isIt(node)) return [node, ...below];
      }
      return [];
    };
    return search(this.domains.filter(({ id }) => identity.startsWith(id)));
  }

  /** The rows to show, from top to bottom. */
  rows(isOpen: (node: TreeNode) => boolean, matches?: (searchText: string) => boolean): TreeRow[] {
    const counts = new Map<TreeNode, number>();
    const countIn = (node: TreeNode): number => {
      const own = Number(node.searchText !== undefined && (matches?.(node.searchText) ?? true));
      const count = node.children.reduce((sum, child) => sum + countIn(child), own);
      if (count > 0) counts.set(node, count);
      return count;
    };
    this.domains.forEach(countIn);

    const rows: TreeRow[] = [];
    const add = (nodes: readonly TreeNode[], depth: number): void => {
      const shown = nodes.filter((node) => counts.has(node));
      for (const [i, node] of shown.entries()) {
        const open = node.children.some((child) => counts.has(child)) ? isOpen(node) : undefined;
        rows.push({ node, depth, count: counts.get(node)!, isOpen: open, position: i + 1, siblings: shown.length });
        if (open) add(node.children, depth + 1);
      }
    };
    add(this.domains, 0);
    return rows;
  }
}
