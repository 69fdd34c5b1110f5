import { textField } from '../jmx/descriptor.js';
import type { MBeanFeatureInfo, MBeanParameterInfo } from '../jmx/metadata.js';
import type { DescriptorType } from '../jmx/model/model-info.js';
import { fieldsToWrite, mbeanFieldsToWrite } from './dialects/writing.js';
import type { DescribedMBean, DescriptorDocument } from './document.js';

const SUMMARY_VERSION = 1;

function ignore(): void {}

function feature(level: DescriptorType | 'parameter', member: MBeanFeatureInfo) {
  const fields = Object.fromEntries(fieldsToWrite(level, member, ignore));
  return { name: member.name, description: member.description, fields };
}

function signatureOf({ signature }: { readonly signature: readonly MBeanParameterInfo[] }) {
  return {
    signature: signature.map(({ type }) => type),
    parameters: signature.map((parameter) => ({ ...feature('parameter', parameter), type: parameter.type })),
  };
}

function summarizeMBean(mbean: DescribedMBean) {
  const { name, domain, info, untyped } = mbean;
  return {
    name,
    domain,
    className: info.className,
    description: info.description,
    fields: Object.fromEntries(mbeanFieldsToWrite(mbean, ignore)),
    attributes: info.attributes.map((attribute) => ({
      ...feature('attribute', attribute),
      type: untyped?.includes(attribute.name) ? null : attribute.type,
      readable: attribute.readable,
      writable: attribute.writable,
      getMethod: textField(attribute.descriptor, 'getMethod') || undefined,
      setMethod: textField(attribute.descriptor, 'setMethod') || undefined,
    })),
    operations: info.operations.map((operation) => ({
      ...feature('operation', operation),
      ...signatureOf(operation),
      returnType: operation.returnType,
      impact: operation.impact,
    })),
    notifications: info.notifications.map((each) => ({ ...feature('notification', each), types: each.types })),
    constructors: info.constructors.map((each) => ({ ...feature('constructor', each), ...signatureOf(each) })),
  };
}

export type MBeanSummary = ReturnType<typeof summarizeMBean>;

/** A document as plain data, without the fields that are mere defaults. */
export function summarize({ dialect, mbeans, warnings }: DescriptorDocument) {
  return { version: SUMMARY_VERSION, dialect, mbeans: mbeans.map(summarizeMBean), warnings };
}
