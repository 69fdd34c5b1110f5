import { describe, it } from 'vitest';
import {
  MBeanServer,
  MBeanServerNotificationFilter,
  NotificationBroadcasterSupport,
  NotificationFilterSupport,
  StandardMBean,
} from '../../src/jmx/index.js';
import {
  expectConformance,
  expectOutcome,
  fail,
  infoSummary,
  javaError,
  nameTag,
  outcome,
  sortedNames,
  vectors,
} from './vectors.js';

const { scenarios, introspection } = vectors('server.json');

const STRING = 'java.lang.String';
const DESCRIBE = [[], ['int'], ['java.lang.Integer'], ['long'], [STRING], [STRING, 'int']];
const WIDGET = [
  ...['getName', 'setName', 'isActive'],
  { name: 'getSize', returns: 'int' },
  { name: 'setSize', params: ['int'] },
  { name: 'getId', returns: 'long' },
  { name: 'setSecret', params: [STRING], descriptor: { secret: false } },
  ...['getBroken', 'getChecked'].map((name) => ({ name, returns: STRING })),
  ...DESCRIBE.map((params) => ({ name: 'describe', params, returns: STRING, implementedBy: `describe(${params})` })),
  { name: 'twice', params: ['int'], returns: 'int' },
  ...['reset', 'failChecked', 'failRuntime', 'failError'].map((name) => ({ name, returns: 'void' })),
];

function widget() {
  let [name, size] = ['initial', 1];
  return {
    getName: () => name,
    setName(value) {
      name = value;
    },
    getSize: () => size,
    setSize(value) {
      if (value < 0) throw javaError('IllegalArgumentException');
      size = value;
    },
    getId: () => 7,
    isActive: () => true,
    setSecret(_value) {},
    getBroken: () => fail('runtime'),
    getChecked: () => fail('checked'),
    ...Object.fromEntries(DESCRIBE.map((params) => [`describe(${params})`, () => `(${params})`])),
    twice: (value) => value * 2,
    reset() {},
    failChecked: () => fail('checked'),
    failRuntime: () => fail('runtime'),
    failError: () => fail('error'),
  };
}

function hooks(object, spec, events) {
  const hook = (name, fields = {}) => {
    events.push({ object, hook: name, ...fields });
    if (spec[`${name}Throws`]) fail(spec[`${name}Throws`]);
  };
  return {
    preRegister(_server, name) {
      hook('preRegister', { name: name?.canonicalName ?? null });
      return 'preRegisterReturns' in spec ? spec.preRegisterReturns : name;
    },
    postRegister: (done) => hook('postRegister', { done }),
    preDeregister: () => hook('preDeregister'),
    postDeregister: () => hook('postDeregister'),
  };
}

function filterOf({ throws, enabledTypes, enabledNames }) {
  if (throws) return () => fail('runtime');
  const filter = enabledNames ? new MBeanServerNotificationFilter() : new NotificationFilterSupport();
  for (const type of enabledTypes) filter.enableType(type);
  for (const name of enabledNames ?? []) filter.enableObjectName(name);
  return filter;
}

const mapValues = (object, convert) =>
  Object.fromEntries(Object.entries(object ?? {}).map(([id, value]) => [id, convert(value, id)]));

function stepsOf(scenario, events) {
  const server = new MBeanServer({ defaultDomain: scenario.defaultDomain });
  const listeners = {};
  const listener = (id) => {
    listeners[id] ??= ({ type, source, sequenceNumber, mbeanName }, handback = null) => {
      const about = mbeanName && { mbeanName: mbeanName.canonicalName, registeredNow: server.isRegistered(mbeanName) };
      events.push({ listener: id, handback, type, source: nameTag(source), sequenceNumber, ...about });
      if (id === 'throwing') fail('runtime');
    };
    return id === null ? null : listeners[id];
  };
  const filters = mapValues(scenario.filters, filterOf);
  const objects = mapValues(scenario.objects, (spec, id) => {
    if (spec.kind === 'Plain') return {};
    if (spec.kind === 'Emitter') return new StandardMBean(new NotificationBroadcasterSupport(), []);
    const extra = { Hooks: hooks(id, spec, events), Sink: { handleNotification: listener(id) } }[spec.kind];
    return new StandardMBean({ ...widget(), ...extra }, WIDGET);
  });
  return {
    count: () => server.getMBeanCount(),
    domains: async () => (await server.getDomains()).sort(),
    defaultDomain: () => server.getDefaultDomain(),
    queryNames: async ({ pattern }) => sortedNames(await server.queryNames(pattern)),
    info: async ({ name }) => infoSummary(await server.getMBeanInfo(name)),
    register: ({ object, name }) => server.registerMBean(objects[object] ?? null, name).objectName.canonicalName,
    unregister: ({ name }) => server.unregisterMBean(name),
    isRegistered: ({ name }) => server.isRegistered(name),
    isInstanceOf: ({ name, className }) => server.isInstanceOf(name, className),
    getObjectInstance: async ({ name }) => (await server.getObjectInstance(name)).objectName.canonicalName,
    get: ({ name, attribute }) => server.getAttribute(name, attribute),
    set: ({ name, attribute, value }) => server.setAttribute(name, attribute, value),
    getAttributes: async ({ name, attributes }) => Object.entries(await server.getAttributes(name, attributes)),
    setAttributes: async ({ name, values }) =>
      Object.entries(await server.setAttributes(name, Object.fromEntries(values))),
    invoke: ({ name, operation, args, signature }) => server.invoke(name, operation, args, signature),
    addListener: (s) => server.addNotificationListener(s.name, listener(s.listener), filters[s.filter], s.handback),
    removeListener: (s) => server.removeNotificationListener(s.name, listener(s.listener)),
    removeListenerExact: (s) =>
      server.removeNotificationListener(s.name, listener(s.listener), filters[s.filter], s.handback),
    addMBeanListener: (s) => server.addNotificationListener(s.name, s.listenerName, filters[s.filter], s.handback),
    removeMBeanListener: (s) => server.removeNotificationListener(s.name, s.listenerName),
    emit: ({ object, type, source }) => void objects[object].getImplementation().sendNotification({ type, source }),
  };
}

describe('scenarios', () => {
  for (const scenario of scenarios) {
    it(scenario.id, async () => {
      const events = [];
      const run = stepsOf(scenario, events);
      const outcomes = [];
      for (const step of scenario.steps) {
        const result = await outcome(() => run[step.op](step));
        outcomes.push(events.length > 0 ? { ...result, events: events.splice(0) } : result);
      }
      expectConformance(`server ${scenario.id}`, scenario.steps, outcomes);
    });
  }
});

describe('introspection', () => {
  for (const { methods, expect } of introspection) {
    const id = `interface {${methods.map(({ name, params, returns }) => `${returns} ${name}(${params})`).join('; ')}}`;
    const implementation = Object.fromEntries(methods.map(({ name }) => [name, () => {}]));
    it(id, () =>
      expectOutcome(id, expect, () => infoSummary(new StandardMBean(implementation, methods).getMBeanInfo())),
    );
  }
});
