/** What a serialization stream holds, as inert data. No class is loaded, and no code of one is run. */

export class JavaClass {
  flags = 0;
  readonly fieldNames: string[] = [];
  /** The type code of each field. */
  fieldCodes = '';
  /** The serializable superclasses from the top down, and then this class. Empty until it is fully read. */
  lineage: readonly JavaClass[] = [];
  /** How many fields the whole lineage has. */
  valueCount = 0;

  constructor(readonly name: string) {}
}

export class JavaObject {
  /** The values of the fields of the whole lineage, in its order. */
  readonly values: Content[];
  /** What each class's own `writeObject` added, at the position of that class in the lineage. */
  extras: (readonly Content[])[] | undefined;

  constructor(
    readonly type: JavaClass,
    /** Where its values begin in the data that the decoder was given. */
    readonly valuesAt: number,
  ) {
    // An array that grows takes room for 17 at once, and most objects have one or two fields.
    this.values = new Array(type.valueCount);
  }

  isA(className: string): boolean {
    return this.type.lineage.some(({ name }) => name === className);
  }

  /** The value of a field. Where classes of the lineage share the name, the topmost one's. */
  field(name: string): Content | undefined {
    let offset = 0;
    for (const { fieldNames } of this.type.lineage) {
      const index = fieldNames.indexOf(name);
      if (index >= 0) return this.values[offset + index];
      offset += fieldNames.length;
    }
    return undefined;
  }

  /** The raw blocks and the objects that the `writeObject` of that class added. */
  extrasOf(className: string): readonly Content[] {
    return this.extras?.[this.type.lineage.findIndex(({ name }) => name === className)] ?? [];
  }

  /** Only the objects among those. */
  objectsOf(className: string): Content[] {
    return this.extrasOf(className).filter((content) => !(content instanceof Block));
  }
}

export class JavaArray {
  #items: Content[] | undefined;
  /** The items of a `byte[]`, which may be many, as they lie in the stream. */
  bytes: Int8Array | undefined;

  constructor(readonly type: JavaClass) {}

  get items(): Content[] {
    this.#items ??= this.bytes ? [...this.bytes] : [];
    return this.#items;
  }
}

export class JavaEnum {
  constant = '';

  constructor(readonly type: JavaClass) {}
}

/** Primitive data that a `writeObject` wrote between its objects. */
export class Block {
  constructor(readonly bytes: Buffer) {}
}

export type Content = null | boolean | number | bigint | string | JavaClass | JavaObject | JavaArray | JavaEnum | Block;

/** Data that breaks the format or a limit, or that cannot be understood without its class. */
export class DecodeError extends Error {
  override readonly name = 'DecodeError';
}

export function asObject(content: Content | undefined, what: string): JavaObject {
  if (content instanceof JavaObject) return content;
  throw new DecodeError(`the data is not ${what}`);
}

/** The items of an array. Java allows null in the place of an empty one. */
export function itemsOf(content: Content | undefined): readonly Content[] {
  return content instanceof JavaArray ? content.items : [];
}

export function textOf(content: Content | undefined): string {
  return typeof content === 'string' ? content : '';
}
