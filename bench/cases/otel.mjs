import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { digest, runCase, warm } from '../support/measure.mjs';
import { advance, createPools, GETTERS, labelsOf, nameOf } from '../support/workload.mjs';

class PullReader extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}

const pools = createPools(10_000);

async function measure(reader) {
  const figures = await warm(
    () => reader.collect(),
    () => advance(pools),
  );
  const metrics = figures.result.resourceMetrics.scopeMetrics.flatMap((scope) => scope.metrics);
  const lines = metrics.flatMap(({ descriptor, dataPoints }) =>
    dataPoints.map(
      ({ attributes, value }) =>
        `${descriptor.name}{${Object.entries(attributes).map((pair) => pair.join('='))}} ${value}`,
    ),
  );
  return { ...figures, ...digest(lines) };
}

await runCase({
  async beanbridge() {
    const { introspect, MBeanServer } = await import('beanbridge');
    const { MBeanMetricProducer } = await import('beanbridge/otel');
    const server = new MBeanServer();
    for (const [id, pool] of pools.entries()) server.registerMBean(introspect(pool), nameOf(id));
    const reader = new PullReader({ metricProducers: [new MBeanMetricProducer(server)] });
    new MeterProvider({ readers: [reader] });
    return measure(reader);
  },

  async observables() {
    const reader = new PullReader({ cardinalitySelector: () => pools.length + 1 });
    const meter = new MeterProvider({ readers: [reader] }).getMeter('bench');
    const labels = pools.map((_, id) => labelsOf(id));
    for (const [name, getter] of GETTERS) {
      meter.createObservableGauge(`shop.pool.${name}`).addCallback((result) => {
        for (let id = 0; id < pools.length; id++) result.observe(getter.call(pools[id]), labels[id]);
      });
    }
    return measure(reader);
  },
});
