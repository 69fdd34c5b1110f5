import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { createNoopMeter } from '@opentelemetry/api';
import client from 'prom-client';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { MBeanServer, MMetrics, type ServeOptions, serve } from '../../src/index.js';
import { observeMBeans } from '../../src/otel.js';
import { startCollector } from '../support/collector.js';
import { parseExposition, valuesOf } from '../support/exposition.js';
import { warnings } from '../support/log.js';
import { addMBean } from '../support/mbeans.js';

async function serving(options: ServeOptions = {}) {
  const server = options.server ?? new MBeanServer();
  const { url, close } = await serve({ listen: '127.0.0.1:0', server, ...options });
  onTestFinished(close);
  const text = async (accept = 'text/plain') => (await fetch(`${url}/metrics`, { headers: { accept } })).text();
  const families = async () => [...(await text()).matchAll(/^# TYPE (\S+)/gm)].map(([, name]) => name);
  return { server, close, text, families };
}

function withDefaults() {
  const registry = new client.Registry();
  client.collectDefaultMetrics({ register: registry, labels: { from: 'application' } });
  return registry;
}

describe("prom-client's default metrics", () => {
  it('are all served, beside the released names, by any number of bridges', async () => {
    const standard = withDefaults().getMetricsAsArray();
    const names = [...standard.map(({ name }) => name), 'nodejs_event_loop_delay_p99_seconds', 'nodejs_runtime_info'];
    expect(standard.length).toBeGreaterThan(25);
    for (const bridge of [await serving(), await serving()])
      expect(await bridge.families()).toEqual(expect.arrayContaining(names));
    expect(client.register.getMetricsAsArray()).toEqual([]);
  });

  it("are the application's own, once, when its registry has them too", async () => {
    const { text } = await serving({ registry: withDefaults() });
    const samples = parseExposition(await text());
    const of = (metric: string) => samples.filter(({ name }) => name === metric).map(({ labels }) => labels);
    for (const metric of ['nodejs_heap_size_used_bytes', 'process_cpu_seconds_total'])
      expect(of(metric)).toEqual([{ from: 'application' }]);
    expect(warnings()).toEqual([]);
  });

  it('count processor time from the start of the process, as the total does', async () => {
    const { text } = await serving();
    const { user, system } = process.cpuUsage();
    const values = valuesOf(await text());
    expect(values.process_cpu_user_seconds_total).toBeGreaterThanOrEqual(user / 1e6 - 0.001);
    expect(values.process_cpu_system_seconds_total).toBeGreaterThanOrEqual(system / 1e6 - 0.001);
  });

  it('are not swayed by a timer for each collector', async () => {
    const registry = new client.Registry();
    for (const name of ['first', 'second', 'third']) {
      const collect = function () {
        this.set(process.getActiveResourcesInfo().length);
      };
      new client.Gauge({ name, help: name, registers: [registry], collect });
    }
    const { first, second, third } = valuesOf(await (await serving({ registry })).text());
    expect([first, second, third]).toEqual([expect.any(Number), first, first]);
  });

  it('go where the MBeans of Node are excluded', async () => {
    const families = await (await serving({ targets: { local: { exclude: ['nodejs:*'] } } })).families();
    expect(new Set(families.map((name) => name.split('_')[0]))).toEqual(new Set(['beanbridge']));
  });
});

it("pushes the runtime's names of OpenTelemetry's conventions, and serves none of them", async () => {
  const collector = await startCollector();
  const { close, families } = await serving({ otlp: { url: collector.url } });
  expect((await families()).filter((name) => /v8js|conventions|eventloop_(delay|time|util)/.test(name))).toEqual([]);
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  await new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
  await close();

  const told = (name: string, attribute = '') => {
    const points = collector.named(name);
    const values = new Set(points.map(({ attributes }) => attributes[attribute]).filter(Boolean));
    return [points[0]?.kind, points[0]?.unit, ...values].join(' ');
  };
  for (const figure of ['min', 'max', 'mean', 'stddev', 'p50', 'p90', 'p99'])
    expect(told(`nodejs.eventloop.delay.${figure}`)).toBe('gauge s');
  expect(told('nodejs.eventloop.utilization')).toBe('gauge 1');
  expect(told('nodejs.eventloop.time', 'nodejs.eventloop.state')).toBe('counter s active idle');
  expect(told('v8js.gc.duration', 'v8js.gc.type')).toBe('histogram s minor major incremental weakcb');
  for (const name of ['memory.heap.limit', 'memory.heap.used', 'heap.space.available_size', 'heap.space.physical_size'])
    expect(told(`v8js.${name}`, 'v8js.heap.space.name')).toMatch(/^updown By .*\bold_space\b/);
  expect(told('process.memory.usage')).toBe('updown By');
  expect(told('process.cpu.time', 'cpu.mode')).toBe('counter s user system');
  expect(collector.named('process.cpu.time').filter(({ attributes }) => !attributes['cpu.mode'])).toEqual([]);
  expect(told('nodejs.event_loop.delay_p99')).toBe('gauge ms');
  const major = collector
    .named('v8js.gc.duration')
    .findLast(({ attributes }) => attributes['v8js.gc.type'] === 'major');
  expect(major!.value).toBeGreaterThan(0);
});

it("keeps a registry's exemplars, and gives its default labels to every series", async () => {
  const registry = new client.Registry<client.OpenMetricsContentType>();
  registry.setContentType(client.openMetricsContentType);
  const own = new client.Counter({ name: 'own', help: 'x', enableExemplars: true, registers: [registry] });
  const jobs = MMetrics.counter({ enableExemplars: true });
  for (const counter of [own, jobs]) counter.inc({ value: 1, exemplarLabels: { trace_id: 'abc' } });
  const { server, text } = await serving({ registry });
  addMBean(server, 'a:type=B,zone=own', { jobs });

  for (const app of ['shop', 'till']) {
    registry.setDefaultLabels({ app, zone: 'eu' });
    const open = await text('application/openmetrics-text');
    expect(open).toContain(`\nown_total{app="${app}",zone="eu"} 1 # {trace_id="abc"} 1 `);
    expect(open).toContain(`\na_b_jobs_total{app="${app}",zone="own"} 1 # {trace_id="abc"} 1 `);
    expect(parseExposition(await text()).filter(({ labels }) => labels.app !== app)).toEqual([]);
  }
});

describe('observeMBeans beside a bridge under the OTEL_* variables', () => {
  async function warningsOf(order: 'before' | 'after', otlp?: ServeOptions['otlp']) {
    vi.stubEnv('OTEL_EXPORTER_OTLP_ENDPOINT', (await startCollector()).url);
    onTestFinished(() => void vi.unstubAllEnvs());
    const server = new MBeanServer();
    const observe = async () => onTestFinished((await observeMBeans(server, createNoopMeter())).close);
    if (order === 'before') await observe();
    await serving({ server, otlp });
    if (order === 'after') await observe();
    return warnings();
  }

  it.each(['before', 'after'] as const)('is warned of when it comes %s', async (order) => {
    expect(await warningsOf(order)).toEqual([
      expect.stringMatching(/twice: by observeMBeans.*otlp: \{ metrics: false \}/),
    ]);
  });

  it('is not, with the switch that the warning names', async () => {
    expect(await warningsOf('before', { metrics: false })).toEqual([]);
  });
});
