import type { FilePlace } from '../../support/errors.js';

/** What tags and defaulting rules say: `hide`, `name`, `type` and the like, and any descriptor field. */
export type Settings = Readonly<Record<string, unknown>>;

/** Something in the source that becomes a part of the descriptor. */
export interface Extracted {
  readonly name: string;
  readonly place: FilePlace;
  /** What the code and its doc comment show. Rules and tags come before it, and rules give no description over it. */
  readonly found: Settings;
  /** What its `@jmx:` tags say. */
  readonly settings: Settings;
}

export interface ExtractedAttribute extends Extracted {
  /** The method or property that reads it. */
  readonly getter?: string;
  readonly setter?: string;
}

/** One overload of an operation, or a constructor. */
export interface ExtractedOperation extends Extracted {
  readonly parameters: readonly Extracted[];
}

export interface ExtractedMBean extends Extracted {
  readonly file: string;
  /** The names of all that it extends or implements, directly or not. */
  readonly supertypes: readonly string[];
  readonly attributes: readonly ExtractedAttribute[];
  readonly operations: readonly ExtractedOperation[];
  readonly constructors: readonly ExtractedOperation[];
  readonly notifications: readonly Extracted[];
}

export type Warn = (place: FilePlace, problem: string) => void;
