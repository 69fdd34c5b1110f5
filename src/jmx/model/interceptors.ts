/** One read, write or call on its way to a resource. */
export interface Invocation {
  readonly kind: 'read' | 'write' | 'invoke';
  /** The attribute or operation. */
  readonly name: string;
  /** None for a read, the new value for a write, and the arguments of a call. */
  readonly args: readonly unknown[];
  readonly resource: unknown;
}

/** Wraps reads, writes and calls. `proceed` goes on, with other arguments if it is given some. */
export type Interceptor = (invocation: Invocation, proceed: (args?: readonly unknown[]) => unknown) => unknown;

/** Runs `last` inside the interceptors, the first of them outermost. */
export function intercept(
  interceptors: readonly Interceptor[],
  invocation: Invocation,
  last: (args: readonly unknown[]) => unknown,
): unknown {
  const [first, ...rest] = interceptors;
  if (!first) return last(invocation.args);
  return first(invocation, (args = invocation.args) => intercept(rest, { ...invocation, args }, last));
}
