import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parseProperties } from '../../src/authoring/classic/properties.js';
import { AbstractDynamicMBean, LifeCycleMBean, ModelMBeanImpl } from '../../src/authoring/index.js';
import { MBeanServer } from '../../src/jmx/index.js';
import { tempFolder } from '../support/files.js';
import { namesIn, registered } from './support.js';

describe('AbstractDynamicMBean', () => {
  class Counter extends AbstractDynamicMBean {
    built = 0;
    #count = 1;
    protected override createMBeanAttributeInfo() {
      this.built++;
      return [{ name: 'Count', type: 'int', writable: true }, { name: 'Zero' }];
    }
    protected override createMBeanOperationInfo() {
      return [{ name: 'add', signature: ['int'], returnType: 'int' }];
    }
    protected override createMBeanNotificationInfo() {
      return [{ name: 'counter.full' }];
    }
    protected override createMBeanConstructorInfo() {
      return [{ name: 'Counter' }];
    }
    protected override getMBeanDescription() {
      return `Counts from ${this.#count}`;
    }
    protected override getMBeanClassName() {
      return 'demo.Counter';
    }
    getCount() {
      return this.#count;
    }
    setCount(count: number) {
      this.#count = count;
    }
    isZero() {
      return this.#count === 0;
    }
    add(more: number) {
      this.#count += more;
      return this.#count;
    }
  }

  it('builds its info once, from the overridden methods, and sends calls to the subclass', async () => {
    const mbean = new Counter();
    const counter = registered(mbean);
    await counter.set('Count', 4);
    expect([await counter.invoke('add', 2), await counter.get('Zero')]).toEqual([6, false]);
    expect(await counter.attributes()).toEqual({ Count: 'int rw', Zero: 'boolean r' });
    expect(await counter.info()).toMatchObject({
      className: 'demo.Counter',
      description: 'Counts from 1',
      constructors: [{ name: 'Counter' }],
      notifications: expect.arrayContaining([expect.objectContaining({ name: 'counter.full' })]),
    });
    expect(mbean.built).toBe(1);
  });

  it('works before it is registered', async () => {
    expect(await new Counter().getAttribute('Count')).toBe(1);
    expect(new Counter().getDescriptor('Count')).toBeDefined();
  });

  it('sends calls to a resource, and keeps the old one when the new one does not fit', async () => {
    const mbean = new Counter();
    const counter = registered(mbean);
    const resource = { count: 7, zero: false, add: () => 0 };
    mbean.setResource(resource);
    await counter.set('Count', 8);
    expect(() => mbean.setResource({ count: 1 })).toThrow(
      'Counter.Zero: Object has no method getZero, and no property zero.',
    );
    expect([await counter.get('Count'), await counter.invoke('add', 1), mbean.getCount()]).toEqual([8, 0, 1]);
    expect([mbean.getResource(), mbean.built]).toEqual([resource, 1]);
  });

  it('takes a new info while registered, and keeps the old one when the new one is wrong', async () => {
    const mbean = new Counter();
    const counter = registered(mbean);
    mbean.setMBeanInfo({ className: 'Small', attributes: [{ name: 'built' }] });
    expect(() => mbean.setMBeanInfo({ className: 'Bad', attributes: [{ name: 'Zero', writable: true }] })).toThrow(
      'Counter.Zero: Counter has no method setZero',
    );
    expect([await counter.attributes(), await counter.get('built')]).toEqual([{ built: 'double r' }, 1]);
  });

  it('is not registered with a mistake in it', async () => {
    class Broken extends AbstractDynamicMBean {
      protected override createMBeanOperationInfo() {
        return [{ name: 'missing' }];
      }
    }
    const server = new MBeanServer();
    expect(() => server.registerMBean(new Broken(), 'a:b=c')).toThrow('Broken.missing: Broken has no such method.');
    expect(await namesIn(server)).toEqual([]);
  });
});

describe('ModelMBeanImpl', () => {
  const folder = tempFolder({
    'service.properties': 'Service = A service\nService.port = The port\nService.stop() = Stops serving\n',
    'web.properties': [
      'org.example.WebServer.port: The HTTP port',
      'Web.uptime = Seconds since \\\n    the start',
      'WebServer.listen(int) = Listens',
      'WebServer.listen(int)[0] = port:Where to listen',
    ].join('\r\n'),
  });

  class Service {
    port = 80;
    #started = false;
    isStarted() {
      return this.#started;
    }
    start() {
      this.#started = true;
    }
    stop() {
      this.#started = false;
    }
  }
  class WebServer extends Service {
    services: object[] = [];
    listen(port: number) {
      this.port = port;
    }
  }
  class ServiceMBean<S extends Service = Service> extends LifeCycleMBean<S> {
    static override bundle = join(folder, 'service.properties');
    protected override defineManagedResource() {
      super.defineManagedResource();
      this.defineAttribute('port');
    }
  }
  class WebMBean extends ServiceMBean<WebServer> {
    static override bundle: any = pathToFileURL(join(folder, 'web.properties'));
    uptime = 5;
    protected override defineManagedResource() {
      super.defineManagedResource();
      this.defineAttribute('uptime', false, true);
      this.defineAttribute({ name: 'services', type: '[Ljavax.management.ObjectName;' }, true);
      this.defineOperation('listen', ['int'], 'ACTION');
      this.defineOperation('drop', 'ACTION', true);
    }
    getServices() {
      return this.getComponentMBeans(this.getManagedResource().services);
    }
    drop() {
      this.destroyComponentMBeans();
    }
  }
  ModelMBeanImpl.registerMBeanClass(Service, ServiceMBean);
  ModelMBeanImpl.registerMBeanClass(WebServer, WebMBean);

  it('manages members of the resource and of the MBean', async () => {
    const resource = new WebServer();
    const web = registered(new WebMBean(resource));
    expect(await web.attributes()).toMatchObject({ started: 'boolean r', port: 'double rw', uptime: 'double r' });
    await web.invoke('start');
    await web.invoke('listen', 8080);
    expect([await web.get('started'), resource.port, await web.get('uptime')]).toEqual([true, 8080, 5]);
    await web.invoke('stop');
    expect(await web.get('started')).toBe(false);
  });

  it('takes descriptions from the bundles, up both class hierarchies', () => {
    const { description, attributes, operations } = new WebMBean(new WebServer()).getMBeanInfo();
    expect(description).toBe('A service');
    expect(Object.fromEntries([...attributes, ...operations].map((m) => [m.name, m.description]))).toEqual({
      started: 'Whether it has been started, and not stopped since',
      port: 'The HTTP port',
      uptime: 'Seconds since the start',
      services: '',
      start: 'Starts it',
      stop: 'Stops serving',
      listen: 'Listens',
      drop: '',
    });
    expect(operations[2]).toMatchObject({
      impact: 'ACTION',
      signature: [{ name: 'port', description: 'Where to listen' }],
    });
  });

  it("reads the bundle of the user's language or of English, and names one that is missing", () => {
    const descriptionIn = (files: Record<string, string>) => {
      class Local extends ModelMBeanImpl {
        static override bundle = join(tempFolder(files), 'mbean.properties');
      }
      return new Local().getMBeanInfo().description;
    };
    const { language } = new Intl.Locale(Intl.DateTimeFormat().resolvedOptions().locale);
    expect(descriptionIn({ 'mbean.properties': 'Local=any', [`mbean_${language}.properties`]: 'Local=own' })).toBe(
      'own',
    );
    expect(descriptionIn({ 'mbean_en.properties': '\uFEFFLocal=café' })).toBe('café');
    expect(() => descriptionIn({})).toThrow('mbean.properties: there is no such file');
  });

  it('finds the MBean class of the nearest class', () => {
    class Gateway extends WebServer {}
    expect(ModelMBeanImpl.mbeanFor(new Gateway())?.constructor).toBe(WebMBean);
    expect(ModelMBeanImpl.mbeanFor(new Service())?.constructor).toBe(ServiceMBean);
    expect(ModelMBeanImpl.mbeanFor({})).toBeUndefined();
  });

  it('makes up unique names, from the base name and the default domain', () => {
    const server = new MBeanServer({ defaultDomain: 'own' });
    const nameOf = (base?: string) => {
      const mbean = new ServiceMBean(new Service());
      if (base) mbean.setBaseObjectName(base);
      return String(server.registerMBean(mbean).objectName);
    };
    expect(Array.from({ length: 9 }, () => nameOf())).toEqual(Array.from({ length: 9 }, (_, i) => `own:Service=${i}`));
    onTestFinished(() => ModelMBeanImpl.setDefaultDomain(''));
    ModelMBeanImpl.setDefaultDomain('web');
    expect([nameOf(), nameOf('site=a'), nameOf('x:id=')]).toEqual(['web:Service=0', 'web:site=a,Service=0', 'x:id=0']);
  });

  it('keeps its children in step, and takes them along when it is unregistered', async () => {
    const [resource, first, inner] = [new WebServer(), new Service(), new WebServer()];
    const web = registered(new WebMBean(resource), 'web:id=1');
    resource.services = [first, inner];
    inner.services = [new Service()];
    expect(String(await web.get('services'))).toBe('web:id=1,Service=0,web:id=1,WebServer=0');
    await web.server.getAttribute('web:id=1,WebServer=0', 'services');
    resource.services = [inner];
    await web.get('services');
    expect(await namesIn(web.server)).toEqual(['web:id=1', 'web:id=1,WebServer=0', 'web:id=1,WebServer=0,Service=0']);
    await web.invoke('drop');
    expect(await namesIn(web.server)).toEqual(['web:id=1']);
    await web.get('services');
    web.server.unregisterMBean(web.name);
    expect(await namesIn(web.server)).toEqual([]);
  });

  it("names children of their parent's own class", async () => {
    const [root, inner] = [new WebServer(), new WebServer()];
    root.services = [inner];
    const web = registered(new WebMBean(root), null);
    expect(String(await web.get('services'))).toBe('DefaultDomain:WebServer=0,WebServer2=0');
  });

  it('awaits a refresh of its own before a read', async () => {
    class Eager extends WebMBean {
      refresh() {
        this.getServices();
      }
    }
    const web = registered(new Eager(Object.assign(new WebServer(), { services: [new Service()] })), 'web:id=1');
    await web.get('port');
    expect(await namesIn(web.server)).toEqual(['web:id=1', 'web:id=1,Service=0']);
  });

  it.each<[string, (parent: WebServer) => object]>([
    ['WebMBean: its component Object has no MBean class', () => ({})],
    ['WebMBean: its components form a cycle', (parent) => parent],
    ['ServiceMBean.port: Service has no method getPort', () => Object.create(Service.prototype)],
  ])('registers no child after: %s', async (message, second) => {
    const resource = new WebServer();
    const web = registered(new WebMBean(resource), 'web:id=1');
    resource.services = [new Service(), second(resource)];
    await expect(web.get('services')).rejects.toThrow(message);
    expect(await namesIn(web.server)).toEqual(['web:id=1']);
  });

  it('takes definitions from outside, also while registered, and refuses mistakes', async () => {
    const mbean = new ModelMBeanImpl(new Service());
    mbean.defineAttribute('port', false);
    const service = registered(mbean);
    mbean.defineAttribute('started');
    expect(() => mbean.defineAttribute('port')).toThrow('Service has the attribute port twice');
    expect(() => mbean.defineAttribute('started', true)).toThrow('has no method setStarted');
    expect(await service.attributes()).toEqual({ port: 'double r', started: 'boolean r' });
  });
});

describe('.properties files', () => {
  it("follow Java's rules", () => {
    const text = '# no\\\n! no\n  a = 1\nb:2\nc 3\nd\ne\\ f\\=g==\\u00e9\\t\\q\nh=x\\\\\ni=x\\\n  #y\\';
    expect(Object.fromEntries(parseProperties(text, 'f'))).toEqual({
      a: '1',
      b: '2',
      c: '3',
      d: '',
      'e f=g': '=é\tq',
      h: 'x\\',
      i: 'x#y',
    });
    expect(() => parseProperties('a=1\nb=C:\\users', 'f')).toThrow(
      'f:2: \\u must be followed by four hexadecimal digits',
    );
  });

  it('give back any escaped text', () => {
    const text = fc.string({ unit: fc.constantFrom(...'au0 =:#!\\\n\r\té\u2028'), minLength: 1 });
    const escaped = (raw: string) =>
      raw
        .replace(/[ =:#!\\\t]/g, '\\$&')
        .replaceAll('\n', '\\n')
        .replaceAll('\r', '\\r');
    fc.assert(
      fc.property(fc.dictionary(text, text), fc.constantFrom('\n', '\r\n', '\r'), (entries, end) => {
        const lines = Object.entries(entries).map(([key, value]) => `${escaped(key)} = \\${end}  ${escaped(value)}`);
        expect([...parseProperties(lines.join(end), 'f')]).toEqual(Object.entries(entries));
      }),
    );
  });
});

it('takes a bundle that is given as its entries', () => {
  class PumpMBean extends LifeCycleMBean {
    static override bundle = { 'Pump.start()': 'Pumps' };
  }
  const { operations } = new PumpMBean({ started: false, start() {}, stop() {} }).getMBeanInfo();
  expect(operations.map(({ description }) => description)).toEqual(['Pumps', 'Stops it']);
});

it('refuses an impact that is given as a number, and does not drop it', () => {
  const mbean = new ModelMBeanImpl({ start() {} });
  mbean.defineOperation('start', [], 1 as never);
  expect(() => mbean.getMBeanInfo()).toThrow('impact must be one of');
});
