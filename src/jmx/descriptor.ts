import { illegalArgument } from './errors.js';

/** The fields that say how a member is cached, stored, logged and exported. Their names ignore case. */
export type Descriptor = Readonly<Record<string, unknown>>;

const lowerCaseIndexes = new WeakMap<Descriptor, Map<string, unknown>>();

/** The value of a field, whatever the case of its name. The descriptor must not change afterwards. */
export function fieldOf(descriptor: Descriptor, name: string): unknown {
  let index = lowerCaseIndexes.get(descriptor);
  if (!index) {
    index = new Map(Object.entries(descriptor).map(([key, value]) => [key.toLowerCase(), value]));
    lowerCaseIndexes.set(descriptor, index);
  }
  return index.get(name.toLowerCase());
}

export function textField(descriptor: Descriptor, name: string): string | undefined {
  const value = fieldOf(descriptor, name);
  return value === undefined || value === null ? undefined : String(value);
}

export function numberField(descriptor: Descriptor, name: string): number | undefined {
  const text = textField(descriptor, name);
  return text === undefined || text.trim() === '' || Number.isNaN(Number(text)) ? undefined : Number(text);
}

/** Reads `true` and `false` as JMX and XML files spell them. */
export function flagField(descriptor: Descriptor, name: string): boolean | undefined {
  const text = textField(descriptor, name)?.trim() ?? '';
  return /^(t|true|yes)$/i.test(text) ? true : /^(f|false|no)$/i.test(text) ? false : undefined;
}

/** Lays descriptors over each other: a later field replaces an earlier one of any case, unless it is undefined. */
export function mergeDescriptors(...layers: readonly (Descriptor | undefined)[]): Descriptor {
  const fields = new Map<string, [string, unknown]>();
  for (const layer of layers) {
    for (const field of Object.entries(layer ?? {})) {
      if (field[1] !== undefined) fields.set(field[0].toLowerCase(), field);
    }
  }
  return Object.freeze(Object.fromEntries(fields.values()));
}

interface FieldRule {
  readonly expected: string;
  readonly accepts: (value: unknown) => boolean;
}

function wholeNumber(expected: string, min: number, max = Infinity): FieldRule {
  const accepts = (value: unknown): boolean =>
    ['string', 'number', 'bigint'].includes(typeof value) &&
    /^[+-]?\d+$/.test(String(value)) &&
    Number(value) >= min &&
    Number(value) <= max;
  return { expected, accepts };
}

function oneOf(...words: string[]): FieldRule {
  const accepts = (value: unknown): boolean =>
    (typeof value === 'string' || typeof value === 'boolean') &&
    words.some((word) => word.toLowerCase() === String(value).toLowerCase());
  return { expected: `one of ${words.join(', ')}`, accepts };
}

const TEXT: FieldRule = { expected: 'text', accepts: (value) => typeof value === 'string' };
const NAME: FieldRule = { expected: 'a name', accepts: (value) => typeof value === 'string' && value !== '' };
const SECONDS = wholeNumber('a whole number of seconds, or -1', -1);

const FIELD_RULES = new Map<string, FieldRule>([
  ['name', NAME],
  ['descriptortype', NAME],
  ['getmethod', TEXT],
  ['setmethod', TEXT],
  ['role', TEXT],
  ['class', TEXT],
  ['targettype', TEXT],
  ['persistpolicy', oneOf('OnUpdate', 'OnTimer', 'NoMoreOftenThan', 'OnUnregister', 'Always', 'Never')],
  ['persistperiod', SECONDS],
  ['currencytimelimit', SECONDS],
  ['lastupdatedtimestamp', wholeNumber('a time in milliseconds', -1)],
  ['visibility', wholeNumber('a number from 1 to 4', 1, 4)],
  ['severity', wholeNumber('a number from 0 to 6', 0, 6)],
  ['log', oneOf('true', 'false', 'T', 'F')],
]);

/** Refuses a value that JMX does not allow in one of its own fields. `owner` starts the message. */
export function checkField(name: string, value: unknown, owner = 'descriptor'): void {
  if (name === '') throw illegalArgument(`${owner}: a field needs a name`);
  const rule = FIELD_RULES.get(name.toLowerCase());
  if (rule && !rule.accepts(value)) {
    throw illegalArgument(`${owner}: ${name} must be ${rule.expected}, not ${JSON.stringify(String(value))}`);
  }
}
