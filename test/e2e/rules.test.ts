import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { beanbridge, configFile } from '../support/command.js';
import { valuesOf } from '../support/exposition.js';
import { tempFolder } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { startApache, startTomcat } from '../support/servers.js';

const ruleFile = (text: string) => join(tempFolder({ 'rules.yaml': text }), 'rules.yaml');

describeWith(['tomcat'], 'a rule file on a real Tomcat', () => {
  const RULES = String.raw`
lowercaseOutputName: true
rules:
  - pattern: 'Catalina<type=ThreadPool, name=".*"><>(maxThreads): (\d+)$'
    name: tomcat_$1
  - pattern: 'java.lang<type=Memory><HeapMemoryUsage>max'
    name: heap_max_bytes
  - pattern: 'Catalina<type=Server><>stateName: (\w+)'
    name: tomcat_state
    value: 1
    labels: {state: $1}
`;
  let tomcat: Awaited<ReturnType<typeof startTomcat>>;
  beforeAll(async () => {
    tomcat = await startTomcat();
  });

  it.each([
    ["the file's own hostPort", () => ['--rules', ruleFile(`hostPort: ${tomcat.rmi}${RULES}`)]],
    ['Jolokia', () => ['--jvm', tomcat.jolokia, '--rules', ruleFile(RULES)]],
  ])("gives its series beside the JVM's, through %s", async (_, flags) => {
    const { code, stdout, stderr } = await beanbridge(['scrape', ...flags()]);
    expect(code).toBe(0);
    // These cannot be sent, and their declared classes tell that no rule has a use for them.
    expect(stderr).not.toMatch(/(loader|realm|manager) is left out/i);
    const values = valuesOf(stdout);
    expect(values).toMatchObject({ tomcat_maxthreads: 200, 'tomcat_state{state="STARTED"}': 1 });
    expect(values['jvm_memory_max_bytes{area="heap"}']).toBe(values.heap_max_bytes);
    expect(values.heap_max_bytes).toBeGreaterThan(0);
  });
});

describeWith(['apache'], 'a rule file on a real Apache', () => {
  it('takes the place of the standard metrics', async () => {
    const apache = await startApache();
    const rules = ruleFile(String.raw`rules:
  - {pattern: '^apacheManager<id=ApacheServer><>BusyWorkers: \d+$', name: web_busy, type: GAUGE}
  - {pattern: '<>ServerVersion: Apache/(\d+\.\d+)', name: web, value: 1, labels: {version: $1}}`);
    const { code, stdout } = await beanbridge(['scrape', '--apache', apache.url, '--rules', rules]);
    expect(code).toBe(0);
    const values = valuesOf(stdout);
    expect(values).toMatchObject({ 'web{version="2.4"}': 1, beanbridge_target_up: 1 });
    expect(values.web_busy).toBeGreaterThanOrEqual(1);
    expect(Object.keys(values).filter((key) => key.startsWith('apache_'))).toEqual([]);
  });
});

describe('scrape --explain', () => {
  const config = (local: object, rules = '') =>
    configFile(
      { mbeans: [{ name: 'shop:type=Cart', import: './cart.mjs' }], targets: { local } },
      { 'cart.mjs': 'export default { a: 1, b: 2, items: 3, spare: 4, state: "open" };', 'rules.yaml': rules },
    );
  const explained = async (file: string) => {
    const { code, stdout } = await beanbridge(['scrape', '--config', file, '--explain']);
    expect(code).toBe(0);
    return stdout;
  };

  it('names the rule behind each series, and the reason where there is none', async () => {
    const rules = String.raw`includeObjectNames: ['shop:*']
rules:
  - {pattern: '(?i)<>items', name: cart_items, type: COUNTER}
  - {pattern: '(?i)<>state: (\w+)', name: cart_state, value: 1, labels: {state: $1}}
  - {pattern: '(?i)<>[ab]:', name: twin}`;
    const text = await explained(config({ rules: 'rules.yaml' }, rules));
    expect(text).toMatch(
      /items: rule 1 \(rules.yaml:3\)\n +counter cart_items_total\n +note: .*0.x named it cart_items\n/i,
    );
    expect(text).toMatch(/cart_state\{state="open"\}\n +note: the value goes into the label state/);
    expect(text).toMatch(/untyped twin\{_objectname="shop<type=Cart><>a"\}\n +note: it has _objectname/i);
    expect(text).toMatch(/spare: no series: no rule matches "shop<type=Cart><>spare: /i);
    expect(text).toContain('JMImplementation:type=MBeanServerDelegate\n  no series: it is not included');
  });

  it('works without rules', async () => {
    const text = await explained(config({}));
    expect(text).toMatch(/items: .+\n +\w+ shop_cart_items\n/i);
    expect(text).toMatch(/state: no series: it is text/i);
    expect(text).not.toContain('beanbridge:type=Bridge');
  });
});
