import type { OpenType } from '../../jmx/values/open-type.js';
import type { Question, TypedValue } from '../remote/questions.js';
import type { Reply } from './call-socket.js';
import { RecentReplies } from './recent-replies.js';
import { ByteReader } from './serial/byte-reader.js';
import { PRIMITIVE_SIZES } from './serial/format.js';
import { asObject, type Content, JavaEnum, type JavaObject, textOf } from './serial/graph.js';
import { elementsOf } from './values/collections.js';
import { boxTypeOf, Converter, readingOf } from './values/from-java.js';

type Readings = (TypedValue | undefined)[];

/** Where a boxed primitive lies in a reply. */
class Blank {
  constructor(
    readonly offset: number,
    readonly code: string,
    readonly type: OpenType,
  ) {}
}

/**
 * The readings of a reply, with its primitives left blank. No primitive steers the decoder, so a reply that differs
 * only in those comes to the same form, and like MBeans mostly give such replies.
 */
type Form = readonly (Blank | TypedValue | undefined)[];

const MAX_FORMS = 8;
const MAX_FORM_BYTES = 8192;

/** Like MBeans are asked with one list of names, also in other JVMs. */
const formsByMembers = new WeakMap<readonly string[], RecentReplies<Form>>();
/** A single value comes without its name. */
const singleForms = new RecentReplies<Form>(MAX_FORMS, MAX_FORM_BYTES);

/** What earlier replies to such a question looked like. */
export function formsFor({ kind, members }: Question): RecentReplies<Form> {
  if (kind !== 'attributes') return singleForms;
  if (!formsByMembers.has(members)) formsByMembers.set(members, new RecentReplies(MAX_FORMS, MAX_FORM_BYTES));
  return formsByMembers.get(members)!;
}

function valuesInOrder(members: readonly string[], attributeList: Content): (Content | undefined)[] {
  const values: (Content | undefined)[] = [];
  let next = 0;
  for (const item of attributeList === null ? [] : elementsOf(attributeList)) {
    if (item === null) continue;
    const attribute = asObject(item, 'an attribute');
    const name = textOf(attribute.field('name'));
    // The list is in the order asked for, unless the MBean made it by hand, and lacks the getters that failed.
    const position = members[next] === name ? next : members.indexOf(name);
    if (position < 0) continue;
    values[position] = attribute.field('value') ?? null;
    next = position + 1;
  }
  return Array.from(values);
}

function blankOf(content: Content | undefined, start: number): Blank | undefined {
  const type = boxTypeOf(content);
  if (!type) return undefined;
  const { valuesAt, type: box } = content as JavaObject;
  return new Blank(valuesAt - start, box.fieldCodes, type);
}

/** Whether its reading holds no primitive of the reply, and nothing that a caller could change. */
function isConstant(content: Content | undefined): boolean {
  return typeof content !== 'object' || content === null || content instanceof JavaEnum;
}

function noteForm(
  question: Question,
  reply: Reply,
  values: readonly (Content | undefined)[],
  readings: Readings,
): void {
  const form = values.map((value, i) => blankOf(value, reply.start) ?? readings[i]);
  if (!form.every((part, i) => part instanceof Blank || isConstant(values[i]))) return;
  const blanks = form.filter((part) => part instanceof Blank);
  const ranges = blanks.map(({ offset, code }) => ({ start: offset, end: offset + PRIMITIVE_SIZES[code]! }));
  if (blanks.length > 0) formsFor(question).add(reply.bytes, form, ranges);
}

function fill(form: Form, bytes: Buffer): Readings {
  const input = new ByteReader(bytes);
  return form.map((part) => {
    if (!(part instanceof Blank)) return part;
    input.position = part.offset;
    return { value: input.primitive(part.code), type: part.type };
  });
}

/** A reading for each member whose getter gave one. */
export function readingsOf(question: Question, reply: Reply): Readings {
  const { content, bytes, known } = reply;
  if (known) return fill(known as Form, bytes);
  const values = question.kind === 'attributes' ? valuesInOrder(question.members, content) : [content];
  const converter = new Converter();
  const readings = values.map((value) => (value === undefined ? undefined : readingOf(value, converter)));
  noteForm(question, reply, values, readings);
  return readings;
}
