import type { Counter } from 'prom-client';
import { promClient } from '../../support/prom-client.js';
import type { Family, MetricSource } from './family.js';
import { registrySource } from './registry-source.js';

/** `nodejs:type=Process` gives these too, and counts from the start of the process. */
const GIVEN_BY_MBEAN = /^process_(cpu_seconds_total|resident_memory_bytes|start_time_seconds|(open|max)_fds)$/;

/** Dashboards know three gauges by a counter's name, which promtool lets pass only without a type. */
function retyped(family: Family): Family {
  return family.kind === 'gauge' && family.name.endsWith('_total') ? { ...family, kind: 'untyped' } : family;
}

let started: MetricSource | undefined;

/** prom-client's default metrics. Its collectors cannot be stopped, so the first call starts them for good. */
export function standardNodeSource(): MetricSource {
  if (started) return started;
  const { Registry, collectDefaultMetrics } = promClient();
  const register = new Registry();
  const usedSoFar = process.cpuUsage();
  collectDefaultMetrics({ register });
  // prom-client would count these from now, and they would not add up to the total.
  for (const mode of ['user', 'system'] as const)
    (register.getSingleMetric(`process_cpu_${mode}_seconds_total`) as Counter).inc(usedSoFar[mode] / 1e6);
  // Left out only after the read, since the collector of one sets the values of others.
  const all = registrySource(register);
  started = {
    collect: (output, timeoutMs, use) =>
      all.collect(output, timeoutMs, (found) =>
        use({ ...found, families: found.families.filter(({ name }) => !GIVEN_BY_MBEAN.test(name)).map(retyped) }),
      ),
  };
  return started;
}
