import type { Config } from '../config/schema.js';

/** A long-lived piece of the bridge. Starting is a reload from nothing. */
export interface BridgePart {
  /**
   * Reads and checks all that the config needs, and changes nothing, since a later part may still
   * refuse it. The function that it returns switches over; `check` and `scrape` never call that.
   */
  prepare(config: Config): Promise<() => void>;
  close(): Promise<void>;
}

/** How long requests that are under way may take once the bridge stops. */
export const DRAIN_MS = 2000;
