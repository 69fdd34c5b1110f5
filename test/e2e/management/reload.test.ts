import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { stringify } from 'yaml';
import { openEvents } from '../../support/event-stream.js';
import { bearer, CART, startShop, tokenOf } from './support.js';

const entry = (name: string, mbean = '*:*') => ({
  name,
  token: tokenOf(name),
  allow: [{ mbean, read: ['*'], write: ['*'] }],
});

it('applies new rules on SIGHUP to streams and notification clients that are open', async () => {
  const shop = await startShop({ access: ['kept', 'narrowed', 'revoked'].map((name) => entry(name)) });
  const jolokia = async (name: string, request: object): Promise<any> => {
    const init = { method: 'POST', headers: bearer(name), body: JSON.stringify(request) };
    return (await fetch(`${shop.url}/jolokia/`, init)).json();
  };
  const follow = async (name: string) => {
    const { id: client } = (await jolokia(name, { type: 'notification', command: 'register' })).value;
    await jolokia(name, { type: 'notification', command: 'add', client, mode: 'sse', mbean: CART });
    const events = await openEvents(`${shop.url}/events`, bearer(name));
    const notifications = await openEvents(`${shop.url}/jolokia/notification/open/${client}/sse`, bearer(name));
    const counts = () => [events.ofType('jmx.attribute.change').length, notifications.events.length];
    return { counts, ended: Promise.all([events.ended, notifications.ended]) };
  };
  const [kept, narrowed, revoked] = [await follow('kept'), await follow('narrowed'), await follow('revoked')];
  const write = (value: number) => jolokia('kept', { type: 'write', mbean: CART, attribute: 'limit', value });

  await write(1);
  for (const { counts } of [kept, narrowed, revoked]) await expect.poll(counts).toEqual([1, 1]);

  writeFileSync(shop.file, stringify({ ...shop.base, access: [entry('kept'), entry('narrowed', 'bank:*')] }));
  shop.process.child.kill('SIGHUP');
  await expect.poll(async () => (await jolokia('revoked', { type: 'version' })).status).toBeGreaterThan(400);
  await write(2);
  await expect.poll(kept.counts).toEqual([2, 2]);
  await revoked.ended;
  expect([narrowed.counts(), revoked.counts()]).toEqual([
    [1, 1],
    [1, 1],
  ]);
});
