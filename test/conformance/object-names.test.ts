import { describe, it } from 'vitest';
import { ObjectName } from '../../src/jmx/index.js';
import { expectOutcome, vectors } from './vectors.js';

describe('parsing', () => {
  for (const { input, valid, throws, ...fields } of vectors('object-names.json')) {
    const id = `name ${JSON.stringify(input)}`;
    it(id, () =>
      expectOutcome(id, valid ? { result: fields } : { throws }, () => {
        const name = new ObjectName(input);
        return Object.fromEntries(Object.keys(fields).map((field) => [field, name[field]]));
      }),
    );
  }
});

describe('matching', () => {
  for (const { pattern, name, matches } of vectors('object-name-matches.json')) {
    const id = `${pattern} on ${name}`;
    it(id, () => expectOutcome(id, { result: matches }, () => new ObjectName(pattern).apply(name)));
  }
});

describe('quoting', () => {
  for (const { op, input, ...expected } of vectors('object-name-quoting.json')) {
    const id = `${op} ${JSON.stringify(input)}`;
    it(id, () => expectOutcome(id, expected, () => ObjectName[op](input)));
  }
});
