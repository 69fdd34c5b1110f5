import type { Socket } from 'node:net';
import { INCOMPLETE } from './serial/byte-reader.js';
import { Decoder } from './serial/decoder.js';
import { Block, type Content, DecodeError } from './serial/graph.js';

const RETURN = 0x51;
const EXCEPTIONAL_RETURN = 2;
const DGC_ACK = 0x54;
/** Up to this size, a reply that is still arriving is tried again with each chunk. */
const SMALL_REPLY = 16 * 1024;
/** After a chunk of this size Node reads on at once, up to 32 times, and serves nothing else meanwhile. */
const FULL_CHUNK = 64 * 1024;

export interface Reply {
  readonly isException: boolean;
  readonly content: Content;
  /** The kind of return, and then the id by which a reply with stubs in it is acknowledged. */
  readonly header: Buffer;
  /** The content as it was serialized. */
  readonly bytes: Buffer;
  /** Where those bytes begin in the data that the decoder was given. */
  readonly start: number;
  /** What a shortcut made of the bytes. The content is then not decoded, and null. */
  readonly known: unknown;
}

export interface KnownReply<T> {
  readonly length: number;
  readonly value: T;
}

/** Tells what some replies come to, without the decoder. */
export interface Shortcut {
  /** For the content that begins at `start`. Throws `INCOMPLETE` when it needs more data to tell. */
  find(data: Buffer, start: number): KnownReply<unknown> | undefined;
}

export interface ExchangeOptions {
  /** The call does not keep the process alive. */
  readonly isBackground?: boolean;
  readonly shortcut?: Shortcut;
}

interface Exchange {
  readonly shortcut: Shortcut | undefined;
  readonly returnsValue: boolean;
  /** Returns whether it wants the next reply too. */
  readonly take: (reply: Reply) => boolean;
  readonly finish: (error?: unknown) => void;
}

export class SocketClosedError extends Error {}

/** A socket that carries RMI calls. A JVM serves the calls of a socket one after the other, so many are sent at once. */
export class CallSocket {
  readonly #socket: Socket;
  #exchange: Exchange | undefined;
  #chunks: Buffer[] = [];
  #size = 0;
  /** A reply tells its length only by being decoded. Doubling the data between attempts keeps that linear. */
  #decodeAtSize = 0;
  #decodeWhenQuiet: NodeJS.Timeout | undefined;

  constructor(socket: Socket, onClose: () => void) {
    this.#socket = socket.unref();
    socket.on('data', (chunk: Buffer) => this.#receive(chunk));
    socket.on('end', () => socket.destroy());
    socket.on('close', () => {
      onClose();
      if (this.#size > 0) this.#decode();
      this.#exchange?.finish(new SocketClosedError('the connection broke'));
    });
  }

  get isOpen(): boolean {
    return !this.#socket.destroyed;
  }

  /** Sends calls, and passes on replies while `take` wants more. After a failure the socket is closed. */
  exchange(
    calls: Buffer,
    returnsValue: boolean,
    take: Exchange['take'],
    { isBackground, shortcut }: ExchangeOptions,
  ): Promise<void> {
    return new Promise((resolve, reject) => {
      const finish = (error?: unknown): void => {
        this.#exchange = undefined;
        clearTimeout(this.#decodeWhenQuiet);
        this.#socket.unref();
        if (!error) return void resolve();
        this.close();
        reject(error);
      };
      if (!this.isOpen) return finish(new SocketClosedError('the connection broke'));
      this.#exchange = { shortcut, returnsValue, take, finish };
      if (!isBackground) this.#socket.ref();
      this.#socket.write(calls);
    });
  }

  /** Tells the JVM that it need no longer hold the objects whose stubs a reply had. */
  acknowledge({ header }: Reply): void {
    this.#socket.write(Buffer.concat([Buffer.of(DGC_ACK), header.subarray(1, 15)]));
  }

  close(): void {
    this.#socket.destroy();
  }

  #receive(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#size += chunk.length;
    if (this.#size < this.#decodeAtSize) return void this.#decodeWhenQuiet?.refresh();
    this.#decode();
    if (chunk.length < FULL_CHUNK) return;
    this.#socket.pause();
    setImmediate(() => this.#socket.resume());
  }

  #decode(): void {
    clearTimeout(this.#decodeWhenQuiet);
    const exchange = this.#exchange;
    if (!exchange) return void this.close();
    const startedAt = performance.now();
    const bytes = this.#chunks.length === 1 ? this.#chunks[0]! : Buffer.concat(this.#chunks, this.#size);
    let position = 0;
    let wantsMore = true;
    try {
      while (wantsMore && position < bytes.length) {
        if (bytes[position] !== RETURN) throw new DecodeError('the data is not an RMI reply');
        const decoder = new Decoder(bytes, position + 1);
        const header = decoder.read();
        if (!(header instanceof Block)) throw new DecodeError('a reply has no header');
        const isException = header.bytes[0] === EXCEPTIONAL_RETURN;
        const start = decoder.position;
        const known = isException ? undefined : exchange.shortcut?.find(bytes, start);
        const content = !known && (isException || exchange.returnsValue) ? decoder.read() : null;
        position = known ? start + known.length : decoder.position;
        wantsMore = exchange.take({
          isException,
          content,
          header: header.bytes,
          bytes: bytes.subarray(start, position),
          start,
          known: known?.value,
        });
      }
    } catch (error) {
      if (error !== INCOMPLETE) return void exchange.finish(error);
    }
    this.#size = bytes.length - position;
    this.#chunks = this.#size > 0 ? [bytes.subarray(position)] : [];
    this.#decodeAtSize = this.#size > SMALL_REPLY ? this.#size * 2 : 0;
    if (!wantsMore) {
      if (this.#size > 0) this.close();
      exchange.finish();
    } else if (this.#decodeAtSize > 0) {
      const tried = this.#size;
      const retry = (): unknown => this.#size > tried && this.#decode();
      this.#decodeWhenQuiet = setTimeout(retry, 2 + performance.now() - startedAt).unref();
    }
  }
}
