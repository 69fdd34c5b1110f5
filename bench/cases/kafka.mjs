// MBeans named as Kafka's are: the same in this process as in `start-jvm --kafka-like`.
import { connect, MBeanServer, PrometheusExporter, RequiredModelMBean } from 'beanbridge';
import { digestText, elapsed, runCase, sumOf, valuesOf, warm } from '../support/measure.mjs';

const DOUBLES = [
  'Mean',
  'Min',
  'Max',
  'StdDev',
  '50thPercentile',
  '95thPercentile',
  '99thPercentile',
  'MeanRate',
  'OneMinuteRate',
];
const INFO = {
  className: 'Fixed',
  attributes: ['Count', ...DOUBLES].map((name) => ({
    name,
    type: name === 'Count' ? 'long' : 'double',
    description: 'Attribute exposed for management',
    descriptor: { getMethod: name },
  })),
};

function nameOf(i) {
  const k = i >> 2;
  return [
    `kafka.server:type=BrokerTopicMetrics,name=BytesInPerSec,topic=topic-${k}`,
    `kafka.server:type=BrokerTopicMetrics,name=MessagesInPerSec,topic=topic-${k}`,
    `kafka.network:type=RequestMetrics,name=TotalTimeMs,request=Request${k}`,
    `kafka.log:type=Log,name=FlushTimeMs,topic=topic-${Math.floor(k / 10)},partition=${k % 10}`,
  ][i % 4];
}

async function measure(connection, rules, change, options) {
  const exporter = new PrometheusExporter(connection, { rules });
  const { ms: firstMs, result: first } = await elapsed(() => exporter.scrape());
  const figures = await warm(() => exporter.scrape(), change, options);
  const { result } = figures;
  return { ...figures, ...sumOf(valuesOf(result, 'kafka')), ...digestText(result), firstMs, first: digestText(first) };
}

await runCase({
  local(rules) {
    const server = new MBeanServer();
    const resources = Array.from({ length: 10_000 }, (_, i) => {
      const resource = Object.fromEntries(INFO.attributes.map(({ name }) => [name, 0]));
      const mbean = new RequiredModelMBean(INFO);
      mbean.setManagedResource(resource);
      server.registerMBean(mbean, nameOf(i));
      return resource;
    });
    // The last of the 20 rounds has the values that the JVM has.
    let offset = 20;
    return measure(server, rules, () => {
      offset--;
      for (const [i, resource] of resources.entries()) {
        resource.Count = 1000 + i + offset;
        for (const [j, name] of DOUBLES.entries()) resource[name] = i + j + 1.25 + offset;
      }
    });
  },

  async rmi(address, rules) {
    const figures = await measure(await connect(address), rules, undefined, { runs: 7, clock: elapsed });
    // A new connection with a new mapping: only the loaded and compiled code is there already.
    const further = new PrometheusExporter(await connect(address), { rules });
    const { ms: furtherMs, result } = await elapsed(() => further.scrape());
    return { ...figures, furtherMs, further: digestText(result) };
  },
});
