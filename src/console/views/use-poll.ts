import { useCallback, useEffect, useRef, useState } from 'preact/hooks';

export interface Polled<T> {
  /** The latest that was loaded. It stays when a later load fails. */
  readonly data?: T;
  readonly error?: Error;
  /** Loads now, and drops the answer of a load that is under way. */
  readonly refresh: () => void;
}

const RETRY_MS = 3000;

export function useIsPageVisible(): boolean {
  const [isVisible, setVisible] = useState(!document.hidden);
  useEffect(() => {
    const update = (): void => setVisible(!document.hidden);
    document.addEventListener('visibilitychange', update);
    return () => document.removeEventListener('visibilitychange', update);
  }, []);
  return isVisible;
}

/**
 * Loads at once, and again `restMs` after each answer while the page is visible, so that requests never
 * pile up on a slow target. While `isPaused`, only `refresh` loads. For other data, change the component's key.
 */
export function usePoll<T>(
  load: (signal: AbortSignal, previous: T | undefined) => Promise<T>,
  restMs: number,
  isPaused = false,
): Polled<T> {
  const [state, setState] = useState<Omit<Polled<T>, 'refresh'>>({});
  const [round, setRound] = useState(0);
  const latest = useRef({ load, state, round: -1 });
  Object.assign(latest.current, { load, state });
  const isRunning = useIsPageVisible() && !isPaused;

  useEffect(() => {
    if (!isRunning && latest.current.round === round) return;
    const stop = new AbortController();
    let timer: number | undefined;
    const run = async (): Promise<void> => {
      const { data } = latest.current.state;
      const next = await latest.current.load(stop.signal, data).then(
        (loaded) => ({ data: loaded, error: undefined }),
        (error: Error) => ({ data, error }),
      );
      if (stop.signal.aborted) return;
      latest.current.round = round;
      setState(next);
      if (isRunning) timer = setTimeout(run, next.error ? Math.min(restMs, RETRY_MS) : restMs);
    };
    void run();
    return () => {
      stop.abort();
      clearTimeout(timer);
    };
  }, [round, restMs, isRunning]);

  return { ...state, refresh: useCallback(() => setRound((count) => count + 1), []) };
}
