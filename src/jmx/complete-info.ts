import { type Descriptor, mergeDescriptors } from './descriptor.js';
import { illegalArgument } from './errors.js';
import type { Impact, MBeanFeatureInfo, MBeanInfo, MBeanInfoInit, MBeanParameterInfo } from './metadata.js';
import { declaredOpenType, memberTypeName } from './open-type.js';
import { ANY_TYPE } from './types.js';

const IMPACTS: readonly Impact[] = ['INFO', 'ACTION', 'ACTION_INFO', 'UNKNOWN'];
const NO_FIELDS: Descriptor = Object.freeze({});
const completed = new WeakMap<MBeanInfoInit, MBeanInfo>();

function feature(init: Partial<MBeanFeatureInfo>, kind: string): MBeanFeatureInfo {
  if (typeof init?.name !== 'string' || init.name === '') throw illegalArgument(`every ${kind} needs a name`);
  const descriptor = init.descriptor ? mergeDescriptors(init.descriptor) : NO_FIELDS;
  return { name: init.name, description: init.description ?? '', descriptor };
}

/** The type of a member that does not name one. */
function impliedType({ descriptor }: { readonly descriptor?: Descriptor }): string {
  return descriptor ? memberTypeName(declaredOpenType(ANY_TYPE, mergeDescriptors(descriptor))) : ANY_TYPE;
}

function frozen<Init, Info>(inits: readonly Init[] = [], complete: (init: Init, i: number) => Info): readonly Info[] {
  return Object.freeze(inits.map((init, i) => Object.freeze(complete(init, i))));
}

function parameter(given: string | Partial<MBeanParameterInfo>, index: number): MBeanParameterInfo {
  const init: Partial<MBeanParameterInfo> = typeof given === 'string' ? { type: given } : given;
  return {
    ...feature({ ...init, name: init.name || `p${index + 1}` }, 'parameter'),
    type: init.type ?? impliedType(init),
  };
}

function checkedImpact(operation: string, impact: Impact = 'UNKNOWN'): Impact {
  if (IMPACTS.includes(impact)) return impact;
  throw illegalArgument(`operation ${operation}: impact must be one of ${IMPACTS.join(', ')}, not ${impact}`);
}

/** Fills in the defaults and freezes the result. The same input object always gives the same info. */
export function completeInfo(init: MBeanInfoInit): MBeanInfo {
  const known = completed.get(init);
  if (known) return known;
  if (typeof init?.className !== 'string') throw illegalArgument('an MBeanInfo needs a className');
  const info: MBeanInfo = Object.freeze({
    className: init.className,
    description: init.description ?? '',
    attributes: frozen(init.attributes, (attribute) => ({
      ...feature(attribute, 'attribute'),
      type: attribute.type ?? impliedType(attribute),
      readable: attribute.readable ?? true,
      writable: attribute.writable ?? false,
    })),
    operations: frozen(init.operations, (operation) => ({
      ...feature(operation, 'operation'),
      signature: frozen(operation.signature, parameter),
      returnType: operation.returnType ?? impliedType(operation),
      impact: checkedImpact(operation.name, operation.impact),
    })),
    notifications: frozen(init.notifications, (notification) => ({
      ...feature(notification, 'notification'),
      types: Object.freeze([...(notification.types ?? [notification.name])]),
    })),
    constructors: frozen(init.constructors, (constructorInit) => ({
      ...feature(constructorInit, 'constructor'),
      signature: frozen(constructorInit.signature, parameter),
    })),
    descriptor: mergeDescriptors(init.descriptor),
  });
  completed.set(init, info).set(info, info);
  return info;
}
