import { type Content, DecodeError, itemsOf, JavaObject } from '../serial/graph.js';

/** What a collection holds: its items, or for a map its keys and values in turn. */
export interface Collection {
  readonly isMap: boolean;
  readonly items: readonly Content[];
}

type Unpack = (object: JavaObject, className: string) => Collection | Content | undefined;

const list = (items: readonly Content[]): Collection => ({ isMap: false, items });
const map = (items: readonly Content[]): Collection => ({ isMap: true, items });
const writtenList: Unpack = (object, className) => list(object.objectsOf(className));
const writtenMap: Unpack = (object, className) => map(object.objectsOf(className));
const fields = (object: JavaObject, ...names: string[]): Content[] => names.map((name) => object.field(name) ?? null);

const IMMUTABLE_MAP_TAG = 3;
const MAX_WRAPPERS = 16;

/** The serial forms of the JDK's collections. A wrapper gives the collection that it wraps. */
const FORMS = new Map<string, Unpack>(
  Object.entries<Unpack>({
    ArrayList: writtenList,
    LinkedList: writtenList,
    ArrayDeque: writtenList,
    HashSet: writtenList,
    'concurrent.CopyOnWriteArrayList': writtenList,
    'concurrent.CopyOnWriteArraySet': (object) => object.field('al'),
    TreeSet: (object, className) => list(object.objectsOf(className).slice(1)), // The comparator comes first.
    Vector: (object) => list(itemsOf(object.field('elementData')).slice(0, Number(object.field('elementCount')))),
    Arrays$ArrayList: (object) => list(itemsOf(object.field('a'))),
    EnumSet$SerializationProxy: (object) => list(itemsOf(object.field('elements'))),
    HashMap: writtenMap,
    TreeMap: writtenMap,
    Hashtable: writtenMap,
    IdentityHashMap: writtenMap,
    EnumMap: writtenMap,
    'concurrent.ConcurrentHashMap': (object, className) => map(object.objectsOf(className).slice(0, -2)),
    'concurrent.ConcurrentSkipListMap': (object, className) => map(object.objectsOf(className).slice(0, -1)),
    CollSer: (object, className) => ({
      isMap: (Number(object.field('tag')) & 0xff) === IMMUTABLE_MAP_TAG,
      items: object.objectsOf(className),
    }),
    Collections$EmptyList: () => list([]),
    Collections$EmptySet: () => list([]),
    Collections$EmptyMap: () => map([]),
    Collections$SingletonList: (object) => list(fields(object, 'element')),
    Collections$SingletonSet: (object) => list(fields(object, 'element')),
    Collections$SingletonMap: (object) => map(fields(object, 'k', 'v')),
    Collections$UnmodifiableCollection: (object) => object.field('c'),
    Collections$SynchronizedCollection: (object) => object.field('c'),
    Collections$UnmodifiableMap: (object) => object.field('m'),
    Collections$SynchronizedMap: (object) => object.field('m'),
  }).map(([name, unpack]) => [`java.util.${name}`, unpack]),
);

/** The content of a list, set or map of the JDK, or of a subclass of one. */
export function collectionOf(content: Content | undefined, wrappers = 0): Collection | undefined {
  if (!(content instanceof JavaObject) || wrappers > MAX_WRAPPERS) return undefined;
  const known = content.type.lineage.find(({ name }) => FORMS.has(name));
  const unpacked = known && FORMS.get(known.name)!(content, known.name);
  if (unpacked instanceof JavaObject) return collectionOf(unpacked, wrappers + 1);
  return typeof unpacked === 'object' && unpacked !== null && 'isMap' in unpacked ? unpacked : undefined;
}

export function elementsOf(content: Content | undefined): readonly Content[] {
  const collection = collectionOf(content);
  if (!collection) throw new DecodeError('a collection is missing');
  return collection.items;
}

export function pairsOf(items: readonly Content[]): [key: Content, value: Content][] {
  const pairs: [Content, Content][] = [];
  for (let i = 0; i + 1 < items.length; i += 2) pairs.push([items[i]!, items[i + 1]!]);
  return pairs;
}
