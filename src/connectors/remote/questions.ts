import type { MBeanInfo } from '../../jmx/metadata/metadata.js';
import type { ObjectName } from '../../jmx/names/object-name.js';
import type { OpenType } from '../../jmx/values/open-type.js';
import type { Pace } from './pace.js';

export interface TypedValue {
  readonly value: unknown;
  readonly type: OpenType | undefined;
}

/** Something to ask one MBean that changes nothing, and so may be sent in bulk, and sent again. */
export interface Question {
  readonly kind: 'info' | 'attributes' | 'attribute' | 'operation';
  readonly name: ObjectName;
  /** None for `info`, and one for `attribute` and `operation`. Sessions remember things by this array, so it never changes. */
  readonly members: readonly string[];
}

/** The metadata, or a reading for each member whose getter gave one. */
export type Answer = MBeanInfo | readonly (TypedValue | undefined)[] | Error;

/** What is needed of a session to put questions to it. */
export interface Answerer {
  readonly label: string;
  readonly pace: Pace;
  readonly ended: AbortSignal;
  hungBatches: number;
  ask(questions: readonly Question[], take: (answer: Answer) => boolean): Promise<void>;
  askOne(question: Question): Promise<Exclude<Answer, Error>>;
  ping(): Promise<unknown>;
}
