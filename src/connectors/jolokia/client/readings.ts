import { UnreadError } from '../../../jmx/server/bulk-read.js';
import { declaredOpenType } from '../../../jmx/values/open-type.js';
import { exactJson } from '../../../jmx/values/tagged.js';
import { ANY_TYPE, isPlainObject, javaType } from '../../../jmx/values/types.js';
import { UnreadableValueError } from '../../remote/errors.js';
import type { TypedValue } from '../../remote/questions.js';
import type { Member } from './members.js';
import { fromJson, OBJECT_LIMIT, typeOfDeclared, typeOfValue } from './values.js';

/** At its limit of depth, an agent puts text in the place of each value, and does not say so. */
function isCut(json: unknown, depthLeft: number): boolean {
  if (typeof json === 'string') return json === OBJECT_LIMIT || depthLeft <= 0;
  return typeof json === 'object' && json !== null && Object.values(json).some((item) => isCut(item, depthLeft - 1));
}

const hasKeys = (json: unknown, keys: RegExp): boolean =>
  isPlainObject(json) && keys.test(Object.keys(json).sort().join());

/** What is meant by the objects of the JDK that an agent writes as their getters. */
function unwrapped(json: unknown, member: string, typeName: string): unknown {
  const { kind } = javaType(typeName);
  if (!isPlainObject(json) || kind === 'composite' || kind === 'tabular') return json;
  // An `Attribute` in the place of its value.
  if (hasKeys(json, /^name,value$/) && (json.name === member || kind !== 'other')) return json.value;
  if (hasKeys(json, /^acquire,opaque,plain$/)) return json.plain;
  if (
    /^java\.util\.Optional/.test(typeName) ||
    (hasKeys(json, /^(as(Int|Long|Double),)?empty,present$/) && json.empty !== json.present)
  ) {
    throw new UnreadableValueError(`${member} is an Optional, which a JVM cannot send.`);
  }
  return json;
}

/** One member's value from an agent. `depthLeft` is how many levels of it the agent was willing to write. */
export function readingOf(json: unknown, { name, declared, numberType }: Member, depthLeft: number): TypedValue {
  if (numberType && Number.isFinite(json)) return { value: json, type: numberType };
  if (isCut(json, depthLeft)) {
    throw new UnreadError('error', "the agent cut the value short. Raise the agent's maxDepth or maxObjects");
  }
  const value = fromJson(unwrapped(json, name, declared?.type ?? ANY_TYPE), declared?.type);
  return { value, type: typeOfValue(value, declared) };
}

/** One member's value from a Beanbridge. */
export function exactReadingOf(json: unknown, { declared }: Member): TypedValue {
  const type = declared && declaredOpenType(declared.type, declared.descriptor);
  return { value: exactJson.decode(json), type: type?.kind === 'simple' ? typeOfDeclared(type.typeName) : type };
}
