import { spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readDescriptorFile } from '../../src/xml/read.js';
import { Source, Warnings } from '../../src/xml/syntax/source.js';
import { checkWellFormed } from '../../src/xml/syntax/well-formed.js';
import { tempFolder } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { listen } from '../support/servers.js';
import { pool, read, readInfo, withoutFolder, xmlFile } from './support.js';

const declaration = (encoding: string) => `<?xml version="1.0" encoding="${encoding}"?>\n`;
const CLEAN = pool('\n<attribute name="Größe" type="int" description="Café au\n     lait"/>\n');
const subset = (declarations: string) => `<!DOCTYPE mbeans-descriptors [${declarations}]>`;
const faultOf = (content: string | Uint8Array, others?: Record<string, string>) =>
  read(content, others).then(
    () => 'no fault',
    (error) => withoutFolder(error.message),
  );

describe('a file as people save it', () => {
  it.each([
    ['a BOM', `\uFEFF${declaration('UTF-8')}${CLEAN}`],
    ['UTF-16LE', Buffer.from(`\uFEFF${declaration('UTF-16')}${CLEAN}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\uFEFF${declaration('UTF-16')}${CLEAN}`, 'utf16le').swap16()],
    ['UTF-16 that says it is UTF-8', Buffer.from(declaration('UTF-8') + CLEAN, 'utf16le')],
    ['UTF-8 that says it is UTF-16', declaration('UTF-16') + CLEAN],
    ['declared Latin-1', Buffer.from(declaration('ISO-8859-1') + CLEAN, 'latin1')],
    ['declared Latin-9', Buffer.from(declaration('ISO-8859-15') + CLEAN, 'latin1')],
    ['undeclared Latin-1', Buffer.from(CLEAN, 'latin1')],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['character references', CLEAN.replace('ö', '&#246;').replace('é', '&#xE9;')],
    ['blank lines first', `\n\n${declaration('UTF-8')}${CLEAN}`],
    ['a dead DOCTYPE', `<!DOCTYPE mbeans-descriptors SYSTEM "gone.dtd">${CLEAN}`],
    ['a processing instruction', `<?editor it's "on?>${CLEAN}`],
  ])('reads the same with %s', async (_, content) => {
    const { mbeans, warnings } = await read(content);
    expect(mbeans[0].info.attributes).toMatchObject([{ name: 'Größe', type: 'int', description: 'Café au lait' }]);
    expect(warnings).toEqual([]);
  });

  it('decodes a reference once', async () => {
    const info = await readInfo(
      pool(
        '<notification name="&amp;lt;"><notification-type>&amp;#65;<![CDATA[&lt;]]></notification-type></notification>',
      ),
    );
    expect(info.notifications).toMatchObject([{ name: '&lt;', types: ['&#65;&lt;'] }]);
  });
});

describe('malformed XML', () => {
  it.each([
    ['', '1:1: the file has no root element'],
    ['{"mbeans": []}', '1:1: expected XML, found "{"'],
    ['<a>\r\n  <b>\r\n</a>', '3:1: found </a>, but <b> from line 2 is still open'],
    ['<a>\n  <b>', '2:3: <b> is still open where the file ends'],
    ['<a>\n<b c="d', '2:6: this value is never closed with "'],
    ['<a/><b/>', '1:5: <b> is a second root element'],
    ['<a/>b', '1:5: expected nothing after the root element, found "b"'],
    ['<a b="1" b="2"/>', '1:10: <a> has the attribute b twice'],
    ['<a b=1/>', '1:6: expected a value in quotes, found "1"'],
    ['<a b="1"c="2"/>', '1:9: expected ">" or "/>" to end <a>, found "c"'],
    ['<a\u00a0b="1"/>', '1:3: expected ">" or "/>" to end <a>, found U+00A0'],
    ['<a b="x < y"/>', '1:9: the value of b holds a "<"'],
    ['<a b="R&D"/>', '1:8: this "&" starts no reference'],
    ['<a>&nbsp;</a>', '1:4: the entity &nbsp; is not declared'],
    ['<a>&#0;</a>', '1:4: &#0; is not a character that XML may hold'],
    ['<a>\x01</a>', '1:4: XML may not hold the character U+0001'],
    ['<a><!-- b </a>', '1:4: this comment is never closed'],
    ['<a b=“c”/>', '1:6: “ (U+201C) is a typographic quote'],
    ['<a b="c” d="e"/>', '1:8: ” (U+201D) is a typographic quote'],
    ['<a b="c”/>', '1:8: ” (U+201D) is a typographic quote'],
    ['<mbeans-descriptor/>', '1:1: <mbeans-descriptor> starts no MBean descriptor'],
    [declaration('klingon'), '1:1: the encoding "klingon" is unknown'],
  ])('%j is refused at %s', async (content, fault) => {
    expect(await faultOf(content)).toContain(`mbeans.xml:${fault}`);
  });

  it('names a file that is not there', async () => {
    await expect(readDescriptorFile('gone.xml')).rejects.toThrow('gone.xml: there is no such file');
  });
});

describeWith(['xmllint'], 'the check for well-formed XML', () => {
  it('agrees with xmllint on damaged documents', () => {
    const sound = `<a b="c" d='&lt;'><!-- e --><f g = "&#65;"/>h<![CDATA[<i>]]><?j k?><l></l ></a>`;
    const damage = fc.tuple(fc.nat(sound.length), fc.nat(2), fc.constantFrom('', ...'<>/"\'&;=-!?[] a'));
    const texts = fc.sample(damage, 600).map(([at, cut, added]) => sound.slice(0, at) + added + sound.slice(at + cut));
    const files = Object.fromEntries(texts.map((text, index) => [`${index}.xml`, text]));
    const { stderr } = spawnSync('xmllint', ['--noout', ...Object.keys(files)], {
      cwd: tempFolder(files),
      encoding: 'utf8',
    });
    const refusedByUs = texts.filter((text) => {
      try {
        return checkWellFormed(new Source('', text), 'document', new Warnings()).uses.length > 0;
      } catch {
        return true;
      }
    });
    expect(refusedByUs).toEqual(texts.filter((_, i) => new RegExp(`^${i}.xml:\\d+: parser error`, 'm').test(stderr)));
    expect(refusedByUs.length).toBeGreaterThan(200);
  });
});

describe('entities', () => {
  const external = (systemId: string) => pool('&more;', subset(`<!ENTITY more SYSTEM "${systemId}">`));
  const MORE = '<attribute name="More"/>';

  it('expand inside each other, in values and to elements', async () => {
    const doctype = subset(`<!ENTITY t "lo&n;"><!ENTITY n "&#110;g"><!ENTITY a '<attribute name="A" type="&t;"/>'>`);
    expect((await readInfo(pool('&a;', doctype))).attributes).toMatchObject([{ name: 'A', type: 'long' }]);
  });

  it("are read from the document's folder and below, with faults in their own file", async () => {
    expect((await readInfo(external('parts/more.ent'), { 'parts/more.ent': MORE })).attributes[0].name).toBe('More');
    expect(await faultOf(external('more.ent'), { 'more.ent': '\n<attribute>' })).toMatch(/^more.ent:2:1: /);
    expect(await faultOf(external('gone.ent'))).toContain('there is no such file');
  });

  it('are not read from anywhere else', async () => {
    const outside = join(tempFolder({ 'more.ent': MORE }), 'more.ent');
    for (const systemId of [outside, `file://${outside}`, `../${outside.split('/').slice(-2).join('/')}`]) {
      expect(await faultOf(external(systemId))).toContain("outside the document's folder");
    }
    const file = xmlFile(external('link.ent'));
    symlinkSync(outside, join(dirname(file), 'link.ent'));
    await expect(readDescriptorFile(file)).rejects.toThrow("outside the document's folder");
  });

  it('and DTDs are never fetched', async () => {
    let requests = 0;
    const { url } = await listen((_, response) => response.end(`${requests++}`));
    expect(await faultOf(external(url))).toContain('nothing is ever fetched');
    const { warnings } = await read(pool('', `<!DOCTYPE a SYSTEM "${url}" [<!ENTITY % p SYSTEM "${url}">%p;]>`));
    expect(warnings).toEqual([expect.stringContaining('parameter entities are not expanded')]);
    expect(requests).toBe(0);
  });

  it('may not refer to themselves', async () => {
    expect(await faultOf(pool('&a;', subset('<!ENTITY a "&b;"><!ENTITY b "&a;">')))).toContain('refers to itself');
  });
});

describe('limits', () => {
  const MIB = 1024 * 1024;
  const nested = (depth: number, inside = '') => '<x>'.repeat(depth) + inside + '</x>'.repeat(depth);

  it('refuse a file over 16 MiB', async () => {
    expect(await faultOf(pool().padEnd(16 * MIB + 1))).toBe('mbeans.xml: the file is larger than 16 MiB');
  });

  it('allow a depth of 64 and no more, also through an entity', async () => {
    expect(await faultOf(pool(nested(62)))).toBe('no fault');
    expect(await faultOf(pool(nested(63)))).toContain('nested more than 64 deep');
    expect(await faultOf(pool(nested(40, '&a;'), subset(`<!ENTITY a "${nested(40)}">`)))).toContain(
      'more than 64 deep',
    );
  });

  it.each(['lol', ''])('refuse entities that multiply %j', async (text) => {
    const levels = Array.from({ length: 12 }, (_, i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(10)}">`);
    const doctype = subset(`<!ENTITY e0 "${text}">${levels.join('')}`);
    expect(await faultOf(pool('&e12;', doctype))).toContain('entities expand to more than 1 MiB');
  });

  it('allow 1 MiB of expansion and no more', async () => {
    const using = (count: number) =>
      pool(`<attribute name="A" description="${'&k;'.repeat(count)}"/>`, subset(`<!ENTITY k "${'k'.repeat(1024)}">`));
    expect((await readInfo(using(1024))).attributes[0].description).toHaveLength(MIB);
    expect(await faultOf(using(1025))).toContain('entities expand to more than 1 MiB');
  });
});

it.each(['constructor', '__proto__', 'prototype', 'toString', 'hasOwnProperty'])('%s is only a name', async (name) => {
  const field = `<descriptor><field name="${name}" value="&${name};"/></descriptor>`;
  const members = `<attribute name="${name}" ${name}="x">${field}<${name}/></attribute><operation name="${name}"/>`;
  const { mbeans, warnings } = await read(pool(members, subset(`<!ENTITY ${name} "text">`)));
  const { attributes, operations } = mbeans[0].info;
  expect([attributes[0].name, operations[0].name]).toEqual([name, name]);
  expect(Object.entries(attributes[0].descriptor)).toContainEqual([name, 'text']);
  expect(warnings).toEqual([
    expect.stringContaining(`no attribute "${name}"`),
    expect.stringContaining(`<${name}> does`),
  ]);
});
