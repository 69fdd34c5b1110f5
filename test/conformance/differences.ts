import { expect } from 'vitest';

interface Difference {
  readonly reason: string;
  /** For a difference that runs through many cases: turns the JDK's outcome of any step into ours. */
  readonly rewrite?: (expected, step) => object | undefined;
  /** Our outcome, by the id of the case and the position of the step. All other steps must be as in the JDK. */
  readonly cases?: Record<string, Record<number, object>>;
}

const REFUSED = { throws: 'RuntimeOperationsException', cause: 'IllegalArgumentException' };

const eachNotification = (amend) => (expected) =>
  expected.notifications && {
    ...expected,
    notifications: expected.notifications.map((sent) => ({ ...sent, ...amend(sent) })),
  };

/** Every place where the runtime does not do what OpenJDK 17 does, and why. docs/runtime.md tells users the same. */
export const DIFFERENCES: readonly Difference[] = [
  {
    reason: 'One kind of exception: what a resource throws is the cause of an MBeanException',
    rewrite: (expected, { op }) => {
      if (!/^Runtime(MBean|Error)Exception$/.test(expected.throws)) return undefined;
      return { ...expected, throws: /register$/.test(op) ? 'MBeanRegistrationException' : 'MBeanException' };
    },
  },
  {
    reason: 'One kind of exception: a refused argument is always a RuntimeOperationsException',
    rewrite: (expected) =>
      /^(IllegalArgument|NullPointer)Exception$/.test(expected.throws) ? { ...expected, ...REFUSED } : undefined,
  },
  {
    reason: 'Java only: these causes are classes of its reflection and of its model MBean',
    rewrite: ({ cause, ...rest }) => (/^(NoSuchMethod|ServiceNotFound)Exception$/.test(cause) ? rest : undefined),
  },
  {
    reason: 'Sequence numbers increase, where the JDK gives 1 to all that a model MBean makes',
    rewrite: eachNotification((sent) =>
      sent.class && sent.sequenceNumber === 1 ? { sequenceNumber: expect.any(Number) } : {},
    ),
  },
  {
    reason: 'One kind of number: a change tells the declared type, and an undeclared number is a double',
    rewrite: eachNotification(({ attributeName, attributeType }) =>
      attributeType === 'java.lang.Integer' ? { attributeType: attributeName === 'Undeclared' ? 'double' : 'int' } : {},
    ),
  },
  {
    reason: 'Fault fixed: a name that ends in a comma is refused',
    cases: {
      'name "d:*,"': { 0: { throws: 'MalformedObjectNameException' } },
    },
  },
  {
    reason: 'Fault fixed: an escaped wildcard in a value pattern is no wildcard',
    cases: {
      'd:k="\\?*" on d:k="\\n"': { 0: { result: false } },
      'd:k="\\**" on d:k="\\\\"': { 0: { result: false } },
      'd:k="\\**" on d:k="\\n"': { 0: { result: false } },
    },
  },
  {
    reason: "Fault fixed: an operation's cache depends on its arguments",
    cases: {
      'model operation-cache-ignores-arguments': { 1: { result: 30, calls: ['main.add'] } },
    },
  },
  {
    reason: 'Fault fixed: removing a listener for one attribute keeps it for the others',
    cases: {
      'model remove-attribute-listener': {
        3: {
          ok: true,
          calls: ['main.getSize', 'main.setSize'],
          notifications: [
            {
              listener: 'L1',
              handback: 'h2',
              class: 'AttributeChangeNotification',
              source: { $self: true },
              type: 'jmx.attribute.change',
              message: 'AttributeChangeDetected',
              attributeName: 'Size',
              attributeType: 'int',
              oldValue: 1,
              newValue: 2,
              sequenceNumber: 1,
            },
          ],
        },
      },
    },
  },
  {
    reason: 'Fault fixed: the info that the server returns is frozen, so setModelMBeanInfo works while registered',
    cases: {
      'model edit-returned-info': { 2: { ok: true, calls: [] } },
    },
  },
  {
    reason: 'Fault fixed: a write is checked against the declared type, also without a setter',
    cases: {
      'model wrong-type-on-set-without-setter': {
        2: { throws: 'InvalidAttributeValueException', calls: [] },
        3: { result: null, calls: [] },
      },
    },
  },
  {
    reason: 'A write is seen by the next read, whatever is cached',
    cases: {
      'model attribute-cache/own=-1/mbean=0': {
        2: { result: 'changed', calls: ['main.getName'] },
        4: { ok: true, calls: ['main.getName', 'main.setName'] },
        5: { result: 'written', calls: ['main.getName'] },
        7: { result: 'again', calls: ['main.getName'] },
      },
      'model attribute-cache/own=-1/mbean=1000': {
        2: { result: 'changed', calls: ['main.getName'] },
        4: { ok: true, calls: ['main.getName', 'main.setName'] },
        5: { result: 'written', calls: ['main.getName'] },
        7: { result: 'again', calls: ['main.getName'] },
      },
      'model getter-operation-cached': {
        2: { result: 'written', calls: [] },
        3: { result: 'written', calls: ['main.getName'] },
      },
      'model mbean-limit-and-repeated-set': { 3: { result: 'b', calls: ['main.getName'] } },
      'model no-methods/own=-1/mbean=absent': {
        2: { result: 'written', calls: [] },
        3: {
          result: {
            currencyTimeLimit: '-1',
            default: 'fallback',
            descriptorType: 'attribute',
            displayName: 'Name',
            name: 'Name',
            value: 'written',
          },
          calls: [],
        },
      },
      'model setter-only/own=absent/mbean=absent': { 2: { result: 'written', calls: [] } },
      'model stored-value-expires-to-default': { 3: { result: 'written', calls: [] } },
      'model value-field-with-getter/own=-1/mbean=absent': {
        2: {
          result: {
            currencyTimeLimit: '-1',
            default: 'fallback',
            descriptorType: 'attribute',
            displayName: 'Name',
            getMethod: 'getName',
            name: 'Name',
            setMethod: 'setName',
            value: 'preset',
          },
          calls: [],
        },
      },
    },
  },
  {
    reason:
      'Accessors need not be operations: they are bound to their target, with its own targetObject, when it is set',
    cases: {
      'model accessor-missing-on-resource': {
        0: { throws: 'NotCompliantMBeanException', calls: [] },
        1: { throws: 'NotCompliantMBeanException', calls: [] },
      },
      'model accessors-not-declared-as-operations': {
        0: { result: 'initial', calls: ['main.getName'] },
        1: { ok: true, calls: ['main.getName', 'main.setName'] },
      },
      'model target-object-on-attribute': { 0: { result: 'other', calls: ['other.who'] } },
    },
  },
  {
    reason: 'A descriptor need not repeat name and descriptorType',
    cases: {
      'defaults of attribute {"descriptorType":"attribute"}': {
        0: { result: { descriptorType: 'attribute', displayName: 'Thing', name: 'Thing' } },
      },
      'defaults of attribute {"name":"Thing"}': {
        0: { result: { descriptorType: 'attribute', displayName: 'Thing', name: 'Thing' } },
      },
      'defaults of attribute {}': {
        0: { result: { descriptorType: 'attribute', displayName: 'Thing', name: 'Thing' } },
      },
      'defaults of mbean {"descriptorType":"mbean"}': {
        0: {
          result: {
            descriptorType: 'mbean',
            displayName: 'Thing',
            log: 'F',
            name: 'Thing',
            persistPolicy: 'never',
            visibility: '1',
          },
        },
      },
      'defaults of mbean {"name":"Thing"}': {
        0: {
          result: {
            descriptorType: 'mbean',
            displayName: 'Thing',
            log: 'F',
            name: 'Thing',
            persistPolicy: 'never',
            visibility: '1',
          },
        },
      },
      'defaults of mbean {}': {
        0: {
          result: {
            descriptorType: 'mbean',
            displayName: 'Thing',
            log: 'F',
            name: 'Thing',
            persistPolicy: 'never',
            visibility: '1',
          },
        },
      },
      'defaults of notification {}': {
        0: { result: { descriptorType: 'notification', displayName: 'Thing', name: 'Thing', severity: '6' } },
      },
      'defaults of operation {"role":"getter"}': {
        0: { result: { descriptorType: 'operation', displayName: 'Thing', name: 'Thing', role: 'getter' } },
      },
    },
  },
  {
    reason: 'Listeners added through the server end when their MBean is unregistered',
    cases: {
      'server listeners-outlive-registration': { 3: { ok: true }, 9: { ok: true } },
      'server mbean-as-listener': { 12: { ok: true } },
    },
  },
  {
    reason: 'Persistence works',
    cases: {
      'model persistence': { 1: { ok: true, calls: ['main.getName'] }, 2: { ok: true, calls: ['main.setName'] } },
    },
  },
  {
    reason: 'Queries use real arithmetic',
    cases: {
      q57: { 0: { result: [] } },
      q97: { 0: { result: [] } },
      q98: { 0: { result: [] } },
      q100: { 0: { result: [] } },
      q101: { 0: { result: ['app:name=db,type=Pool', 'app:name=orders,type=Cache'] } },
      q103: { 0: { result: ['app:name=users,type=Cache'] } },
      q105: { 0: { result: [] } },
      q106: { 0: { result: ['app:name=db,type=Pool', 'app:name=orders,type=Cache', 'app:name=users,type=Cache'] } },
      q108: { 0: { result: [] } },
      q149: { 0: { result: [] } },
    },
  },
  {
    reason: 'Monitors take any numeric threshold and value',
    cases: {
      'monitor counter-bad-values': {
        0: { notifications: [], derivedGauge: 1.5, threshold: 5 },
        1: {
          notifications: [{ type: 'jmx.monitor.error.type', sequenceNumber: 0, trigger: null }],
          derivedGauge: 1.5,
          threshold: 5,
        },
      },
      'monitor counter-offset-type-differs': {
        0: {
          notifications: [{ type: 'jmx.monitor.counter.threshold', sequenceNumber: 0, trigger: 5 }],
          derivedGauge: 9,
          threshold: 10,
        },
        1: { notifications: [], derivedGauge: 9, threshold: 10 },
      },
      'monitor counter-threshold-type-differs': {
        0: {
          notifications: [{ type: 'jmx.monitor.counter.threshold', sequenceNumber: 0, trigger: 5 }],
          derivedGauge: 9,
          threshold: 5,
        },
        1: { notifications: [], derivedGauge: 9, threshold: 5 },
        2: { notifications: [], derivedGauge: 9, threshold: 5 },
      },
      'monitor gauge-threshold-type-differs': {
        0: { notifications: [{ type: 'jmx.monitor.gauge.high', sequenceNumber: 0, trigger: 10 }], derivedGauge: 12 },
        1: { notifications: [], derivedGauge: 12 },
        2: { notifications: [], derivedGauge: 12 },
        3: { notifications: [], derivedGauge: 12 },
      },
      'settings 14': {
        0: {
          result: {
            active: false,
            observedAttribute: null,
            granularityPeriod: 10000,
            differenceMode: false,
            notifyHigh: false,
            notifyLow: false,
            thresholds: [2, 1],
          },
        },
      },
      'settings 15': {
        0: {
          result: {
            active: false,
            observedAttribute: null,
            granularityPeriod: 10000,
            differenceMode: false,
            notifyHigh: false,
            notifyLow: false,
            thresholds: [2, 1],
          },
        },
      },
    },
  },
  {
    reason: 'One kind of number: 5 is an int, a long and a double',
    cases: {
      'model wrong-type-on-set': {
        2: { ok: true, calls: ['main.getSize', 'main.setSize'] },
        4: { ok: true, calls: ['main.getSize', 'main.setSize'] },
      },
      'server attribute-types': { 2: { ok: true }, 3: { ok: true }, 6: { result: 5 } },
      'validation 34': { 0: { result: true } },
    },
  },
  {
    reason: 'Only writes are checked against the declared type, and before anything is read; a default is converted',
    cases: {
      'model bulk-access': { 1: { result: [['Name', 'x']], calls: ['main.getName', 'main.setName'] } },
      'model default-of-wrong-type': { 0: { result: 5, calls: [] }, 1: { result: '5', calls: [] } },
      'model getter-of-wrong-type': {
        0: { result: 'initial', calls: ['main.getName'] },
        1: { result: 1, calls: ['main.getSize'] },
      },
      'model wrong-type-on-set': {
        0: { throws: 'InvalidAttributeValueException', calls: [] },
        1: { throws: 'InvalidAttributeValueException', calls: [] },
        5: { throws: 'InvalidAttributeValueException', calls: [] },
      },
    },
  },
  {
    reason: 'An unknown operation is always a ReflectionException',
    cases: {
      'model decorated-operation-names': {
        0: { throws: 'ReflectionException', calls: [] },
        1: { throws: 'ReflectionException', calls: [] },
      },
      'model undeclared-overload': { 0: { throws: 'ReflectionException', calls: [] } },
      'model unknown-members': {
        2: { throws: 'ReflectionException', calls: [] },
        3: { throws: 'ReflectionException', calls: [] },
      },
    },
  },
  {
    reason: 'One kind of exception: arguments that do not fit are refused before the resource is called',
    cases: {
      'server operation-errors': { 10: REFUSED, 11: REFUSED, 12: REFUSED, 13: REFUSED },
      'server reserved-domain': { 3: REFUSED },
    },
  },
  {
    reason: 'One kind of exception: an Error is a cause like any other',
    cases: {
      'model resource-throws': {
        2: { throws: 'MBeanException', cause: 'AssertionError', calls: ['main.failError'] },
      },
    },
  },
  {
    reason: 'Java only: a call needs a signature there, and here the arguments pick the overload without one',
    cases: {
      'server operation-errors': { 9: { result: 8 } },
      'server overloads': { 13: { result: '(int)' } },
    },
  },
  {
    reason: 'Java only: an AttributeList can hold a name twice, and an object cannot',
    cases: {
      'server bulk-access': {
        1: {
          result: [
            ['Size', 1],
            ['Name', 'initial'],
          ],
        },
        5: { result: [['Size', 3]] },
      },
    },
  },
  {
    reason: 'Java only: one mutable notification is shared by both names, and keeps the first as its source',
    cases: {
      'server emitter-with-two-names': {
        4: {
          ok: true,
          events: [
            { listener: 'L1', handback: null, type: 't', source: { $name: 'd:id=a' }, sequenceNumber: 1 },
            { listener: 'L2', handback: null, type: 't', source: { $name: 'd:id=b' }, sequenceNumber: 1 },
          ],
        },
      },
    },
  },
  {
    reason: 'Java only: SortedMap',
    cases: {
      'mxbean SortedMap<String,Integer> value': {
        0: {
          result: {
            attributeType: 'javax.management.openmbean.TabularData',
            openType: {
              kind: 'tabular',
              typeName: 'java.util.Map<java.lang.String, java.lang.Integer>',
              index: ['key'],
              row: {
                kind: 'composite',
                typeName: 'java.util.Map<java.lang.String, java.lang.Integer>',
                items: {
                  key: { kind: 'simple', typeName: 'java.lang.String' },
                  value: { kind: 'simple', typeName: 'java.lang.Integer' },
                },
              },
            },
            get: {
              result: {
                indexNames: ['key'],
                rows: [
                  { key: 'a', value: null },
                  { key: 'b', value: 2 },
                ],
              },
            },
          },
        },
      },
    },
  },
];
