export type LabelPair = readonly [name: string, value: string];

const NEEDS_ESCAPE = /[\\"\n]/g;

function escapeValue(value: string): string {
  return value.replace(NEEDS_ESCAPE, (char) => (char === '\n' ? '\\n' : `\\${char}`));
}

/** A set of labels, encoded once. The names must be distinct, and valid for the output. */
export class Labels {
  static readonly NONE = new Labels([]);

  readonly values: Readonly<Record<string, string>>;
  /** `{a="1",b="2"}` with the names sorted, or nothing. Equal sets have equal text. */
  readonly text: string;
  #bytes: Uint8Array | undefined;

  constructor(pairs: readonly LabelPair[]) {
    // Prometheus reads an empty value as no label, and half a surrogate pair has no UTF-8.
    const kept = pairs
      .filter(([, value]) => value !== '')
      .map(([name, value]): LabelPair => [name, value.toWellFormed()])
      .sort(([a], [b]) => (a < b ? -1 : 1));
    this.values = Object.fromEntries(kept);
    const body = kept.map(([name, value]) => `${name}="${escapeValue(value)}"`).join(',');
    this.text = body && ['{', body, '}'].join('');
  }

  /** The text and the space before the value, in UTF-8. */
  get bytes(): Uint8Array {
    this.#bytes ??= Buffer.from(`${this.text} `);
    return this.#bytes;
  }
}
