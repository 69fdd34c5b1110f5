import { CounterMonitor } from '../../jmx/services/counter-monitor.js';
import { GaugeMonitor } from '../../jmx/services/gauge-monitor.js';
import type { Monitor, MonitorOptions } from '../../jmx/services/monitor.js';
import { StringMonitor } from '../../jmx/services/string-monitor.js';
import type { MonitorConfig } from '../config/monitors.js';

/** The least step by which a number can change. */
function stepAt(value: number): number {
  return Math.max(Math.abs(value) * Number.EPSILON, Number.MIN_VALUE);
}

function monitorOfType(config: MonitorConfig, options: MonitorOptions): Monitor {
  switch (config.type) {
    case 'gauge': {
      const { high, low } = config;
      const monitor = new GaugeMonitor(options);
      // A lone threshold counts again as soon as the value has left it.
      monitor.setThresholds(high ?? low! + stepAt(low!), low ?? high! - stepAt(high!));
      monitor.setNotifyHigh(high !== undefined);
      monitor.setNotifyLow(low !== undefined);
      monitor.setDifferenceMode(config.difference);
      return monitor;
    }
    case 'counter': {
      const monitor = new CounterMonitor(options);
      monitor.setInitThreshold(config.threshold);
      monitor.setOffset(config.offset);
      monitor.setModulus(config.modulus);
      monitor.setDifferenceMode(config.difference);
      monitor.setNotify(true);
      return monitor;
    }
    case 'string': {
      const monitor = new StringMonitor(options);
      monitor.setStringToCompare(config.value);
      monitor.setNotifyMatch(config.notify !== 'differs');
      monitor.setNotifyDiffer(config.notify !== 'matches');
      return monitor;
    }
  }
}

/** The monitor that an entry of the config describes, not yet started. */
export function createMonitor(config: MonitorConfig, options: MonitorOptions): Monitor {
  const monitor = monitorOfType(config, options);
  monitor.addObservedObject(config.mbean);
  monitor.setObservedAttribute(config.attribute);
  monitor.setGranularityPeriod(config.interval);
  return monitor;
}
