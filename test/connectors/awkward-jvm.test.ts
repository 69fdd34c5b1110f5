import { join } from 'node:path';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { ObjectName } from '../../src/jmx/index.js';
import { isSecret } from '../../src/jmx/secrets/secrets.js';
import { bridgeWith } from '../support/bridge-under-test.js';
import { scrapeUrl } from '../support/exposition.js';
import { tempFolder } from '../support/files.js';
import { warnings } from '../support/log.js';
import { describeWith } from '../support/needs.js';
import { startAwkwardJvm } from '../support/servers.js';
import { hurryReviews, open } from './support/jvm.js';
import { NUMBERS, WITH_ODDITIES } from './support/oddities.js';

const fileWith = (text: string) => join(tempFolder({ file: text }), 'file');
const starting = (values: Record<string, number>, start: RegExp) =>
  Object.fromEntries(Object.entries(values).filter(([series]) => start.test(series)));

async function scraperOf(jvm: object, more: object = {}) {
  const { url } = await bridgeWith({ targets: { app: { main: true, jvm, ...more } } } as never);
  return () => scrapeUrl(`${url}/metrics`);
}

describeWith(['jolokia'], 'a JVM with awkward MBeans', () => {
  let jvm: Awaited<ReturnType<typeof startAwkwardJvm>>;
  beforeAll(async () => {
    const origins = '<cors><allow-origin>http://127.0.0.1*</allow-origin><strict-checking/></cors>';
    const limits = ['--max-collection-size', '30', '--max-objects', '100', '--max-depth', '2'];
    jvm = await startAwkwardJvm([...WITH_ODDITIES, ...limits, '--policy', fileWith(`<restrict>${origins}</restrict>`)]);
  });

  describe.each(['rmi', 'jolokia'] as const)('over %s, whose agent has limits and checks origins', (transport) => {
    it('gives the right series in each scrape', async () => {
      const scrape = await scraperOf({ url: jvm[transport] }, { exclude: ['odd:type=Nested', 'odd:type=Deep'] });
      for (const values of [await scrape(), await scrape(), await scrape()]) {
        expect(starting(values, /^awkward_(numbers|wrapped|mistyped|maybe)|^odd_h/)).toEqual({
          awkward_numbers_plain: 10,
          awkward_numbers_atomic: 11,
          awkward_numbers_adder: 12,
          awkward_numbers_decimal: 13.25,
          awkward_wrapped_sent: 21,
          awkward_mistyped_depth: 22,
          'odd_holders_by_name{key="a"}': 7,
          'odd_holders_by_name{key="b"}': 8,
          'odd_holders_plain{key="a"}': 1,
          odd_holders_flag: 1,
          odd_holders_pair_value: 4,
          odd_home_mail_size: 6,
        });
        for (const type of ['declared', 'as_number', 'as_object']) {
          expect(Object.values(starting(values, RegExp(`^odd_${type}_`))).sort()).toEqual(Object.values(NUMBERS));
        }
        expect(Object.keys(starting(values, /^awkward_shelf_items\{name=/))).toHaveLength(40);
        expect(Object.keys(starting(values, /^awkward_store_bins_items\{bin=/))).toHaveLength(60);
        expect(values['jvm_memory_used_bytes{area="heap"}']).toBeGreaterThan(0);
        expect(values.beanbridge_target_unread_mbeans).toBe(0);
      }
    });

    it('spells indexes as Java does for rules, and counts no error for what can never be sent', async () => {
      const rules = fileWith('includeObjectNames: ["awkward:*", "odd:type=Tables"]\nexcludeJvmMetrics: true');
      const scrape = await scraperOf({ url: jvm[transport] }, { rules });
      await scrape();
      const values = await scrape();
      expect(starting(values, /^(awkward_(Table|Wrapped|Maybe)|odd)/)).toEqual({
        'awkward_Table_Lanes_waiting{lane="1"}': 10,
        'awkward_Table_Lanes_waiting{lane="2"}': 20,
        awkward_Wrapped_Sent: 21,
        'odd_Tables_ByReal_count{share="1.0"}': 1,
        'odd_Tables_ByReal_count{share="1.0E-4"}': 2,
        'odd_Tables_ByMany_count{id="9007199254740993",open="true",zone="4"}': 3,
        'odd_Tables_ByMany_count{id="12345678",open="false",zone="5"}': 4,
      });
      expect(values['beanbridge_scrape_read_errors_total{reason="error",target="app"}']).toBe(0);
    });

    it('takes objects and JSON for maps, tables and lists', async () => {
      const connection = await open(jvm[transport]);
      for (const map of [{ a: '1' }, '{"a":"1"}']) {
        expect(await connection.invoke('awkward:type=Trouble', 'configure', [map])).toBe('{a=1}');
      }
      expect(await connection.invoke('odd:type=Limits', 'apply', [{ a: 1, b: 2 }])).toBe('{a=1, b=2}');
      expect(await connection.invoke('odd:type=Limits', 'number', [{ 1: 'a' }])).toBe('{1=a}');
      await expect(connection.invoke('odd:type=Limits', 'apply', [7])).rejects.toThrow(/^Argument 1 of apply/);
      if (transport === 'jolokia') return;
      expect(await connection.invoke('odd:type=Knobs', 'list', ['["a"]', 'b,c'])).toBe('[a] [b, c]');
      expect(await connection.invoke('odd:type=Knobs', 'maps', [{ a: '1' }, { c: '3', b: '2' }])).toBe(
        '{a=1} {b=2, c=3}',
      );
    });
  });

  it('counts an object that the agent cuts short as unread', async () => {
    const scrape = await scraperOf({ url: jvm.jolokia }, { include: ['odd:type=Deep'] });
    const values = await scrape();
    expect(starting(values, /^odd/)).toEqual({});
    expect(values.beanbridge_target_unread_mbeans).toBe(1);
  });

  it('stops reading an object once the agent has written a counter inside it', async () => {
    const scrape = await scraperOf({ url: jvm.jolokia }, { include: ['odd:type=Nested'] });
    await scrape();
    const values = starting(await scrape(), /^odd/);
    expect(values).toEqual({ odd_nested_reads: expect.toBeOneOf([1, 2]) });
    expect(starting(await scrape(), /^odd/)).toEqual(values);
  });

  it('says how to get past a check of origins', async () => {
    const refused = open(jvm.jolokia, { headers: { Origin: 'http://elsewhere.example' } });
    await expect(refused).rejects.toThrow(/^The policy of .* Set Origin in jvm.headers/);
  });

  it('notices an attribute that came with no notification', async () => {
    hurryReviews();
    const include = ['awkward:type=Growing'];
    const scrapes = [
      await scraperOf({ url: jvm.rmi }, { include }),
      await scraperOf({ url: jvm.jolokia }, { include }),
    ];
    const late = () => Promise.all(scrapes.map(async (scrape) => (await scrape()).awkward_growing_late));
    expect(await late()).toEqual([undefined, undefined]);
    await (await open(jvm.rmi)).invoke('awkward:type=Growing', 'grow');
    await expect.poll(late).toEqual([2, 2]);
  });

  it('has every diagnostic command that tells its properties marked as secret', async () => {
    const name = new ObjectName('com.sun.management:type=DiagnosticCommand');
    const { operations } = await (await open(jvm.rmi)).getMBeanInfo(name);
    const secret = operations.filter((operation) => isSecret(operation, name)).map((operation) => operation.name);
    expect(secret.sort()).toEqual(['vmCommandLine', 'vmFlags', 'vmInfo', 'vmSystemProperties']);
  });
});

describeWith(['jolokia'], 'an agent whose policy forbids what a scrape needs', () => {
  it.each([
    [
      '<commands><command>version</command><command>search</command><command>read</command></commands>',
      '<command>list</command>',
    ],
    ['<http><method>get</method></http>', '<method>post</method>'],
  ])('%s is down, with one warning that says what to add', async (policy, advice) => {
    const jvm = await startAwkwardJvm(['--policy', fileWith(`<restrict>${policy}</restrict>`)]);
    onTestFinished(() => void jvm.process.stop());
    const scrape = await scraperOf({ url: jvm.jolokia });
    await scrape();
    expect(Object.values(starting(await scrape(), /^beanbridge_target_up/))).toEqual([0]);
    expect(warnings().filter((warning) => !/offers no notifications/.test(warning))).toEqual([
      expect.stringContaining(`Add ${advice} to`),
    ]);
  });
});
