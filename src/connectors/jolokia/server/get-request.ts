import { splitPath } from '../path.js';
import type { Fields } from './request.js';

function valueOfSegment(segment: string | undefined): unknown {
  if (segment === '[null]') return null;
  return segment === '""' ? '' : segment;
}

function notificationFields([command, client, ...rest]: readonly string[]): Fields {
  if (command?.toLowerCase() !== 'add') return { command, client, handle: rest[0], mode: rest[0] };
  const [mode, mbean, filter = '', _config, handback] = rest;
  const prefixes = filter.split(',').map((prefix) => prefix.trim());
  return { command, client, mode, mbean, filter: prefixes.filter(Boolean), handback };
}

/** The request that the path of a GET spells. The path is already percent-decoded. */
export function fieldsOfPath(path: string): Fields {
  const [type = 'version', ...segments] = splitPath(path.replace(/^\/+/, ''));
  const [mbean, member, ...rest] = segments;
  switch (type.toLowerCase()) {
    case 'read':
      return { type, mbean, attribute: member?.includes(',') ? member.split(',') : member, path: rest };
    case 'write':
      return { type, mbean, attribute: member, value: valueOfSegment(rest[0]), path: rest.slice(1) };
    case 'exec':
      return { type, mbean, operation: member, arguments: rest.map(valueOfSegment) };
    case 'list':
      return { type, path: segments };
    case 'notification':
      return { type, ...notificationFields(segments) };
    default:
      return { type, mbean };
  }
}
