import type { SessionView } from '../api-types.js';
import { authorizationOf, type Credential } from './credential.js';

const SESSION_TIMEOUT_MS = 10_000;

/** No answer came, or only a proxy's. */
export class Unreachable extends Error {
  constructor() {
    super('The bridge is unreachable.');
  }
}

/** The bridge answered, with an error. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly status: number,
    /** Why a credential was refused, or the class of an exception. */
    readonly reason?: string,
  ) {
    super(message);
  }
}

export function unreachable(): never {
  throw new Unreachable();
}

/** Takes an error of the Jolokia API, which repeats its type before the message, or one of another route. */
export function failureOf(status: number, body: Readonly<Record<string, unknown>>): Failure {
  const reason = (body.reason ?? body.error_type) as string | undefined;
  return new Failure(String(body.error).replace(`${reason} : `, ''), status, reason);
}

async function errorOf(response: Response): Promise<Error> {
  const body = await response.json().catch(() => undefined);
  if (typeof body?.error === 'string') return failureOf(response.status, body);
  if (response.status >= 502) return new Unreachable();
  return new Failure(`The request failed with HTTP status ${response.status}.`, response.status);
}

/** The bridge that served the page, as one caller. Every path is relative to the page. */
export class Http {
  /** Without a credential, a client certificate or a proxy may still supply one. */
  constructor(readonly credential?: Credential) {}

  async request(path: string, init: RequestInit & { headers?: Record<string, string> } = {}): Promise<Response> {
    const headers = {
      // Keeps the browser's own login dialog shut.
      'x-requested-with': 'XMLHttpRequest',
      ...(this.credential && { authorization: authorizationOf(this.credential) }),
      ...init.headers,
    };
    const response = await fetch(path, { ...init, headers, cache: 'no-store' }).catch(unreachable);
    if (!response.ok) throw await errorOf(response);
    return response;
  }

  async get<T>(path: string, signal?: AbortSignal): Promise<T> {
    return (await this.request(path, { signal })).json().catch(unreachable);
  }

  session(): Promise<SessionView> {
    return this.get('api/session', AbortSignal.timeout(SESSION_TIMEOUT_MS));
  }
}
