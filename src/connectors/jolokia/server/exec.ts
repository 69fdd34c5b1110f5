import { findOverloads } from '../../../jmx/members.js';
import { type MBeanInfo, type MBeanOperationInfo, signatureText } from '../../../jmx/metadata.js';
import { isSameType } from '../../../jmx/types.js';
import { type Call, prepare } from './call.js';
import { BadRequest } from './errors.js';
import { fromJson } from './from-json.js';
import { asDeclared, render } from './render.js';
import type { ExecCommand } from './request.js';

/** Splits `add(int,int)`. A bare name has no types. */
export function parseOperation(text: string): { name: string; types?: string[] } {
  const open = text.indexOf('(');
  if (open === -1 || !text.endsWith(')')) return { name: text };
  const types = text.slice(open + 1, -1).split(',');
  return { name: text.slice(0, open).trim(), types: types.map((type) => type.trim()).filter(Boolean) };
}

/** The overloads that `add` or `add(int,int)` may mean, and that take `count` arguments. There is at least one. */
export function candidatesFor(info: MBeanInfo, operation: string, count: number): MBeanOperationInfo[] {
  const { name, types } = parseOperation(operation);
  const overloads = findOverloads(info, name);
  const hasTypes = ({ signature }: MBeanOperationInfo): boolean =>
    !types || (types.length === signature.length && signature.every(({ type }, i) => isSameType(type, types[i]!)));
  const named = overloads.filter(hasTypes);
  const fitting = named.filter(({ signature }) => signature.length === count);
  // A Java model MBean may list one signature twice.
  if (fitting.length > 0) return [...new Map(fitting.map((overload) => [signatureText(overload), overload])).values()];
  const problem = named.length === 0 ? `There is no ${operation}` : `${operation} does not take ${count} argument(s)`;
  throw new BadRequest(`${problem}. It is ${overloads.map(signatureText).join(' or ')}.`);
}

export function ambiguous(candidates: readonly MBeanOperationInfo[]): Error {
  return new BadRequest(`The operation is overloaded. Name one of ${candidates.map(signatureText).join(' or ')}.`);
}

export function convertArguments({ name, signature }: MBeanOperationInfo, args: readonly unknown[]): unknown[] {
  return signature.map((parameter, i) => fromJson(args[i], parameter.type, `${parameter.name} of ${name}`));
}

export async function exec({ mbean, operation, arguments: args, path }: ExecCommand, call: Call): Promise<unknown> {
  const { connection, options } = call;
  const member = parseOperation(operation).name;
  const { chosen, params } = await prepare(call, ['invoke', mbean, member, args], async () => {
    const candidates = candidatesFor(await connection.getMBeanInfo(mbean), operation, args.length);
    if (candidates.length > 1) throw ambiguous(candidates);
    return { chosen: candidates[0]!, params: convertArguments(candidates[0]!, args) };
  });
  const types = chosen.signature.map(({ type }) => type);
  const result = await connection.invoke(mbean, member, params, types);
  return render(asDeclared(result, chosen.returnType, options), options, path);
}
