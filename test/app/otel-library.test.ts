import { InMemoryLogRecordExporter, LoggerProvider, SimpleLogRecordProcessor } from '@opentelemetry/sdk-logs';
import { DataPointType, MeterProvider, type MetricProducer, MetricReader } from '@opentelemetry/sdk-metrics';
import { describe, expect, it } from 'vitest';
import { MBeanServer } from '../../src/jmx/index.js';
import { emitNotifications, MBeanMetricProducer, observeMBeans } from '../../src/otel.js';
import { warnings } from '../support/log.js';
import { addSender, addValues } from '../support/mbeans.js';

const COUNTER = { hits: { metricType: 'counter' } };

class PullReader extends MetricReader {
  protected async onForceFlush() {}
  protected async onShutdown() {}
}

function sdkWith(...metricProducers: MetricProducer[]) {
  const reader = new PullReader({ metricProducers });
  const meter = new MeterProvider({ readers: [reader] }).getMeter('application');
  const collect = async (timeoutMillis?: number): Promise<Record<string, any>> => {
    const { resourceMetrics } = await reader.collect({ timeoutMillis });
    return Object.fromEntries(
      resourceMetrics.scopeMetrics.flatMap(({ metrics }) => metrics.map((m) => [m.descriptor.name, m])),
    );
  };
  return { meter, collect };
}

const millisecondsOf = ([seconds, nanos]: number[]) => seconds * 1000 + Math.round(nanos / 1e6);

describe('MBeanMetricProducer', () => {
  it('gives kinds and UCUM units beside the metrics of the application', async () => {
    const server = new MBeanServer();
    const fields = { ...COUNTER, load: { units: 'ms' }, used: { units: 'bytes', 'metric.type': 'updowncounter' } };
    addValues(server, 'shop:type=Cache,name=users', { hits: 3, load: 1.5, used: 9 }, fields);
    const { meter, collect } = sdkWith(new MBeanMetricProducer(server));
    meter.createCounter('own').add(1);
    const { SUM, GAUGE } = DataPointType;
    expect(await collect()).toMatchObject({
      own: {},
      'shop.cache.hits': {
        dataPointType: SUM,
        isMonotonic: true,
        dataPoints: [{ value: 3, attributes: { name: 'users' } }],
      },
      'shop.cache.load': { dataPointType: GAUGE, descriptor: { unit: 'ms' }, dataPoints: [{ value: 1.5 }] },
      'shop.cache.used': { dataPointType: SUM, isMonotonic: false, descriptor: { unit: 'By' } },
    });
  });

  it('has no ceiling at 2,000 series, and leaves none behind', async () => {
    const server = new MBeanServer();
    for (let i = 0; i < 2500; i++) addValues(server, `shop:type=Cache,name=${i}`, { hits: i }, COUNTER);
    const producer = new MBeanMetricProducer(server);
    const { collect } = sdkWith(producer);
    expect((await collect())['shop.cache.hits'].dataPoints).toHaveLength(2500);
    for (let i = 1; i < 2500; i++) server.unregisterMBean(`shop:type=Cache,name=${i}`);
    expect((await collect())['shop.cache.hits'].dataPoints).toHaveLength(1);
    await producer.close();
    expect(await collect()).toEqual({});
  });

  it('starts a counter at its registration, and anew when another takes its name', async () => {
    const server = new MBeanServer();
    const { collect } = sdkWith(new MBeanMetricProducer(server));
    const read = async () => (await collect())['a.hits'].dataPoints[0];
    const before = Date.now();
    addValues(server, 'a:b=c', { hits: 5 }, COUNTER);
    const after = Date.now();
    const first = await read();
    expect(millisecondsOf(first.startTime)).toBeGreaterThanOrEqual(before);
    expect(millisecondsOf(first.startTime)).toBeLessThanOrEqual(after);
    expect((await read()).startTime).toEqual(first.startTime);

    await expect.poll(() => Date.now()).toBeGreaterThan(after);
    server.unregisterMBean('a:b=c');
    addValues(server, 'a:b=c', { hits: 50 }, COUNTER);
    expect(millisecondsOf((await read()).startTime)).toBeGreaterThan(millisecondsOf(first.endTime));
  });

  it('gives each increase once under delta, also to simultaneous collections', async () => {
    const server = new MBeanServer();
    const values = addValues(server, 'a:b=c', { hits: 5 }, COUNTER);
    const { collect } = sdkWith(new MBeanMetricProducer(server, {}, { temporality: 'delta' }));
    const read = async () => (await collect())['a.hits'].dataPoints[0].value;
    expect(await read()).toBe(5);
    values.hits = 12;
    expect(await Promise.all([read(), read()])).toEqual([7, 0]);
  });

  it('costs the application nothing when a getter hangs or a file is missing', async () => {
    const server = new MBeanServer();
    addValues(server, 'a:b=c', { hung: () => new Promise(() => {}), fine: 1 });
    const broken = new MBeanMetricProducer(server, { overlays: ['missing.xml'] });
    expect(Object.keys(await sdkWith(new MBeanMetricProducer(server), broken).collect(500))).toEqual(['a.fine']);
    expect(String((await broken.collect()).errors)).toContain('missing.xml');
  });
});

describe('observeMBeans', () => {
  it('follows values and later MBeans, from an empty server on, until it is closed', async () => {
    const server = new MBeanServer();
    const { meter, collect } = sdkWith();
    const observer = await observeMBeans(server, meter, { exclude: ['hidden:*'] });
    expect(await collect()).toEqual({});
    const values = addValues(server, 'shop:name=a', { hits: 1 }, COUNTER);
    addValues(server, 'hidden:name=a', { hits: 1 });
    await collect();
    values.hits = 4;
    const metrics = await collect();
    expect(Object.keys(metrics)).toEqual(['shop.hits']);
    expect(metrics['shop.hits']).toMatchObject({
      isMonotonic: true,
      dataPoints: [{ value: 4, attributes: { name: 'a' } }],
    });

    await observer.close();
    values.hits = 9;
    expect((await collect())['shop.hits']?.dataPoints[0].value).not.toBe(9);
  });

  it('rejects, and logs, when it cannot start', async () => {
    const observer = observeMBeans(new MBeanServer(), sdkWith().meter, { overlays: ['missing.xml'] });
    await observer.close();
    await expect(observer).rejects.toThrow('missing.xml');
    expect(warnings()).toEqual([expect.stringContaining('missing.xml')]);
  });
});

it('emitNotifications turns the severity round, and names each record by its type', async () => {
  const server = new MBeanServer();
  const exporter = new InMemoryLogRecordExporter();
  const provider = new LoggerProvider({ processors: [new SimpleLogRecordProcessor({ exporter })] });
  const emitting = await emitNotifications(server, provider.getLogger('application'));
  const severities = { s0: 0, s1: 1, s2: 2, s3: 3, s4: 4, s5: 5, s6: 6 };
  const sender = addSender(server, 'a:b=c', severities);
  for (const type of Object.keys(severities))
    sender.sendNotification({ type, message: 'm', userData: { list: [{ n: 1n }] } });
  await emitting.close();
  sender.sendNotification({ type: 'late' });
  await provider.forceFlush();

  const records = exporter.getFinishedLogRecords();
  expect(records.map(({ eventName }) => eventName)).toEqual(Object.keys(severities));
  expect(records.map(({ severityNumber }) => severityNumber)).toEqual([0, 21, 19, 18, 17, 13, 9]);
  expect(records[5]).toMatchObject({
    body: 'm',
    severityText: 'WARN',
    attributes: { 'jmx.source': 'a:b=c', 'jmx.sequence_number': 6, 'jmx.user_data': { list: [{ n: 1 }] } },
  });
});
