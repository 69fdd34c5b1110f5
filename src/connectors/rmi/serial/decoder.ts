import { ByteReader } from './byte-reader.js';
import {
  FIRST_HANDLE,
  PRIMITIVE_SIZES,
  SC_BLOCK_DATA,
  SC_EXTERNALIZABLE,
  SC_WRITE_METHOD,
  STREAM_HEADER,
  TC_ARRAY,
  TC_BLOCKDATA,
  TC_BLOCKDATALONG,
  TC_CLASS,
  TC_CLASSDESC,
  TC_ENDBLOCKDATA,
  TC_ENUM,
  TC_EXCEPTION,
  TC_LONGSTRING,
  TC_NULL,
  TC_OBJECT,
  TC_PROXYCLASSDESC,
  TC_REFERENCE,
  TC_STRING,
} from './format.js';
import { Block, type Content, DecodeError, JavaArray, JavaClass, JavaEnum, JavaObject } from './graph.js';

export interface Limits {
  readonly bytes: number;
  /** How deep objects may nest, and how many superclasses one may have. */
  readonly depth: number;
  /** How many values a stream may hold, counting objects, references, fields and the items of arrays. */
  readonly values: number;
}

export const LIMITS: Limits = { bytes: 64 * 2 ** 20, depth: 200, values: 4_000_000 };

/** The bytes after the tag of those `java.time` values that have a fixed size: Duration, Instant, LocalDate. */
const TIME_SIZES: Readonly<Record<number, number>> = { 1: 12, 2: 12, 3: 6 };

/** The writer gave up in the middle of an object, and sent why. */
export class WriteAbortedError extends DecodeError {
  constructor(readonly exception: Content) {
    super('the writer gave up');
  }
}

/** Decodes one serialization stream. It throws only `DecodeError`, which is `INCOMPLETE` when more data may help. */
export class Decoder {
  readonly #in: ByteReader;
  readonly #limits: Limits;
  #handles: Content[] = [];
  #depth = 0;
  #values = 0;

  constructor(bytes: Buffer, start = 0, limits = LIMITS) {
    this.#in = new ByteReader(bytes, start, limits.bytes);
    this.#limits = limits;
    if (this.#in.int() >>> 0 !== STREAM_HEADER) throw new DecodeError('the data is not a serialization stream');
  }

  /** Where the next content starts. */
  get position(): number {
    return this.#in.position;
  }

  /** Reads the next object or block. */
  read(): Content {
    this.#count(1);
    const tag = this.#in.byte();
    switch (tag) {
      case TC_NULL:
        return null;
      case TC_REFERENCE:
        return this.#reference();
      case TC_STRING:
        return this.#remember(this.#in.text());
      case TC_LONGSTRING:
        return this.#remember(this.#in.text(Number(this.#in.long())));
      case TC_BLOCKDATA:
        return new Block(this.#in.slice(this.#in.byte()));
      case TC_BLOCKDATALONG:
        return new Block(this.#in.slice(this.#in.int()));
    }
    if (++this.#depth > this.#limits.depth) throw new DecodeError(`objects nest deeper than ${this.#limits.depth}`);
    const content = this.#nested(tag);
    this.#depth--;
    return content;
  }

  #nested(tag: number): Content {
    switch (tag) {
      case TC_OBJECT:
        return this.#object();
      case TC_ARRAY:
        return this.#array();
      case TC_CLASSDESC:
        return this.#classDescription();
      case TC_PROXYCLASSDESC:
        return this.#proxyDescription();
      case TC_CLASS:
        return this.#remember(this.#class());
      case TC_ENUM:
        return this.#enum();
      case TC_EXCEPTION:
        this.#handles = [];
        throw new WriteAbortedError(this.read());
      default:
        throw new DecodeError(`the byte 0x${tag.toString(16)} starts no content`);
    }
  }

  #count(values: number): void {
    this.#values += values;
    if (this.#values > this.#limits.values) throw new DecodeError(`there are more than ${this.#limits.values} values`);
  }

  #remember<T extends Content>(content: T): T {
    this.#handles.push(content);
    return content;
  }

  #reference(): Content {
    const content = this.#handles[this.#in.int() - FIRST_HANDLE];
    if (content === undefined) throw new DecodeError('a reference leads nowhere');
    return content;
  }

  /** A class that is fully described. This rules out a class that is its own superclass. */
  #class(content = this.read()): JavaClass {
    if (content instanceof JavaClass && content.lineage.length > 0) return content;
    throw new DecodeError('a class description is missing');
  }

  #classDescription(): JavaClass {
    const type = this.#remember(new JavaClass(this.#in.text()));
    this.#in.skip(8); // The serialVersionUID matters only to a reader that has the class.
    type.flags = this.#in.byte();
    for (let left = this.#in.ushort(); left > 0; left--) {
      const code = String.fromCharCode(this.#in.byte());
      type.fieldCodes += code;
      type.fieldNames.push(this.#in.text());
      if (code === 'L' || code === '[') this.read();
      else if (!PRIMITIVE_SIZES[code]) throw new DecodeError('a field has an unknown type');
    }
    return this.#finishClass(type);
  }

  #proxyDescription(): JavaClass {
    const type = this.#remember(new JavaClass('$Proxy'));
    for (let left = this.#in.int(); left > 0; left--) this.#in.text();
    return this.#finishClass(type);
  }

  #finishClass(type: JavaClass): JavaClass {
    this.#extras(); // RMI's codebase: where a Java client would load the class from.
    const parent = this.read();
    type.lineage = parent === null ? [type] : [...this.#class(parent).lineage, type];
    type.valueCount = type.fieldCodes.length + (type.lineage.at(-2)?.valueCount ?? 0);
    this.#count(type.lineage.length);
    if (type.lineage.length > this.#limits.depth) throw new DecodeError('a class has too many superclasses');
    return type;
  }

  #extras(): Content[] {
    const contents = this.#in.peek() === TC_ENDBLOCKDATA ? [] : [this.read()];
    while (this.#in.peek() !== TC_ENDBLOCKDATA) contents.push(this.read());
    this.#in.skip(1);
    return contents;
  }

  #object(): JavaObject {
    const type = this.#class();
    const { lineage, flags } = type;
    this.#count(lineage.length + type.valueCount);
    const object = this.#remember(new JavaObject(type, this.#in.position));
    if (flags & SC_EXTERNALIZABLE) {
      object.extras = [];
      object.extras[lineage.length - 1] = flags & SC_BLOCK_DATA ? this.#extras() : [this.#undelimited(type)];
      return object;
    }
    for (let level = 0, next = 0; level < lineage.length; level++) {
      const { fieldCodes, flags } = lineage[level]!;
      for (let i = 0; i < fieldCodes.length; i++) object.values[next++] = this.#value(fieldCodes[i]!);
      if (flags & SC_WRITE_METHOD) {
        object.extras ??= new Array(lineage.length);
        object.extras[level] = this.#extras();
      }
    }
    return object;
  }

  /** RMI writes an Externalizable with nothing to mark its end, so only one of a known size can be read. */
  #undelimited({ name }: JavaClass): Block {
    const size = name === 'java.time.Ser' ? TIME_SIZES[this.#in.peek()] : undefined;
    if (size === undefined) throw new DecodeError(`only the class ${name} itself can read its data`);
    return new Block(this.#in.slice(1 + size));
  }

  #array(): JavaArray {
    const array = this.#remember(new JavaArray(this.#class()));
    const code = array.type.name[1] ?? 'L';
    const length = this.#in.int();
    const size = PRIMITIVE_SIZES[code];
    if (size) this.#count(length);
    this.#in.need(length * (size ?? 1));
    if (code === 'B') {
      const { buffer, byteOffset } = this.#in.slice(length);
      array.bytes = new Int8Array(buffer, byteOffset, length);
    } else for (let i = 0; i < length; i++) array.items.push(this.#value(code));
    return array;
  }

  #enum(): JavaEnum {
    const value = this.#remember(new JavaEnum(this.#class()));
    const constant = this.read();
    if (typeof constant !== 'string') throw new DecodeError('an enum constant has no name');
    value.constant = constant;
    return value;
  }

  #value(code: string): Content {
    const primitive = this.#in.primitive(code);
    if (primitive !== undefined) return primitive;
    const content = this.read();
    if (content instanceof Block) throw new DecodeError('raw data stands where an object should');
    return content;
  }
}
