import { setTimeout as sleep } from 'node:timers/promises';
import { digestOf } from './accounts.js';
import { FailureCounts } from './failures.js';

export type PasswordVerdict = 'right' | 'wrong' | 'busy';

export interface PasswordAttempt {
  readonly client: string;
  /** Undefined for a user that does not exist: the hash is then a decoy, and no password is right. */
  readonly username: string | undefined;
  readonly password: string;
  readonly hash: string;
}

interface Waiting extends PasswordAttempt {
  /** The attempts on one user from one client share a line. */
  readonly line: string;
  readonly settle: (verdict: PasswordVerdict) => void;
}

const MAX_WAITING_IN_LINE = 4;
const MAX_WAITING = 64;
const MAX_REMEMBERED = 1000;
/** After a wrong password the checker rests this many times as long as it worked, so guesses get a fifth of a core. */
const REST_FACTOR = 4;

async function bcryptMatches(password: string, hash: string): Promise<boolean> {
  return (await import('bcryptjs')).compare(password, hash);
}

/**
 * Checks passwords against bcrypt hashes, one at a time, first for those who have failed least.
 * A right password is remembered for its client alone, so that guesses from elsewhere always cost a hash.
 */
export class PasswordChecker {
  readonly #matches: typeof bcryptMatches;
  readonly #failures = new FailureCounts();
  readonly #remembered = new Set<string>();
  readonly #pending = new Map<string, Promise<PasswordVerdict>>();
  readonly #waiting: Waiting[] = [];
  #isWorking = false;

  constructor(matches = bcryptMatches) {
    this.#matches = matches;
  }

  async check(attempt: PasswordAttempt): Promise<PasswordVerdict> {
    const key = digestOf(attempt).toString('base64');
    if (this.#remembered.has(key)) return 'right';
    const pending = this.#pending.get(key) ?? this.#enqueue(attempt);
    this.#pending.set(key, pending);
    const verdict = await pending;
    this.#pending.delete(key);
    if (verdict === 'right') this.#remembered.add(key);
    if (this.#remembered.size > MAX_REMEMBERED) this.#remembered.delete(this.#remembered.values().next().value!);
    return verdict;
  }

  #enqueue(attempt: PasswordAttempt): Promise<PasswordVerdict> {
    const line = JSON.stringify([attempt.client, attempt.username]);
    return new Promise((settle) => {
      if (this.#waiting.filter((other) => other.line === line).length >= MAX_WAITING_IN_LINE) return settle('busy');
      this.#waiting.push({ ...attempt, line, settle });
      if (this.#waiting.length > MAX_WAITING) this.#fewestFailuresFirst().pop()!.settle('busy');
      if (!this.#isWorking) void this.#work();
    });
  }

  #fewestFailuresFirst(): Waiting[] {
    return this.#waiting.sort((a, b) => this.#failures.of(a.line) - this.#failures.of(b.line));
  }

  async #work(): Promise<void> {
    this.#isWorking = true;
    while (this.#waiting.length > 0) {
      const { username, password, hash, line, settle } = this.#fewestFailuresFirst().shift()!;
      const started = performance.now();
      const isRight = (await this.#matches(password, hash).catch(() => false)) && username !== undefined;
      settle(isRight ? 'right' : 'wrong');
      if (isRight) continue;
      this.#failures.add(line);
      await sleep((performance.now() - started) * REST_FACTOR, undefined, { ref: false });
    }
    this.#isWorking = false;
  }
}
