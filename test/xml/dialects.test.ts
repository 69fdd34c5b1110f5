import { describe, expect, it } from 'vitest';
import { RequiredModelMBean } from '../../src/jmx/model/model-mbean.js';
import { renderDescriptor } from '../../src/xml/render.js';
import { pool, read, readInfo, withoutFolder } from './support.js';

const names = (members: readonly { name: string }[]) => members.map(({ name }) => name);
const warningsOf = async (content: string) => (await read(content)).warnings.map(withoutFolder);

describe('Modeler', () => {
  it('has descriptors at every level', async () => {
    const at = (level: string) => `<descriptor><field name="at" value="${level}"/></descriptor>`;
    const info = await readInfo(
      pool(`${at('mbean')}<attribute name="a">${at('attribute')}</attribute>
        <constructor name="c">${at('constructor')}</constructor><notification name="n">${at('notification')}</notification>
        <operation name="o">${at('operation')}<parameter name="p" type="int">${at('parameter')}</parameter></operation>`),
    );
    const [operation] = info.operations;
    const levels = [
      info,
      info.attributes[0],
      info.constructors[0],
      info.notifications[0],
      operation,
      operation.signature[0],
    ];
    expect(levels.map(({ descriptor }) => descriptor.at).join(' ')).toBe(
      'mbean attribute constructor notification operation parameter',
    );
  });

  it('derives accessors, which XML attributes and then fields override', async () => {
    const { attributes } = await readInfo(
      pool(`<attribute name="size"/><attribute name="open" is="yes" writeable="no"/>
        <attribute name="a" getMethod="x" setMethod="y"><descriptor><field name="getMethod" value="z"/></descriptor></attribute>`),
    );
    expect(attributes.map(({ descriptor }) => [descriptor.getMethod, descriptor.setMethod])).toEqual([
      ['getSize', 'setSize'],
      ['isOpen', undefined],
      ['z', 'y'],
    ]);
  });

  it('warns of misspelt names with the nearest known one', async () => {
    expect(
      await warningsOf(
        pool('\n<attribute name="a" writable="false"/>\n<operaton/>\n<operation name="o" impact="ACTON"/>'),
      ),
    ).toEqual([
      'mbeans.xml:2:21: <attribute> has no attribute "writable", so it is ignored. Did you mean "writeable"?',
      'mbeans.xml:3:1: <operaton> does not belong in <mbean>, so it is ignored. Did you mean "operation"?',
      'mbeans.xml:4:21: "ACTON" is no impact, so it is UNKNOWN. Did you mean "ACTION"?',
    ]);
  });

  it.each([
    [
      '<attribute name="a" type="int"><descriptor><field name="minValue" value="low"/></descriptor></attribute>',
      ':2:1: a: minValue is wrong',
    ],
    ['<attribute nmae="a"/>', ':2:1: <attribute> needs the attribute "name". It has "nmae".'],
    ['<attribute name="a" writeable="flase"/>', ':2:21: writeable must be true or false, not "flase"'],
    [
      '<descriptor><field name="currencyTimeLimit" value="5s"/></descriptor>',
      ':2:13: mbean Pool: currencyTimeLimit must be',
    ],
    ['<descriptor><field name="a" format="json" value="[1"/></descriptor>', ':2:13: the value is not JSON'],
  ])('refuses %s', (members, fault) => expect(read(pool(`\n${members}`))).rejects.toThrow(fault));
});

describe('WebSphere', () => {
  const attribute = (name: string, type = 'int') => `<attribute name="${name}" type="${type}" getMethod="get${name}"/>`;

  it('turns XML attributes into fields', async () => {
    const info = await readInfo(`<MBean type="Pool" currencyTimeLimit="5">
      <attribute name="a" type="int" setMethod="put"/>
      <operation name="o" role="monitor" targetObjectType="objectReference"><signature/></operation>
      <notification name="n" severity="2"><notificationType>pool.full</notificationType></notification>
      <constructor name="c"><signature><parameter name="p" type="int"/></signature></constructor></MBean>`);
    expect(info).toMatchObject({
      descriptor: { currencyTimeLimit: '5' },
      attributes: [{ readable: false, writable: true, descriptor: { setMethod: 'put' } }],
      operations: [
        {
          returnType: 'void',
          descriptor: { role: 'operation', 'websphere.role': 'monitor', targetType: 'objectReference' },
        },
      ],
      notifications: [{ types: ['pool.full'], descriptor: { severity: '2' } }],
      constructors: [{ signature: [{ type: 'int' }] }],
    });
  });

  it('inherits from parents found by file or by type, and overrides them', async () => {
    const info = await readInfo(
      `<MBean type="Pool"><parentType type="Base" descriptorFile="META-INF/base.xml"/>${attribute('B', 'long')}</MBean>`,
      {
        'base.xml': `<MBean type="Base"><parentType type="Root"/>${attribute('A')}${attribute('B')}</MBean>`,
        'broken.xml': '<',
        'other.xml': `<MBean j2eeType="x" type="Root">${attribute('R')}</MBean>`,
      },
    );
    expect(info.attributes.map(({ name, type }) => `${type} ${name}`)).toEqual(['int R', 'int A', 'long B']);
  });

  it('warns of a parent that is not in its folder', async () => {
    expect(
      await warningsOf('<MBean type="Pool"><parentType type="Base" descriptorFile="../base.xml"/></MBean>'),
    ).toEqual([expect.stringContaining('the members of the parent type Base are left out')]);
  });

  it('refuses a circle of parents', async () => {
    const child = (type: string, parent: string) => `<MBean type="${type}"><parentType type="${parent}"/></MBean>`;
    await expect(read(child('A', 'B'), { 'b.xml': child('B', 'A') })).rejects.toThrow('inherits from itself');
  });
});

describe('XMBean', () => {
  const xmbean = (content: string) => `<mbean><class>Pool</class>${content}</mbean>`;
  const limit = (value: string) => `<descriptors><currencyTimeLimit value="${value}"/></descriptors>`;
  const size = (content: string, accessors = '') =>
    `<attribute ${accessors}><name>Size</name><type>int</type>${content}</attribute>`;

  it.each([
    ['0', '-1', 2],
    ['-1', '0', 1],
    ['60', '60', 1],
  ])('reads a currencyTimeLimit of %s as %s', async (given, meant, secondValue) => {
    const info = await readInfo(xmbean(limit(given) + size(limit(given), 'getMethod="getSize"')));
    expect([info, ...info.attributes].map(({ descriptor }) => descriptor.currencyTimeLimit)).toEqual([meant, meant]);
    const mbean = new RequiredModelMBean(info);
    let reads = 0;
    mbean.setManagedResource({ getSize: () => ++reads });
    expect([await mbean.getAttribute('Size'), await mbean.getAttribute('Size')]).toEqual([1, secondValue]);
  });

  it('keeps an attribute without accessors in the MBean, also after conversion', async () => {
    const { mbeans } = await read(xmbean(size('<descriptors><default>10</default></descriptors>')));
    for (const info of [mbeans[0].info, await readInfo(renderDescriptor(mbeans).text)]) {
      const mbean = new RequiredModelMBean(info);
      mbean.setManagedResource({});
      expect(await mbean.getAttribute('Size')).toBe(10);
    }
  });

  it('reads each kind of setting', async () => {
    const { descriptor } = await readInfo(
      xmbean(`<descriptors><interceptors><interceptor code="a.B" proxyName="c"/></interceptors>
        <persistence persistPolicy="OnTimer" persistPeriod="9"/><display-name value="The pool"/>
        <descriptor name="x" value="y"/><injection id="ObjectNameType" setMethod="setName"/></descriptors>`),
    );
    expect(descriptor).toMatchObject({
      interceptors: [{ code: 'a.B', proxyName: 'c' }],
      persistPolicy: 'OnTimer',
      persistPeriod: '9',
      displayName: 'The pool',
      x: 'y',
      ObjectNameType: 'setName',
    });
  });

  it("knows the deployer entities of JBoss's DTD", async () => {
    const { attributes, operations } = await readInfo(xmbean('&deployerAttributes;&deployerOperations;'));
    expect(names(attributes)).toEqual(['ServiceName', 'Suffixes', 'RelativeOrder']);
    expect(names(operations)).toEqual(['accepts', 'init', 'create', 'start', 'stop', 'destroy']);
  });

  it('warns of a placeholder where a number is needed', async () => {
    expect(await warningsOf(xmbean(limit('$&#123;cache}')))).toEqual([
      expect.stringContaining('stands for a JBoss property'),
    ]);
  });
});

describe('CIM', () => {
  const qualifier = (name: string, value: string, type = 'string') =>
    `<QUALIFIER NAME="${name}" TYPE="${type}"><VALUE>${value}</VALUE></QUALIFIER>`;
  const SENT = `<PROPERTY NAME="Sent" TYPE="uint32">${qualifier('COUNTER', 'TRUE', 'boolean')}${qualifier('Units', 'Bytes')}
    ${qualifier('MaxLen', '8', 'uint32')}<VALUE>3</VALUE></PROPERTY>`;

  it('turns qualifiers into fields, and has notifications', async () => {
    const info = await readInfo(`<CLASS NAME="Port">${SENT}<NOTIFICATION NAME="Down">${qualifier('severity', '2')}
      <VALUE.ARRAY><VALUE>port.down</VALUE></VALUE.ARRAY></NOTIFICATION></CLASS>`);
    expect(info.attributes).toMatchObject([
      { type: 'long', writable: false, descriptor: { metricType: 'counter', units: 'Bytes', MaxLen: 8, default: '3' } },
    ]);
    expect(info.notifications).toMatchObject([{ name: 'Down', types: ['port.down'], descriptor: { severity: '2' } }]);
  });

  it("keeps CIM's own types on a trip through Modeler's dialect", async () => {
    const original = await read(`<CLASS NAME="Port" SUPERCLASS="Device">${SENT}</CLASS>`);
    const { text } = renderDescriptor((await read(renderDescriptor(original.mbeans).text)).mbeans, 'cim');
    expect(text).toContain('<CLASS NAME="Port" SUPERCLASS="Device">');
    expect(text).toContain('<PROPERTY NAME="Sent" TYPE="uint32">');
  });

  it('inherits from a superclass in the same file', async () => {
    const { mbeans } = await read(`<CIM><DECLARATION><DECLGROUP>
      <VALUE.OBJECT><CLASS NAME="Port" SUPERCLASS="Device">${SENT}</CLASS></VALUE.OBJECT>
      <VALUE.OBJECT><CLASS NAME="Device"><PROPERTY NAME="Id" TYPE="string"/></CLASS></VALUE.OBJECT>
    </DECLGROUP></DECLARATION></CIM>`);
    expect(mbeans.map(({ info }) => names(info.attributes))).toEqual([['Id', 'Sent'], ['Id']]);
  });

  it('refuses an unknown type', async () => {
    await expect(read('<CLASS NAME="A"><PROPERTY NAME="b" TYPE="unit32"/></CLASS>')).rejects.toThrow(
      ':1:36: "unit32" is no CIM type. Did you mean "uint32"?',
    );
  });
});

it('tells which types of CIM qualifiers a conversion would change', async () => {
  const qualifier = (name, type, value) =>
    `<QUALIFIER NAME="${name}" TYPE="${type}"><VALUE>${value}</VALUE></QUALIFIER>`;
  const qualifiers = [
    qualifier('MaxLen', 'uint32', 8),
    qualifier('MinValue', 'sint64', 0),
    qualifier('Key', 'boolean', true),
  ];
  const { extras } = await read(
    `<CLASS NAME="Pool"><PROPERTY NAME="Size" TYPE="uint16">${qualifiers.join('')}</PROPERTY></CLASS>`,
  );
  expect(extras).toEqual(['the type sint64 of the qualifier MinValue']);
});
