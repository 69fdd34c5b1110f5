import { FileError, type FilePlace, formatPlace } from '../../support/errors.js';

/** The text of a document or an entity, which can tell the line and column of an offset. */
export class Source {
  #lineStarts: number[] | undefined;

  /** Text that is in no file of its own, as an internal entity's is, reports every offset as `origin`. */
  constructor(
    readonly file: string,
    readonly text: string,
    readonly origin?: Position,
  ) {}

  placeOf(offset: number): FilePlace {
    if (this.origin) return placeOf(this.origin);
    this.#lineStarts ??= [0, ...Array.from(this.text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length)];
    let [line, beyond] = [0, this.#lineStarts.length];
    while (beyond - line > 1) {
      const middle = (line + beyond) >> 1;
      if (this.#lineStarts[middle]! <= offset) line = middle;
      else beyond = middle;
    }
    return { file: this.file, line: line + 1, column: offset - this.#lineStarts[line]! + 1 };
  }
}

export interface Position {
  readonly source: Source;
  readonly start: number;
}

export function placeOf({ source, start }: Position): FilePlace {
  return source.placeOf(start);
}

export function faultAt(position: Position, problem: string): FileError {
  return new FileError(placeOf(position), problem);
}

const MAX_WARNINGS = 500;

/** Collects what is doubtful in a document, each with its place. */
export class Warnings {
  readonly #messages = new Set<string>();

  get messages(): string[] {
    return [...this.#messages];
  }

  get isFull(): boolean {
    return this.#messages.size > MAX_WARNINGS;
  }

  add(position: Position, problem: string): void {
    if (this.isFull) return;
    const text = this.#messages.size === MAX_WARNINGS ? 'further warnings are not shown' : problem;
    this.#messages.add(`${formatPlace(placeOf(position))}: ${text}`);
  }
}
