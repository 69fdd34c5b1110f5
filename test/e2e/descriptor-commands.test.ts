import { expect, it } from 'vitest';
import { beanbridge } from '../support/command.js';
import { ROOT } from '../support/files.js';
import { run } from '../support/processes.js';
import { xmlFile } from '../xml/support.js';

const XMBEAN = `<mbean><!-- from JBoss --><class>Pool</class>
  <constructor><name>Pool</name></constructor>
  <attribute access="read-only" getMethod="getSize"><description>Open connections</description>
    <name>Size</name><type>int</type><descriptors><currencyTimeLimit value="-1"/></descriptors></attribute>
  <operation><name>resize</name><parameter><name>to</name><type>int</type></parameter></operation>
  <notification><name>Full</name><notification-type>pool.full</notification-type></notification>
</mbean>`;
const POOL = {
  name: 'Pool',
  attributes: [{ name: 'Size', type: 'int', readable: true, writable: false, fields: { currencyTimeLimit: '0' } }],
  operations: [{ name: 'resize', signature: ['int'], returnType: 'void', impact: 'ACTION_INFO' }],
  notifications: [{ name: 'Full', types: ['pool.full'] }],
};

it('shows a descriptor to a person', async () => {
  expect(await beanbridge(['descriptor', 'show', xmlFile(XMBEAN)])).toEqual({
    code: 0,
    stderr: '',
    stdout: `1 MBean in the xmbean dialect

Pool
  attribute Size: int, read-only
      Open connections
      currencyTimeLimit = 0
  operation resize(int to): void, ACTION_INFO
  notification Full: pool.full
  constructor Pool()
`,
  });
});

it.each([
  ['modeler', /^warning: .*leaves out: comments\n$/],
  ['cim', /leaves out: comments\nwarning: .*the constructor Pool is left out.*\n$/],
])('converts to %s, with warnings apart from the result', async (dialect, warnings) => {
  const converted = await beanbridge(['descriptor', 'convert', xmlFile(XMBEAN), '--to', dialect]);
  expect(converted).toMatchObject({ code: 0, stderr: expect.stringMatching(warnings) });
  const shown = await beanbridge(['descriptor', 'show', xmlFile(converted.stdout), '--json']);
  expect(JSON.parse(shown.stdout)).toMatchObject({ dialect, mbeans: [POOL], warnings: [] });
});

it('checks a descriptor, and warns of a metric that is cached for ever', async () => {
  const { code, stdout, stderr } = await beanbridge(['check', xmlFile(XMBEAN)]);
  expect(code).toBe(0);
  expect(stdout).toMatch(/Size +\w+ +\w*pool_size/);
  expect(stderr).toMatch(/Size.*for ever/);
});

it('prints nothing of a malformed file, and fails', async () => {
  const file = xmlFile(XMBEAN.slice(0, -'</mbean>'.length));
  expect(await beanbridge(['descriptor', 'convert', file, '--to', 'cim'])).toEqual({
    code: 1,
    stdout: '',
    stderr: `error: ${file}:1:1: <mbean> is still open where the file ends\n`,
  });
});

it('takes a dialect that is only read as wrong usage', async () => {
  expect(await beanbridge(['descriptor', 'convert', xmlFile(XMBEAN), '--to', 'xmbean'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('modeler, cim'),
  });
});

it('loads the XML parser only when a file is read', async () => {
  const script = `const service = new (require('beanbridge').XMLService)();
    const report = () => console.log(Object.keys(require.cache).some((file) => /fast-xml-parser|dialects/.test(file)));
    report();
    service.createMBeanInfoFromXMLFile('examples/xml/cart.xml', 'Cart').then(report);`;
  expect((await run(process.execPath, ['-e', script], { cwd: ROOT })).stdout).toBe('false\ntrue\n');
});
