import type { MBeanServerConnection } from '../../../jmx/connection.js';
import type { ObjectName } from '../../../jmx/object-name.js';
import type { ProcessingOptions } from './options.js';

/** A write or an invocation, as it was asked for. */
type Change = [right: 'write' | 'invoke', mbean: ObjectName, member: string, args: readonly unknown[]];

/** Who asks. A notification client belongs to the caller that registered it, and ends with its credential. */
export interface Caller {
  readonly id: string;
  readonly isRevoked: boolean;
}

/** Who asks, and what they can reach. */
export interface Session {
  readonly caller: Caller;
  readonly connection: MBeanServerConnection & {
    /** Hears of a change that failed before it reached the connection, and throws what the caller is to see. */
    rejectChange?(...rejected: [...Change, error: unknown]): Promise<never>;
  };
}

/** What a command runs with. */
export interface Call extends Session {
  readonly options: ProcessingOptions;
  /** Aborts at the deadline, or when the caller hangs up. */
  readonly signal: AbortSignal;
}

/** Runs the look-ups and conversions that come before a change. Nothing is changed after the deadline. */
export async function prepare<T>(call: Call, change: Change, steps: () => Promise<T>): Promise<T> {
  try {
    const prepared = await steps();
    call.signal.throwIfAborted();
    return prepared;
  } catch (error) {
    await call.connection.rejectChange?.(...change, error);
    throw error;
  }
}
