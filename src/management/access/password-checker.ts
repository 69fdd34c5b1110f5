import { GuessQueue, type Verdict } from './guess-queue.js';

export interface PasswordAttempt {
  readonly client: string;
  /** Undefined for a user that does not exist: the hash is then a decoy, and no password is right. */
  readonly username: string | undefined;
  readonly password: string;
  readonly hash: string;
}

/** After a wrong password the checker rests this many times as long as it worked, so guesses get a fifth of a core. */
const REST_FACTOR = 4;

async function bcryptMatches(password: string, hash: string): Promise<boolean> {
  return (await import('bcryptjs')).compare(password, hash);
}

/** Checks passwords against bcrypt hashes. */
export class PasswordChecker {
  readonly #matches: typeof bcryptMatches;
  readonly #queue = new GuessQueue({ maxWaitingInLine: 4, restMs: (workedMs) => workedMs * REST_FACTOR });

  constructor(matches = bcryptMatches) {
    this.#matches = matches;
  }

  check({ client, username, password, hash }: PasswordAttempt): Promise<Verdict> {
    return this.#queue.check({
      line: JSON.stringify([client, username]),
      shown: [password, hash],
      isRight: async () => (await this.#matches(password, hash)) && username !== undefined,
    });
  }
}
