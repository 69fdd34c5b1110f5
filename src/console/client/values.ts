/** An object name, which the page shows as a link. */
export class NameValue {
  constructor(readonly text: string) {}

  toString(): string {
    return this.text;
  }
}

export type Composite = { readonly [item: string]: Value };
export type Table = { readonly indexNames: readonly string[]; readonly rows: readonly Composite[] };
export type Scalar = null | boolean | number | bigint | string | Date | NameValue;
export type Value = Scalar | readonly Value[] | Composite;

export function isScalar(value: Value): value is Scalar {
  return typeof value !== 'object' || value === null || value instanceof Date || value instanceof NameValue;
}

export function isList(value: Value): value is readonly Value[] {
  return Array.isArray(value);
}

export function isNumeric(value: unknown): value is number | bigint {
  return typeof value === 'number' || typeof value === 'bigint';
}

export function isTable(value: Value): value is Table {
  const { indexNames, rows } = Object(value) as Partial<Table>;
  return Array.isArray(indexNames) && Array.isArray(rows) && !rows.some(isScalar);
}

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[-+.\deE]*/g;
const INTEGER = /^-?\d+$/;

function decode(json: unknown): Value {
  if (typeof json !== 'object' || json === null) return json as Scalar;
  if (Array.isArray(json)) return json.map(decode);
  let entries = Object.entries(json);
  const [tag, content] = entries.length === 1 ? entries[0]! : [];
  if (tag === '@date') return new Date(String(content));
  if (tag === '@name') return new NameValue(String(content));
  if (tag === '@number') return INTEGER.test(content) ? BigInt(content) : Number(content);
  if (tag === '@object') entries = Object.entries(content);
  return Object.fromEntries(entries.map(([item, inner]) => [item, decode(inner)]));
}

/** Reads the JSON of Jolokia's `exact` option. An integer that a double would round becomes a bigint. */
export function parseValue(text: string): Value {
  const keepDigits = (token: string): string =>
    INTEGER.test(token) && !Number.isSafeInteger(Number(token)) ? `{"@number":"${token}"}` : token;
  return decode(JSON.parse(/\d{16}/.test(text) ? text.replace(TOKEN, keepDigits) : text));
}

/** A value as a person would type it, with nothing rounded. */
export function textOf(value: Value): string {
  if (!isScalar(value)) return toJson(value, '\n');
  return value instanceof Date ? String(value.toJSON()) : String(value);
}

/** JSON with each long as a bare number. `newline` starts each line, if there are to be several. */
export function toJson(value: Value, newline = ''): string {
  if (isScalar(value)) {
    const isBare = value === null || typeof value === 'boolean' || (isNumeric(value) && Number.isFinite(Number(value)));
    return isBare ? String(value) : JSON.stringify(textOf(value));
  }
  const inner = newline && `${newline}  `;
  const items = isList(value)
    ? value.map((item) => toJson(item, inner))
    : Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}: ${toJson(item, inner)}`);
  const body = items.length === 0 ? '' : `${inner}${items.join(`,${inner}`)}${newline}`;
  return isList(value) ? `[${body}]` : `{${body}}`;
}
