import { join } from 'node:path';
import { readDescriptorFile } from '../../src/xml/read.js';
import { tempFolder } from '../support/files.js';

type Files = Record<string, string | Uint8Array>;

/** Writes `mbeans.xml`, with other files beside it, and gives its path. */
export const xmlFile = (content: string | Uint8Array, others: Files = {}) =>
  join(tempFolder({ ...others, 'mbeans.xml': content }), 'mbeans.xml');

export const read = (content: string | Uint8Array, others?: Files) => readDescriptorFile(xmlFile(content, others));

export const readInfo = async (content: string | Uint8Array, others?: Files) =>
  (await read(content, others)).mbeans[0].info;

/** A Modeler file whose one MBean, `Pool`, has these members. */
export const pool = (members = '', doctype = '') =>
  `${doctype}<mbeans-descriptors><mbean name="Pool">${members}</mbean></mbeans-descriptors>`;

export const withoutFolder = (message: string) => message.replace(/^\S*\//, '');

/** Metadata in which every scalar field is text, as it is after a trip through a file. */
export const fieldsAsText = (info: unknown) =>
  JSON.parse(
    JSON.stringify(info, (key, value) =>
      key === 'descriptor'
        ? Object.entries(value)
            .map(([name, field]) => [name.toLowerCase(), typeof field === 'object' ? field : String(field)])
            .sort(([a], [b]) => ((a as string) < (b as string) ? -1 : 1))
        : value,
    ),
  );
