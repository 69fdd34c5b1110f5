import { messageOf } from '../../support/errors.js';
import type { MBeanServerConnection } from '../connection.js';
import { AttributeNotFoundException, InstanceNotFoundException } from '../errors.js';
import { findAttribute } from '../members.js';
import type { ObjectName } from '../object-name.js';
import { isSecret, isSecretName } from '../secrets.js';
import { isPlainObject } from '../types.js';

/** The last word of a `jmx.monitor.error.*` notification's type. */
export type ErrorKind = 'mbean' | 'attribute' | 'type' | 'runtime';

export const ERROR_KINDS: readonly ErrorKind[] = ['mbean', 'attribute', 'type', 'runtime'];

/** The observed value is not of the kind that the monitor compares. */
export class WrongTypeError extends Error {}

export function describeFailure(error: unknown): { kind: ErrorKind; message: string } {
  const message = messageOf(error);
  if (error instanceof InstanceNotFoundException) return { kind: 'mbean', message };
  if (error instanceof AttributeNotFoundException) return { kind: 'attribute', message };
  return { kind: error instanceof WrongTypeError ? 'type' : 'runtime', message };
}

function secretRefused(path: string): AttributeNotFoundException {
  return new AttributeNotFoundException(`${path} is secret, and a monitor does not observe it.`);
}

function itemOf(value: unknown, item: string, path: string): unknown {
  if (Array.isArray(value) && item === 'length') return value.length;
  if (isPlainObject(value) && Object.hasOwn(value, item)) return value[item];
  throw new AttributeNotFoundException(`${path} has no item ${JSON.stringify(item)}.`);
}

/** Reads an attribute or, as in `HeapMemoryUsage.used`, an item of one. It refuses what is secret. */
export async function readObserved(
  connection: MBeanServerConnection,
  name: ObjectName,
  path: string,
): Promise<unknown> {
  const info = await connection.getMBeanInfo(name);
  const isWholeName = info.attributes.some((attribute) => attribute.name === path);
  const [attribute = '', ...items] = isWholeName ? [path] : path.split('.');
  if (isSecret(findAttribute(info, attribute, 'readable'), name)) throw secretRefused(attribute);
  let value = await connection.getAttribute(name, attribute);
  for (const item of items) value = itemOf(value, item, attribute);
  if (typeof value === 'string' && items.some(isSecretName)) throw secretRefused(path);
  return value;
}
