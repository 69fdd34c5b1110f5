import type { MBeanInfo } from '../../jmx/metadata/metadata.js';
import type { ObjectName } from '../../jmx/names/object-name.js';
import { internBy } from '../remote/intern.js';
import type { Answer, Question } from '../remote/questions.js';
import type { Reply, Shortcut } from './call-socket.js';
import { METHODS, type Method } from './calls.js';
import { undecodable } from './channel.js';
import { formsFor, readingsOf } from './readings.js';
import { RecentReplies } from './recent-replies.js';
import { array, join, NULL, string, stringAsText } from './serial/encoder.js';
import { marshalled, objectName, objectNameAsText, strings } from './values/classes.js';
import { infoOf } from './values/metadata.js';

export const METHOD_BY_KIND: Readonly<Record<Question['kind'], Method>> = {
  info: METHODS.getMBeanInfo,
  attributes: METHODS.getAttributes,
  attribute: METHODS.getAttribute,
  operation: METHODS.invoke,
};

/** Like MBeans describe themselves in the same bytes, also in other JVMs. */
const RECENT_INFOS = new RecentReplies<MBeanInfo>(64, 128 * 1024);

const NO_SUBJECT = NULL.toString('latin1');
const encodedLists = new WeakMap<readonly string[], string>();

export function invokeArguments(name: ObjectName, operation: string, params: Buffer, types: readonly string[]): Buffer {
  return join(objectName(name), string(operation), marshalled(params), strings(types), NULL);
}

/** The serialized arguments, as Latin-1 text. */
export function argumentsOf({ kind, name, members }: Question): string {
  switch (kind) {
    case 'info':
      return objectNameAsText(name) + NO_SUBJECT;
    case 'attribute':
      return objectNameAsText(name) + stringAsText(members[0]!) + NO_SUBJECT;
    case 'operation':
      return invokeArguments(name, members[0]!, array('[Ljava.lang.Object;', []), []).toString('latin1');
    case 'attributes':
      if (!encodedLists.has(members)) encodedLists.set(members, strings(members).toString('latin1'));
      return objectNameAsText(name) + encodedLists.get(members)! + NO_SUBJECT;
  }
}

/** What may tell the answer to the question without decoding its reply. */
export function shortcutFor(question: Question): Shortcut {
  return question.kind === 'info' ? RECENT_INFOS : formsFor(question);
}

function metadataOf({ content, bytes, known }: Reply): MBeanInfo {
  if (known) return known as MBeanInfo;
  const info = internBy(bytes, () => infoOf(content));
  return RECENT_INFOS.add(bytes, info);
}

export function answerOf(question: Question, reply: Reply): Answer {
  try {
    return question.kind === 'info' ? metadataOf(reply) : readingsOf(question, reply);
  } catch (error) {
    return undecodable(error as Error);
  }
}
