import express from 'express';
import { expect, it, onTestFinished } from 'vitest';
import { createHandler, introspect, MBeanServer } from '../../src/index.js';
import { scrapeUrl } from '../support/exposition.js';
import { warnings } from '../support/log.js';
import { listen } from '../support/servers.js';

const TOKEN = 'a-token-for-the-embedding-test';

it('mounts every route under a prefix in Express, also behind its body parser', async () => {
  const server = new MBeanServer();
  const cart = { limit: 3 };
  server.registerMBean(introspect(cart), 'shop:type=Cart');
  const site = await listen((_, response) => response.end('BusyWorkers: 1'));
  const [ownResponse, access] = [
    globalThis.Response,
    [{ name: 'ops', token: TOKEN, allow: [{ read: ['*'], write: ['*'] }] }],
  ];
  const handler = createHandler({ server, access, targets: { web: { apache: { url: site.url } } } });
  onTestFinished(() => handler.close());
  const app = express().use(express.json()).use('/manage', handler);
  const base = `${(await listen(app.get('/', (_, response) => response.send('shop')))).url}/manage`;

  const write = (value: string) =>
    fetch(`${base}/jolokia/`, {
      method: 'POST',
      headers: { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' },
      body: `{"type":"write","mbean":"shop:type=Cart","attribute":"limit","value":${value}}`,
    });
  expect(await (await write('7')).json()).toMatchObject({ status: 200, value: 3 });
  expect([(await write('9007199254740993')).status, cart.limit]).toEqual([400, 7]);
  expect((await scrapeUrl(`${base}/metrics`)).shop_cart_limit).toBe(7);
  expect(await (await fetch(`${base}/sd`)).json()).toMatchObject([{ labels: { __metrics_path__: '/manage/probe' } }]);
  expect([await (await fetch(new URL('/', base))).text(), globalThis.Response]).toEqual(['shop', ownResponse]);

  await handler.close();
  expect((await server.getDomains()).sort()).toEqual(['JMImplementation', 'shop']);
});

it('leaves the application running when its config is wrong', async () => {
  const handler = createHandler({ server: new MBeanServer(), statedir: 'x' } as any);
  expect((await fetch(`${(await listen(handler)).url}/metrics`)).status).toBe(503);
  await expect(handler.ready).rejects.toThrow('Did you mean "stateDir"?');
  expect(warnings()).toEqual([expect.stringContaining('The bridge did not start')]);
});
