import { copyFileSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { withDescriptor } from '../../src/jmx/model/model-info.js';
import { readDescriptorFile } from '../../src/xml/read.js';
import { renderDescriptor } from '../../src/xml/render.js';
import { summarize } from '../../src/xml/summary.js';
import { writeDescriptorFile } from '../../src/xml/write.js';
import { CORPUS, describeWith } from '../support/needs.js';
import { fieldsAsText, read, xmlFile } from './support.js';

const FOLDER = join(CORPUS, 'descriptors');
const files = existsSync(FOLDER)
  ? readdirSync(FOLDER, { recursive: true, encoding: 'utf8' }).filter((f) => /\.xml$/.test(f) && !/pasted/.test(f))
  : [];
const inFolders = (...folders: string[]) => files.filter((file) => folders.some((folder) => file.startsWith(folder)));
const expected = (file: string) =>
  JSON.parse(readFileSync(join(FOLDER, file.replace(/xml$/, 'expected.json')), 'utf8'));

describeWith(['corpus'], 'the descriptor corpus', () => {
  it('has all its well-formed files', () => expect(files).toHaveLength(24));

  it.each(files)('%s gives its expected members', async (file) => {
    expect(summarize(await readDescriptorFile(join(FOLDER, file)))).toMatchObject(expected(file));
  });

  it.each([...files.map((file) => [file, 'modeler']), ...inFolders('cim').map((file) => [file, 'cim'])])(
    '%s survives conversion to %s',
    async (file, dialect: any) => {
      const original = await readDescriptorFile(join(FOLDER, file));
      const rendered = renderDescriptor(original.mbeans, dialect);
      const again = await read(rendered.text);
      expect([...rendered.warnings, ...again.warnings]).toEqual([]);
      expect(summarize(again)).toMatchObject({ ...expected(file), dialect });
      expect(fieldsAsText(again.mbeans.map(({ info }) => info))).toEqual(
        fieldsAsText(original.mbeans.map(({ info }) => info)),
      );
    },
  );

  it.each(inFolders('modeler', 'cim'))('%s is as it was after a field is added and removed', async (file) => {
    const copy = xmlFile('');
    copyFileSync(join(FOLDER, file), copy);
    const mbean = (await readDescriptorFile(copy)).mbeans.at(-1)!;
    const cached = withDescriptor(mbean.info, { ...mbean.info.descriptor, currencyTimeLimit: 7 }, 'mbean');
    await writeDescriptorFile(copy, { ...mbean, info: cached });
    expect(Number((await readDescriptorFile(copy)).mbeans.at(-1)!.info.descriptor.currencyTimeLimit)).toBe(7);
    await writeDescriptorFile(copy, mbean);
    expect(readFileSync(copy, 'utf8')).toBe(readFileSync(join(FOLDER, file), 'utf8'));
  });

  it('tells the pasted example that its quotes are typographic', async () => {
    await expect(readDescriptorFile(join(FOLDER, 'typed/hello-pasted.xml'))).rejects.toThrow(
      /hello-pasted.xml:1:15: ” \(U\+201D\) is a typographic quote/,
    );
  });
});
