import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Question } from '../../../src/connectors/remote/questions.js';
import { answerOf, shortcutFor } from '../../../src/connectors/rmi/questions.js';
import { enumConstant, join, NULL, primitive, string } from '../../../src/connectors/rmi/serial/encoder.js';
import { FIRST_HANDLE, TC_REFERENCE } from '../../../src/connectors/rmi/serial/format.js';
import { arrayList, attribute, boxed } from '../../../src/connectors/rmi/values/classes.js';
import { ObjectName } from '../../../src/jmx/names/object-name.js';
import { receive } from './replies.js';

const name = new ObjectName('shop:type=Meter');
const asking = (...members: string[]): Question => ({
  kind: members.length > 1 ? 'attributes' : 'attribute',
  name,
  members,
});
const listOf = (values: Record<string, Buffer>) =>
  arrayList(Object.entries(values).map(([member, value]) => attribute(member, value)));

const withForms = (question: Question, contents: Buffer[], chunkSize = 100) =>
  receive(
    contents,
    chunkSize,
    (reply) => ({ answer: answerOf(question, reply), isDecoded: !reply.known }),
    shortcutFor(question),
  );

async function expectAsDecoded(question: Question, contents: Buffer[], chunkSize: number) {
  const orFailure = (answers: Promise<unknown>) => answers.catch((error) => error.message);
  const given = await orFailure(
    withForms(question, contents, chunkSize).then((all) => all.map(({ answer }) => answer)),
  );
  expect(given).toEqual(await orFailure(receive(contents, chunkSize, (reply) => answerOf(question, reply))));
}

const values = fc.oneof(
  fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }).map((long) => boxed('J', long)),
  fc.double().map((double) => boxed('D', double)),
  fc.tuple(fc.constantFrom(...'IFSBCZ'), fc.integer()).map(([code, number]) => boxed(code, number)),
  fc.integer().map((number) => arrayList([boxed('I', number)])),
  fc.constantFrom(NULL, string('a'), string('b'), enumConstant('Unit', 'SECONDS'), enumConstant('Unit', 'MINUTES')),
);

describe('replies of one form', () => {
  it('are decoded once, and each gives its own numbers', async () => {
    const meter = (count: bigint, rate: number) =>
      listOf({ Count: boxed('J', count), Unit: enumConstant('Unit', 'SECONDS'), Rate: boxed('D', rate) });
    const replies = [meter(1n, 0.5), meter(-2n, Number.NaN), meter(2n ** 60n, 7)];
    const taken = await withForms(asking('Count', 'Failing', 'Unit', 'Rate'), replies);
    expect(taken.map(({ isDecoded }) => isDecoded)).toEqual([true, false, false]);
    expect(taken.map(({ answer }) => (answer as { value: unknown }[]).map((reading) => reading?.value))).toEqual([
      [1, undefined, 'SECONDS', 0.5],
      [-2, undefined, 'SECONDS', Number.NaN],
      [2n ** 60n, undefined, 'SECONDS', 7],
    ]);
  });

  it('are not taken for one another when a value also lies within another', async () => {
    // Before the box come the list and its class, the attribute with its class and two field types, its name, and the box's class.
    const sameBox = join(Buffer.of(TC_REFERENCE), primitive('I', FIRST_HANDLE + 8));
    const replies = [1, 2].map((number) => listOf({ Last: boxed('I', number), All: arrayList([sameBox]) }));
    const [, second] = await withForms(asking('Last', 'All'), replies);
    expect(second!.answer).toMatchObject([{ value: 2 }, { value: [2] }]);
  });

  it('come to what the decoder makes of them, whatever came before and wherever the data is cut', async () => {
    const lists = fc.record({ A: values, B: values }, { requiredKeys: [] }).map(listOf);
    const cases = fc.oneof(
      fc.tuple(fc.constant(['A', 'B']), fc.array(lists, { minLength: 1, maxLength: 40, size: 'max' })),
      fc.tuple(fc.constant(['A']), fc.array(values, { minLength: 1, maxLength: 40, size: 'max' })),
    );
    await fc.assert(
      fc.asyncProperty(cases, fc.integer({ min: 20, max: 400 }), ([members, contents], chunkSize) =>
        expectAsDecoded(asking(...members), contents, chunkSize),
      ),
    );
  });

  it('come to what the decoder makes of them, whichever byte is changed', async () => {
    const usual = listOf({ A: boxed('J', 5), B: string('text'), C: boxed('S', 3) });
    for (let at = 0; at < usual.length; at++) {
      const changed = Buffer.from(usual);
      changed[at]! ^= 1;
      await expectAsDecoded(asking('A', 'B', 'C'), [usual, changed], 1000);
    }
  });
});
