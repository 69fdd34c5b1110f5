import { inspect } from 'node:util';
import { outgoing } from '../../support/text/outgoing.js';
import { parseDate } from '../../support/text/time.js';
import { InvalidAttributeValueException } from '../errors.js';
import { ObjectName } from '../names/object-name.js';
import {
  COLLECTION_TYPE,
  isPlainObject,
  isTabular,
  type JavaType,
  javaType,
  MAP_TYPE,
  normalizeLong,
} from './types.js';

function fitsInteger(value: unknown, bits: number | undefined): boolean {
  if (typeof value !== 'bigint' && !Number.isInteger(value)) return false;
  const whole = BigInt(value as number | bigint);
  return bits === undefined || BigInt.asIntN(bits, whole) === whole;
}

/** Whether a value is one of the type, with no conversion. */
export function isOfType(value: unknown, typeName: string): boolean {
  const type = javaType(typeName);
  if (value === null || value === undefined) return !type.primitive;
  switch (type.kind) {
    case 'integer':
      return fitsInteger(value, type.bits);
    case 'real':
      return typeof value === 'number' || typeof value === 'bigint';
    case 'boolean':
      return typeof value === 'boolean';
    case 'char':
      return typeof value === 'string' && value.length === 1;
    case 'string':
      return typeof value === 'string';
    case 'date':
      return value instanceof Date && !Number.isNaN(value.getTime());
    case 'name':
      return value instanceof ObjectName || typeof value === 'string';
    case 'array':
      return (
        (Array.isArray(value) || value instanceof Set || value instanceof Uint8Array) &&
        [...value].every((item) => isOfType(item, type.element!))
      );
    case 'composite':
      return typeof value === 'object' && !Array.isArray(value);
    case 'tabular':
      return value instanceof Map || isTabular(value);
    default:
      return true;
  }
}

/** A short rendering of a value for an error message. */
export function showValue(value: unknown): string {
  // Masked before it is cut short, which could leave a password and lose the sign of it.
  return inspect(typeof value === 'string' ? outgoing(value) : value, {
    depth: 1,
    maxArrayLength: 5,
    maxStringLength: 60,
    breakLength: Infinity,
  });
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function listFromText(text: string): unknown {
  if (text.startsWith('[')) {
    // Integers are quoted first, so that a long keeps all its digits.
    return parseJson(text.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g, (t) => (/^-?\d{16,}$/.test(t) ? `"${t}"` : t)));
  }
  return text === '' ? [] : text.split(',').map((item) => item.trim());
}

function fromText(given: string, type: JavaType): unknown {
  const text = given.trim();
  switch (type.kind) {
    case 'integer':
      return /^[+-]?\d+$/.test(text) ? normalizeLong(BigInt(text.replace('+', ''))) : given;
    case 'real':
      return /^([+-]?((\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?|Infinity)|NaN)$/.test(text) ? Number(text) : given;
    case 'boolean':
      return /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : given;
    case 'date':
      return new Date(/^-?\d+$/.test(text) ? Number(text) : parseDate(text));
    case 'name':
      return new ObjectName(given);
    case 'array':
      return listFromText(text);
    case 'composite':
    case 'tabular':
      return parseJson(text);
    default:
      return COLLECTION_TYPE.test(type.name) ? listFromText(text) : MAP_TYPE.test(type.name) ? parseJson(text) : given;
  }
}

function fromData(value: unknown, type: JavaType): unknown {
  const isScalar = typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean';
  if (isScalar && (type.kind === 'string' || type.kind === 'char')) return String(value);
  if (typeof value === 'bigint') return type.kind === 'real' ? Number(value) : normalizeLong(value);
  if (typeof value === 'number' && type.kind === 'date') return new Date(value);
  if (Array.isArray(value) && type.kind === 'array') return value.map((item) => convertValue(item, type.element!));
  return objectAsTable(value, type.name);
}

/** Where a table is declared, a plain object stands for a `Map` of its properties. */
export function objectAsTable(value: unknown, typeName: string): unknown {
  const isMap = javaType(typeName).kind === 'tabular' && isPlainObject(value) && !isTabular(value);
  return isMap ? new Map(Object.entries(value)) : value;
}

/**
 * Converts text or JSON from outside (a command line, a request, a descriptor, a label) to the type.
 * Nothing is rounded or cut to make it fit: that throws `InvalidAttributeValueException`, which
 * quotes the value unless it is `secret`.
 */
export function convertValue(value: unknown, typeName: string, secret = false): unknown {
  const type = javaType(typeName);
  try {
    const converted = fromData(typeof value === 'string' ? fromText(value, type) : value, type);
    if (isOfType(converted, typeName)) return converted;
  } catch (error) {
    if (!secret) throw error;
  }
  throw new InvalidAttributeValueException(`${secret ? 'The value' : showValue(value)} is not a valid ${typeName}`);
}

/** Converts a value that is not of the type, and leaves one that cannot be for a later check to refuse. */
export function convertIfPossible(value: unknown, typeName: string): unknown {
  try {
    return isOfType(value, typeName) ? value : convertValue(value, typeName);
  } catch {
    return value;
  }
}
