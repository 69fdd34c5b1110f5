import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { linkTo, parseRoute } from '../../src/console/model/route.js';
import { matcherFor } from '../../src/console/model/search.js';
import { splitName, Tree } from '../../src/console/model/tree.js';
import { ObjectName } from '../../src/index.js';

const tree = new Tree([
  'shop:name=c10,type=Cache',
  'shop:type=Cache,name=c9',
  'shop:type=Cache',
  'shop:type=Pool,host=a,name="x,y=z"',
  'app:type=Clock',
]);

const outline = (query = '', isOpen = true) =>
  tree
    .rows(() => isOpen, matcherFor(query))
    .map(({ node, depth, count }) => `${'-'.repeat(depth)}${node.steps.map(([, value]) => value).join('/')} ${count}`);

describe('the tree', () => {
  it('groups by type, sorts numbers by size, and joins keys that have no siblings', () => {
    expect(outline()).toEqual(['app 1', '-Clock 1', 'shop 4', '-Cache 3', '--c9 1', '--c10 1', '-Pool/a/"x,y=z" 1']);
    expect(outline('', false)).toEqual(['app 1', 'shop 4']);
  });

  it.each(['C10 cache', 'shop:type=Cache,name=c10', '*:name=c1*,*'])('finds an MBean by %s', (query) => {
    expect(outline(query)).toEqual(['shop 1', '-Cache 1', '--c10 1']);
  });

  it('finds the way to an MBean whose keys are in another order', () => {
    const path = tree.pathTo('shop:type=Cache,name=c10');
    expect(path.map(({ mbean }) => mbean)).toEqual([undefined, 'shop:type=Cache', 'shop:name=c10,type=Cache']);
    expect(tree.pathTo('shop:type=None')).toEqual([]);
  });

  it('splits a name as the runtime does, and has a link for it', () => {
    const text = fc.string({ unit: fc.constantFrom(...'a ,=:"\\*\n&#%+/é😀') });
    fc.assert(
      fc.property(text, text, (a, b) => {
        const mbean = `d:type=${ObjectName.quote(a)},name=${ObjectName.quote(b)}`;
        expect(splitName(mbean).keys).toEqual(new ObjectName(mbean).keyProperties);
        const { hash } = new URL(linkTo({ target: 'web 1', mbean, token: 'kept out' }), 'http://127.0.0.1/');
        expect(parseRoute(hash)).toEqual({ target: 'web 1', mbean });
      }),
    );
  });
});
