import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it, vi } from 'vitest';
import { introspect } from '../../src/authoring/index.js';
import { MBeanServer, ObjectName, RequiredModelMBean } from '../../src/jmx/index.js';
import { XMLService } from '../../src/xml/index.js';
import { tempFolder } from '../support/files.js';
import { warnings } from '../support/log.js';
import { pool, xmlFile } from './support.js';

const STRING = 'java.lang.String';
const NAME = 'javax.management.ObjectName';
const POOL = pool('<attribute name="size" type="int" writeable="false"/><operation name="drain"/>');
const resource = () => ({ size: 3, drain() {} });
const service = new XMLService();

describe('through a server', () => {
  const server = new MBeanServer();
  server.registerMBean(new XMLService(), 'todd:id=XMLPrimer');
  const invoke = (operation: string, params: unknown[], signature?: string[]): Promise<any> =>
    server.invoke('todd:id=XMLPrimer', operation, params, signature);

  it.each([
    [STRING, 'shop:type=Pool'],
    [NAME, new ObjectName('shop:type=Pool')],
  ])('takes the name as a %s, with and without the resource', async (type, name) => {
    const file = xmlFile(POOL);
    const unbound = await invoke('createMBeanFromXMLFile', [file, name], [STRING, type]);
    unbound.setManagedResource(resource(), 'ObjectReference');
    const bound = await invoke('createMBeanFromXMLFile', [file, name, resource()], [STRING, type, 'java.lang.Object']);
    expect([await unbound.getAttribute('size'), await bound.getAttribute('size')]).toEqual([3, 3]);
    expect(await invoke('createMBeanInfoFromXMLFile', [file, name], [STRING, type])).toEqual(bound.getMBeanInfo());
    expect(await invoke('createMBeanInfoFromXMLFile', [file, name, resource()])).toEqual(bound.getMBeanInfo());
  });

  it('writes an MBean that is given, or named', async () => {
    const mbean = await service.createMBeanFromXMLFile(xmlFile(POOL), 'Pool', resource());
    server.registerMBean(mbean, 'shop:type=Pool');
    for (const [given, type] of [
      [mbean, 'javax.management.modelmbean.ModelMBean'],
      ['shop:type=Pool', STRING],
    ] as const) {
      const file = join(tempFolder(), 'new.xml');
      expect(await invoke('writeXMLFile', [given, file], [type, STRING])).toEqual([]);
      expect(await service.createMBeanInfoFromXMLFile(file, 'Pool')).toEqual(mbean.getMBeanInfo());
    }
  });
});

describe('the name', () => {
  const names = ['shop:type=Cart,id=1', 'shop:type=Cart,id=2', 'depot:type=Cart,id=2', 'id=Till', 'jobs:type=Queue,*'];
  const file = xmlFile(`<mbeans-descriptors><mbean name="Pool" domain="db"/>
    ${names.map((name) => `<mbean name="${name}"/>`).join('')}</mbeans-descriptors>`);
  const pick = async (name: string) => (await service.createMBeanInfoFromXMLFile(file, name)).className;

  it.each([
    ['Pool', 'Pool'],
    ['db:type=Pool,name=main', 'Pool'],
    ['name=Pool', 'Pool'],
    ['shop:id=2,type=Cart', names[1]],
    [' depot: type = Cart , id=2', names[2]],
    ['id=1, type=Cart', names[0]],
    ['shop: id=Till', 'id=Till'],
    ['type=Queue,name=mail', names[4]],
    ['Till', 'id=Till'],
    ['jobs:type=Queue,name=mail', names[4]],
  ])('%j picks %s', async (name, picked) => expect(await pick(name)).toBe(picked));

  it('lists what the file holds on a miss', async () => {
    const list = ['Pool', ...names].map((name) => `"${name}"`).join(', ');
    await expect(pick('Pol')).rejects.toThrow(`there is no MBean "Pol". The file holds ${list}. Did you mean "Pool"?`);
    await expect(pick('other:type=Cart,id=1')).rejects.toThrow('there is no MBean');
  });

  it('is not guessed between two', async () => {
    await expect(pick('type=Cart,id=2')).rejects.toThrow(`could be any of "${names[1]}", "${names[2]}"`);
  });
});

it.each(['createMBeanFromXMLFile', 'createMBeanInfoFromXMLFile'])(
  '%s names all that a resource lacks',
  async (method) => {
    await expect(service[method](xmlFile(POOL), 'Pool', {})).rejects.toThrow(/no getSize to read size.*no drain/);
  },
);

it('does not listen to a resource that it only checks', async () => {
  const emitter = { ...resource(), addNotificationListener: vi.fn(), removeNotificationListener() {} };
  await service.createMBeanInfoFromXMLFile(xmlFile(POOL), 'Pool', emitter);
  expect(emitter.addNotificationListener).not.toHaveBeenCalled();
});

it('writes an introspected object so that the file binds to it', async () => {
  const file = join(tempFolder(), 'new.xml');
  await service.writeXMLFile(introspect(resource()), file, { name: 'Pool' });
  expect(await (await service.createMBeanFromXMLFile(file, 'Pool', resource())).getAttribute('size')).toBe(3);
});

it("logs a file's warnings", async () => {
  await service.createMBeanFromXMLFile(xmlFile(pool('<atribute/>')), 'Pool');
  expect(warnings()).toEqual([expect.stringContaining('Did you mean "attribute"?')]);
});

describe('with a root', () => {
  const folder = tempFolder({ 'root/pool.xml': POOL, 'root-2/pool.xml': POOL });
  const confined = new XMLService({ root: join(folder, 'root') });
  const mbean = new RequiredModelMBean({ className: 'Pool' });
  symlinkSync(join(folder, 'root-2'), join(folder, 'root/link'));

  it('reads and writes inside it', async () => {
    await confined.writeXMLFile(await confined.createMBeanFromXMLFile('pool.xml', 'Pool'), '..copy.xml');
    const { attributes } = await confined.createMBeanInfoFromXMLFile(join(folder, 'root/..copy.xml'), 'Pool');
    expect(attributes).toHaveLength(1);
  });

  it.each(['../root-2/pool.xml', join(folder, 'root-2/pool.xml'), 'link/pool.xml'])('refuses %s', async (path) => {
    const refusal = { name: 'SecurityException' };
    await expect(confined.createMBeanFromXMLFile(path, 'Pool')).rejects.toMatchObject(refusal);
    await expect(confined.writeXMLFile(mbean, path)).rejects.toMatchObject(refusal);
    await expect(confined.writeXMLFile(mbean, join(dirname(path), 'new.xml'))).rejects.toMatchObject(refusal);
    expect(readFileSync(join(folder, 'root-2/pool.xml'), 'utf8')).toBe(POOL);
    expect(existsSync(join(folder, 'root-2/new.xml'))).toBe(false);
  });
});

it('takes a file URL as a path, also to confine it', async () => {
  const url = pathToFileURL(xmlFile(pool()));
  expect((await new XMLService().createMBeanInfoFromXMLFile(url, 'Pool')).className).toBe('Pool');
  await expect(new XMLService({ root: tempFolder() }).createMBeanFromXMLFile(url, 'Pool')).rejects.toThrow('outside');
});
