import { once } from 'node:events';
import { type AddressInfo, createServer, connect as dial, type Socket } from 'node:net';
import { join } from 'node:path';
import { afterAll, onTestFinished, vi } from 'vitest';
import { connect, createConnection } from '../../../src/connectors/connect.js';
import type { ConnectOptions, RemoteConnection } from '../../../src/connectors/index.js';
import type { ObjectName } from '../../../src/jmx/names/object-name.js';
import type { ListedMBean, PreparedRead } from '../../../src/jmx/server/bulk-read.js';
import type { MBeanServerConnection } from '../../../src/jmx/server/connection.js';
import { tempFolder } from '../../support/files.js';
import { freePort, run, Started } from '../../support/processes.js';

export const CACHE = 'test:type=Cache,name=users';
export const CONTROL = 'test:type=Control';

const EXPORTS = '--add-exports=jdk.management.agent/sun.management.jmxremote=ALL-UNNAMED';
/** Java 8 would refuse the flag, and it ignores these variables. The tests use the JDK that is first in PATH. */
const WITH_EXPORTS = { env: { JDK_JAVA_OPTIONS: EXPORTS, JDK_JAVAC_OPTIONS: EXPORTS } };
const JARS = '/usr/share/java/jolokia-core.jar:/usr/share/java/json-simple.jar';
const QUICK = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];
let compiled: Promise<string> | undefined;

async function compile() {
  const folder = tempFolder();
  const options = [
    ...QUICK.map((flag) => `-J${flag}`),
    '-nowarn',
    '-proc:none',
    '-encoding',
    'UTF-8',
    '-XDignore.symbol.file',
  ];
  const { code, stderr } = await run(
    'javac',
    [...options, '-cp', JARS, '-d', folder, join(__dirname, 'TestJvm.java')],
    WITH_EXPORTS,
  );
  if (code !== 0) throw new Error(stderr);
  return folder;
}

/** Starts TestJvm.java with RMI on one port, Jolokia 1.7 on another, and any further `doors`. */
export async function startTestJvm({ doors = [] as string[], java = [] as string[], ports = [] as number[] } = {}) {
  compiled ??= compile();
  const [port = await freePort(), http = await freePort()] = ports;
  const process = new Started(
    'java',
    [
      ...[...QUICK, '-cp', `${JARS}:${await compiled}`],
      ...[
        '-Djava.net.preferIPv4Stack=true',
        '-Djava.rmi.server.hostname=127.0.0.1',
        '-Dsun.net.httpserver.nodelay=true',
      ],
      ...[...java, 'TestJvm', `port=${port},rmi.port=${port}`, `jolokia=${http}`, ...doors],
    ],
    WITH_EXPORTS,
  );
  await process.printed(/^ready$/m);
  return { process, ports: [port, http], rmi: `127.0.0.1:${port}`, jolokia: `http://127.0.0.1:${http}/jolokia` };
}

export type TestJvm = Awaited<ReturnType<typeof startTestJvm>>;

const closers: (() => unknown)[] = [];
afterAll(() => Promise.all(closers.map((close) => close())));

function closedAfterAll(connection: RemoteConnection) {
  closers.push(() => connection.close());
  return connection;
}

export const open = (url: string, options?: ConnectOptions) => connect(url, options).then(closedAfterAll);
export const openLazily = (url: string, options?: ConnectOptions) =>
  createConnection(url, options).then(closedAfterAll);

/** A TCP server in this process, which gives its `host:port`. */
export async function tcpServer(onSocket: (socket: Socket) => void) {
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket)));
    onSocket(socket);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const cut = () => {
    for (const socket of sockets) socket.destroy();
  };
  closers.push(() => server.close() && cut());
  return { address: `127.0.0.1:${(server.address() as AddressInfo).port}`, sockets, cut };
}

/** Forwards to a port, like a container's port mapping. It can be cut, and it counts what is sent. */
export async function forwardTo(port: number) {
  const state = { isDown: false, accepted: 0, sent: [] as Buffer[] };
  const links: [Socket, Socket][] = [];
  const server = await tcpServer((socket) => {
    state.accepted++;
    if (state.isDown) return void socket.destroy();
    const onward = dial(port, '127.0.0.1').setNoDelay();
    onward.on('error', () => socket.end()).pipe(socket.setNoDelay());
    socket.on('data', (chunk) => state.sent.push(chunk)).on('close', () => onward.destroy());
    socket.pipe(onward);
    links.push([socket, onward]);
  });
  /** The open connections stay open and carry nothing more, as when a firewall forgets them. */
  const silence = () => {
    for (const [socket, onward] of links.splice(0)) {
      onward.unpipe(socket).resume();
      socket.unpipe(onward).resume();
    }
  };
  return Object.assign(state, server, { silence });
}

/** Reads all attributes of the matching MBeans in rounds, as a scrape does. A failed read gives its error. */
export function readerOf(connection: MBeanServerConnection, accepts: (name: ObjectName) => boolean) {
  const reader = connection.openReader(accepts);
  const reads = new Map<ListedMBean, PreparedRead>();
  const attempt = (read: () => unknown) => Promise.resolve().then(read).catch(identity);
  const round = async (ms = 30_000) => {
    const { added, removed } = await reader.update(AbortSignal.timeout(30_000));
    for (const mbean of removed) {
      reads.get(mbean)!.release();
      reads.delete(mbean);
    }
    for (const mbean of added) {
      const members = mbean.info.attributes.map(({ name }) => ({ name, kind: 'attribute' as const }));
      reads.set(mbean, reader.prepare(mbean, members));
    }
    await reader.fetch(AbortSignal.timeout(ms));
    const values: Record<string, Record<string, any>> = {};
    const types: typeof values = {};
    for (const [{ name, info }, read] of reads) {
      [values[String(name)], types[String(name)]] = [{}, {}];
      for (const [i, attribute] of info.attributes.entries()) {
        values[String(name)][attribute.name] = await attempt(() => read.read(i));
        types[String(name)][attribute.name] = read.typeOf(i);
      }
    }
    const names = (mbeans: readonly ListedMBean[]) => mbeans.map(({ name }) => String(name)).sort();
    return { values, types, added: names(added), removed: names(removed), infos: added.map(({ info }) => info) };
  };
  return { round, close: () => reader.close() };
}

const identity = <T>(value: T) => value;

/** For this test, metadata is reviewed every 100 ms. */
export function hurryReviews() {
  const setTimer = globalThis.setTimeout;
  const hurried = vi.spyOn(globalThis, 'setTimeout');
  hurried.mockImplementation(((work, ms, ...rest) => setTimer(work, ms === 40_000 ? 100 : ms, ...rest)) as never);
  onTestFinished(() => hurried.mockRestore());
}
