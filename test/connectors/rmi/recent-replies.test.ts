import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Reply } from '../../../src/connectors/rmi/call-socket.js';
import { RecentReplies } from '../../../src/connectors/rmi/recent-replies.js';
import { string, stringAsText } from '../../../src/connectors/rmi/serial/encoder.js';
import { receive } from './replies.js';

/** Gives what a socket makes of these replies when they arrive in chunks, and how many it decoded. */
async function receiveTexts(texts: string[], chunkSize: number, recent: RecentReplies<string>) {
  let decoded = 0;
  const take = ({ known, content, bytes }: Reply) => {
    if (known === undefined) decoded++;
    return known ?? recent.add(bytes, content as string);
  };
  return { taken: await receive(texts.map(string), chunkSize, take, recent), decoded };
}

describe('recent replies', () => {
  it('never stand for other bytes, wherever the data is cut', async () => {
    const texts = fc.array(fc.stringMatching(/^[ab]{0,3}$/), { minLength: 1, maxLength: 30 });
    await fc.assert(
      fc.asyncProperty(texts, fc.integer({ min: 1, max: 60 }), async (texts, chunkSize) => {
        expect((await receiveTexts(texts, chunkSize, new RecentReplies(3))).taken).toEqual(texts);
      }),
    );
  });

  it('are decoded once, unless they were crowded out or are too long', async () => {
    const decodings = async (texts: string) =>
      (await receiveTexts(texts.split(' '), 7, new RecentReplies(2, 6))).decoded;
    expect(await decodings('a b a b a')).toBe(2);
    expect(await decodings('a b a c a b')).toBe(4);
    expect(await decodings('long long')).toBe(2);
  });
});

it('a string as text has the bytes that it has as a buffer', () => {
  const texts = ['', 'a'.repeat(300), 'a'.repeat(70_000), '\0', ...fc.sample(fc.string({ unit: 'binary' }), 200)];
  for (const text of texts) expect(stringAsText(text)).toBe(string(text).toString('latin1'));
});
