import client from 'prom-client';
import { describe, expect, it, onTestFinished } from 'vitest';
import { introspect, MBeanServer, registerNodeMBeans, serve } from '../../../src/index.js';
import { scrapeUrl, valuesOf } from '../../support/exposition.js';
import { warnings } from '../../support/log.js';
import { addMBean, exporting } from '../../support/mbeans.js';

describe.each([client.prometheusContentType, client.openMetricsContentType])('a registry of %s', (contentType) => {
  function newRegistry() {
    const registry = new client.Registry();
    registry.setContentType(contentType as any);
    client.collectDefaultMetrics({ register: registry });
    return registry;
  }

  it('gets our metrics from its first scrape on, beside its default ones, until we close', async () => {
    const registry = newRegistry();
    const { server, exporter, scrape } = exporting();
    onTestFinished(registerNodeMBeans(server));
    const theirs = valuesOf(await registry.metrics());
    expect(Object.keys(await scrape()).filter((key) => key in theirs)).toEqual([]);

    exporter.register(registry);
    addMBean(server, 'a:type=B,id=1', { hits: 3n }, { hits: { metricType: 'counter' } });
    expect(valuesOf(await registry.metrics())).toMatchObject({
      'a_b_hits_total{id="1"}': 3,
      nodejs_heap_size_used_bytes: expect.any(Number),
    });
    server.unregisterMBean('a:type=B,id=1');
    expect(await registry.metrics()).not.toContain('a_b_hits');
    await exporter.close();
    expect(await registry.metrics()).not.toContain('nodejs_memory_');
  });

  it('joins our endpoint, where a collector that throws costs only itself', async () => {
    const registry = newRegistry();
    registry.setDefaultLabels({ app: 'shop' });
    const registers = [registry];
    new client.Histogram({ name: 'latency_seconds', help: 'x', buckets: [1], registers }).observe(0.5);
    new client.Counter({ name: 'orders_total', help: 'x', registers }).inc(2);
    new client.Gauge({ name: 'broken', help: 'x', registers, collect: () => Promise.reject(new Error('no')) });
    const bridge = await serve({ listen: '127.0.0.1:0', server: new MBeanServer(), registry });
    onTestFinished(() => bridge.close());
    for (const accept of ['text/plain', 'application/openmetrics-text']) {
      expect(await scrapeUrl(`${bridge.url}/metrics`, { headers: { accept } })).toMatchObject({
        'latency_seconds_bucket{app="shop",le="+Inf"}': 1,
        'latency_seconds_sum{app="shop"}': 0.5,
        'orders_total{app="shop"}': 2,
        'process_cpu_seconds_total{app="shop"}': expect.any(Number),
        'beanbridge_target_up{app="shop"}': 1,
      });
    }
    expect(warnings()).toEqual(['broken is left out of the metrics: no']);
  });
});

it('adds what was counted under an empty label to what was counted under none', async () => {
  const registry = new client.Registry();
  const options = { help: 'x', labelNames: ['user'], registers: [registry] };
  const logins = new client.Counter({ ...options, name: 'logins_total' });
  const wait = new client.Histogram({ ...options, name: 'wait', buckets: [1] });
  for (const [i, labels] of [{}, { user: '' }, { user: 'ann' }].entries()) {
    logins.inc(labels, 10 ** i);
    wait.observe(labels, i + 1);
  }
  const server = new MBeanServer();
  server.registerMBean(introspect({ logins, wait }), 'shop:type=Door');
  const { url, close } = await serve({ listen: '127.0.0.1:0', server, registry });
  onTestFinished(close);
  const values = await scrapeUrl(`${url}/metrics`);
  for (const prefix of ['', 'shop_door_'])
    expect(values).toMatchObject({
      [`${prefix}logins_total`]: 11,
      [`${prefix}logins_total{user="ann"}`]: 100,
      [`${prefix}wait_bucket{le="1"}`]: 1,
      [`${prefix}wait_count`]: 2,
      [`${prefix}wait_sum`]: 3,
    });
});

describe('a slip in handing over the registry', () => {
  const serving = (options: object) => serve({ listen: '127.0.0.1:0', server: new MBeanServer(), ...options });

  it("is named when the option has prom-client's own word", async () => {
    await expect(serving({ register: client.register })).rejects.toThrow('Did you mean "registry"?');
  });

  it('is refused at once when the module stands for it', async () => {
    await expect(serving({ registry: client })).rejects.toThrow('must be a Registry of prom-client');
    expect(() => exporting().exporter.register(client as never)).toThrow('must be a Registry of prom-client');
  });
});
