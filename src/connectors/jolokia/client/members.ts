import { membersNamed } from '../../../jmx/metadata/by-name.js';
import type { MBeanInfo } from '../../../jmx/metadata/metadata.js';
import type { OpenType } from '../../../jmx/values/open-type.js';
import { ANY_TYPE, javaType } from '../../../jmx/values/types.js';
import type { Question } from '../../remote/questions.js';
import { type Depth, depthToProbe, isNumberObject } from './number-objects.js';
import { typeOfDeclared } from './values.js';

type Declared = Pick<MBeanInfo['attributes'][number], 'type' | 'description' | 'descriptor'>;

/** A member that a question names, with what follows from its declaration. */
export interface Member {
  readonly name: string;
  /** Its place in the question. */
  readonly position: number;
  readonly declared: Declared | undefined;
  readonly isOpen: boolean;
  readonly isNumberObject: boolean;
  readonly depthToProbe: Depth | undefined;
  /** Its type, if that is one whose numbers JSON gives as they are. */
  readonly numberType: OpenType | undefined;
}

/** Whether a value of this type is sure to end. The getters of any other object may lead on for ever. */
export function isOpenType(typeName = ANY_TYPE): boolean {
  const { kind, element } = javaType(typeName);
  return kind === 'array' ? isOpenType(element) : kind !== 'other';
}

/** What the metadata says of an attribute, or of the result of an operation without parameters. */
function declarationOf(info: MBeanInfo, kind: Question['kind'], name: string): Declared | undefined {
  if (kind !== 'operation') return membersNamed(info.attributes, name).at(-1);
  const operation = membersNamed(info.operations, name).findLast(({ signature }) => signature.length === 0);
  return operation && { ...operation, type: operation.returnType };
}

function memberOf(name: string, position: number, declared: Declared | undefined): Member {
  const type = declared?.type ?? '';
  const { kind } = javaType(type);
  return {
    name,
    position,
    declared,
    isOpen: isOpenType(declared?.type),
    isNumberObject: isNumberObject(type),
    depthToProbe: depthToProbe(type),
    numberType: kind === 'integer' || (kind === 'real' && !/float/i.test(type)) ? typeOfDeclared(type) : undefined,
  };
}

interface LastLookup {
  readonly kind: Question['kind'];
  readonly info: MBeanInfo | undefined;
  readonly members: readonly Member[];
}

/** Like MBeans are asked with one list of names. */
const lastByNames = new WeakMap<readonly string[], LastLookup>();

export function membersOf({ kind, members: names }: Question, info: MBeanInfo | undefined): readonly Member[] {
  const last = lastByNames.get(names);
  if (last?.kind === kind && last.info === info) return last.members;
  const members = names.map((name, position) => memberOf(name, position, info && declarationOf(info, kind, name)));
  lastByNames.set(names, { kind, info, members });
  return members;
}
