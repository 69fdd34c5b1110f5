import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { introspect, MBean, MBeans, MCollections, MCompositionReference } from '../../src/authoring/index.js';
import { MBeanServer } from '../../src/jmx/index.js';
import { namesIn } from './support.js';

@MBean('child=#{name}')
class Child {
  constructor(readonly name: string) {}
}

@MBean('pets:name=#{name}')
class Pet {
  constructor(readonly name: string) {}
}

@MBean('people:name=#{name}')
class Person {
  @MCompositionReference eldest: object | null = null;
  @MCompositionReference({ concatName: true }) children: Child[] = MCollections.managedList();
  @MCompositionReference({ concatName: false }) pet: object | null = null;
  constructor(readonly name: string) {}
}

const person = (name: string, members: Partial<Person> = {}) => Object.assign(new Person(name), members);

describe('@MCompositionReference', () => {
  it('registers and unregisters references with their parent, however that is done', async () => {
    const server = new MBeanServer();
    const ann = person('Ann', { eldest: new Child('Al'), pet: new Pet('Rex') });
    ann.children.push(new Child('Bo'));
    MBeans.registerMBeanFor(ann, server);
    ann.children.push(new Child('Cy'));
    expect(await namesIn(server)).toEqual([
      'people:name=Ann',
      'people:name=Ann,child=Al',
      'people:name=Ann,child=Bo',
      'people:name=Ann,child=Cy',
      'pets:name=Rex',
    ]);
    server.unregisterMBean('people:name=Ann');
    ann.children.length = 0;
    ann.children.push(new Child('Di'));
    expect(await namesIn(server)).toEqual([]);
    server.registerMBean(ann, 'other:id=1');
    expect(await namesIn(server)).toEqual([
      'other:id=1',
      'other:id=1,child=Al',
      'other:id=1,child=Di',
      'pets:name=Rex',
    ]);
  });

  it('takes a plain collection as it is at registration, and names a bare class after the member', async () => {
    @MBean
    class Heir {}
    const server = new MBeanServer();
    server.registerMBean(person('Ann', { children: [new Child('Bo')], eldest: new Heir() }));
    expect(await namesIn(server)).toEqual([
      'people:name=Ann',
      'people:name=Ann,child=Bo',
      'people:name=Ann,eldest=Heir',
    ]);
  });

  it("leaves alone another MBean that has taken a reference's name", async () => {
    const server = new MBeanServer();
    server.registerMBean(person('Ann', { pet: new Pet('Rex') }));
    server.unregisterMBean('pets:name=Rex');
    server.registerMBean(introspect({}), 'pets:name=Rex');
    server.unregisterMBean('people:name=Ann');
    expect(await namesIn(server)).toEqual(['pets:name=Rex']);
  });

  it.each<[string, (ann: Person) => object]>([
    [
      'Person.pet: the references form a cycle: Person -> Person -> Person.',
      (ann) => ({ pet: person('Bo', { pet: ann }) }),
    ],
    ['Person.pet: the references form a cycle: Person -> Person.', (ann) => ({ pet: ann })],
    ['Person.pet: Object is not decorated with @MBean.', () => ({ pet: {} })],
    ['Person.children: people:name=Ann,child=Al is already registered.', () => ({ children: [new Child('Al')] })],
    ['Person.children: the key name of Pet is already in people:name=Ann.', () => ({ children: [new Pet('Rex')] })],
  ])('leaves nothing registered after: %s', async (message, members) => {
    const server = new MBeanServer();
    const ann = person('Ann', { eldest: new Child('Al') });
    expect(() => server.registerMBean(Object.assign(ann, members(ann)))).toThrow(message);
    expect(await namesIn(server)).toEqual([]);
  });
});

describe('MCollections', () => {
  it('keeps a map in step, also when a value is replaced by one of the same name', async () => {
    const server = new MBeanServer();
    const people = MCollections.managedMap([['a', person('Ann', { pet: new Pet('Rex') })]], server);
    people.set('b', person('Bo')).set('a', person('Ann'));
    expect(await namesIn(server)).toEqual(['people:name=Ann', 'people:name=Bo']);
    people.delete('b');
    expect(await namesIn(server)).toEqual(['people:name=Ann']);
    people.clear();
    expect(await namesIn(server)).toEqual([]);
  });

  it('keeps a set in step', async () => {
    const server = new MBeanServer();
    const [rex, tom] = [new Pet('Rex'), new Pet('Tom')];
    const pets = MCollections.managedSet([rex], server).add(rex).add(tom);
    expect([pets.delete(rex), pets.delete(rex)]).toEqual([true, false]);
    expect(await namesIn(server)).toEqual(['pets:name=Tom']);
    pets.clear();
    expect(await namesIn(server)).toEqual([]);
  });

  it('changes neither the collection nor the server when an element is refused', async () => {
    const server = new MBeanServer();
    const pets = MCollections.managedList([new Pet('Rex'), new Pet('Tom')], server);
    expect(() => pets.splice(0, 1, new Pet('Max'), new Pet('Tom'))).toThrow('already registered');
    expect(() => pets.push({ name: 'Plain' })).toThrow('managedList: Object is not decorated with @MBean');
    expect(pets.map(({ name }) => name)).toEqual(['Rex', 'Tom']);
    expect(await namesIn(server)).toEqual(['pets:name=Rex', 'pets:name=Tom']);
  });

  it('refuses an element that would close a cycle', async () => {
    @MBean('nodes:id=#{id}')
    class Link {
      @MCompositionReference({ concatName: false }) next = MCollections.managedSet<Link>([], server);
      constructor(readonly id: number) {}
    }
    const server = new MBeanServer();
    const [a, b] = [new Link(1), new Link(2)];
    server.registerMBean(a);
    a.next.add(b);
    expect(() => b.next.add(a)).toThrow('Link.next: the references form a cycle');
    expect(await namesIn(server)).toEqual(['nodes:id=1', 'nodes:id=2']);
  });

  it('acts as an array does, with exactly its elements registered', async () => {
    const all = [...'abcde'].map((name) => new Pet(name));
    const pet = fc.constantFrom(...all);
    const index = fc.integer({ min: -3, max: 6 });
    const step = fc.oneof(
      fc.tuple(fc.constantFrom('push', 'unshift'), pet, pet),
      fc.tuple(fc.constantFrom('pop', 'shift', 'reverse', 'sort', 'splice')),
      fc.tuple(fc.constantFrom('splice', 'copyWithin', 'length', 'delete'), index),
      fc.tuple(fc.constant('splice'), index, index, pet),
      fc.tuple(fc.constant('fill'), pet, index),
      fc.tuple(fc.constant('assign'), index, pet),
    );
    const apply = (list: any, [method, ...args]: any[]) => {
      if (method === 'assign') list[Math.abs(args[0])] = args[1];
      else if (method === 'length') list.length = Math.abs(args[0]);
      else if (method === 'delete') delete list[args[0]];
      else list[method](...args);
    };
    await fc.assert(
      fc.asyncProperty(fc.array(step), async (steps) => {
        const server = new MBeanServer();
        const [managed, plain] = [MCollections.managedList<Pet>([], server), [] as Pet[]];
        for (const each of steps) for (const list of [managed, plain]) apply(list, each);
        expect([...managed]).toEqual([...plain]);
        expect(await namesIn(server)).toEqual(all.filter((p) => plain.includes(p)).map((p) => `pets:name=${p.name}`));
      }),
    );
  });
});
