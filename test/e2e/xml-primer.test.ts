import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { Apache, MBeanServer, XMLService } from '../../src/index.js';
import { ROOT } from '../support/files.js';
import { warnings } from '../support/log.js';
import { describeWith } from '../support/needs.js';
import { run } from '../support/processes.js';
import { startApache } from '../support/servers.js';
import { xmlFile } from '../xml/support.js';

const STRING = 'java.lang.String';
const SERVICE = 'todd:id=XMLPrimer';
const APACHE = 'apacheManager: id=ApacheServer';
const ORIGINAL = readFileSync(join(ROOT, 'descriptors/apache.xml'), 'utf8');

describeWith(['apache'], 'the XML primer', () => {
  let apache: Awaited<ReturnType<typeof startApache>>;
  beforeAll(async () => {
    apache = await startApache();
  });

  /** One start of an application that manages Apache as the file describes. */
  async function start(file: string) {
    const server = new MBeanServer();
    server.registerMBean(new XMLService(), SERVICE);
    const mbean: any = await server.invoke(
      SERVICE,
      'createMBeanFromXMLFile',
      [file, 'id=ApacheServer'],
      [STRING, STRING],
    );
    mbean.setManagedResource(new Apache(apache.url, { interval: 0 }), 'ObjectReference');
    server.registerMBean(mbean, APACHE);
    return { server, mbean, accesses: () => server.getAttribute(APACHE, 'TotalAccesses') as Promise<number> };
  }

  it('reads Apache, and has a changed caching policy at the next start', async () => {
    const file = xmlFile(ORIGINAL);
    const first = await start(file);
    expect(await first.server.getAttribute(APACHE, 'ServerVersion')).toMatch(/^Apache\/2\.4/);
    const uncached = await first.accesses();
    await expect.poll(first.accesses).toBeGreaterThan(uncached);

    first.mbean.setMBeanDescriptor({ ...first.mbean.getMBeanDescriptor(), currencyTimeLimit: 3600 });
    // What is cached now must not reach the file, even by way of the attribute's descriptor.
    await first.accesses();
    first.mbean.setDescriptor(first.mbean.getDescriptor('TotalAccesses'));
    await first.server.invoke(SERVICE, 'writeXMLFile', [first.mbean, file]);
    expect(readFileSync(file, 'utf8')).toBe(
      ORIGINAL.replace('"currencyTimeLimit" value="-1"', '"currencyTimeLimit" value="3600"'),
    );

    const [next, unchanged] = [await start(file), await start(xmlFile(ORIGINAL))];
    const cached = await next.accesses();
    await expect.poll(unchanged.accesses).toBeGreaterThan(cached);
    expect(await next.accesses()).toBe(cached);
    expect(warnings()).toEqual([]);
  });

  it('runs as an example', async () => {
    const { code, stdout, stderr } = await run(process.execPath, [join(ROOT, 'examples/xml/primer.mjs'), apache.url]);
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    expect(stdout).toMatch(/^Up: true\nServerVersion: Apache.*currencyTimeLimit: -1\n.*next start: 30\n$/s);
  });
});

it('the cart example prints its metrics', async () => {
  const { stdout } = await run(process.execPath, [join(ROOT, 'examples/xml/cart.mjs')]);
  expect(stdout).toContain('\nshop_cart_added_total 1\n');
});
