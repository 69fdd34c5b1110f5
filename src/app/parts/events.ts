import type { Bridge } from '../bridge.js';
import type { Config } from '../config/schema.js';
import type { BridgePart } from './part.js';

export class EventsPart implements BridgePart {
  constructor(readonly bridge: Bridge) {}

  async prepare(_config: Config): Promise<() => void> {
    return () => {};
  }

  async close(): Promise<void> {}
}
