import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Listings } from '../../../src/connectors/rmi/listings.js';
import { INCOMPLETE } from '../../../src/connectors/rmi/serial/byte-reader.js';
import { Decoder } from '../../../src/connectors/rmi/serial/decoder.js';
import { extras, HEADER, join, object, primitive, string } from '../../../src/connectors/rmi/serial/encoder.js';
import { arrayList, hashSet, objectName } from '../../../src/connectors/rmi/values/classes.js';
import { elementsOf } from '../../../src/connectors/rmi/values/collections.js';
import { nameTextOf } from '../../../src/connectors/rmi/values/scalars.js';

/** As a JVM writes it: the class of the names is described once. */
function listingOf(names: string[]) {
  const sameClass = join(Buffer.of(0x71), primitive('I', 0x7e0002));
  return hashSet(names.map((name, i) => (i === 0 ? objectName(name) : object(sameClass, extras([string(name)])))));
}

describe('listings', () => {
  it('give what the decoder gives, and nothing before they are whole', async () => {
    const listings = new Listings();
    const names = fc.array(fc.string({ unit: 'binary', maxLength: 80, size: 'max' }));
    const property = fc.asyncProperty(names, fc.nat(), async (names, cut) => {
      const data = join(HEADER, listingOf(names));
      expect(() => listings.find(data.subarray(0, 4 + (cut % (data.length - 4))), 4)).toThrow(INCOMPLETE);
      const found = listings.find(join(data, Buffer.of(0x51)), 4);
      expect([found!.length, await found!.value]).toEqual([data.length - 4, names]);
      expect(elementsOf(new Decoder(data).read()).map(nameTextOf)).toEqual(names);
    });
    await fc.assert(property);
  });

  it('are one array for as long as the names are the same', async () => {
    const listings = new Listings();
    const [first, again, changed] = ['a:b=1', 'a:b=1', 'a:b=2'].map((name) => listings.find(listingOf([name]), 0)!);
    expect(await again.value).toBe(await first.value);
    expect(await changed.value).toEqual(['a:b=2']);
  });

  it('fail on a name that is malformed', async () => {
    const listing = listingOf(['a:b=1']);
    listing[listing.indexOf('a:b=1')] = 0xff;
    await expect(new Listings().find(listing, 0)!.value).rejects.toThrow('a string is malformed');
  });

  it('leave any other form to the decoder', () => {
    const names = ['a:b=1', 'a:b=2'].map(objectName);
    for (const other of [arrayList(names), hashSet(names), listingOf(['a'.repeat(70_000)])])
      expect(new Listings().find(other, 0)).toBeUndefined();
  });
});
