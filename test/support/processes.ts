import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll } from 'vitest';

/** A loopback port that nothing listens on, below the range that the kernel hands to outgoing connections. */
export async function freePort(): Promise<number> {
  for (;;) {
    const server = createServer().listen(10_000 + Math.floor(Math.random() * 22_000), '127.0.0.1');
    const isFree = await once(server, 'listening').catch(() => false);
    if (!isFree) continue;
    const { port } = server.address() as AddressInfo;
    await once(server.close(), 'close');
    return port;
  }
}

const running = new Set<Started>();
afterAll(() => Promise.all([...running].map((started) => started.stop())));

/** A process of the test's own. Whatever still runs is stopped after the test file. */
export class Started {
  stdout = '';
  stderr = '';
  readonly child: ChildProcess;
  /** The exit code, or null after a signal. */
  readonly exited: Promise<number | null>;

  constructor(command: string, args: string[], options: SpawnOptions = {}) {
    this.child = spawn(command, args, { ...options, env: { ...process.env, ...options.env } });
    this.child.stdout?.setEncoding('utf8').on('data', (text) => (this.stdout += text));
    this.child.stderr?.setEncoding('utf8').on('data', (text) => (this.stderr += text));
    running.add(this);
    this.exited = once(this.child, 'close').then(([code]) => {
      running.delete(this);
      return code;
    });
  }

  /** Waits until `check` gives something, and fails with the process's output if it ends first. */
  async until<T>(check: () => T | Promise<T>, timeout = 100_000): Promise<NonNullable<T>> {
    for (const end = Date.now() + timeout; ; await sleep(50)) {
      const hadEnded = !running.has(this);
      const result = await check();
      if (result) return result;
      if (hadEnded || Date.now() > end) {
        throw new Error(`${this.child.spawnargs.join(' ')} did not get ready:\n${this.stdout}\n${this.stderr}`);
      }
    }
  }

  printed(pattern: RegExp): Promise<RegExpExecArray> {
    return this.until(() => pattern.exec(this.stdout) ?? pattern.exec(this.stderr));
  }

  async stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
    this.child.kill(signal);
    const force = setTimeout(() => this.child.kill('SIGKILL'), 20_000);
    return this.exited.finally(() => clearTimeout(force));
  }
}

/** Runs a program to its end. */
export async function run(command: string, args: string[], options: SpawnOptions & { input?: string | Buffer } = {}) {
  const started = new Started(command, args, options);
  started.child.stdin?.on('error', () => {}).end(options.input);
  const code = await started.exited;
  return { code, stdout: started.stdout, stderr: started.stderr };
}
