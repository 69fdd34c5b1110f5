import Jolokia from '@jolokia.js/simple';
import { EventSource } from 'undici';
import { afterAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { serveAgent, USERS } from './sample.js';

vi.stubGlobal('EventSource', EventSource);
afterAll(() => vi.unstubAllGlobals());

let jolokia: any;
beforeEach(async () => {
  jolokia = new Jolokia((await serveAgent()).url);
});

describe('the jolokia.js client', () => {
  it('reads, writes, calls, searches and lists', async () => {
    expect(Jolokia.isVersionResponse(await jolokia.version())).toBe(true);
    expect(await jolokia.getAttribute(USERS, 'Hits', ['/home'])).toBe(7);
    expect(await jolokia.setAttribute(USERS, 'Limit', 7)).toBe(100);
    expect(await jolokia.getAttribute(USERS, ['Limit', 'Size'])).toEqual({ Limit: 7, Size: 3 });
    expect(await jolokia.execute(USERS, 'add(int,int)', 2, 3)).toBe(5);
    expect(await jolokia.search('sample:type=F*')).toEqual(['sample:type=Faulty']);
    expect(await jolokia.list(['sample', 'name=/a/b!c,type=Cache', 'attr', 'Limit', 'type'])).toBe('int');
    await expect(jolokia.execute(USERS, 'fail')).rejects.toContain('failed on purpose');
  });

  it('escapes a GET as we read it', async () => {
    const mbean = 'sample:type=Cache,name=/a/b!c';
    const get = async (request) => (await jolokia.request({ mbean, ...request }, { method: 'get' })).value;
    expect(await get({ type: 'read' })).toMatchObject({ Size: 5 });
    for (const text of ['', null, 'a/b!c', '/', '100% ?#&+ \\ ü', 'a,b']) {
      expect(await get({ type: 'exec', operation: 'echo', arguments: [text] })).toBe(text);
    }
    expect(await get({ type: 'exec', operation: 'sum', arguments: [[1, 2, 3]] })).toBe(6);
  });

  it.each(['pull', 'sse'])('gets notifications by %s', async (mode) => {
    const callback = vi.fn();
    const handle = await jolokia.addNotificationListener({ mbean: USERS, mode, handback: 'mine', callback });
    await jolokia.execute(USERS, 'reset');
    jolokia.start(20);
    await vi.waitFor(() => expect(callback).toHaveBeenCalled(), 20_000).finally(() => jolokia.stop());
    expect(callback.mock.calls[0][0]).toMatchObject({ handback: 'mine', notifications: [{ type: 'sample.reset' }] });
    expect(await jolokia.removeNotificationListener(handle)).toBe(true);
    expect(await jolokia.unregisterNotificationClient()).toBe(true);
  });
});
