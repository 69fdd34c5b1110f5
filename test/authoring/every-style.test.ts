import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { PrometheusExporter } from '../../src/app/prometheus-exporter.js';
import {
  AbstractDynamicMBean,
  introspect,
  MAttribute,
  MBean,
  MOperation,
  ModelMBeanImpl,
} from '../../src/authoring/index.js';
import { generateDescriptor } from '../../src/generate/descriptor/generate.js';
import { MBeanServer, StandardMBean } from '../../src/jmx/index.js';
import { XMLService } from '../../src/xml/index.js';
import { valuesOf } from '../support/exposition.js';
import { tempFolder } from '../support/files.js';
import { namesIn, registered } from './support.js';

class Tank {
  #litres = 0;
  #limit = 10;
  getLitres() {
    return this.#litres;
  }
  getLimit() {
    return this.#limit;
  }
  setLimit(limit: number) {
    this.#limit = limit;
  }
  isFull() {
    return this.#litres >= this.#limit;
  }
  async fill(litres: number) {
    if (litres < 0) throw new RangeError('a tank is not filled backwards');
    this.#litres += litres;
    return this.#litres;
  }
}

const COUNTER = { metricType: 'counter' } as const;
const ATTRIBUTES = [
  { name: 'Litres', type: 'double', descriptor: COUNTER },
  { name: 'Limit', type: 'double', writable: true },
  { name: 'Full', type: 'boolean' },
];
const OPERATIONS = [{ name: 'fill', signature: ['double'], returnType: 'double' }];

const folder = tempFolder({
  'tank.xml': `<mbeans-descriptors><mbean name="Tank">
    <attribute name="Litres" type="double" writeable="false">
      <descriptor><field name="metricType" value="counter"/></descriptor>
    </attribute>
    <attribute name="Limit" type="double"/>
    <attribute name="Full" type="boolean" is="true" writeable="false"/>
    <operation name="fill" returnType="double"><parameter name="litres" type="double"/></operation>
  </mbean></mbeans-descriptors>`,
  'tsconfig.json': '{ "compilerOptions": { "lib": ["es5"], "types": [] } }',
  'tank.ts': `export interface TankMBean {
    /** @jmx:attribute metricType=counter */
    getLitres(): number;
    getLimit(): number;
    setLimit(limit: number): void;
    isFull(): boolean;
    fill(litres: number): Promise<number>;
  }`,
});
writeFileSync(join(folder, 'generated.xml'), generateDescriptor([join(folder, 'tank.ts')]).text);

@MBean
class DecoratedTank extends Tank {
  @MAttribute(COUNTER) override getLitres() {
    return super.getLitres();
  }
  @MAttribute({ isWritable: true }) override getLimit() {
    return super.getLimit();
  }
  @MAttribute override isFull() {
    return super.isFull();
  }
  @MOperation({ params: ['double'] }) override fill(litres: number) {
    return super.fill(litres);
  }
}

class DynamicTank extends AbstractDynamicMBean {
  constructor() {
    super();
    this.setResource(new Tank());
  }
  protected override createMBeanAttributeInfo = () => ATTRIBUTES;
  protected override createMBeanOperationInfo = () => OPERATIONS;
}

class TankMBean extends ModelMBeanImpl<Tank> {
  protected override defineManagedResource() {
    this.defineAttribute({ name: 'Litres', descriptor: COUNTER });
    this.defineAttribute('Limit', true);
    this.defineAttribute('Full');
    this.defineOperation('fill', ['double'], 'ACTION_INFO');
  }
}

const STYLES: Record<string, () => object | Promise<object>> = {
  decorators: () => new DecoratedTank(),
  introspect: () =>
    introspect(new Tank(), { attributes: { Litres: COUNTER }, operations: { fill: { params: ['double'] } } }),
  'a generated descriptor': () =>
    new XMLService().createMBeanFromXMLFile(join(folder, 'generated.xml'), 'Tank', new Tank()),
  XML: () => new XMLService().createMBeanFromXMLFile(join(folder, 'tank.xml'), 'Tank', new Tank()),
  AbstractDynamicMBean: () => new DynamicTank(),
  ModelMBeanImpl: () => new TankMBean(new Tank()),
  StandardMBean: () =>
    new StandardMBean(new Tank(), [
      { name: 'getLitres', descriptor: COUNTER },
      'getLimit',
      'setLimit',
      'isFull',
      { name: 'fill', params: ['double'] },
    ]),
  'a hand-made DynamicMBean': () => {
    const tank = new Tank();
    return {
      getMBeanInfo: () => ({ className: 'Tank', attributes: ATTRIBUTES, operations: OPERATIONS }),
      getAttribute: (name: string) => ({ Litres: tank.getLitres(), Limit: tank.getLimit(), Full: tank.isFull() })[name],
      setAttribute: (_: string, limit: number) => tank.setLimit(limit),
      invoke: (_: string, [litres]: number[]) => tank.fill(litres),
    };
  },
};

describe.each(Object.entries(STYLES))('an MBean made with %s', (_, make) => {
  const failure = (attempt: Promise<unknown>) => attempt.then(String, ({ name }) => name);

  it('lists its members', async () => {
    const { attributes, operations } = await registered(await make()).info();
    expect(Object.fromEntries(attributes.map(({ name, writable }) => [name, writable]))).toEqual({
      Litres: false,
      Limit: true,
      Full: false,
    });
    expect(operations).toMatchObject([{ name: 'fill', signature: [{ type: 'double' }] }]);
  });

  it('is read, written and invoked', async () => {
    const tank = registered(await make());
    const values = () => Promise.all(['Litres', 'Limit', 'Full'].map(tank.get));
    expect(await values()).toEqual([0, 10, false]);
    await tank.set('Limit', 3);
    expect([await tank.invoke('fill', 1), await tank.server.invoke(tank.name, 'fill', [2], ['double'])]).toEqual([
      1, 3,
    ]);
    expect(await values()).toEqual([3, 3, true]);
  });

  it('fails with the errors of JMX', async () => {
    const tank = registered(await make());
    expect({
      unknown: await failure(tank.get('Colour')),
      readOnly: await failure(tank.set('Litres', 1)),
      wrongType: await failure(tank.set('Limit', 'high')),
      noOperation: await failure(tank.invoke('drain')),
      wrongArguments: await failure(tank.invoke('fill', 'some')),
    }).toEqual({
      unknown: 'AttributeNotFoundException',
      readOnly: 'AttributeNotFoundException',
      wrongType: 'InvalidAttributeValueException',
      noOperation: 'ReflectionException',
      wrongArguments: 'ReflectionException',
    });
    await expect(tank.invoke('fill', -1)).rejects.toMatchObject({
      name: 'MBeanException',
      cause: { name: 'RangeError' },
    });
  });

  it('is scraped, until it is unregistered', async () => {
    const server = new MBeanServer();
    const exporter = new PrometheusExporter(server);
    const scraped = async () =>
      Object.fromEntries(Object.entries(valuesOf(await exporter.scrape())).filter(([key]) => key.startsWith('farm_')));
    const { objectName } = server.registerMBean(await make(), 'farm:type=Tank,name=north');
    await server.invoke(objectName, 'fill', [12]);
    expect(await scraped()).toEqual({
      'farm_tank_litres_total{name="north"}': 12,
      'farm_tank_limit{name="north"}': 10,
      'farm_tank_full{name="north"}': 1,
    });
    server.unregisterMBean(objectName);
    expect([await scraped(), await namesIn(server)]).toEqual([{}, []]);
    await exporter.close();
  });
});
