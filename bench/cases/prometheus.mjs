import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { gunzipSync } from 'node:zlib';
import { digest, digestText, runCase, timed, warm } from '../support/measure.mjs';
import { advance, createPools, GETTERS, labelsOf, nameOf, Pool } from '../support/workload.mjs';

async function measure(pools, setUp, change = () => advance(pools)) {
  let scrape;
  const first = await timed(async () => {
    scrape = setUp();
    await scrape();
  });
  const figures = await warm(scrape, change);
  return { ...figures, firstMs: first.ms, ...digestText(figures.result) };
}

/** A scrape as Prometheus makes it: over HTTP, with gzip. The client here only collects the bytes. */
function served(exporter) {
  const http = createServer(exporter.handler).listen(0, '127.0.0.1');
  const listening = once(http, 'listening');
  const headers = { 'accept-encoding': 'gzip', 'x-prometheus-scrape-timeout-seconds': '60' };
  return async () => {
    await listening;
    const [response] = await once(get({ host: '127.0.0.1', port: http.address().port, headers }), 'response');
    const chunks = await response.toArray();
    return { toString: () => String(gunzipSync(Buffer.concat(chunks))) };
  };
}

async function beanbridge(count, replacedShare, scraperOf = (exporter) => () => exporter.scrape()) {
  const { introspect, MBeanServer, PrometheusExporter } = await import('beanbridge');
  const pools = createPools(count);
  const server = new MBeanServer();
  const setUp = () => {
    for (const [id, pool] of pools.entries()) server.registerMBean(introspect(pool), nameOf(id));
    const exporter = new PrometheusExporter(server, { maxSeries: count * GETTERS.length });
    return scraperOf(exporter);
  };
  let round = 0;
  return measure(pools, setUp, () => {
    advance(pools);
    round++;
    for (let i = 0; i < count * replacedShare; i++) {
      const id = (round * 7919 + i * 97) % count;
      server.unregisterMBean(nameOf(id));
      pools[id] = new Pool(id, round);
      server.registerMBean(introspect(pools[id]), nameOf(id));
    }
  });
}

await runCase({
  beanbridge: (count = 10_000) => beanbridge(Number(count), 0),

  served: (count) => beanbridge(Number(count), 0, served),

  churn: () => beanbridge(10_000, 0.01),

  async 'prom-client'() {
    const { Gauge, Registry } = (await import('prom-client')).default;
    const pools = createPools(10_000);
    return measure(pools, () => {
      const registry = new Registry();
      const labels = pools.map((_, id) => labelsOf(id));
      for (const [name, getter] of GETTERS) {
        const collect = function () {
          for (let id = 0; id < pools.length; id++) this.set(labels[id], getter.call(pools[id]));
        };
        new Gauge({
          name: `shop_pool_${name}`,
          help: name,
          labelNames: Object.keys(labels[0]),
          registers: [registry],
          collect,
        });
      }
      return () => registry.metrics();
    });
  },

  /** No names, no labels and no output: only each getter, and each number as text. */
  async floor() {
    const pools = createPools(10_000);
    const getters = GETTERS.map(([, getter]) => getter);
    const figures = await warm(
      () => {
        let length = 0;
        for (const pool of pools) for (const getter of getters) length += String(getter.call(pool)).length;
        return length;
      },
      () => advance(pools),
    );
    const labelText = (id) => Object.entries(labelsOf(id)).map(([key, value]) => `${key}="${value}"`);
    const lines = pools.flatMap((pool, id) =>
      GETTERS.map(([name, getter]) => `shop_pool_${name}{${labelText(id)}} ${getter.call(pool)}`),
    );
    return { ...figures, ...digest(lines) };
  },
});
