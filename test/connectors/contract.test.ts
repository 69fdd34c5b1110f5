import { beforeAll, describe, expect, it } from 'vitest';
import {
  AttributeNotFoundException,
  InstanceNotFoundException,
  InvalidAttributeValueException,
  ListenerNotFoundException,
  MalformedObjectNameException,
  MBeanException,
  type MBeanServerConnection,
  type Notification,
  ObjectName,
  ReflectionException,
  RuntimeOperationsException,
} from '../../src/jmx/index.js';
import { describeWith } from '../support/needs.js';
import { serveAgent, twinServer } from './support/agent.js';
import { CACHE, CONTROL, open, readerOf, startTestJvm, type TestJvm } from './support/jvm.js';
import { overChannel } from './support/worker.js';

const ODD = `test:type=Cache,name=${ObjectName.quote('a/b!c é,"')}`;
const ABSENT = 'test:type=Absent';

const VALUES = {
  Size: 3,
  Big: 9007199254740993n,
  Load: 0.10000000149011612,
  Enabled: true,
  Nothing: null,
  Verdict: 'ERROR: this is a value',
  Tags: ['a', 'b'],
  Owner: new ObjectName('JMImplementation:type=MBeanServerDelegate'),
  Label: 'first',
  Limit: 100,
  Started: new Date(1700000000000),
  Usage: { used: 40, max: 100 },
  Hits: { indexNames: ['key'], rows: [{ key: '/home', value: 7 }] },
};

/** What every MBeanServerConnection must do. */
function contract(connectTo: () => MBeanServerConnection | Promise<MBeanServerConnection>, hasNotifications = true) {
  let connection: MBeanServerConnection;
  beforeAll(async () => {
    connection = await connectTo();
  });
  const names = async (...args: Parameters<MBeanServerConnection['queryNames']>) =>
    (await connection.queryNames(...args)).map(String).sort();
  const withCache = async (name: string, use: () => Promise<void>) => {
    await connection.invoke(CONTROL, 'createCache', [name]);
    await use().finally(() => connection.invoke(CONTROL, 'remove', [name]));
  };

  it('finds names, with their keys in the order in which they were registered', async () => {
    expect(await names('test:*')).toEqual([ODD, CACHE, CONTROL]);
    expect(await names('te?t:name=u*,*')).toEqual([CACHE]);
    expect(await names('test:name=users,type=Cache')).toEqual([CACHE]);
    expect(await names('nothing:*')).toEqual([]);
    expect(await names('test:*', { apply: async (name) => name.equals(ODD) })).toEqual([ODD]);
    await expect(connection.queryNames('no colon')).rejects.toThrow(MalformedObjectNameException);
  });

  it('tells its domains, count and classes', async () => {
    expect(await connection.getDomains()).toEqual(expect.arrayContaining(['test', 'JMImplementation']));
    expect(await connection.getDefaultDomain()).toBe('DefaultDomain');
    expect(await connection.getMBeanCount()).toBe((await names()).length);
    expect(await connection.queryMBeans(CONTROL)).toMatchObject([{ className: 'TestJvm$Control' }]);
    expect(await connection.isInstanceOf(CACHE, 'TestJvm$Cache')).toBe(true);
    expect(await connection.isInstanceOf(CONTROL, 'TestJvm$Cache')).toBe(false);
  });

  it('describes an MBean, and keeps equal metadata once', async () => {
    const info = await connection.getMBeanInfo(CACHE);
    expect(info.attributes.map(({ name }) => name).sort()).toEqual([...Object.keys(VALUES), 'Bad'].sort());
    expect(info.attributes.find(({ name }) => name === 'Size')).toMatchObject({ type: 'int', writable: false });
    expect(info.attributes.find(({ name }) => name === 'Limit')).toMatchObject({ readable: true, writable: true });
    const overloads = info.operations.filter(({ name }) => name === 'add');
    expect(overloads.map(({ signature }) => signature[1].type).sort()).toEqual(['int', 'java.lang.String']);
    expect(await connection.getMBeanInfo(ODD)).toBe(info);
  });

  it.each(Object.entries(VALUES))('reads %s', async (attribute, value) => {
    expect(await connection.getAttribute(ODD, attribute)).toEqual(value);
  });

  it('reads many attributes, and leaves out those that fail', async () => {
    expect(await connection.getAttributes(CACHE)).toEqual(VALUES);
    expect(await connection.getAttributes(CACHE, ['Size', 'Big'])).toEqual({ Size: 3, Big: VALUES.Big });
    expect(await connection.getAttributes(CACHE, ['Absent', 'Bad', 'Size'])).toEqual({ Size: 3 });
    expect(await connection.getAttributes(CACHE, [])).toEqual({});
    const reused = ['Size', 'Big'];
    await connection.getAttributes(CACHE, reused);
    expect(await connection.getAttributes(CACHE, reused.reverse())).toEqual({ Size: 3, Big: VALUES.Big });
  });

  it.each([
    ['Label', 'é \0 😀 "quoted" [null]'],
    ['Label', ''],
    ['Label', null],
    ['Limit', -9223372036854775808n],
    ['Started', new Date(86_400_000)],
    ['Usage', { used: 1, max: 9007199254740993n }],
    ['Hits', { indexNames: ['key'], rows: [{ key: 'a', value: 1 }] }],
  ])('writes %s', (attribute, value) =>
    withCache('written:type=Cache', async () => {
      await connection.setAttribute('written:type=Cache', attribute, value);
      expect(await connection.getAttribute('written:type=Cache', attribute)).toEqual(value);
    }),
  );

  it('calls the overload that the arguments or the signature pick', async () => {
    expect(await connection.invoke(CACHE, 'add', [1, 2])).toBe(3);
    expect(await connection.invoke(ODD, 'add', ['1', '2'])).toBe('12');
    expect(await connection.invoke(CACHE, 'add', [-1, -2], ['int', 'int'])).toBe(-3);
    expect(await connection.invoke(CACHE, 'sum', [[1, 2n ** 60n]], ['long[]'])).toBe(2n ** 60n + 1n);
    expect(await connection.invoke(CACHE, 'send', ['nothing', 0])).toBeNull();
  });

  it.each<[string, () => Promise<unknown>, new (message: string) => Error, string]>([
    ['a read of a missing MBean', () => connection.getAttribute(ABSENT, 'Size'), InstanceNotFoundException, ABSENT],
    ['a read of many', () => connection.getAttributes(ABSENT, ['a', 'b']), InstanceNotFoundException, ABSENT],
    ['a read of a pattern', () => connection.getAttribute('test:*', 'Size'), InstanceNotFoundException, 'test:*'],
    ['missing metadata', () => connection.getMBeanInfo(ABSENT), InstanceNotFoundException, ABSENT],
    ['a call on a missing MBean', () => connection.invoke(ABSENT, 'fail'), InstanceNotFoundException, ABSENT],
    ['a missing attribute', () => connection.getAttribute(CACHE, 'Absent'), AttributeNotFoundException, 'Absent'],
    ['a getter that throws', () => connection.getAttribute(CACHE, 'Bad'), MBeanException, 'unreadable on purpose'],
    ['a read-only attribute', () => connection.setAttribute(CACHE, 'Size', 1), AttributeNotFoundException, 'Size'],
    ['a wrong value', () => connection.setAttribute(CACHE, 'Limit', 1.5), InvalidAttributeValueException, 'long'],
    ['a missing operation', () => connection.invoke(CACHE, 'absent'), ReflectionException, 'absent'],
    ['an int too large', () => connection.invoke(CACHE, 'add', [2 ** 31, 1]), ReflectionException, 'add(int,int)'],
    ['an operation that throws', () => connection.invoke(CACHE, 'fail'), MBeanException, 'failed on purpose'],
  ])('refuses %s', async (_, call, Kind, text) => {
    const error = await call().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(Kind);
    expect(error).toMatchObject({ name: Kind.name, message: expect.stringContaining(text) });
  });

  it('reads in bulk, gives no error as a value, and notices MBeans that come and go', async () => {
    const reader = readerOf(connection, (name) => name.getKeyProperty('type') === 'Cache');
    const first = await reader.round();
    expect(first.added).toEqual([ODD, CACHE]);
    expect(first.infos[0]).toBe(first.infos[1]);
    await withCache('new:type=Cache', async () => {
      const second = await reader.round();
      expect(second).toMatchObject({ added: ['new:type=Cache'], removed: [] });
      for (const values of [first.values[ODD], second.values[ODD], second.values['new:type=Cache']]) {
        const { Bad, Hits, ...rest } = values;
        expect({ ...rest, Hits: VALUES.Hits }).toEqual(VALUES);
        expect(Bad).toBeInstanceOf(Error);
        expect(Bad.message).toContain('unreadable on purpose');
      }
    });
    expect(await reader.round()).toMatchObject({ added: [], removed: ['new:type=Cache'] });
    reader.close();
  });

  if (!hasNotifications) return;

  it('delivers notifications in order, through the filter and with the handback, until told to stop', async () => {
    const heard: [Notification, unknown][] = [];
    const witnessed: string[] = [];
    const listener = (notification, handback) => heard.push([notification, handback]);
    const witness = ({ type }) => witnessed.push(type);
    await connection.addNotificationListener(CACHE, listener, ({ type }) => type !== 'unwanted', 'mine');
    await connection.addNotificationListener(CACHE, witness);
    await connection.invoke(CACHE, 'send', ['unwanted', 1]);
    await connection.invoke(CACHE, 'send', ['wanted', 2]);
    await expect.poll(() => heard.length).toBe(2);
    expect(heard).toMatchObject([0, 1].map((i) => [{ type: 'wanted', message: `number ${i}`, userData: i }, 'mine']));
    expect(new ObjectName(CACHE).equals(heard[0][0].source as ObjectName)).toBe(true);
    expect(heard[1][0].sequenceNumber).toBe(heard[0][0].sequenceNumber + 1);
    expect(heard[0][0].timeStamp).toBeGreaterThan(1e12);

    await connection.removeNotificationListener(CACHE, listener);
    await connection.invoke(CACHE, 'send', ['late', 1]);
    await expect.poll(() => witnessed).toContain('late');
    expect(heard).toHaveLength(2);
    await connection.removeNotificationListener(CACHE, witness);
    await expect(connection.removeNotificationListener(CACHE, witness)).rejects.toThrow(ListenerNotFoundException);
  });

  it('refuses a listener on an MBean that is missing or sends nothing', async () => {
    await expect(connection.addNotificationListener(ABSENT, () => {})).rejects.toThrow(InstanceNotFoundException);
    await expect(connection.addNotificationListener(CONTROL, () => {})).rejects.toThrow(RuntimeOperationsException);
  });

  it('announces registrations, and subscribes to MBeans that come later, also when they come again', async () => {
    const heard = new Set<string>();
    const note = ({ type, mbeanName }: Notification, sender) => heard.add(`${type} ${mbeanName ?? sender}`);
    const subscriptions = [await connection.subscribe('later:*', note), await connection.subscribe('JMI*:*', note)];
    for (const type of ['first', 'second']) {
      await withCache('later:z=1,a=2', async () => {
        const sendAndListen = () => connection.invoke('later:z=1,a=2', 'send', [type, 1]).then(() => heard);
        await expect.poll(sendAndListen).toContain(`${type} later:z=1,a=2`);
      });
    }
    await connection.invoke(CACHE, 'send', ['other', 1]);
    await expect.poll(() => heard).toContain('JMX.mbean.unregistered later:z=1,a=2');
    expect(heard).toContain('JMX.mbean.registered later:z=1,a=2');
    expect([...heard].join()).not.toContain('other');
    for (const subscription of subscriptions) await subscription.close();
  });
}

describe('the local server', () => contract(twinServer));
describe('a worker', () => contract(async () => (await overChannel(twinServer())).connection));
describe("another bridge's Jolokia API", () => contract(async () => open((await serveAgent(twinServer())).url)));
describe("Jolokia 2's protocol, without our extension", () =>
  contract(async () => open((await serveAgent(twinServer(), { isPlain: true })).url)));

describeWith(['tomcat'], 'a JVM', () => {
  let jvm: TestJvm;
  beforeAll(async () => {
    jvm = await startTestJvm();
  });
  describe('over RMI', () => contract(() => open(jvm.rmi)));
  describe('over Jolokia 1.7', () => contract(() => open(jvm.jolokia), false));
});
