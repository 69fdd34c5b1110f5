import { IOException } from '../../jmx/errors.js';
import { whenAborted, withDeadline } from '../../support/async/deadline.js';
import { formatAddress } from '../../support/net/address.js';
import { BrokenSocketError, rootCauseText, toJmxError, UnreadableValueError } from '../remote/errors.js';
import { CallSocket, type ExchangeOptions, type Reply, SocketClosedError } from './call-socket.js';
import { callHeader, type Method } from './calls.js';
import { type Endpoint, openSocket } from './handshake.js';
import { WriteAbortedError } from './serial/decoder.js';
import { join } from './serial/encoder.js';
import { DecodeError, JavaObject } from './serial/graph.js';
import { exceptionOf } from './values/from-java.js';

/** One for each lane of a scrape, and one for the ping beside them. */
const MAX_IDLE_SOCKETS = 5;

/** The JVM does not have the object that was called, or no longer. */
export class NoSuchObjectError extends IOException {
  override readonly name = 'IOException';
}

export interface CallOptions extends ExchangeOptions {
  readonly signal?: AbortSignal;
}

/** The sockets to one port of a JVM. Each carries one exchange at a time, so a call that hangs holds up no other. */
export class Channel {
  /** Told when the JVM proves to be gone, or to have forgotten the object that was called. */
  onLost: (reason: Error) => void = () => {};
  readonly #timeout: number;
  readonly #sockets = new Set<CallSocket>();
  readonly #idle = new Set<CallSocket>();
  readonly #opening = new Set<AbortController>();
  #closedBy: { readonly reason: unknown } | undefined;

  constructor(
    readonly endpoint: Endpoint,
    timeout: number,
  ) {
    this.#timeout = timeout;
  }

  /** Makes one call, and throws what the JVM threw. */
  async call(objectId: Buffer, method: Method, args: readonly Buffer[], options?: CallOptions): Promise<Reply> {
    let outcome: Reply | Error | undefined;
    const take = (given: Reply | Error): boolean => {
      outcome = given;
      return false;
    };
    await this.pipeline(join(callHeader(objectId, method), ...args), 1, method.returnsValue, take, options);
    if (outcome instanceof Error) throw outcome;
    return outcome!;
  }

  /**
   * Sends `count` calls at once, and passes on the outcome of each while `take` returns true. When one spoils
   * the socket, its outcome is that error and those after it get none.
   */
  async pipeline(
    calls: Buffer,
    count: number,
    returnsValue: boolean,
    take: (outcome: Reply | Error) => boolean,
    options: CallOptions = {},
  ): Promise<void> {
    const { signal } = options;
    const socket = await this.#takeSocket(signal);
    let left = count;
    const onReply = (reply: Reply): boolean => {
      const outcome = reply.isException ? this.#errorOf(reply, socket) : reply;
      left--;
      return take(outcome) && left > 0 && socket.isOpen;
    };
    const abort = (): void => socket.close();
    signal?.addEventListener('abort', abort);
    try {
      await socket.exchange(calls, returnsValue, onReply, options);
    } catch (error) {
      this.#throwIfEnded(signal);
      take(this.#describe(error));
    } finally {
      signal?.removeEventListener('abort', abort);
      if (left === 0 && socket.isOpen && this.#idle.size < MAX_IDLE_SOCKETS) this.#idle.add(socket);
      else socket.close();
    }
  }

  acknowledge(reply: Reply): void {
    // Without it the JVM holds the objects for a few minutes more, which does no harm.
    const [socket] = this.#idle;
    socket?.acknowledge(reply);
  }

  closeIdleSockets(): void {
    for (const socket of this.#idle) socket.close();
  }

  close(reason?: unknown): void {
    this.#closedBy ??= { reason };
    for (const opening of this.#opening) opening.abort(reason);
    for (const socket of this.#sockets) socket.close();
  }

  #throwIfEnded(signal: AbortSignal | undefined): void {
    if (this.#closedBy) throw this.#closedBy.reason;
    signal?.throwIfAborted();
  }

  async #takeSocket(signal: AbortSignal | undefined): Promise<CallSocket> {
    this.#throwIfEnded(signal);
    for (const socket of this.#idle) {
      this.#idle.delete(socket);
      if (socket.isOpen) return socket;
    }
    const opening = new AbortController();
    const callOff = whenAborted(signal, () => opening.abort(signal?.reason));
    this.#opening.add(opening);
    try {
      const opened = await withDeadline(this.#timeout, (deadline) => openSocket(this.endpoint, deadline), opening);
      const socket: CallSocket = new CallSocket(opened, () => {
        this.#sockets.delete(socket);
        this.#idle.delete(socket);
      });
      this.#sockets.add(socket);
      return socket;
    } catch (error) {
      if (!signal?.aborted) this.onLost(error as Error);
      throw error;
    } finally {
      callOff();
      this.#opening.delete(opening);
    }
  }

  #errorOf({ content }: Reply, socket: CallSocket): Error {
    const exception = exceptionOf(content);
    const classNames = (content as JavaObject).type.lineage.map(({ name }) => name).reverse();
    // RMI's own exceptions may come before the arguments were read, and the JVM would take those for the next call.
    if (classNames.includes('java.rmi.RemoteException')) socket.close();
    if (exception.name !== 'java.rmi.NoSuchObjectException' && !/^The client has been closed/.test(exception.message)) {
      return toJmxError(exception, classNames);
    }
    const stale = new NoSuchObjectError(`${formatAddress(this.endpoint)} has restarted, or has ended the session.`);
    this.onLost(stale);
    return stale;
  }

  #describe(cause: unknown): Error {
    const address = formatAddress(this.endpoint);
    if (cause instanceof SocketClosedError)
      return new BrokenSocketError(`The connection to ${address} broke.`, { cause });
    if (!(cause instanceof DecodeError)) throw cause;
    if (!(cause instanceof WriteAbortedError && cause.exception instanceof JavaObject)) return undecodable(cause);
    const exception = exceptionOf(cause.exception);
    return new UnreadableValueError(`The JVM cannot send the value: ${rootCauseText(exception)}`, { cause: exception });
  }
}

export function undecodable(cause: Error): Error {
  return new UnreadableValueError(`The JVM's answer cannot be decoded: ${cause.message}`, { cause });
}
