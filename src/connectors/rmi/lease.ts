import { randomBytes } from 'node:crypto';
import { COLLECTOR_ID, METHODS } from './calls.js';
import type { CallOptions, Channel } from './channel.js';
import { array, block, byteArray, javaClass, object, primitive } from './serial/encoder.js';
import { asObject } from './serial/graph.js';

const ASKED_MS = 600_000;
const UID_BYTES = 14;

// The fields are in the order in which an id has them on the wire.
const UID = javaClass('java.rmi.server.UID', 1086053664494604050n, { fields: { unique: 'I', time: 'J', count: 'S' } });
const OBJECT_ID = javaClass('java.rmi.server.ObjID', -6386392263968365220n, { fields: { objNum: 'J', space: 'L' } });
const VM_ID = javaClass('java.rmi.dgc.VMID', -538642295484486218n, { fields: { addr: 'L', uid: 'L' } });
const LEASE = javaClass('java.rmi.dgc.Lease', -5713411624328831948n, { fields: { value: 'J', vmid: 'L' } });

/** Our hold on a remote object. The JVM's distributed garbage collector ends a connection that nobody holds. */
export class Lease {
  readonly #channel: Channel;
  readonly #objectIds: Buffer;
  readonly #lease: Buffer;
  #sequenceNumber = 0;

  constructor(channel: Channel, objectId: Buffer) {
    this.#channel = channel;
    const id = object(OBJECT_ID, objectId.subarray(0, 8), object(UID, objectId.subarray(8)));
    const holder = object(VM_ID, byteArray(randomBytes(8)), object(UID, randomBytes(UID_BYTES)));
    this.#objectIds = array('[Ljava.rmi.server.ObjID;', [id]);
    this.#lease = object(LEASE, primitive('J', ASKED_MS), holder);
  }

  /** Takes or renews the lease, and gives the milliseconds that the JVM granted. */
  async renew(options: CallOptions): Promise<number> {
    const args = [this.#objectIds, block(primitive('J', ++this.#sequenceNumber)), this.#lease];
    const { content } = await this.#channel.call(COLLECTOR_ID, METHODS.dirty, args, options);
    return Number(asObject(content, 'a lease').field('value')) || ASKED_MS;
  }
}
