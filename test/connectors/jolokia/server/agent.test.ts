import { once } from 'node:events';
import { request } from 'node:http';
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { UnreadableValueError } from '../../../../src/connectors/remote/errors.js';
import { IOException, ObjectName, RequiredModelMBean, SecurityException } from '../../../../src/jmx/index.js';
import { completeInfo } from '../../../../src/jmx/metadata/complete-info.js';
import { exactJson } from '../../../../src/jmx/values/tagged.js';
import { ANY_TYPE, COMPOSITE_TYPE, DATE_TYPE, NAME_TYPE, TABULAR_TYPE } from '../../../../src/jmx/values/types.js';
import { mbeanOf, sampleServer, serveAgent, USERS } from './sample.js';

const THING = 'test:type=Thing';
let api: Awaited<ReturnType<typeof serveAgent>>;
beforeEach(async () => {
  api = await serveAgent();
});
afterEach(() => vi.useRealTimers());

/** Registers an MBean with the one writable attribute `Value`. */
function holding(value: unknown, type = ANY_TYPE) {
  const resource = { Value: value as any };
  api.server.registerMBean(mbeanOf(resource, { Value: `rw:${type}` }), THING);
  return resource;
}
const read = (more = {}) => api.post({ type: 'read', mbean: THING, attribute: 'Value', ...more });
const write = (value: unknown, path?: string) =>
  api.post({ type: 'write', mbean: THING, attribute: 'Value', value, path });
const POOLS = {
  indexNames: ['host', 'port'],
  rows: [
    { host: 'a', port: 1, busy: 3 },
    { host: 'a', port: 2, busy: 4 },
  ],
};

describe('values', () => {
  it('keeps longs in both directions, by GET and POST', async () => {
    const resource = holding(0, 'long');
    await write(9223372036854775807n);
    expect(resource.Value).toBe(9223372036854775807n);
    expect((await api.get(`/write/${THING}/Value/-9007199254740993`)).value).toBe(9223372036854775807n);
    expect((await read()).value).toBe(-9007199254740993n);
    expect((await write(2n ** 63n)).status).toBe(400);
    expect((await api.get(`/exec/${USERS}/sum/9007199254740993,2`)).value).toBe(9007199254740995n);
  });

  it('gives every long, and no int, as text for serializeLong=string', async () => {
    holding(7, 'long');
    expect((await read({ config: { serializeLong: 'string' } })).value).toBe('7');
    const { value } = await api.get(`/read/${USERS}/Big,Size?serializeLong=string`);
    expect(value).toEqual({ Big: '9007199254740993', Size: 3 });
  });

  it('nests a table by its indexes', async () => {
    holding(POOLS, TABULAR_TYPE);
    expect((await read()).value).toEqual({ a: { 1: POOLS.rows[0], 2: POOLS.rows[1] } });
    expect((await read({ path: 'a/*/busy' })).value).toEqual({ 1: 3, 2: 4 });
  });

  it.each([
    [DATE_TYPE, new Date(1_700_000_000_123)],
    [NAME_TYPE, new ObjectName('a:b=c')],
    [TABULAR_TYPE, new Map([['a', 2n ** 60n]])],
    [COMPOSITE_TYPE, { a: [1, 2n ** 60n] }],
    ['[J', [1, 2n ** 60n]],
  ])('can write the %s that it read', async (type, value) => {
    const resource = holding(value, type);
    expect((await write((await read()).value)).status).toBe(200);
    expect(resource.Value).not.toBe(value);
    expect(resource.Value).toEqual(value);
  });

  it('loses nothing with exact=true', async () => {
    const resource = holding(null);
    const leaf = fc.oneof(
      fc.double().map((number) => number + 0),
      fc.date({ noInvalidDate: true }),
      fc.constantFrom(null, 'NaN', 2n ** 62n + 1n, new ObjectName('a:z=1,b=2'), POOLS),
    );
    const key = fc.constantFrom('a', '@date', '@object', '@name');
    const { tree } = fc.letrec((tie) => ({
      tree: fc.oneof({ maxDepth: 3 }, leaf, fc.array(tie('tree')), fc.dictionary(key, tie('tree'))),
    }));
    await fc.assert(
      fc.asyncProperty(tree, async (value) => {
        resource.Value = value;
        expect(exactJson.decode((await read({ config: { exact: true } })).value)).toEqual(value);
      }),
      { numRuns: 60 },
    );
  });

  it('cuts by maxDepth and maxObjects, and at a cycle', async () => {
    class Link {
      inner = { list: [1, 2, 3] };
      self = this;
    }
    holding(new Link());
    expect((await read()).value).toEqual({ inner: { list: [1, 2, 3] }, self: '[Reference to a parent]' });
    expect((await read({ config: { maxDepth: 2 } })).value.inner).toEqual({ list: '[Depth limit]' });
    const { value } = await read({ path: 'inner/list', config: { maxObjects: 3 } });
    expect(value).toEqual([1, 2, '[Object limit exceeded]']);
  });
});

describe('inner paths', () => {
  it('read nothing but own data', async () => {
    const getter = vi.fn();
    class Pool {
      size = 2;
      // With only numbers it would be a composite, whose getters are its items.
      name = 'main';
      onClose = getter;
      drain() {}
    }
    holding({ pool: Object.defineProperty(new Pool(), 'lazy', { get: getter, enumerable: true }), list: [1] });
    for (const step of ['constructor', '__proto__', 'toString', 'drain', 'lazy', 'onClose', 'constructor/name']) {
      expect(await read({ path: step })).toMatchObject({ status: 200, value: null });
      expect(await read({ path: `pool/${step}` })).toMatchObject({ status: 200, value: null });
      expect((await api.get(`/read/${THING}/${step}`)).status).toBe(404);
      expect((await api.post({ type: 'exec', mbean: THING, operation: step })).status).toBe(400);
    }
    for (const path of ['list/length', 'list/1', 'list/-1', 'pool/size/x']) {
      expect((await read({ path })).status).toBe(404);
    }
    expect((await read({ path: 'pool' })).value).toEqual({ size: 2, name: 'main' });
    expect(getter).not.toHaveBeenCalled();
  });

  it('write a copy, and give the item that was there', async () => {
    const own = { limits: { max: 1, big: 2 }, routes: new Map([['/a', [true]]]), pools: POOLS };
    const before = structuredClone(own);
    const resource = holding(own, COMPOSITE_TYPE);
    expect((await api.get(`/write/${THING}/Value/5/limits/max`)).value).toBe(1);
    await write(9007199254740993n, 'limits/big');
    await write('false', 'routes/!/a/0');
    await write(9, 'pools/a/2/busy');
    expect(own).toEqual(before);
    expect(resource.Value).toEqual({
      limits: { max: 5, big: 9007199254740993n },
      routes: new Map([['/a', [false]]]),
      pools: { ...POOLS, rows: [POOLS.rows[0], { host: 'a', port: 2, busy: 9 }] },
    });
  });

  it('write only to an item that exists, with a value of its type', async () => {
    const own = { max: 1, list: [1], when: new Date(0) };
    const resource = holding(own);
    for (const path of ['__proto__/x', 'constructor/prototype/x', 'absent', 'list/length', 'list/1']) {
      expect((await write(1, path)).status).toBe(404);
    }
    expect((await write(1, 'when/time')).status).toBe(400);
    expect((await write('many', 'max')).error).toContain("Value/max: 'many' is not a valid double");
    expect(resource.Value).toBe(own);
  });

  it('never write a mask back over a secret', async () => {
    holding({ password: '***', port: 1 });
    expect((await write(2, 'port')).error).toContain('holds a secret');
  });
});

describe('requests', () => {
  it('refuses a proxy target, and runs nothing', async () => {
    const resource = holding(1);
    const change = { type: 'write', mbean: THING, attribute: 'Value', value: 2 };
    expect((await api.post({ ...change, target: { url: 'service:jmx:rmi://' } })).status).toBe(403);
    expect((await api.get(`/write/${THING}/Value/2?target=web-1`)).status).toBe(403);
    expect(resource.Value).toBe(1);
  });

  it.each([
    ['/version?callback=f', 'JSONP'],
    ['/reed/a:b=c', 'Did you mean "read"?'],
    [`/write/${USERS}/Label`, 'no "value"'],
    ['/list?maxDepth=deep', 'maxDepth must be a whole number'],
    ['/read/a:b=%zz', '%25'],
    [`/exec/${USERS}/add(long,long)/1/2`, 'add(int,int)'],
  ])('says what is wrong with %s', async (path, why) => {
    expect(await api.get(path)).toMatchObject({ status: 400, error: expect.stringContaining(why) });
  });

  it('takes any JSON for a request without failing itself', async () => {
    const field = fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.constantFrom(USERS, 'Usage', 'echo', 'sample:*'));
    const keys = fc.constantFrom('attribute', 'path', 'value', 'operation', 'arguments', 'config', 'command');
    const type = fc.constantFrom('read', 'write', 'exec', 'list', 'search', 'notification');
    await fc.assert(
      fc.asyncProperty(type, fc.dictionary(keys, field), async (type, fields) => {
        expect([200, 400, 404]).toContain((await api.post({ type, mbean: USERS, ...fields })).status);
      }),
    );
  });

  it('gives a stack trace only when asked, and the echo unless told not to', async () => {
    expect(await api.get(`/exec/${USERS}/fail`)).not.toHaveProperty('stacktrace');
    const answer = await api.get(`/exec/${USERS}/fail?includeStackTrace=true&includeRequest=false`);
    expect(answer.stacktrace).toMatch(/failed on purpose\n.*sample\.ts/);
    expect(answer).not.toHaveProperty('request');
  });

  it('never answers as HTML', async () => {
    const typeFor = async (type) => (await fetch(`${api.url}?mimeType=${type}`)).headers.get('content-type');
    expect(await typeFor('text/plain')).toMatch(/^text\/plain/);
    expect(await typeFor('text/html')).toMatch(/^application\/json/);
  });

  it('lets the connection record, and overrule, a change that failed early', async () => {
    const rejectChange = vi.fn(() => Promise.reject(new SecurityException('not yours')));
    const { get } = await serveAgent(Object.assign(sampleServer(), { rejectChange }));
    expect((await get(`/write/${USERS}/Limit/many`)).status).toBe(403);
    expect((await get(`/exec/${USERS}/add(int)/1`)).status).toBe(403);
    expect(rejectChange.mock.calls.map((call: any[]) => [call[0], call[2], call[3]])).toEqual([
      ['write', 'Limit', ['many']],
      ['invoke', 'add', ['1']],
    ]);
  });

  it('ignores a value that cannot be sent, but not a lost connection', async () => {
    const read = () => api.get('/read/sample:name=users,*/Size?ignoreErrors=true');
    const fail = () => Promise.reject(new IOException('not serializable'));
    vi.spyOn(api.server, 'getAttribute').mockImplementation(fail);
    expect(Object.values((await read()).value)).toEqual([{ Size: 'ERROR: java.io.IOException: not serializable' }]);
    const { value } = await api.get('/read/sample:name=users,*/Size?ignoreErrors=true&serializeException=true');
    expect(Object.values(value)).toEqual([
      { Size: { '.error': true, error_type: 'java.io.IOException', error: 'not serializable' } },
    ]);
    vi.spyOn(api.server, 'queryNames').mockImplementation(fail);
    expect((await api.get(`/read/${USERS}?ignoreErrors=true`)).status).toBe(502);
  });

  it('does not call a target unreachable over a value that it cannot send', async () => {
    vi.spyOn(api.server, 'getAttribute').mockRejectedValue(new UnreadableValueError('The JVM cannot send the value'));
    expect((await api.get(`/read/${USERS}/Size`)).status).toBe(500);
  });

  it('runs a bulk in order', async () => {
    holding(0, 'int');
    const bulk = [1, 2, 3].flatMap((value) => [
      { type: 'write', mbean: THING, attribute: 'Value', value },
      { type: 'read', mbean: THING, attribute: 'Value' },
    ]);
    expect((await api.post(bulk)).map(({ value }) => value)).toEqual([0, 1, 1, 2, 2, 3]);
  });
});

describe('limits', () => {
  const refusal = async (body: string) => {
    const response = await fetch(api.url, { method: 'POST', body });
    return [response.status, ((await response.json()) as any).error];
  };

  it('take 1 MiB of body and no more', async () => {
    const body = '{"type":"version"}'.padEnd(2 ** 20);
    expect(await refusal(body)).toEqual([200, undefined]);
    expect(await refusal(`${body} `)).toEqual([413, expect.stringContaining('1 MiB')]);
  });

  it('refuse a body of no stated length before it ends', async () => {
    const endless = request(api.url, { method: 'POST' }).on('error', () => {});
    endless.write(' '.repeat(2 ** 20 + 1));
    const [response] = await once(endless, 'response');
    endless.destroy();
    expect(response.statusCode).toBe(413);
  });

  it('take 64 levels and no more, also inside a text', async () => {
    const nested = (depth: number) => '['.repeat(depth) + ']'.repeat(depth);
    expect(await refusal(`{"type":"version","a":${nested(63)}}`)).toEqual([200, undefined]);
    expect(await refusal(`{"type":"version","a":${nested(64)}}`)).toEqual([400, expect.stringContaining('64 levels')]);
    holding({}, COMPOSITE_TYPE);
    expect((await write(`{"a":${nested(64)}}`)).error).toContain('64 levels');
  });

  it('take a bulk of 10,000 and no more', async () => {
    const bulk = Array(10_000).fill({ type: 'read', mbean: USERS, attribute: 'Size' });
    expect((await api.post(bulk)).filter(({ value }) => value === 3)).toHaveLength(10_000);
    expect(await refusal(JSON.stringify([...bulk, bulk[0]]))).toEqual([413, expect.stringContaining('10000')]);
  });

  it('end a call at the deadline, and start nothing after it', async () => {
    const { server, post } = await serveAgent(sampleServer(), 2000);
    server.registerMBean(mbeanOf({ hang: () => new Promise(() => {}) }, {}, [['void', 'hang']]), THING);
    const [hung, next] = await post([
      { type: 'exec', mbean: THING, operation: 'hang' },
      { type: 'write', mbean: USERS, attribute: 'Limit', value: 1 },
    ]);
    expect(hung).toMatchObject({ status: 504, error_type: 'java.util.concurrent.TimeoutException' });
    expect(next).toMatchObject({ status: 504, started: false });
    expect(await server.getAttribute(USERS, 'Limit')).toBe(100);
  });
});

describe('list', () => {
  it('gives the whole metadata with exact=true, but no object and no secret', async () => {
    const mbean = new RequiredModelMBean({
      className: 'Db',
      descriptor: { targetObject: { live: true }, dbPassword: 'hunter2' },
      attributes: [
        { name: 'Password', type: 'java.lang.String', descriptor: { default: 'hunter2', secret: true } },
        { name: 'Rows', type: 'long', descriptor: { metricType: 'counter', legalValues: [1, 2n ** 60n] } },
      ],
      notifications: [{ name: 'Lost', types: ['db.lost'] }],
    });
    api.server.registerMBean(mbean, THING);
    const { info, notif } = exactJson.decode((await api.get('/list/test/type=Thing?exact=true')).value) as any;
    const own = mbean.getMBeanInfo();
    expect(notif).toEqual({ Lost: { name: 'Lost', desc: '', types: ['db.lost'] } });
    expect(completeInfo(info)).toEqual({
      ...own,
      descriptor: { ...own.descriptor, targetObject: undefined, dbPassword: undefined },
      attributes: [
        { ...own.attributes[0], descriptor: { ...own.attributes[0].descriptor, default: undefined } },
        own.attributes[1],
      ],
    });
  });

  it('cuts at maxDepth, adds keys, and shares equal metadata', async () => {
    expect((await api.get('/list?maxDepth=1')).value).toEqual({ JMImplementation: '1', sample: '1' });
    expect((await api.get('/list/sample/type=Faulty/keys?listKeys=true')).value).toEqual({ type: 'Faulty' });
    const { domains, cache } = (await api.get('/list?listCache=true')).value;
    expect(domains.sample['name=users,type=Cache']).toBe(domains.sample['name=/a/b!c,type=Cache']);
    expect(Object.keys(cache[domains.sample['type=Faulty']].op)).toEqual(['deny']);
    const shallow = (await api.get('/list?listCache=true&maxDepth=3')).value;
    expect(shallow.cache[shallow.domains.sample['type=Faulty']]).toMatchObject({ op: '1' });
    expect((await api.get('/list/absent')).status).toBe(404);
  });

  it('goes on past an MBean that cannot describe itself', async () => {
    const getMBeanInfo = vi.fn(() => ({ className: 'Broken' }));
    api.server.registerMBean({ getMBeanInfo, getAttribute() {} }, THING);
    getMBeanInfo.mockImplementation(() => {
      throw new Error('no metadata');
    });
    const { value } = await api.get('/list');
    expect(value.test).toEqual({ 'type=Thing': { error: 'no metadata' } });
    expect(Object.keys(value.sample)).toHaveLength(3);
  });

  it('answers 304 until something changes, also within the same second', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const { timestamp } = await api.get('/list');
    expect((await api.get(`/list?ifModifiedSince=${timestamp}`)).status).toBe(304);
    holding(1);
    expect((await api.get(`/list?ifModifiedSince=${timestamp}`)).status).toBe(200);
    vi.advanceTimersByTime(5000);
    expect((await api.get(`/list?ifModifiedSince=${timestamp}`)).status).toBe(200);
    expect((await api.get(`/list?ifModifiedSince=${timestamp + 5}`)).status).toBe(304);
  });
});
