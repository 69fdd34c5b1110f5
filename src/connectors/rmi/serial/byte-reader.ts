import { DecodeError } from './graph.js';

/** Thrown when the data ends too early. It is made once, because a stream that is still arriving often does. */
export const INCOMPLETE = new DecodeError('the data ends too early');

const NOT_ASCII = /[\x80-\xff]/;
const SHORT_TEXT = 64;
/** Each reply repeats the same class, field and attribute names. Finding one here is cheaper than making it. */
const recentTexts = new Array<string>(4096).fill('');

/** Java's modified UTF-8: UTF-16 units of one to three bytes, with NUL as two. */
function decodeModifiedUtf8(bytes: Buffer, start: number, end: number): string {
  const units = Buffer.allocUnsafe((end - start) * 2);
  let size = 0;
  for (let at = start; at < end; size += 2) {
    const first = bytes[at++]!;
    const following = first < 0x80 ? 0 : first >> 5 === 6 ? 1 : first >> 4 === 14 ? 2 : Infinity;
    if (at + following > end) throw new DecodeError('a string is malformed');
    let unit = following === 0 ? first : first & (0x3f >> following);
    for (let i = 0; i < following; i++) unit = (unit << 6) | (bytes[at++]! & 0x3f);
    units.writeUInt16LE(unit, size);
  }
  return units.toString('utf16le', 0, size);
}

/** Reads Java's big-endian primitives, never past the end of the data nor past `maxBytes` from its start. */
export class ByteReader {
  readonly #bytes: Buffer;
  readonly #limit: number;
  readonly #maxBytes: number;
  position: number;

  constructor(bytes: Buffer, start = 0, maxBytes = Infinity) {
    this.#bytes = bytes;
    this.position = start;
    this.#maxBytes = maxBytes;
    this.#limit = start + maxBytes;
  }

  /** Makes sure that this many bytes follow, before anything is allocated for them. */
  need(count: number): void {
    const end = this.position + count;
    if (count < 0) throw new DecodeError('a length is negative');
    if (end > this.#limit) throw new DecodeError(`the data is larger than ${this.#maxBytes / 2 ** 20} MiB`);
    if (end > this.#bytes.length) throw INCOMPLETE;
  }

  /** Moves on, and gives the position that was left. */
  skip(count: number): number {
    this.need(count);
    this.position += count;
    return this.position - count;
  }

  peek(): number {
    this.need(1);
    return this.#bytes[this.position]!;
  }

  byte(): number {
    return this.#bytes[this.skip(1)]!;
  }

  ushort(): number {
    const at = this.skip(2);
    return (this.#bytes[at]! << 8) | this.#bytes[at + 1]!;
  }

  int(): number {
    const bytes = this.#bytes;
    const at = this.skip(4);
    return (bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!;
  }

  /** A number while that is exact, and a bigint beyond. */
  long(): number | bigint {
    const value = this.int() * 2 ** 32 + (this.int() >>> 0);
    return Number.isSafeInteger(value) ? value : this.#bytes.readBigInt64BE(this.position - 8);
  }

  /** The value of that type code. For a code that is not a primitive's, it reads nothing. */
  primitive(code: string): number | bigint | boolean | string | undefined {
    switch (code) {
      case 'D':
        return this.#bytes.readDoubleBE(this.skip(8));
      case 'J':
        return this.long();
      case 'I':
        return this.int();
      case 'F':
        return this.#bytes.readFloatBE(this.skip(4));
      case 'Z':
        return this.byte() !== 0;
      case 'B':
        return (this.byte() << 24) >> 24;
      case 'S':
        return (this.ushort() << 16) >> 16;
      case 'C':
        return String.fromCharCode(this.ushort());
      default:
        return undefined;
    }
  }

  slice(count: number): Buffer {
    return this.#bytes.subarray(this.skip(count), this.position);
  }

  text(length = this.ushort()): string {
    const bytes = this.#bytes;
    const start = this.skip(length);
    const end = this.position;
    if (length > SHORT_TEXT) {
      const text = bytes.toString('latin1', start, end);
      return NOT_ASCII.test(text) ? decodeModifiedUtf8(bytes, start, end) : text;
    }
    let hash = 0;
    let highBits = 0;
    for (let at = start; at < end; at++) {
      hash = (Math.imul(hash, 31) + bytes[at]!) | 0;
      highBits |= bytes[at]!;
    }
    if (highBits > 0x7f) return decodeModifiedUtf8(bytes, start, end);

    const slot = hash & (recentTexts.length - 1);
    const recent = recentTexts[slot]!;
    let same = 0;
    if (recent.length === length) while (same < length && recent.charCodeAt(same) === bytes[start + same]) same++;
    if (same < length || recent.length !== length) recentTexts[slot] = bytes.toString('latin1', start, end);
    return recentTexts[slot]!;
  }
}
