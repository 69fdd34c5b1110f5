import type { Cursor } from './cursor.js';
import { characterOf, REFERENCE } from './references.js';
import type { Position, Warnings } from './source.js';

/** An entity has its text in the declaration, or in the file that `systemId` names. */
export type EntityDeclaration = Position & ({ readonly text: string } | { readonly systemId: string });

/** Steps over `SYSTEM "…"` or `PUBLIC "…" "…"`, and gives the system identifier. */
function externalId(cursor: Cursor): string | undefined {
  const keyword = cursor.take(/SYSTEM|PUBLIC/y);
  if (!keyword) return undefined;
  cursor.space();
  const first = cursor.quoted();
  cursor.space();
  return keyword === 'PUBLIC' && !cursor.sees('>') && !cursor.sees('[') ? cursor.quoted() : first;
}

function entity(cursor: Cursor, entities: Map<string, EntityDeclaration>): void {
  const { position } = cursor;
  cursor.expect('<!ENTITY');
  cursor.space();
  const isParameter = cursor.take(/%\s+/y) !== undefined;
  const name = cursor.name('the name of an entity');
  cursor.space();
  const systemId = externalId(cursor);
  // Character references are replaced on declaration, and all others on use.
  const early = (whole: string, reference: string): string => (reference[0] === '#' && characterOf(reference)) || whole;
  const content = systemId === undefined ? { text: cursor.quoted().replace(REFERENCE, early) } : { systemId };
  cursor.take(/\s*(NDATA\s+[^\s>]+\s*)?/y);
  cursor.expect('>');
  if (!isParameter && !entities.has(name)) entities.set(name, { ...position, ...content });
}

function otherDeclaration(cursor: Cursor, warnings: Warnings): void {
  const { position } = cursor;
  const keyword = cursor.take(/<!(ELEMENT|ATTLIST|NOTATION)\s/y);
  if (!keyword) throw cursor.unexpected('a declaration or "]"');
  for (cursor.take(/[^"'<>]*/y); cursor.sees('"') || cursor.sees("'"); cursor.take(/[^"'<>]*/y)) {
    cursor.quoted();
    if (keyword.includes('ATTLIST')) warnings.add(position, 'the default values of an ATTLIST are not applied');
  }
  cursor.expect('>');
}

/** Steps over a DOCTYPE, and gives the entities of its internal subset. The DTD that it names is never read. */
export function readDoctype(cursor: Cursor, warnings: Warnings): Map<string, EntityDeclaration> {
  const entities = new Map<string, EntityDeclaration>();
  cursor.expect('<!DOCTYPE');
  cursor.space();
  cursor.name('the name of the root element');
  cursor.space();
  externalId(cursor);
  cursor.space();
  if (cursor.skip('[')) {
    for (cursor.space(); !cursor.skip(']'); cursor.space()) {
      const { position } = cursor;
      if (cursor.comment()) continue;
      if (cursor.skip('<?')) cursor.until('?>', 'processing instruction', position.start);
      else if (cursor.take(/%[^\s;]+;/y)) warnings.add(position, 'parameter entities are not expanded');
      else if (cursor.sees('<!ENTITY')) entity(cursor, entities);
      else otherDeclaration(cursor, warnings);
    }
    cursor.space();
  }
  cursor.expect('>', '">" to end the DOCTYPE');
  return entities;
}
