import { readFileSync } from 'node:fs';
import { Counter, Histogram, Registry, Summary } from 'prom-client';
import { describe, expect, it } from 'vitest';
import { serve } from '../../../src/app/serve.js';
import { MBeanServer } from '../../../src/jmx/index.js';
import { bridgeWith } from '../../support/bridge-under-test.js';
import { newAuthority } from '../../support/certificates.js';
import { Collector, PROTOCOLS, startCollector } from '../../support/collector.js';
import { warnings } from '../../support/log.js';
import { addSender, addValues } from '../../support/mbeans.js';
import { describeWith } from '../../support/needs.js';
import { freePort } from '../../support/processes.js';
import { listen } from '../../support/servers.js';

const COUNTER = { hits: { metricType: 'counter' } };
const sumOf = (points: { value: number }[]) => points.reduce((sum, { value }) => sum + value, 0);
const namesOf = ({ records }: Collector) => records.map(({ eventName }) => eventName);

describe.each(PROTOCOLS)('a push over %s', (protocol) => {
  it('carries odd values, with headers and gzip, and flushes on close', async () => {
    const collector = await startCollector(protocol);
    const otlp = { url: collector.url, protocol, headers: { 'x-tenant': 'shop' }, compression: 'gzip' } as const;
    const { server, close } = await bridgeWith({ otlp });
    addValues(server, 'odd:name=größe', { nan: Number.NaN, low: -Infinity });
    const userData: any = { big: 2n ** 70n, huge: 1e300, nan: Number.NaN, text: 'x'.repeat(5e6), list: [1, null, 'a'] };
    addSender(server, 'a:b=c').sendNotification({ type: 'odd', userData: { self: userData, ...userData } });
    await close();

    expect(collector.named('odd.nan').at(-1)).toMatchObject({ value: Number.NaN, attributes: { name: 'größe' } });
    expect(collector.named('odd.low').at(-1)?.value).toBe(-Infinity);
    expect(collector.records).toHaveLength(1);
    expect(collector.records[0].attributes['jmx.user_data'].self).toMatchObject({
      big: '1180591620717411303424',
      huge: '1e+300',
      nan: 'NaN',
      text: expect.stringMatching(/^x{15000,17000}…$/),
    });
    expect(new Set(collector.requests.map(({ headers }) => headers['x-tenant']))).toEqual(new Set(['shop']));
    expect(warnings()).toEqual([]);
  });

  it('loses no event and no increase while the collector is away', async () => {
    const collector = new Collector(protocol, await freePort());
    const server = new MBeanServer();
    const values = addValues(server, 'a:b=c', { hits: 5 }, COUNTER);
    const otlp = { url: collector.url, protocol, interval: '100ms', timeout: '700ms', temporality: 'delta' } as const;
    const { metric } = await bridgeWith({ otlp }, server);
    const sender = addSender(server, 'a:b=d');
    sender.sendNotification({ type: 'first' });
    await expect.poll(() => metric('beanbridge_otlp_failures_total{signal="logs"}')).toBeGreaterThan(0);
    values.hits = 12;
    sender.sendNotification({ type: 'second' });
    await collector.start();

    // A request that times out on a busy machine is sent again, so twins are told apart as a backend would.
    const distinct = () => [...new Map(collector.named('a.hits').map((point) => [point.time, point])).values()];
    await expect.poll(() => sumOf(distinct())).toBe(12);
    await expect.poll(() => [...new Set(namesOf(collector))]).toEqual(['first', 'second']);
    expect(distinct()[1]).toMatchObject({ temporality: 'delta', start: distinct()[0].time });
    expect(await metric('beanbridge_events_dropped_total{output="otlp"}')).toBe(0);
  });

  it('counts what the collector refuses, and goes on', async () => {
    const collector = await startCollector(protocol);
    collector.mood = 'refuse';
    const { server, metric } = await bridgeWith({ otlp: { url: collector.url, protocol } });
    const sender = addSender(server, 'a:b=c');
    sender.sendNotification({ type: 'refused' });
    await expect.poll(() => metric('beanbridge_events_dropped_total{output="otlp"}')).toBe(1);
    await expect.poll(() => metric('beanbridge_otlp_dropped_points_total')).toBeGreaterThan(0);
    collector.mood = 'accept';
    sender.sendNotification({ type: 'accepted' });
    await expect.poll(() => namesOf(collector)).toEqual(['accepted']);
  });
});

describeWith(['openssl'], 'a push over TLS', () => {
  const textOf = (file: string) => readFileSync(file, 'utf8');
  async function secureCollector(protocol: Collector['protocol'], { asksForCertificate = false } = {}) {
    const { caFile, issue } = newAuthority();
    const { certFile, keyFile } = issue('/CN=collector');
    const ca = asksForCertificate ? textOf(caFile) : undefined;
    const collector = await startCollector(protocol, { cert: textOf(certFile), key: textOf(keyFile), ca });
    return { collector, caFile, issue, otlp: { url: collector.url, protocol } };
  }

  describe.each(['http/protobuf', 'grpc'] as const)('and %s', (protocol) => {
    it.each(['caFile', 'insecure'])('trusts an unknown authority only with %s', async (key) => {
      const { collector, caFile, otlp } = await secureCollector(protocol);
      const { reload } = await bridgeWith({ otlp });
      await expect.poll(() => String(warnings())).toMatch(/unable to verify/);
      expect(collector.requests).toEqual([]);
      const tls = key === 'caFile' ? { caFile, serverName: 'collector' } : { insecure: true };
      await reload({ otlp: { ...otlp, tls } });
      await expect.poll(() => collector.named('beanbridge.target.up')).not.toEqual([]);
    });

    it('shows its certificate to a collector that asks for one', async () => {
      const { collector, caFile, issue, otlp } = await secureCollector(protocol, { asksForCertificate: true });
      const tls = { caFile, serverName: 'collector' };
      const { reload } = await bridgeWith({ otlp: { ...otlp, tls, timeout: '1s' } });
      await expect.poll(() => String(warnings())).toContain('Cannot push metrics');
      expect(collector.requests).toEqual([]);
      await reload({ otlp: { ...otlp, tls: { ...tls, ...issue('/CN=bridge') } } });
      await expect.poll(() => collector.named('beanbridge.target.up')).not.toEqual([]);
    });
  });
});

describe('the push', () => {
  it.each([
    ['http/protobuf', 'grpc', 'OTEL_EXPORTER_OTLP_PROTOCOL=grpc'],
    ['grpc', 'http/protobuf', 'set the protocol to http/protobuf'],
  ] as const)('hints when it speaks %s to a port of %s', async (protocol, spoken, hint) => {
    const { reload } = await bridgeWith({ otlp: { url: (await startCollector(spoken)).url, protocol } });
    await expect.poll(warnings).toEqual([expect.stringContaining(hint)]);
    await reload({});
  });

  it('does not doubt the port of a collector that has answered, and then hangs up', async () => {
    let requests = 0;
    const { url } = await listen((request, response) => (++requests === 2 ? request.socket.destroy() : response.end()));
    await bridgeWith({ otlp: { url, interval: '100ms' } });
    await expect.poll(warnings).toEqual([expect.stringContaining('Cannot push metrics')]);
    expect(String(warnings())).not.toContain('gRPC');
  });

  it('gives each target its resource, and is not held up by one that hangs', async () => {
    const collector = await startCollector();
    const hung = await listen(() => {});
    const deadPort = await freePort();
    const { reload } = await bridgeWith({
      otlp: { url: collector.url, interval: '50ms', resource: { team: 'a', 'service.instance.id': 'mine' } },
      targets: {
        hung: { apache: { url: hung.url, timeout: '1m' } },
        dead: { apache: { url: `http://127.0.0.1:${deadPort}` }, labels: { team: 'b' } },
      },
    });
    const upOf = (id: string) => collector.named('beanbridge.target.up', { 'service.instance.id': id });
    await expect
      .poll(() => Math.min(upOf('dead').length, upOf('mine').length))
      .toBeGreaterThan(upOf('hung').length + 3);
    expect(upOf('mine')[0]).toMatchObject({ value: 1, resource: { 'service.name': 'beanbridge', team: 'a' } });
    expect(upOf('dead')[0]).toMatchObject({
      value: 0,
      resource: { 'service.name': 'apache', 'server.address': '127.0.0.1', 'server.port': deadPort, team: 'b' },
    });
    expect(collector.named('beanbridge.targets')[0]).toMatchObject({ value: 3, resource: upOf('mine')[0].resource });
    hung.server.close().closeAllConnections();
    await reload({});
  });

  it('takes what waits to the new collector after a reload, and counts nothing twice', async () => {
    const [before, after] = [await startCollector(), await startCollector('grpc')];
    const server = new MBeanServer();
    const values = addValues(server, 'a:b=c', { hits: 5 }, COUNTER);
    const { reload, close } = await bridgeWith({ otlp: { url: before.url, temporality: 'delta' } }, server);
    await expect.poll(() => sumOf(before.named('a.hits'))).toBe(5);
    before.mood = 'hang';
    addSender(server, 'a:b=d').sendNotification({ type: 'waiting' });
    await expect.poll(() => before.requests.map(({ signal }) => signal)).toContain('logs');
    values.hits = 7;
    await reload({ otlp: { url: after.url, protocol: 'grpc', temporality: 'delta' } });
    await close();
    expect([namesOf(after), sumOf(after.named('a.hits'))]).toEqual([['waiting'], 2]);
  });

  it("carries the application's prom-client registry", async () => {
    const collector = await startCollector();
    const registry = new Registry();
    const named = (name: string) => ({ name, help: name, labelNames: ['route'], registers: [registry] });
    new Counter(named('orders_total')).inc(3);
    new Summary({ ...named('size'), percentiles: [0.5] }).observe(8);
    const latency = new Histogram({ ...named('latency_seconds'), buckets: [1, 2] });
    latency.observe({ route: 'a' }, 0.5);
    const otlp = { url: collector.url, temporality: 'delta' } as const;
    const bridge = await serve({ listen: '127.0.0.1:0', server: new MBeanServer(), registry, otlp });
    await expect.poll(() => collector.named('latency_seconds')).toHaveLength(1);
    for (const seconds of [1.5, 1.5, 7]) latency.observe({ route: 'a' }, seconds);
    await bridge.close();

    expect(collector.named('latency_seconds')).toMatchObject([
      { attributes: { route: 'a' }, value: 0.5, buckets: { bounds: [1, 2], counts: [1, 0, 0] } },
      { attributes: { route: 'a' }, value: 10, buckets: { bounds: [1, 2], counts: [0, 2, 1] } },
    ]);
    expect(['orders_total', 'size', 'size_count'].map((name) => collector.named(name)[0])).toMatchObject([
      { kind: 'counter', value: 3 },
      { kind: 'gauge', value: 8, attributes: { quantile: '0.5' } },
      { kind: 'counter', value: 1 },
    ]);
  });

  it('spreads the first pushes of a fleet', async () => {
    const collector = await startCollector();
    const url = `http://127.0.0.1:${await freePort()}/`;
    const targets = Object.fromEntries(Array.from({ length: 12 }, (_, i) => [`web-${i}`, { apache: { url } }]));
    const startedAt = Date.now();
    await bridgeWith({ otlp: { url: collector.url }, targets });
    const pushes = () =>
      collector.named('beanbridge.target.up').filter(({ resource }) => resource['beanbridge.target'] in targets);
    await expect.poll(pushes).toHaveLength(12);
    for (const [i, { time }] of pushes().entries()) expect(time - startedAt).toBeGreaterThanOrEqual(i * 50);
  });

  it('refuses a certificate that is not there', async () => {
    const otlp = { url: `https://127.0.0.1:${await freePort()}`, tls: { caFile: 'missing.pem' } };
    await expect(bridgeWith({ otlp })).rejects.toThrow(/^otlp: .*missing.pem: there is no such file/);
  });
});
