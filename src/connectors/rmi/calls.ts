import { createHash } from 'node:crypto';
import { ByteReader } from './serial/byte-reader.js';
import { block, HEADER, join, primitive, utf } from './serial/encoder.js';
import { asObject, Block, type Content, DecodeError, JavaObject } from './serial/graph.js';

const CALL = Buffer.of(0x50);
const OBJECT_ID_BYTES = 22;

export interface Method {
  /** The operation number and the hash that pick the method. */
  readonly selector: Buffer;
  readonly returnsValue: boolean;
}

/** The registry and the garbage collector number their methods, and hash only the interface. */
function numbered(operation: number, interfaceHash: bigint): Method {
  return { selector: join(primitive('I', operation), primitive('J', interfaceHash)), returnsValue: true };
}

/** Any other method is known by the start of a digest of its name and JVM descriptor. */
function hashed(signature: string): Method {
  const hash = createHash('sha1').update(utf(signature)).digest().subarray(0, 8).reverse();
  return { selector: join(primitive('I', -1), hash), returnsValue: !signature.endsWith(')V') };
}

const NAME = 'Ljavax/management/ObjectName;';
const STRING = 'Ljava/lang/String;';
const OBJECT = 'Ljava/lang/Object;';
const MARSHALLED = 'Ljava/rmi/MarshalledObject;';
const SUBJECT = 'Ljavax/security/auth/Subject;';

export const METHODS = {
  lookup: numbered(2, 4905912898345647071n),
  dirty: numbered(1, -669196253586618813n),
  getVersion: hashed(`getVersion()${STRING}`),
  newClient: hashed(`newClient(${OBJECT})Ljavax/management/remote/rmi/RMIConnection;`),
  close: hashed('close()V'),
  getDefaultDomain: hashed(`getDefaultDomain(${SUBJECT})${STRING}`),
  queryNames: hashed(`queryNames(${NAME}${MARSHALLED}${SUBJECT})Ljava/util/Set;`),
  getMBeanInfo: hashed(`getMBeanInfo(${NAME}${SUBJECT})Ljavax/management/MBeanInfo;`),
  getAttribute: hashed(`getAttribute(${NAME}${STRING}${SUBJECT})${OBJECT}`),
  getAttributes: hashed(`getAttributes(${NAME}[${STRING}${SUBJECT})Ljavax/management/AttributeList;`),
  setAttribute: hashed(`setAttribute(${NAME}${MARSHALLED}${SUBJECT})V`),
  invoke: hashed(`invoke(${NAME}${STRING}${MARSHALLED}[${STRING}${SUBJECT})${OBJECT}`),
  addListeners: hashed(`addNotificationListeners([${NAME}[${MARSHALLED}[${SUBJECT})[Ljava/lang/Integer;`),
  removeListeners: hashed(`removeNotificationListeners(${NAME}[Ljava/lang/Integer;${SUBJECT})V`),
  fetchNotifications: hashed('fetchNotifications(JIJ)Ljavax/management/remote/NotificationResult;'),
} as const;

const wellKnownId = (number: number): Buffer => join(primitive('J', number), Buffer.alloc(OBJECT_ID_BYTES - 8));
export const REGISTRY_ID = wellKnownId(0);
export const COLLECTOR_ID = wellKnownId(2);

/** The start of a call. The serialized arguments follow it. */
export function callHeader(objectId: Buffer, { selector }: Method): Buffer {
  return join(CALL, HEADER, block(objectId, selector));
}

/** Where a remote object is, in the JVM's own view. */
export interface Stub {
  readonly host: string;
  readonly port: number;
  readonly objectId: Buffer;
  /** The class of the sockets that the JVM wants clients to use, unless they are plain ones. */
  readonly socketFactory: string | undefined;
}

export function stubOf(content: Content): Stub {
  const stub = asObject(content, 'an RMI stub');
  const handler = stub.field('h'); // A dynamic proxy keeps the reference in its handler.
  const written = (handler instanceof JavaObject ? handler : stub).extrasOf('java.rmi.server.RemoteObject');
  const data = new ByteReader(Buffer.concat(written.flatMap((part) => (part instanceof Block ? [part.bytes] : []))));
  const kind = written.length > 0 ? data.text() : '';
  if (kind === 'UnicastRef2') data.byte();
  else if (kind !== 'UnicastRef') throw new DecodeError(`a ${stub.type.name} is not an RMI stub`);
  const socketFactory = written.find((part) => part instanceof JavaObject)?.type.name;
  return { host: data.text(), port: data.int(), objectId: data.slice(OBJECT_ID_BYTES), socketFactory };
}
