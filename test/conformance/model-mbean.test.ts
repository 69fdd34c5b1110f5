import { afterEach, beforeEach, describe, it, vi } from 'vitest';
import { DescriptorSupport, MBeanServer, RequiredModelMBean } from '../../src/jmx/index.js';
import { tempFolder } from '../support/files.js';
import { expectConformance, expectOutcome, fail, javaError, nameTag, outcome, vectors } from './vectors.js';

const { scenarios, descriptorValidation, descriptorScenarios, descriptorDefaults } = vectors('model-mbean.json');
const NAME = 'test:type=Model';

function resource(id: string, calls: string[]) {
  const state = { name: 'initial', size: 1, count: 0 };
  const methods = {
    getName: () => state.name,
    setName: (name) => void Object.assign(state, { name }),
    getSize: () => state.size,
    setSize(size) {
      if (size < 0) throw javaError('IllegalArgumentException');
      state.size = size;
    },
    next: () => ++state.count,
    reset: () => void Object.assign(state, { count: 0 }),
    add: (a, b) => a + b,
    who: () => id,
    nothing: () => null,
    failChecked: () => fail('checked'),
    failRuntime: () => fail('runtime'),
    failError: () => fail('error'),
  };
  const recorded = Object.entries(methods).map(([name, method]) => [
    name,
    (...args) => calls.push(`${id}.${name}`) && method(...args),
  ]);
  return { state, ...Object.fromEntries(recorded) };
}

function infoOf({ descriptor, attributes, operations }, resources) {
  const fields = (given) =>
    given?.targetObject ? { ...given, targetObject: resources[given.targetObject.$resource] } : given;
  return {
    className: 'Resource',
    descriptor,
    attributes: attributes.map((attribute) => ({ ...attribute, descriptor: fields(attribute.descriptor) })),
    // The vectors give no impact. One that returns nothing can only act.
    operations: operations.map(({ name, params, returns, descriptor }) => {
      return {
        name,
        signature: params,
        returnType: returns,
        impact: returns === 'void' ? 'ACTION' : 'INFO',
        descriptor: fields(descriptor),
      };
    }),
  };
}

const fieldsOf = (descriptor) =>
  descriptor
    ? Object.fromEntries(descriptor.getFieldNames().map((name) => [name, descriptor.getFieldValue(name)]))
    : null;

function stepsOf(scenario, calls, notifications) {
  const resources = { main: resource('main', calls), other: resource('other', calls) };
  const server = new MBeanServer({ stateDir: tempFolder() });
  const mbean = new RequiredModelMBean(infoOf(scenario, resources));
  if (!scenario.noResource) mbean.setManagedResource(resources.main, 'ObjectReference');
  server.registerMBean(mbean, NAME);
  const listeners = {};
  const listener = (id) => {
    listeners[id] ??= ({ source, timeStamp: _, ...fields }, handback = null) => {
      const kind = 'attributeName' in fields ? 'AttributeChangeNotification' : 'Notification';
      notifications.push({
        listener: id,
        handback,
        class: kind,
        source: source === mbean ? { $self: true } : nameTag(source),
        ...fields,
      });
    };
    return listeners[id];
  };
  return {
    get: ({ attribute }) => server.getAttribute(NAME, attribute),
    set: ({ attribute, value }) => server.setAttribute(NAME, attribute, value),
    getAttributes: async ({ attributes }) => Object.entries(await server.getAttributes(NAME, attributes)),
    setAttributes: async ({ values }) => Object.entries(await server.setAttributes(NAME, Object.fromEntries(values))),
    invoke: ({ operation, args, signature }) => server.invoke(NAME, operation, args, signature),
    listen: (step) => server.addNotificationListener(NAME, listener(step.listener)),
    unlisten: (step) => server.removeNotificationListener(NAME, listener(step.listener)),
    listenAttribute: (step) =>
      mbean.addAttributeChangeNotificationListener(listener(step.listener), step.attribute, step.handback),
    unlistenAttribute: (step) =>
      mbean.removeAttributeChangeNotificationListener(listener(step.listener), step.attribute),
    descriptor: ({ name, kind }) => fieldsOf(mbean.getDescriptor(name, kind)),
    setDescriptor: ({ descriptor, kind }) => mbean.setDescriptor(descriptor, kind),
    setModelMBeanInfo: () => mbean.setModelMBeanInfo(infoOf(scenario, resources)),
    setManagedResource: (step) => mbean.setManagedResource(resources[step.resource], step.resourceType),
    poke: ({ property, value }) => void Object.assign(resources.main.state, { [property]: value }),
    sleep: ({ ms }) => void vi.setSystemTime(Date.now() + ms),
    load: () => mbean.load(),
    store: () => mbean.store(),
    sendText: ({ text }) => void mbean.sendNotification(text),
    sendNotification: ({ type, sequenceNumber, message }) =>
      void mbean.sendNotification({ type, sequenceNumber, message }),
    sendAttributeChange: (step) =>
      void mbean.sendAttributeChangeNotification(step.attribute, step.oldValue, step.newValue),
    notificationInfo: () =>
      mbean.getNotificationInfo().map(({ name, types, descriptor }) => ({ name, types, descriptor })),
  };
}

describe('scenarios', () => {
  beforeEach(() => void vi.useFakeTimers({ toFake: ['Date'] }));
  afterEach(() => void vi.useRealTimers());

  for (const scenario of scenarios) {
    it(scenario.id, async () => {
      const [calls, notifications, outcomes] = [[], [], []];
      let run: ReturnType<typeof stepsOf>;
      for (const step of scenario.steps) {
        const result = await outcome(() => {
          run ??= stepsOf(scenario, calls, notifications);
          return run[step.op](step);
        });
        outcomes.push({
          ...result,
          calls: calls.splice(0),
          ...(notifications.length > 0 && { notifications: notifications.splice(0) }),
        });
      }
      // `totalCalls` is only the running sum of `calls`.
      const steps = scenario.steps.map(({ expect: { totalCalls: _, ...expect }, ...step }) => ({ ...step, expect }));
      expectConformance(`model ${scenario.id}`, steps, outcomes);
    });
  }
});

describe('validating a descriptor', () => {
  for (const [i, { fields, expect }] of descriptorValidation.entries()) {
    it(JSON.stringify(fields), () =>
      expectOutcome(`validation ${i}`, expect, () => new DescriptorSupport(fields).isValid()),
    );
  }
});

describe('editing a descriptor', () => {
  for (const { id, steps } of descriptorScenarios) {
    it(id, async () => {
      let descriptor: DescriptorSupport;
      const run = {
        fromStrings({ strings }) {
          descriptor = new DescriptorSupport(strings);
        },
        getFieldValue: ({ field }) => descriptor.getFieldValue(field) ?? null,
        equals: ({ strings }) => descriptor.equals(new DescriptorSupport(strings)),
      };
      const outcomes = [];
      for (const step of steps) {
        outcomes.push(
          await outcome(() => (step.op in run ? run[step.op](step) : descriptor[step.op](step.field, step.value))),
        );
      }
      expectConformance(`descriptor ${id}`, steps, outcomes);
    });
  }
});

describe('descriptor defaults', () => {
  for (const { kind, name, given, expect } of descriptorDefaults) {
    const id = `defaults of ${kind} ${JSON.stringify(given)}`;
    const level = kind === 'mbean' ? { descriptor: given } : { [`${kind}s`]: [{ name, descriptor: given }] };
    it(id, () =>
      expectOutcome(id, expect, () =>
        fieldsOf(new RequiredModelMBean({ className: name, ...level }).getDescriptor(name, kind)),
      ),
    );
  }
});
