import { Pacer } from '../../support/async/pacer.js';
import type { KnownReply, Shortcut } from './call-socket.js';
import { RecentReplies } from './recent-replies.js';
import { ByteReader } from './serial/byte-reader.js';
import { LIMITS } from './serial/decoder.js';
import { object, primitive } from './serial/encoder.js';
import { FIRST_HANDLE, TC_BLOCKDATA, TC_ENDBLOCKDATA, TC_REFERENCE, TC_STRING } from './serial/format.js';
import { HASH_SET, OBJECT_NAME } from './values/classes.js';

/** A set's capacity, load factor and size. */
const SET_BLOCK_BYTES = 12;
const SET_START = object(HASH_SET, Buffer.of(TC_BLOCKDATA, SET_BLOCK_BYTES));
const FIRST_NAME = object(OBJECT_NAME, Buffer.of(TC_STRING));
/** The class of the names comes third, after the set and its class. */
const LATER_NAME = object(Buffer.of(TC_REFERENCE), primitive('I', FIRST_HANDLE + 2), Buffer.of(TC_STRING));

function passes(input: ByteReader, expected: Buffer): boolean {
  for (let i = 0; i < expected.length; i++) if (input.byte() !== expected[i]) return false;
  return true;
}

/** Where the text of each name begins. Gives nothing for any form but the usual one, which is left to the decoder. */
function findNames(input: ByteReader): number[] | undefined {
  const start = input.position;
  if (!passes(input, SET_START)) return undefined;
  input.skip(SET_BLOCK_BYTES);
  const offsets: number[] = [];
  while (input.peek() !== TC_ENDBLOCKDATA) {
    if (!passes(input, offsets.length === 0 ? FIRST_NAME : LATER_NAME)) return undefined;
    offsets.push(input.position - start);
    input.skip(input.ushort());
    if (input.byte() !== TC_ENDBLOCKDATA) return undefined;
  }
  input.skip(1);
  return offsets;
}

async function readNames(listing: Buffer, offsets: readonly number[]): Promise<string[]> {
  const [input, pacer, names] = [new ByteReader(listing), new Pacer(), [] as string[]];
  for (const offset of offsets) {
    input.position = offset;
    names.push(input.text());
    if (pacer.isDue()) await pacer.pause();
  }
  return names;
}

/** The names of a listing. It rejects with a `DecodeError` when one is malformed. */
export type ListedNames = Promise<readonly string[]>;

/**
 * Reads a JVM's listings of its MBeans in slices, which the decoder cannot do, so that a large one does not hold up the
 * process. While the names stay the same, so does the array.
 */
export class Listings implements Shortcut {
  readonly #last = new RecentReplies<ListedNames>(1);

  find(data: Buffer, start: number): KnownReply<ListedNames> | undefined {
    const same = this.#last.find(data, start);
    if (same) return same;
    const input = new ByteReader(data, start, LIMITS.bytes);
    const offsets = findNames(input);
    if (!offsets) return undefined;
    const bytes = data.subarray(start, input.position);
    const names = readNames(bytes, offsets);
    // The call may be given up before anyone waits for them.
    names.catch(() => {});
    return { length: bytes.length, value: this.#last.add(bytes, names) };
  }
}
