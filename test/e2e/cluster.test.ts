import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { scrapeUrl } from '../support/exposition.js';
import { ROOT, tempFolder } from '../support/files.js';
import { freePort, run, Started } from '../support/processes.js';

const WORKERS = [0, 1, 2, 3];
const TOKEN = 'a-token-for-the-cluster-test';

async function isFree(port: number) {
  const server = createServer().listen(port, '127.0.0.1');
  const listens = await once(server, 'listening').catch(() => false);
  return listens && once(server.close(), 'close');
}

async function firstOfFourFreePorts(): Promise<number> {
  const first = await freePort();
  return (await Promise.all(WORKERS.map((index) => isFree(first + index)))).every(Boolean)
    ? first
    : firstOfFourFreePorts();
}

describe('four workers', () => {
  const stateDir = tempFolder();
  let port: number;
  let primary: Started;
  const urlOf = (index: number) => `http://127.0.0.1:${port + index}`;
  const pidsOf = (index: number) =>
    [...primary.stdout.matchAll(new RegExp(`Worker ${index} \\(pid (\\d+)\\) is at ${urlOf(index)}`, 'g'))].map(
      ([, pid]) => Number(pid),
    );
  const scraped = (metric: string) =>
    Promise.all(WORKERS.map(async (index) => (await scrapeUrl(`${urlOf(index)}/metrics`))[metric]));
  const ask = async (index: number, request: object) => {
    const response = await fetch(`${urlOf(index)}/jolokia/`, {
      method: 'POST',
      headers: { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' },
      body: JSON.stringify({ mbean: 'shop:type=Jobs', ...request }),
    });
    expect(await response.json()).toMatchObject({ status: 200 });
  };

  beforeAll(async () => {
    port = await firstOfFourFreePorts();
    const env = { BEANBRIDGE_STATE_DIR: stateDir, BEANBRIDGE_TOKEN: TOKEN };
    primary = new Started(process.execPath, [join(ROOT, 'examples/authoring/cluster.mjs'), String(port)], { env });
    await primary.until(() => WORKERS.every((index) => pidsOf(index).length > 0));
  });

  it('each get the operations that are sent to their port, and count by themselves', async () => {
    for (const index of WORKERS) {
      for (let call = 0; call < index; call++) await ask(index, { type: 'exec', operation: 'run' });
    }
    for (let round = 0; round < 3; round++) expect(await scraped('shop_jobs_done_total')).toEqual([0, 1, 2, 3]);
  });

  it('keep their state apart, and a replacement gets the port and state of the one that was killed', async () => {
    for (const index of WORKERS) await ask(index, { type: 'write', attribute: 'limit', value: 100 + index });
    expect(readdirSync(stateDir).sort()).toEqual(WORKERS.map((index) => `worker-${index}`));
    process.kill(pidsOf(2)[0], 'SIGKILL');
    await primary.until(() => pidsOf(2).length === 2);
    await expect.poll(() => scraped('shop_jobs_limit')).toEqual([100, 101, 102, 103]);
  });
});

it('takes the index from an option, and refuses a port and persistence to a worker that has none', async () => {
  const port = await firstOfFourFreePorts();
  const script = `
    const cluster = require('node:cluster');
    const { introspect, MBeanServerFactory, serve } = require(${JSON.stringify(ROOT)});
    if (cluster.isPrimary) cluster.fork();
    else (async () => {
      try {
        const mbean = introspect({ limit: 1 }, { persistPolicy: 'OnUpdate' });
        MBeanServerFactory.getPlatformMBeanServer().registerMBean(mbean, 'shop:type=Jobs');
      } catch (error) {
        console.log(error.message);
      }
      const listen = '127.0.0.1:${port}';
      await serve({ listen }).catch((error) => console.log(error.message));
      await serve({ listen: '0', stateDir: process.env.BEANBRIDGE_STATE_DIR }).catch((error) => console.log(error.message));
      console.log((await serve({ listen, workerIndex: 3 })).url);
      process.exit();
    })();`;
  const env = { BEANBRIDGE_STATE_DIR: tempFolder() };
  const { stdout } = await run(process.execPath, [join(tempFolder({ 'main.cjs': script }), 'main.cjs')], { env });
  expect(stdout.trim().split('\n')).toEqual([
    expect.stringContaining('would share BEANBRIDGE_STATE_DIR'),
    expect.stringContaining('NODE_APP_INSTANCE'),
    expect.stringContaining('stateDir: this cluster worker would share it'),
    `http://127.0.0.1:${port + 3}`,
  ]);
});
