import type { MBeanAttributeInfo, MBeanFeatureInfo, MBeanParameterInfo } from '../../jmx/metadata.js';
import type { DescriptorType } from '../../jmx/model/model-info.js';
import { ANY_TYPE } from '../../jmx/types.js';
import { childrenNamed, positionOf, type XmlElement } from '../syntax/element.js';
import { faultAt, type Warnings } from '../syntax/source.js';
import type { Dialect, ReadMBean } from './dialect.js';
import {
  attributeFields,
  descriptorOf,
  type Field,
  flagOf,
  impactOf,
  infoOf,
  type Located,
  parseJson,
  requiredAttribute,
  usualAccessor,
  usualAccessorFields,
} from './reading.js';
import type { Vocabulary } from './vocabulary.js';

const vocabulary: Vocabulary = {
  'mbeans-descriptors': { children: 'mbean', unused: 'id' },
  mbean: {
    attributes: 'name description className domain group type',
    children: 'descriptor attribute constructor notification operation',
    unused: 'id',
  },
  attribute: {
    attributes: 'name description displayName type readable writeable is getMethod setMethod',
    children: 'descriptor',
    unused: 'id',
  },
  constructor: { attributes: 'name description displayName', children: 'descriptor parameter', unused: 'id' },
  notification: { attributes: 'name description', children: 'descriptor notification-type', unused: 'id' },
  'notification-type': { hasText: true, unused: 'id' },
  operation: { attributes: 'name description impact returnType', children: 'descriptor parameter', unused: 'id' },
  parameter: { attributes: 'name description type', children: 'descriptor', unused: 'id' },
  descriptor: { children: 'field', unused: 'id' },
  field: { attributes: 'name value format', unused: 'id' },
};

function readField(field: XmlElement): Field {
  const name = requiredAttribute(field, 'name');
  const value = field.attributes.get('value') ?? requiredAttribute(field, 'value');
  const format = field.attributes.get('format') ?? 'text';
  if (format !== 'text' && format !== 'json') throw faultAt(positionOf(field, 'format'), 'format must be text or json');
  return [name, format === 'json' ? parseJson(value, field) : value, field];
}

function readFeature(
  element: XmlElement,
  level: DescriptorType | 'parameter',
  derived: readonly Field[] = [],
  name = requiredAttribute(element, 'name'),
): Located<MBeanFeatureInfo> {
  const fields = childrenNamed(element, 'descriptor').flatMap((descriptor) => childrenNamed(descriptor, 'field'));
  const descriptor = descriptorOf(level, name, [...derived, ...fields.map(readField)]);
  return { element, name, description: element.attributes.get('description') ?? '', descriptor };
}

function readAttribute(element: XmlElement): Located<MBeanAttributeInfo> {
  const flag = (name: string, usual: string): boolean =>
    flagOf(element.attributes.get(name) ?? usual, name, positionOf(element, name));
  const name = requiredAttribute(element, 'name');
  const [readable, writable] = [flag('readable', 'true'), flag('writeable', 'true')];
  const derived: Field[] = [
    ...usualAccessorFields(name, readable, writable, element),
    ['getMethod', flag('is', 'false') && readable ? usualAccessor('is', name) : undefined, element],
    ...attributeFields(element, ['displayName', 'getMethod', 'setMethod']),
  ];
  const type = element.attributes.get('type') || ANY_TYPE;
  return { ...readFeature(element, 'attribute', derived), type, readable, writable };
}

function readSignature(owner: XmlElement): MBeanParameterInfo[] {
  return childrenNamed(owner, 'parameter').map((element) => ({
    ...readFeature(element, 'parameter', [], element.attributes.get('name') ?? ''),
    type: element.attributes.get('type') || ANY_TYPE,
  }));
}

function readMBean(element: XmlElement, warnings: Warnings): ReadMBean {
  const given = (name: string): string | undefined => element.attributes.get(name) || undefined;
  const own = readFeature(element, 'mbean', attributeFields(element, ['name']));
  const attributes = childrenNamed(element, 'attribute').map(readAttribute);
  const operations = childrenNamed(element, 'operation').map((operation) => ({
    ...readFeature(operation, 'operation'),
    signature: readSignature(operation),
    returnType: operation.attributes.get('returnType') || 'void',
    impact: impactOf(operation.attributes.get('impact'), positionOf(operation, 'impact'), warnings) ?? 'UNKNOWN',
  }));
  const constructors = childrenNamed(element, 'constructor').map((maker) => ({
    ...readFeature(maker, 'constructor', attributeFields(maker, ['displayName'])),
    signature: readSignature(maker),
  }));
  const notifications = childrenNamed(element, 'notification').map((notification) => ({
    ...readFeature(notification, 'notification'),
    types: childrenNamed(notification, 'notification-type').map(({ text }) => text),
  }));
  const className = given('className') ?? given('type') ?? own.name;
  const isTyped = new Map(attributes.map(({ name, element }) => [name, Boolean(element.attributes.get('type'))]));
  return {
    element,
    name: own.name,
    domain: given('domain'),
    group: given('group'),
    resourceType: given('type'),
    untyped: [...isTyped.keys()].filter((name) => !isTyped.get(name)),
    info: infoOf({ ...own, className, attributes, operations, constructors, notifications }, warnings),
  };
}

/** The `mbeans-descriptors` files of Apache Commons Modeler and Tomcat. */
export const modeler: Dialect = {
  name: 'modeler',
  roots: ['mbeans-descriptors'],
  vocabulary,
  read: (root, { warnings }) => childrenNamed(root, 'mbean').map((mbean) => readMBean(mbean, warnings)),
};
