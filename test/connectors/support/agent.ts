import { getRequestListener } from '@hono/node-server';
import { afterAll } from 'vitest';
import { JolokiaAgent } from '../../../src/connectors/jolokia/server/agent.js';
import { type MBeanInfoInit, MBeanServer, NotificationBroadcasterSupport, ObjectName } from '../../../src/jmx/index.js';
import { listen } from '../../support/servers.js';
import { CACHE, CONTROL } from './jvm.js';

const STRING = 'java.lang.String';
const attribute = (name: string, type: string, writable = false) => ({ name, type, writable });

const CACHE_INFO: MBeanInfoInit = {
  className: 'TestJvm$Cache',
  attributes: [
    attribute('Size', 'int'),
    attribute('Big', 'long'),
    attribute('Load', 'float'),
    attribute('Enabled', 'boolean'),
    attribute('Nothing', STRING),
    attribute('Verdict', STRING),
    attribute('Tags', '[Ljava.lang.String;'),
    attribute('Owner', 'javax.management.ObjectName'),
    attribute('Bad', 'int'),
    attribute('Label', STRING, true),
    attribute('Limit', 'long', true),
    attribute('Started', 'java.util.Date', true),
    attribute('Usage', 'javax.management.openmbean.CompositeData', true),
    attribute('Hits', 'javax.management.openmbean.TabularData', true),
  ],
  operations: [
    { name: 'add', signature: ['int', 'int'], returnType: 'int' },
    { name: 'add', signature: [STRING, STRING], returnType: STRING },
    { name: 'sum', signature: ['[J'], returnType: 'long' },
    { name: 'fail', returnType: 'void' },
    { name: 'send', signature: [STRING, 'int'], returnType: 'void' },
  ],
};

function mbeanOf(info: MBeanInfoInit, resource: Record<string, any>, base: object = {}) {
  return Object.assign(base, {
    getMBeanInfo: () => info,
    getAttribute: (name: string) => resource[name],
    setAttribute: (name: string, value: unknown) => void Object.assign(resource, { [name]: value }),
    invoke: (name: string, params: unknown[]) => resource[name](...params),
  });
}

function cache() {
  const emitter = new NotificationBroadcasterSupport();
  const resource = {
    ...{ Size: 3, Big: 9007199254740993n, Load: Math.fround(0.1), Enabled: true, Nothing: null, Tags: ['a', 'b'] },
    ...{ Verdict: 'ERROR: this is a value', Label: 'first', Limit: 100, Started: new Date(1700000000000) },
    ...{ Usage: { used: 40, max: 100 }, Hits: new Map([['/home', 7]]) },
    Owner: new ObjectName('JMImplementation:type=MBeanServerDelegate'),
    get Bad() {
      throw new Error('unreadable on purpose');
    },
    add: (a, b) => a + b,
    sum: (values) => values.reduce((total, value) => total + BigInt(value), 0n),
    fail: () => Promise.reject(new Error('failed on purpose')),
    send(type, count) {
      for (let i = 0; i < count; i++) emitter.sendNotification({ type, message: `number ${i}`, userData: i });
    },
  };
  return mbeanOf(CACHE_INFO, resource, emitter);
}

/** A local server with the twins of the MBeans in TestJvm.java's domain `test`. */
export function twinServer() {
  const server = new MBeanServer();
  server.registerMBean(cache(), CACHE);
  server.registerMBean(cache(), `test:type=Cache,name=${ObjectName.quote('a/b!c é,"')}`);
  const operations = ['createCache', 'remove'].map((name) => ({ name, signature: [STRING], returnType: 'void' }));
  const control = {
    createCache: (name) => void server.registerMBean(cache(), name),
    remove: (name) => server.unregisterMBean(name),
  };
  server.registerMBean(mbeanOf({ className: 'TestJvm$Control', operations }, control), CONTROL);
  return server;
}

const agents: JolokiaAgent[] = [];
afterAll(() => {
  for (const agent of agents) agent.close();
});

/** Serves our own Jolokia API. With `isPlain` it hides our extension, and so speaks just Jolokia 2's protocol. */
export async function serveAgent(connection: MBeanServer, { isPlain = false } = {}) {
  const state = {
    bulks: [] as any[][],
    agent: new JolokiaAgent(),
    restart() {
      state.agent = new JolokiaAgent();
      agents.push(state.agent);
    },
  };
  agents.push(state.agent);
  const handle = async (request: Request) => {
    const body = await request.text();
    state.bulks.push(JSON.parse(body));
    const url = isPlain ? request.url.replace('exact=true', '') : request.url;
    const session = { caller: { id: 'test', isRevoked: false }, connection };
    const response = await state.agent.handle(new Request(url, { method: 'POST', body }), '', session, 30_000);
    const text = await response.text();
    return new Response(isPlain ? text.replace('"product":"beanbridge"', '"product":"other"') : text, response);
  };
  const { url } = await listen(getRequestListener(handle, { overrideGlobalObjects: false }));
  return Object.assign(state, { url: `${url}/jolokia` });
}
