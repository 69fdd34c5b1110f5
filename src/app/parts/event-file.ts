import { access, constants, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf, FileError, messageOf } from '../../support/errors.js';
import { LineFile } from '../../support/line-file.js';
import type { MBeanEvent } from '../../telemetry/events/event.js';
import type { EventSink } from '../../telemetry/events/pump.js';
import { RefusedError } from '../../telemetry/events/retry.js';
import { STANDARD_OUTPUT } from '../config/events.js';

function linesOf(events: readonly MBeanEvent[]): string {
  return events.map(({ line }) => line).join('\n');
}

const toStandardOutput: EventSink = (events) =>
  new Promise((resolve, reject) => {
    process.stdout.write(`${linesOf(events)}\n`, (error) => {
      if (!error) return resolve();
      // The stream emits the error next, which with no listener would end the host application.
      process.stdout.once('error', () => {});
      reject(new RefusedError(`standard output: ${messageOf(error)}`));
    });
  });

/** Checks that the file can be appended to or created, without creating it. */
async function checkWritable(file: string): Promise<void> {
  for (let path = file; ; path = dirname(path)) {
    try {
      const found = await stat(path);
      if (path === file && !found.isFile()) throw new Error('this is not a regular file');
      return await access(path, constants.W_OK);
    } catch (cause) {
      if (codeOf(cause) === 'ENOENT' && path !== dirname(path)) continue;
      throw new FileError({ file }, `cannot be written: ${messageOf(cause)}`, { cause });
    }
  }
}

/** Appends events as JSON lines. */
export async function fileSink(path: string): Promise<EventSink> {
  if (path === STANDARD_OUTPUT) return toStandardOutput;
  await checkWritable(path);
  const file = new LineFile(path);
  return (events) => file.append(linesOf(events));
}
