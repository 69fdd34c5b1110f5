import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { MBeanServer, RequiredModelMBean } from '../../../src/jmx/index.js';
import { DISPATCHER } from '../../../src/jmx/model/dispatcher.js';
import { writeFileAtomically } from '../../../src/support/files/atomic-write.js';
import { tempFolder } from '../../support/files.js';
import { warnings } from '../../support/log.js';
import { gate, heard, managed, NAME, property } from '../fixtures.js';

// Only root can make a full or read-only disk, so those two errors are put in here.
vi.mock('../../../src/support/files/atomic-write.js', { spy: true });

const infoWith = (descriptor, fields = {}) => ({
  descriptor,
  attributes: [property('limit', 'int', fields), property('other', 'int')],
});
const cache = (server, descriptor, fields?) => managed({ limit: 1, other: 1 }, infoWith(descriptor, fields), server);
const ON_UPDATE = { persistPolicy: 'OnUpdate' };

describe('policies', () => {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => void vi.useRealTimers());

  function inMemory() {
    const saves = [];
    const store = { load: () => saves.at(-1), save: async (_key, values) => void saves.push(values) };
    return { saves, store, server: new MBeanServer({ store }) };
  }

  it('OnUpdate saves each write before it is acknowledged, and only what was written', async () => {
    const { server, saves } = inMemory();
    const { set } = cache(server, ON_UPDATE);
    await set('limit', 2);
    expect(saves).toEqual([{ limit: 2 }]);
    await Promise.all([set('limit', 3), set('other', 4), set('limit', 5)]);
    expect(saves.at(-1)).toEqual({ limit: 5, other: 4 });
  });

  it('OnTimer saves what the resource holds after each period, until it is unregistered', async () => {
    const { server, saves } = inMemory();
    const { set, resource } = cache(server, { persistPolicy: 'OnTimer', persistPeriod: 10 });
    await set('limit', 2);
    resource.other = 3;
    await vi.advanceTimersByTimeAsync(9999);
    expect(saves).toEqual([]);
    await vi.advanceTimersByTimeAsync(1);
    expect(saves).toEqual([{ limit: 2, other: 3 }]);
    server.unregisterMBean(NAME);
    await vi.advanceTimersByTimeAsync(60_000);
    expect(saves).toHaveLength(2);
  });

  it('NoMoreOftenThan saves the first write at once, and the last of a period at its end', async () => {
    const { server, saves } = inMemory();
    const { set } = cache(server, { persistPolicy: 'NoMoreOftenThan', persistPeriod: 10 });
    for (const limit of [2, 3, 4]) await set('limit', limit);
    expect(saves).toEqual([{ limit: 2 }]);
    await vi.advanceTimersByTimeAsync(10_000);
    await set('limit', 5);
    expect(saves).toEqual([{ limit: 2 }, { limit: 4 }]);
    await vi.advanceTimersByTimeAsync(60_000);
    expect(saves).toEqual([{ limit: 2 }, { limit: 4 }, { limit: 5 }]);
  });

  it('OnUnregister saves then, and an MBean that is registered right after sees the values', async () => {
    const { server, saves } = inMemory();
    await cache(server, { persistPolicy: 'OnUnregister' }).set('limit', 2);
    expect(saves).toEqual([]);
    server.unregisterMBean(NAME);
    expect(cache(server, { persistPolicy: 'OnUnregister' }).resource.limit).toBe(2);
  });

  it('Always saves on a write, after each period and at the end', async () => {
    const { server, saves } = inMemory();
    const { set, resource } = cache(server, { persistPolicy: 'Always', persistPeriod: 10 });
    await set('limit', 2);
    resource.limit = 3;
    await vi.advanceTimersByTimeAsync(10_000);
    resource.limit = 4;
    server.unregisterMBean(NAME);
    await server.flush();
    expect(saves.map(({ limit }) => limit)).toEqual([2, 3, 4]);
  });

  it.each(['OnTimer', 'NoMoreOftenThan', 'OnUnregister'])('flush saves what %s put off', async (persistPolicy) => {
    const { server, saves } = inMemory();
    const { set } = cache(server, { persistPolicy, persistPeriod: 10 });
    await set('limit', 2);
    await set('limit', 3);
    await server.flush();
    expect(saves.at(-1).limit).toBe(3);
  });

  it("lets an attribute's policy replace the MBean's, and changes policies while running", async () => {
    const { server, saves } = inMemory();
    const { set, mbean } = cache(server, ON_UPDATE, { persistPolicy: 'Never' });
    await set('limit', 2);
    await mbean.store();
    expect(saves).toEqual([{ other: 1 }]);
    mbean.setDescriptor({ ...mbean.getDescriptor('limit'), ...ON_UPDATE });
    await set('limit', 3);
    expect(saves.at(-1)).toEqual({ other: 1, limit: 3 });
  });

  it('stores and loads on request without a policy', async () => {
    const { mbean, resource } = cache(inMemory().server, {});
    resource.limit = 2;
    await mbean.store();
    resource.limit = 3;
    await mbean.load();
    expect(resource.limit).toBe(2);
  });

  it('holds back reads and scrapes until an async setter has applied the stored value', async () => {
    const { server, saves } = inMemory();
    saves.push({ limit: 9 });
    const slow = gate();
    const resource = { limit: 1, setLimit: (limit) => slow.opened.then(() => Object.assign(resource, { limit })) };
    const { get, mbean } = managed(
      resource,
      { descriptor: ON_UPDATE, attributes: [property('limit', 'int', { setMethod: 'setLimit' })] },
      server,
    );
    const reads = Promise.all([get('limit'), mbean[DISPATCHER].readAt(0)]);
    await vi.advanceTimersByTimeAsync(100);
    slow.open();
    expect(await reads).toEqual([9, 9]);
  });

  it('restores before the registration is announced, and into a resource that is set later', async () => {
    const { server, saves } = inMemory();
    saves.push({ limit: 9 });
    const seen = [];
    await server.addNotificationListener('JMImplementation:type=MBeanServerDelegate', () => seen.push(first.limit));
    const [first, late] = [
      { limit: 1, other: 1 },
      { limit: 1, other: 1 },
    ];
    managed(first, infoWith(ON_UPDATE), server);
    const mbean = new RequiredModelMBean({ className: 'Cache', ...infoWith(ON_UPDATE) });
    server.registerMBean(mbean, 'shop:type=Late');
    mbean.setManagedResource(late);
    expect([seen[0], late.limit, warnings()]).toEqual([9, 9, []]);
  });

  it('saves an async value at unregistration, and the others when one cannot be read', async () => {
    const { server, saves } = inMemory();
    const resource = { limit: 1, other: 1, getLimit: async () => 7, getOther: () => JSON.parse('{') };
    const attributes = [
      property('limit', 'int', { getMethod: 'getLimit' }),
      property('other', 'int', { getMethod: 'getOther' }),
    ];
    managed(resource, { descriptor: { persistPolicy: 'OnUnregister' }, attributes }, server);
    server.unregisterMBean(NAME);
    await server.flush();
    expect([saves, warnings()]).toEqual([[{ limit: 7 }], [expect.stringContaining('Saving failed')]]);
  });

  it('skips a stored value that is no longer allowed, and says so', async () => {
    const { server, saves } = inMemory();
    saves.push({ limit: 99, other: 5 });
    expect(cache(server, ON_UPDATE, { maxValue: 10 }).resource).toEqual({ limit: 1, other: 5 });
    await expect.poll(warnings).toEqual([expect.stringContaining('limit must be at most 10')]);
  });

  it.each([
    ['java.lang.Double', '7', 7],
    ['boolean', 'false', false],
    ['java.util.Date', '2026-01-02T03:04:05Z', new Date('2026-01-02T03:04:05Z')],
    ['java.lang.String', 7, '7'],
  ])('gives a %s the value %j, which was stored before it had that type', (type, stored, restored) => {
    const { server, saves } = inMemory();
    saves.push({ max: stored });
    const info = { descriptor: ON_UPDATE, attributes: [property('max', type)] };
    expect(managed({ max: undefined }, info, server).resource).toEqual({ max: restored });
  });

  it('skips a stored value that cannot be given its type, and names the attribute', async () => {
    const { server, saves } = inMemory();
    saves.push({ limit: 'many', other: '5' });
    expect(cache(server, ON_UPDATE).resource).toEqual({ limit: 1, other: 5 });
    await expect.poll(warnings).toEqual([expect.stringContaining('limit takes a value of type int')]);
  });

  it('keeps what a failed background save put off, for the next', async () => {
    const { server, saves, store } = inMemory();
    const { set } = cache(server, { persistPolicy: 'NoMoreOftenThan', persistPeriod: 10 });
    await set('limit', 2);
    await set('limit', 3);
    vi.spyOn(store, 'save').mockRejectedValueOnce(new Error('down'));
    await vi.advanceTimersByTimeAsync(20_000);
    expect([warnings(), saves.at(-1)]).toEqual([['Saving failed: down'], { limit: 3 }]);
  });

  it('refuses what cannot work, and says what to set', () => {
    const bare = new MBeanServer();
    expect(() => cache(bare, ON_UPDATE)).toThrow(/after `await serve\({ stateDir }\)`.*BEANBRIDGE_STATE_DIR/);
    const { mbean } = cache(bare, {});
    expect(() => mbean.setMBeanDescriptor(ON_UPDATE)).toThrow('has no store');
    expect(mbean.getMBeanDescriptor().persistPolicy).toBe('never');
    const { server } = inMemory();
    expect(() => cache(server, { persistPolicy: 'OnTimer' })).toThrow('needs a persistPeriod');
    const shared = infoWith({ ...ON_UPDATE, persistName: 'one' });
    managed({ limit: 1, other: 1 }, shared, server);
    expect(() => managed({ limit: 1, other: 1 }, shared, server, 'shop:id=2')).toThrow('have the same persistName');
  });
});

describe('files', () => {
  const NAMED = { ...ON_UPDATE, persistLocation: 'a/b', persistName: 'cache.json' };
  const FILE = 'a/b/cache.json';
  const GOOD = '{\n "version": 1,\n "attributes": { "limit": 7 }\n}\n';

  it('keeps values across servers, in a versioned file that only its owner reads', async () => {
    const stateDir = join(tempFolder(), 'new');
    await cache(new MBeanServer({ stateDir }), NAMED).set('limit', 2);
    expect(JSON.parse(readFileSync(join(stateDir, FILE), 'utf8'))).toEqual({
      version: 1,
      mbean: NAME,
      attributes: { limit: 2 },
    });
    expect(statSync(join(stateDir, FILE)).mode & 0o777).toBe(0o600);
    expect(cache(new MBeanServer({ stateDir }), NAMED).resource).toEqual({ limit: 2, other: 1 });
  });

  it('gives every name a file of its own inside the folder', async () => {
    const stateDir = tempFolder();
    const server = new MBeanServer({ stateDir });
    const names = ['../..:a=/../b', 'd:a=x/y', 'd:a=x y', 'd:a=X y', `d:a=${'é'.repeat(500)}`];
    for (const name of names) await managed({ limit: 1, other: 1 }, infoWith(ON_UPDATE), server, name).set('limit', 2);
    expect(new Set(readdirSync(join(stateDir, 'mbeans')).map((file) => file.toLowerCase())).size).toBe(names.length);
  });

  it.each([
    ['a byte order mark and CRLF', `\uFEFF${GOOD.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\uFEFF${GOOD}`, 'utf16le')],
  ])('reads a file that was saved with %s', (_, content) => {
    expect(cache(new MBeanServer({ stateDir: tempFolder({ [FILE]: content }) }), NAMED).resource.limit).toBe(7);
  });

  it.each([
    '',
    GOOD.slice(0, 30),
    'null',
    '{"version":2,"attributes":{}}',
    '{"version":1}',
    '{"version":1,"attributes":{"limit":{"$long":""}}}',
  ])('reports the damaged file %j, and keeps it until it is removed', async (content) => {
    const stateDir = tempFolder({ [FILE]: content });
    const file = join(stateDir, FILE);
    const { set, get, mbean } = cache(new MBeanServer({ stateDir }), NAMED);
    expect(warnings()).toEqual([expect.stringContaining(`${file}: the stored values are damaged`)]);
    await expect(set('limit', 2)).rejects.toThrow('limit was not changed, because it could not be saved');
    await expect(mbean.store()).rejects.toThrow('repair or remove it');
    await expect(mbean.load()).rejects.toThrow('damaged');
    expect([await get('limit'), readFileSync(file, 'utf8')]).toEqual([1, content]);
    rmSync(file);
    await set('limit', 2);
    expect(existsSync(file)).toBe(true);
  });

  it('does not overwrite a file that is damaged while it runs', async () => {
    const stateDir = tempFolder({ [FILE]: GOOD });
    const { server } = cache(new MBeanServer({ stateDir }), { ...NAMED, persistPolicy: 'OnUnregister' });
    writeFileSync(join(stateDir, FILE), '{ half an edit');
    await expect(server.flush()).rejects.toThrow('damaged');
    expect(readFileSync(join(stateDir, FILE), 'utf8')).toBe('{ half an edit');
  });

  it.each([
    ['ENOSPC', 'the disk is full'],
    ['EROFS', 'the disk is read-only'],
  ])('fails a write on %s, undoes it and tells no listener', async (code, problem) => {
    const stateDir = tempFolder({ [FILE]: GOOD });
    const { set, resource, mbean } = cache(new MBeanServer({ stateDir }), NAMED);
    const notifications = heard(mbean);
    vi.mocked(writeFileAtomically).mockRejectedValueOnce(Object.assign(new Error(code), { code }));
    await expect(set('limit', 2)).rejects.toThrow(`${join(stateDir, FILE)}: ${problem}`);
    await set('other', 3);
    expect([resource.limit, notifications.length]).toEqual([7, 1]);
    expect(JSON.parse(readFileSync(join(stateDir, FILE), 'utf8')).attributes).toEqual({ limit: 7, other: 3 });
  });
});
