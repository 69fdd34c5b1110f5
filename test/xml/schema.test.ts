import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { modeler } from '../../src/xml/dialects/modeler.js';
import { namesIn } from '../../src/xml/dialects/vocabulary.js';
import { renderDescriptor } from '../../src/xml/render.js';
import { ROOT } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { pool, read, xmlFile } from './support.js';

const SCHEMA = join(ROOT, 'schemas/mbeans-descriptors.xsd');
const validate = (file: string) =>
  spawnSync('xmllint', ['--noout', '--nonet', '--schema', SCHEMA, file], { encoding: 'utf8' }).stderr;
const shipped = ['descriptors', 'examples'].flatMap((folder) =>
  readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.xml'))
    .map((name) => join(folder, name))
    .filter((file) => readFileSync(join(ROOT, file), 'utf8').includes('<mbeans-descriptors')),
);

const VALUES = { readable: 'true', writeable: 'true', is: 'true', impact: 'INFO', format: 'text' };

/** An element with every attribute and child that the reader knows. */
function fullest(name: string): string {
  const { attributes, children } = modeler.vocabulary[name];
  const given = namesIn(attributes).map((attribute) => ` ${attribute}="${VALUES[attribute] ?? 'x'}"`);
  return `<${name}${given.join('')}>${namesIn(children).map(fullest).join('')}</${name}>`;
}

describeWith(['xmllint'], 'the schema of Modeler files', () => {
  it('allows all that is read, and all that is written', async () => {
    const text = fullest('mbeans-descriptors');
    expect(validate(xmlFile(text))).toMatch(/^\S+ validates\n$/);
    expect(validate(xmlFile(renderDescriptor((await read(text)).mbeans).text))).toMatch(/^\S+ validates\n$/);
  });

  it.each(shipped)('allows %s', (file) => expect(validate(join(ROOT, file))).toMatch(/ validates\n$/));

  it.each(['<attribute/>', '<attribute name="a" writable="false"/>', '<operation name="a" impact="READ"/>'])(
    'refuses %s',
    (members) => expect(validate(xmlFile(pool(members)))).toContain('fails to validate'),
  );
});
