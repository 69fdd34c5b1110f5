import type { PromCollector, PromFamily } from '../../jmx/values/prom-client.js';
import { measurementsOf, readPromMetric } from '../../jmx/values/prom-client.js';
import { untilAborted, withDeadline } from '../../support/async/deadline.js';
import { messageOf } from '../../support/errors.js';
import { log } from '../../support/log.js';
import type { Family, MetricSource } from './family.js';
import { Labels } from './labels.js';

/** The part of a prom-client `Registry` that is used, so that one from any copy of prom-client fits. */
export interface PromClientRegistry {
  readonly contentType: string;
  metrics(): Promise<string>;
  getMetricsAsJSON(): Promise<unknown[]>;
  getMetricsAsArray(): unknown[];
  getSingleMetric(name: string): unknown;
  registerMetric(metric: never): void;
  removeSingleMetric(name: string): void;
}

/** In plain JavaScript, prom-client's module is easily taken for its registry, and each scrape would then fail. */
export function checkRegistry(registry: PromClientRegistry): void {
  if (typeof registry?.getMetricsAsArray !== 'function')
    throw new TypeError("registry must be a Registry of prom-client, such as that module's `register`.");
}

/** Marks the collectors that we add to a registry, so that one which is used both ways gives nothing twice. */
export const OUR_COLLECTOR = Symbol('beanbridge');

export const speaksOpenMetrics = (registry: PromClientRegistry): boolean =>
  registry.contentType.includes('openmetrics');

/** Adds a family that does not change to a registry. */
export function addCollector(registry: PromClientRegistry, family: PromFamily): void {
  const { name, help, type } = family;
  registry.registerMetric({ name, help, type, get: () => family, reset() {}, [OUR_COLLECTOR]: true } as never);
}

/** prom-client has no getter for what `setDefaultLabels` was given, but shows it on any metric that it prints. */
export async function defaultLabelsOf(
  registry: PromClientRegistry & { getSingleMetricAsString?(name: string): Promise<string> },
): Promise<Record<string, string>> {
  const name = 'beanbridge_default_labels';
  addCollector(registry, { name, help: name, type: 'gauge', values: [{ labels: {}, value: 0 }] });
  const printed = registry.getSingleMetricAsString?.(name);
  registry.removeSingleMetric(name);
  const unescaped = (text: string): string => text.replace(/\\(.)/g, (_, char: string) => (char === 'n' ? '\n' : char));
  const pairs = ((await printed) ?? '').matchAll(/(\w+)="((?:[^"\\]|\\.)*)"/g);
  return Object.fromEntries(Array.from(pairs, ([, label, text]) => [label, unescaped(text!)]));
}

function familyOf(given: PromFamily, defaults: object, isOpenMetrics: boolean): Family {
  const kind = ['counter', 'gauge', 'summary', 'histogram'].includes(given.type) ? given.type : 'untyped';
  const name = kind === 'counter' && isOpenMetrics ? given.name.replace(/(_total)?$/, '_total') : given.name;
  const points = measurementsOf(given).map((measured) => {
    const labels = Object.entries({ ...defaults, ...measured.labels });
    return { ...measured, labels: new Labels(labels.map(([label, text]) => [label, String(text ?? '')])) };
  });
  return { name, kind, help: given.help, points } as Family;
}

/** An application's own metrics, under their own names. A collector that fails or hangs costs only itself. */
export function registrySource(registry: PromClientRegistry): MetricSource {
  checkRegistry(registry);
  const failing = new Set<string>();
  return {
    async collect(_output, timeoutMs, use) {
      const defaults = await defaultLabelsOf(registry);
      const take = async (collector: PromCollector, read: Promise<PromFamily>): Promise<Family[]> => {
        try {
          const family = familyOf(await read, defaults, speaksOpenMetrics(registry));
          failing.delete(collector.name);
          return [family];
        } catch (error) {
          if (!failing.has(collector.name))
            log.warn(`${collector.name} is left out of the metrics: ${messageOf(error)}`);
          failing.add(collector.name);
          return [];
        }
      };
      const collectors = (registry.getMetricsAsArray() as PromCollector[]).filter((own) => !(OUR_COLLECTOR in own));
      // They begin before the clock does, since one of them counts the process's timers.
      const reads = collectors.map(async (collector) => readPromMetric(collector));
      const taken = await withDeadline(timeoutMs, (signal) =>
        Promise.all(collectors.map((collector, i) => take(collector, untilAborted(reads[i]!, signal)))),
      );
      const families = taken.flat();
      return use({
        families,
        isUp: true,
        isComplete: families.length === collectors.length,
        startedAt: performance.timeOrigin,
      });
    },
  };
}
