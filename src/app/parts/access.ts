import type { MiddlewareHandler } from 'hono';
import type { Bridge } from '../bridge.js';
import type { Config } from '../config/schema.js';
import type { RouteEnv } from '../routes/app.js';
import type { BridgePart } from './part.js';

export class AccessPart implements BridgePart {
  constructor(readonly bridge: Bridge) {}

  /** Stands before /metrics, /probe and /sd. */
  readonly guardMetrics: MiddlewareHandler<RouteEnv> = (_context, next) => next();

  async prepare(_config: Config): Promise<() => void> {
    return () => {};
  }

  async close(): Promise<void> {}
}
