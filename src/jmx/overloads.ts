import { type MBeanOperationInfo, signatureText } from './metadata.js';
import { isSameType } from './types.js';

/** The overloads that take `count` arguments, and have the `types` if those are given. */
export function fittingOverloads(
  overloads: readonly MBeanOperationInfo[],
  count: number,
  types?: readonly string[],
): MBeanOperationInfo[] {
  const fitting = overloads.filter(
    ({ signature }) =>
      signature.length === count &&
      (!types || (types.length === count && signature.every(({ type }, i) => isSameType(type, types[i]!)))),
  );
  // A Java model MBean may list one signature twice.
  return [...new Map(fitting.map((overload) => [signatureText(overload), overload])).values()];
}
