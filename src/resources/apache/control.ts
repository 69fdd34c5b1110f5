import { hostname, networkInterfaces } from 'node:os';
import { codeOf, messageOf } from '../../support/errors.js';

export const CONTROL_OPERATIONS = ['start', 'stop', 'restart', 'graceful', 'configtest'] as const;
export type ControlOperation = (typeof CONTROL_OPERATIONS)[number];

const MAX_OUTPUT = 64 * 1024;
/** A daemon that the command started may keep the pipes open, so their end is not waited for beyond this. */
const DRAIN_MS = 200;

function isThisMachine(host: string): boolean {
  if (/^(localhost|127\.\d+\.\d+\.\d+|::1|0\.0\.0\.0)$/.test(host) || host === hostname().toLowerCase()) return true;
  return Object.values(networkInterfaces()).some((addresses) => addresses?.some(({ address }) => address === host));
}

/** The command that starts, stops and reloads one Apache. It runs without a shell. */
export class Control {
  readonly #command: readonly string[];
  readonly #host: string;
  readonly #timeoutMs: number;

  constructor(command: readonly string[], url: string, timeoutMs: number) {
    if (!Array.isArray(command)) throw new TypeError('control must be a list, as in ["apachectl", "{operation}"]');
    const mentions = (placeholder: string): boolean => command.some((word) => word.includes(placeholder));
    this.#command = command;
    this.#host = new URL(url).hostname.replace(/^\[|\]$/g, '');
    this.#timeoutMs = timeoutMs;
    if (!mentions('{operation}'))
      throw new TypeError('control must hold {operation}, or it would do the same for each');
    if (!mentions('{host}') && !isThisMachine(this.#host)) {
      throw new TypeError(
        `this Apache is on ${this.#host}, so control must hold {host}, as in [ssh, "{host}", apachectl, "{operation}"]. ` +
          'Without it the command would act on this machine',
      );
    }
  }

  /** Gives what the command printed. Throws when it fails or takes too long. */
  async run(operation: ControlOperation): Promise<string> {
    const { spawn } = await import('node:child_process');
    const [program, ...args] = this.#command.map((word) =>
      word.replaceAll('{operation}', operation).replaceAll('{host}', this.#host),
    );
    const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('BEANBRIDGE_')));
    // A group of its own, so that a timeout also ends what the command started.
    const child = spawn(program!, args, {
      env,
      stdio: ['ignore', 'pipe', 'pipe'],
      detached: process.platform !== 'win32',
    });
    let output = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text: string) => {
        if (output.length < MAX_OUTPUT) output = (output + text).slice(0, MAX_OUTPUT);
      });
    }

    return new Promise((resolve, reject) => {
      const finish = (problem?: string): void => {
        clearTimeout(timer);
        child.stdout.destroy();
        child.stderr.destroy();
        if (problem) reject(new Error([`${program} ${problem}`, output.trim()].filter(Boolean).join(': ')));
        else resolve(output.trim());
      };
      let timer = setTimeout(() => {
        try {
          process.kill(-child.pid!, 'SIGKILL');
        } catch {
          child.kill('SIGKILL');
        }
        finish(`did not finish within ${this.#timeoutMs / 1000} s`);
      }, this.#timeoutMs);
      child.on('error', (error) =>
        finish(codeOf(error) === 'ENOENT' ? 'was not found' : `could not be run: ${messageOf(error)}`),
      );
      child.on('exit', (code, signal) => {
        const problem = code === 0 ? undefined : signal ? `was ended by ${signal}` : `exited with ${code}`;
        clearTimeout(timer);
        timer = setTimeout(() => finish(problem), DRAIN_MS);
        child.on('close', () => finish(problem));
      });
    });
  }
}
