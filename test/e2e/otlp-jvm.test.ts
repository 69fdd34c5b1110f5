import { expect, it } from 'vitest';
import { connect } from '../../src/connectors/index.js';
import { MBeanMetricProducer } from '../../src/otel.js';
import { bridgeWith } from '../support/bridge-under-test.js';
import { startCollector } from '../support/collector.js';
import { describeWith } from '../support/needs.js';
import { freePort } from '../support/processes.js';
import { startTomcat } from '../support/servers.js';

describeWith(['tomcat'], 'a real JVM that starts after the bridge', () => {
  it('has its counters pushed from its own start, and its notifications as events', async () => {
    const collector = await startCollector();
    const ports = [await freePort(), await freePort(), await freePort()];
    const targets = { shop: { jvm: { url: `127.0.0.1:${ports[2]}` } } };
    const { close } = await bridgeWith({ otlp: { url: collector.url, interval: '1s' }, targets });
    const resource = { 'service.name': 'jvm', 'service.instance.id': 'shop', 'server.port': ports[2] };
    const ups = () => collector.named('beanbridge.target.up', resource).map(({ value }) => value);
    await expect.poll(ups).toContain(0);
    const jvm = await connect((await startTomcat([], { ports })).rmi);
    const patiently = { timeout: 60_000, interval: 500 };

    const collectGarbage = async () => {
      await jvm.invoke('java.lang:type=Memory', 'gc');
      return collector.records.find(({ attributes }) => attributes['jmx.user_data']?.gcCause === 'System.gc()');
    };
    await expect.poll(collectGarbage, patiently).toMatchObject({
      eventName: 'com.sun.management.gc.notification',
      resource,
      attributes: { 'jmx.user_data': { gcInfo: { duration: expect.any(Number) } } },
    });

    const startTime = await jvm.getAttribute('java.lang:type=Runtime', 'StartTime');
    const latestCounter = () =>
      collector.points.findLast(({ kind, name }) => kind === 'counter' && name.startsWith('jvm.'));
    await expect.poll(latestCounter, patiently).toMatchObject({ start: startTime, resource });

    const producer = new MBeanMetricProducer(jvm, { include: [] });
    const { metrics } = (await producer.collect()).resourceMetrics.scopeMetrics[0];
    const own = metrics.find(({ descriptor }) => descriptor.name === latestCounter()!.name);
    expect(own?.dataPoints[0].startTime[0]).toBe(Math.floor(Number(startTime) / 1000));
    await Promise.all([producer.close(), jvm.close(), close()]);
  }, 180_000);
});
