import { expect, it, onTestFinished } from 'vitest';
import { MBeanServer, registerNodeMBeans } from '../../../src/index.js';
import { exporting } from '../../support/mbeans.js';

it('sees a blocked event loop and garbage collections', async () => {
  const { server, scrape } = exporting();
  onTestFinished(registerNodeMBeans(server));
  await expect
    .poll(async () => {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 150);
      return (await scrape()).nodejs_event_loop_delay_max_seconds;
    })
    .toBeGreaterThan(0.1);
  await expect
    .poll(async () => {
      Array.from({ length: 200_000 }, (_, n) => ({ n }));
      return (await scrape())['nodejs_garbage_collector_collections_total{kind="minor"}'];
    })
    .toBeGreaterThan(0);
  const values = await scrape();
  expect(values.nodejs_memory_heap_used_bytes).toBeGreaterThan(values['nodejs_heap_space_used_bytes{space="old"}'] / 2);
  expect(values.nodejs_cpu_user_time_seconds_total).toBeCloseTo(process.cpuUsage().user / 1e6, 0);
});

it('stays until its last user lets go', async () => {
  const server = new MBeanServer();
  const [first, second] = [registerNodeMBeans(server), registerNodeMBeans(server)];
  first();
  first();
  expect(server.isRegistered('nodejs:type=Memory')).toBe(true);
  second();
  expect(await server.queryNames('nodejs:*')).toEqual([]);
});
