import type { Socket } from 'node:net';
import { PassThrough } from 'node:stream';
import { CallSocket, type Reply, type Shortcut } from '../../../src/connectors/rmi/call-socket.js';
import { block, HEADER, join } from '../../../src/connectors/rmi/serial/encoder.js';

const replyWith = (content: Buffer) => join(Buffer.of(0x51), HEADER, block(Buffer.alloc(15, 1)), content);

/** What `take` makes of a reply with each of these contents, when they arrive in chunks and the socket then closes. */
export async function receive<T>(
  contents: Buffer[],
  chunkSize: number,
  take: (reply: Reply) => T,
  shortcut?: Shortcut,
) {
  const stream = Object.assign(new PassThrough(), { ref: () => stream, unref: () => stream, write: () => true });
  const taken: T[] = [];
  const exchange = new CallSocket(stream as unknown as Socket, () => {}).exchange(
    Buffer.alloc(0),
    true,
    (reply) => taken.push(take(reply)) < contents.length,
    { shortcut },
  );
  const data = join(...contents.map(replyWith));
  for (let at = 0; at < data.length; at += chunkSize) stream.emit('data', data.subarray(at, at + chunkSize));
  stream.emit('close');
  await exchange;
  return taken;
}
