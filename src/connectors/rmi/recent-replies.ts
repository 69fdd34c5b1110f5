import type { KnownReply, Shortcut } from './call-socket.js';
import { INCOMPLETE } from './serial/byte-reader.js';

/** Bytes of a reply that do not change what it comes to. */
interface FreeRange {
  readonly start: number;
  readonly end: number;
}

interface Kept<T> extends KnownReply<T> {
  /** Its free ranges are scratch space. */
  readonly bytes: Buffer;
  readonly free: readonly FreeRange[];
}

/** Whether the data from `start` on agrees with the kept reply, as far as both go. */
function agrees({ bytes, free }: Kept<unknown>, data: Buffer, start: number): boolean {
  const length = Math.min(bytes.length, data.length - start);
  // With the free bytes taken over, one comparison does for all the rest.
  for (const range of free)
    for (let at = range.start; at < range.end && at < length; at++) bytes[at] = data[start + at]!;
  return data.compare(bytes, 0, length, start, start + length) === 0;
}

/** What the last few replies of one sort came to. One with the same bytes, but for free ones, needs no decoding. */
export class RecentReplies<T> implements Shortcut {
  /** The latest first. */
  readonly #recent: Kept<T>[] = [];

  constructor(
    readonly count: number,
    /** A longer reply is not kept. */
    readonly maxBytes = Infinity,
  ) {}

  find(data: Buffer, start: number): KnownReply<T> | undefined {
    const at = this.#recent.findIndex((kept) => agrees(kept, data, start));
    if (at < 0) return undefined;
    if (at > 0) this.#recent.unshift(...this.#recent.splice(at, 1));
    const found = this.#recent[0]!;
    if (start + found.length > data.length) throw INCOMPLETE;
    return found;
  }

  /** Keeps what a whole reply came to, and gives that back. */
  add(reply: Buffer, value: T, free: readonly FreeRange[] = []): T {
    if (reply.length > this.maxBytes) return value;
    // A slice, or a copy from the pool, would pin all the memory around it.
    const bytes = Buffer.allocUnsafeSlow(reply.length);
    reply.copy(bytes);
    if (this.#recent.unshift({ length: bytes.length, value, bytes, free }) > this.count) this.#recent.pop();
    return value;
  }
}
