import type { CompositeType, OpenType } from '../../../jmx/values/open-type.js';
import { COMPOSITE_TYPE, javaType, STRING_TYPE, TABULAR_TYPE, type TabularData } from '../../../jmx/values/types.js';
import { javaException } from '../../remote/errors.js';
import { internBy } from '../../remote/intern.js';
import type { TypedValue } from '../../remote/questions.js';
import { PRIMITIVE_SIZES } from '../serial/format.js';
import {
  asObject,
  Block,
  type Content,
  DecodeError,
  JavaArray,
  JavaClass,
  JavaEnum,
  JavaObject,
  textOf,
} from '../serial/graph.js';
import { collectionOf, elementsOf, pairsOf } from './collections.js';
import { BOXES, SCALARS } from './scalars.js';

const OPEN = 'javax.management.openmbean.';
const COMPOSITE = `${COMPOSITE_TYPE}Support`;
const TABULAR = `${TABULAR_TYPE}Support`;
const MAX_DEPTH = 64;
const MAX_CAUSES = 8;
/** A stream can name one object many times, and each time it is copied, so a small stream can make a huge tree. */
const MAX_COPIED_VALUES = 2_000_000;
const CHARACTERS_PER_VALUE = 32;

const simple = (typeName: string): OpenType => Object.freeze({ kind: 'simple', typeName });
const STRING = simple(STRING_TYPE);
const BOX_TYPES = new Map(BOXES.map((className) => [className, simple(className)]));

function unboxed(className: string): string {
  return className.replace(/^java\.lang\.|eger$|acter$/g, '').toLowerCase();
}

/** Turns one decoded graph into trees of plain data. */
export class Converter {
  #budget = MAX_COPIED_VALUES;
  readonly #parents: Content[] = [];

  /** Composite data and objects of unknown classes become plain objects, maps become tables, and enums their names. */
  value(content: Content | undefined): unknown {
    this.#spend(typeof content === 'string' ? 1 + content.length / CHARACTERS_PER_VALUE : 1);
    if (typeof content !== 'object' || content === null) return content ?? null;
    if (content instanceof JavaEnum) return this.value(content.constant);
    if (content instanceof JavaClass) return this.value(content.name);
    // As in a local server's values, a reference back to a parent ends in null.
    if (content instanceof Block || this.#parents.length >= MAX_DEPTH || this.#parents.includes(content)) return null;
    this.#parents.push(content);
    const value = content instanceof JavaArray ? content.items.map((item) => this.value(item)) : this.#object(content);
    this.#parents.pop();
    return value;
  }

  /** The fields of an object, by name. */
  fields(object: JavaObject): Record<string, unknown> {
    const names = object.type.lineage.flatMap(({ fieldNames }) => fieldNames);
    return Object.fromEntries(names.map((name, i) => [this.#text(name), this.value(object.values[i])]));
  }

  /** Converts a `javax.management.openmbean.OpenType`. */
  openType(content: Content | undefined, depth = 0): OpenType {
    const type = asObject(content, 'an open type');
    if (depth > MAX_DEPTH) throw new DecodeError('an open type nests too deeply');
    const typeName = this.#text(type.field('typeName'));
    const description = this.#text(type.field('description'));
    if (type.isA(`${OPEN}CompositeType`)) {
      const descriptions = new Map(pairsOf(elementsOf(type.field('nameToDescription'))));
      this.#spend(descriptions.size);
      const items = pairsOf(elementsOf(type.field('nameToType'))).map(([name, item]) => ({
        name: this.#text(name),
        description: this.#text(descriptions.get(name)),
        type: this.openType(item, depth + 1),
      }));
      return { kind: 'composite', typeName, description, items };
    }
    if (type.isA(`${OPEN}TabularType`)) {
      const row = this.openType(type.field('rowType'), depth + 1) as CompositeType;
      return { kind: 'tabular', typeName, description, indexNames: this.#indexNames(type), row };
    }
    if (!type.isA(`${OPEN}ArrayType`)) return simple(typeName);
    let array = this.openType(type.field('elementType'), depth + 1);
    // A long[] is sent as a Long[] with a flag.
    if (type.field('primitiveArray') === true && array.kind === 'simple') array = simple(unboxed(array.typeName));
    for (let left = Math.min(Number(type.field('dimension')), MAX_DEPTH); left > 0; left--) {
      array = { kind: 'array', element: array };
    }
    return array;
  }

  /** The type that a value has at run time. Equal types are one object. */
  typeOf(content: Content | undefined): OpenType | undefined {
    if (typeof content === 'string') return STRING;
    const type = this.#structureOf(content);
    return type && internBy(JSON.stringify(type), (): OpenType => Object.freeze(type));
  }

  #structureOf(content: Content | undefined): OpenType | undefined {
    if (content instanceof JavaEnum) return { kind: 'enum', typeName: content.type.name };
    if (content instanceof JavaArray) return { kind: 'array', element: simple(javaType(content.type.name).element!) };
    if (content instanceof JavaClass) return simple('java.lang.Class');
    if (!(content instanceof JavaObject)) return undefined;
    if (content.isA(COMPOSITE)) return this.openType(content.field('compositeType'));
    if (content.isA(TABULAR)) return this.openType(content.field('tabularType'));
    const scalar = content.type.lineage.find(({ name }) => SCALARS.has(name));
    return simple(scalar ? SCALARS.get(scalar.name)!.typeName : content.type.name);
  }

  #object(object: JavaObject): unknown {
    this.#spend(object.type.lineage.length);
    for (const { name } of object.type.lineage) {
      const scalar = SCALARS.get(name);
      if (scalar) return this.#spendOn(scalar.convert(object, name));
    }
    if (object.isA(COMPOSITE)) {
      const items = pairsOf(elementsOf(object.field('contents')));
      return Object.fromEntries(items.map(([name, item]) => [this.#text(name), this.value(item)]));
    }
    if (object.isA(TABULAR)) {
      const indexNames = this.#indexNames(asObject(object.field('tabularType'), 'a tabular type'));
      return { indexNames, rows: pairsOf(elementsOf(object.field('dataMap'))).map(([, row]) => this.value(row)) };
    }
    if (object.isA(`${OPEN}OpenType`)) return this.openType(object);
    if (object.isA('java.lang.Throwable')) {
      return { className: this.#text(object.type.name), message: this.value(object.field('detailMessage')) };
    }
    const collection = collectionOf(object);
    if (!collection) return this.fields(object);
    if (!collection.isMap) return collection.items.map((item) => this.value(item));
    const rows = pairsOf(collection.items).map(([key, value]) => ({ key: this.value(key), value: this.value(value) }));
    return { indexNames: ['key'], rows } satisfies TabularData;
  }

  #indexNames(tabularType: JavaObject): string[] {
    return elementsOf(tabularType.field('indexNames')).map((name) => this.#text(name));
  }

  #text(content: Content | undefined): string {
    return this.value(textOf(content)) as string;
  }

  /** A name or a big number is worked out anew for each reference to it. */
  #spendOn(scalar: unknown): unknown {
    if (typeof scalar !== 'number') this.#spend(String(scalar).length / 4);
    return scalar;
  }

  #spend(values: number): void {
    this.#budget -= values;
    if (this.#budget < 0) throw new DecodeError(`the data unfolds to more than ${MAX_COPIED_VALUES} values`);
  }
}

/** The type of a boxed primitive, if the content is one whose data is that primitive alone. */
export function boxTypeOf(content: Content | undefined): OpenType | undefined {
  if (!(content instanceof JavaObject) || content.extras || content.values.length !== 1) return undefined;
  return PRIMITIVE_SIZES[content.type.fieldCodes] ? BOX_TYPES.get(content.type.name) : undefined;
}

/** A value with its run-time type. */
export function readingOf(content: Content, converter: Converter): TypedValue {
  const type = boxTypeOf(content);
  if (type) return { value: (content as JavaObject).values[0], type };
  // Some MBeans give an `Attribute` in the place of its value.
  const held =
    content instanceof JavaObject && content.isA('javax.management.Attribute') ? content.field('value') : content;
  return { value: converter.value(held), type: converter.typeOf(held) };
}

/** The fields in which exceptions older than `Throwable.cause` keep theirs. */
const CAUSE_FIELDS = ['exception', 'runtimeException', 'error', 'detail', 'cause'];

export function exceptionOf(content: Content | undefined, depth = 0): Error {
  const thrown = asObject(content, 'an exception');
  const inner = CAUSE_FIELDS.map((name) => thrown.field(name)).find(
    (field) => field instanceof JavaObject && field !== thrown && field.isA('java.lang.Throwable'),
  );
  const cause = inner && depth < MAX_CAUSES ? exceptionOf(inner, depth + 1) : undefined;
  return javaException(thrown.type.name, textOf(thrown.field('detailMessage')), cause);
}
