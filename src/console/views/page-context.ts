import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { MetricsView } from '../api-types.js';
import type { TargetClient } from '../client/target.js';
import type { History } from '../model/history.js';
import type { Polled } from './use-poll.js';

/** What the members on an MBean's page share. */
interface Page {
  readonly client: TargetClient;
  readonly mbean: string;
  readonly history: History;
  readonly metrics: Polled<MetricsView>;
  readonly afterChange: () => void;
}

export const PageContext = createContext<Page | undefined>(undefined);

export function usePage(): Page {
  return useContext(PageContext)!;
}
