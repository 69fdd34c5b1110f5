import { readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { RequiredModelMBean } from '../../src/jmx/index.js';
import { XMLService } from '../../src/xml/index.js';
import { readDescriptorFile } from '../../src/xml/read.js';
import { tempFolder } from '../support/files.js';
import { warnings } from '../support/log.js';
import { pool, xmlFile } from './support.js';

const service = new XMLService();
const textOf = (file: string) => readFileSync(file, 'utf8');
const newFile = () => join(tempFolder(), 'new.xml');

const SHOP = `<?xml version='1.0'?>
<!DOCTYPE mbeans-descriptors SYSTEM "gone.dtd">
<!-- The shop, née store -->
<mbeans-descriptors>
\t<mbean name='Pool' group='db'>
\t\t<attribute name='size'
\t\t           type='int' readable='yes' colour='red'>
\t\t\t<descriptor>
\t\t\t\t<field name='currencyTimeLimit' value = '5'/> <!-- costly -->
\t\t\t</descriptor>
\t\t</attribute>

\t\t<attribute name='open' type='boolean' is='true'/>
\t\t<operation name='drain'><!-- slow --></operation>
\t</mbean>
\t<mbean name='Cart'   />
</mbeans-descriptors>
`;

/** Saves `Pool` with other fields on one attribute. */
async function save(file: string, attribute: string, fields: object) {
  const mbean = await service.createMBeanFromXMLFile(file, 'Pool');
  mbean.setDescriptor({ ...mbean.getDescriptor(attribute), ...fields });
  await service.writeXMLFile(mbean, file);
  return textOf(file);
}

describe('writing into a file', () => {
  it('does not touch it when nothing has changed', async () => {
    const file = xmlFile(SHOP);
    const { ino } = statSync(file);
    expect(await save(file, 'size', { currencyTimeLimit: 5 })).toBe(SHOP);
    expect(statSync(file).ino).toBe(ino);
  });

  it('changes only the value that differs, by replacing the file', async () => {
    const file = xmlFile(SHOP);
    const { ino } = statSync(file);
    expect(await save(file, 'size', { currencyTimeLimit: 30 })).toBe(SHOP.replace("'5'", "'30'"));
    expect(statSync(file).ino).not.toBe(ino);
    expect(readdirSync(dirname(file))).toEqual(['mbeans.xml']);
  });

  it.each(['\n', '\r\n'])('adds fields in its layout, with %j', async (newline) => {
    const file = xmlFile(SHOP.replaceAll('\n', newline));
    await save(file, 'size', { units: 'bytes' });
    const expected = SHOP.replace('costly -->', '$&\n\t\t\t\t<field name="units" value="bytes"/>').replace(
      "is='true'/>",
      `is='true'>\n\t\t\t<descriptor>\n\t\t\t\t<field name="log" value="true"/>\n\t\t\t</descriptor>\n\t\t</attribute>`,
    );
    expect(await save(file, 'open', { log: true })).toBe(expected.replaceAll('\n', newline));
  });

  it('keeps the comments of what is removed', async () => {
    const file = xmlFile(SHOP);
    const mbean = await service.createMBeanFromXMLFile(file, 'Pool');
    mbean.setModelMBeanInfo({ ...mbean.getMBeanInfo(), operations: [] });
    await service.writeXMLFile(mbean, file);
    expect(textOf(file)).toBe(SHOP.replace(/<operation.*/, '<!-- slow -->'));
  });

  it('changes a thing that the file says in another way', async () => {
    const getter = '<descriptor><field name="getMethod" value="count"/></descriptor>';
    const others = '<attribute name="b" readable="yes"/>';
    const file = xmlFile(pool(`<attribute name="a">${getter}</attribute>${others}`));
    expect(await save(file, 'a', { getMethod: 'tally' })).toBe(
      pool(`<attribute name="a" getMethod="tally"/>${others}`),
    );
  });

  it('changes the last of two definitions', async () => {
    const file = xmlFile(pool('<attribute name="a"/><attribute name="a" type="int"/>'));
    expect(await save(file, 'a', { getMethod: 'b' })).toBe(
      pool('<attribute name="a"/><attribute name="a" type="int" getMethod="b"/>'),
    );
  });

  it.each([
    ['UTF-8 with a BOM', (text: string) => Buffer.from(`\uFEFF${text}`), '€'],
    ['UTF-16', (text: string) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(), '€'],
    ['Latin-1', (text: string) => Buffer.from(text.replace('?>', " encoding='ISO-8859-1'?>"), 'latin1'), '&#8364;'],
  ])('keeps its encoding: %s', async (_, encode, euro) => {
    const priced = (unit: string) => encode(SHOP.replace("'currencyTimeLimit' value = '5'", `'units' value='${unit}'`));
    const file = xmlFile(priced('cent'));
    await save(file, 'size', { units: '€' });
    expect(readFileSync(file)).toEqual(priced(euro));
  });

  it('loses none of several writes at once', async () => {
    const file = xmlFile(SHOP);
    await Promise.all([...'ABC'].map((className) => service.writeXMLFile(new RequiredModelMBean({ className }), file)));
    expect(textOf(file)).toBe(
      SHOP.replace("'Cart'   />", `$&${[...'ABC'].map((name) => `\n\t<mbean name="${name}"/>`).join('')}`),
    );
  });

  it('adds a class to a CIM file, in that dialect', async () => {
    const file = newFile();
    await service.writeXMLFile(new RequiredModelMBean({ className: 'A' }), file, { dialect: 'cim' });
    await service.writeXMLFile(new RequiredModelMBean({ className: 'B' }), file, { name: 'shop:type=B' });
    expect(await readDescriptorFile(file)).toMatchObject({
      dialect: 'cim',
      mbeans: [{ name: 'A' }, { name: 'shop:type=B' }],
    });
  });

  it.each([
    ['<MBean type="Pool"/>', undefined, /websphere dialect.*beanbridge descriptor convert .* --to modeler/],
    ['<mbean><class>Pool</class></mbean>', undefined, /xmbean dialect.*beanbridge descriptor convert/],
    [pool(), 'cim', /modeler dialect, not cim.*--to cim/],
    ['<mbeans-descriptors>', undefined, /:1:1: <mbeans-descriptors> is still open/],
    [pool('&a;', `<!DOCTYPE a [<!ENTITY a '<attribute name="a"/>'>]>`), undefined, /comes from an entity/],
  ] as const)('refuses %s, and leaves it', async (content, dialect, fault) => {
    const file = xmlFile(content);
    await expect(
      service.writeXMLFile(new RequiredModelMBean({ className: 'Pool' }), file, { dialect }),
    ).rejects.toThrow(fault);
    expect(textOf(file)).toBe(content);
  });
});

describe('writing a new file', () => {
  it('keeps the dialect of an MBean from CIM', async () => {
    const file = newFile();
    await service.writeXMLFile(await service.createMBeanFromXMLFile(xmlFile('<CLASS NAME="A"/>'), 'A'), file);
    expect((await readDescriptorFile(file)).dialect).toBe('cim');
  });

  it('reports all that it cannot express', async () => {
    const mbean = new RequiredModelMBean({
      className: 'Pool',
      description: 'bell\x07',
      constructors: [{ name: 'Pool' }],
      operations: [{ name: 'drain', descriptor: { targetObject: { drain() {} } } }],
    });
    const reported = await service.writeXMLFile(mbean, newFile(), { dialect: 'cim' });
    expect(reported).toEqual([
      expect.stringContaining('the constructor Pool is left out'),
      expect.stringContaining('the field targetObject of the operation drain is left out'),
      expect.stringContaining('a character that XML cannot hold'),
    ]);
    expect(warnings()).toEqual(reported);
  });

  it('says that a folder is missing', async () => {
    await expect(service.writeXMLFile(new RequiredModelMBean(), join(tempFolder(), 'a/b.xml'))).rejects.toThrow(
      'b.xml: the file cannot be written: its folder does not exist',
    );
  });
});
