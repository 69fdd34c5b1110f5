import { it } from 'vitest';
import { MBeanServer, ObjectName, Query, StandardMBean } from '../../src/jmx/index.js';
import { expectOutcome, fail, sortedNames, vectors } from './vectors.js';

const { classes, mbeans, cases } = vectors('queries.json');

class Cache {}
const CLASSES = { Cache, LruCache: class LruCache extends Cache {}, Pool: class Pool {}, Worker: class Worker {} };

const server = new MBeanServer();
for (const { name, className, attributes, throwingAttributes = [] } of mbeans) {
  const getters = Object.fromEntries([
    ...Object.entries(attributes).map(([attribute, value]) => [`get${attribute}`, () => value]),
    ...throwingAttributes.map((attribute) => [`get${attribute}`, () => fail('runtime')]),
  ]);
  const { supertypes } = classes.find((type) => type.className === className);
  const interfaceName = supertypes.find((type) => !(type in CLASSES));
  const implementation = Object.assign(new CLASSES[className](), getters);
  server.registerMBean(new StandardMBean(implementation, Object.keys(getters), { interfaceName }), name);
}

function build({ op, args, value, name, className, pattern }) {
  if (op === 'value') return Query.value(value);
  if (op === 'attr') return className ? Query.attr(className, name) : Query.attr(name);
  if (op === 'isInstanceOf') return Query.isInstanceOf(Query.value(className));
  if (op === 'name') return new ObjectName(pattern);
  const built = (args ?? []).map(build);
  return op === 'in' ? Query.in(built[0], built.slice(1)) : Query[op](...built);
}

for (const { id, scope, query, matches } of cases) {
  it(id, () =>
    expectOutcome(id, { result: matches }, async () =>
      sortedNames(await server.queryNames(scope, query && build(query))),
    ),
  );
}
