import fc from 'fast-check';
import { expect, it } from 'vitest';
import { addMBean, exporting } from '../../support/mbeans.js';

const IDS = [0, 1, 2, 3, 4, 5, 6, 7];
/** The last two share their labels with the first two. */
const queueOf = (id: number) => `q${id % 6}`;
const nameOf = (id: number) => `mq:type=Consumer,queue=${queueOf(id)},id=${id}`;

const steps = fc.record({
  action: fc.constantFrom('toggle', 'toggle', 'toggle while null', 'give a value', 'scrape', 'scrape'),
  id: fc.constantFrom(...IDS),
});

/** The first MBean's series arrives second, and so leaves out of turn. */
const OUT_OF_TURN = [
  'toggle while null:0',
  'toggle:1',
  'toggle:2',
  'scrape',
  'give a value:0',
  'scrape',
  'toggle:0',
  'toggle:1',
  'scrape',
]
  .map((step) => step.split(':'))
  .map(([action, id = 0]) => ({ action, id: Number(id) }));

it('shows the earliest series of each set of labels once, however MBeans come and go', async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(steps, { maxLength: 80, size: 'max' }), async (steps) => {
      const { server, exporter } = exporting();
      const registered = new Map<number, { Pending: number | null }>();
      let arrived: number[] = [];
      for (const { action, id } of steps) {
        const resource = registered.get(id);
        if (action === 'scrape') {
          const withValues = [...registered].filter(([, { Pending }]) => Pending !== null).map(([own]) => own);
          arrived = [...new Set([...arrived, ...withValues])];
          const earliest = arrived.filter((own) => arrived.find((other) => queueOf(other) === queueOf(own)) === own);
          const lines = String(await exporter.scrape()).match(/^mq_.*/gm) ?? [];
          expect(lines).toEqual(earliest.map((own) => `mq_consumer_pending{queue="${queueOf(own)}"} ${own}`));
        } else if (action === 'give a value') {
          if (resource) resource.Pending = id;
        } else if (resource) {
          server.unregisterMBean(nameOf(id));
          registered.delete(id);
          arrived = arrived.filter((own) => own !== id);
        } else {
          registered.set(id, { Pending: action === 'toggle' ? id : null });
          addMBean(server, nameOf(id), registered.get(id)!, { Pending: { type: 'int' } }, { 'metric.dropKeys': 'id' });
        }
      }
    }),
    { examples: [[OUT_OF_TURN]] },
  );
});

it('leaves out a later series of another kind', async () => {
  const { server, scrape } = exporting();
  addMBean(server, 'mq:type=Consumer,queue=a', { Pending: 1 });
  await scrape();
  addMBean(server, 'mq:type=Consumer,queue=b', { Pending: 2 }, { Pending: { metricType: 'untyped' } });
  expect(await scrape()).toEqual({ 'mq_consumer_pending{queue="a"}': 1 });
});

it('repeats no series when the one that made its family fold has gone', async () => {
  const { server, exporter } = exporting();
  const lines = async () => String(await exporter.scrape()).match(/^mq_.*/gm);
  for (const [id, queue] of [...'abaa'].entries()) {
    const members = queue === 'a' ? { Pending: { 'metric.aggregate': 'sum' } } : {};
    addMBean(server, `mq:type=Consumer,queue=${queue},id=${id}`, { Pending: id }, members, { 'metric.dropKeys': 'id' });
  }
  expect(await lines()).toEqual(['mq_consumer_pending{queue="a"} 5', 'mq_consumer_pending{queue="b"} 1']);
  server.unregisterMBean('mq:type=Consumer,queue=a,id=0');
  expect(await lines()).toEqual(['mq_consumer_pending{queue="b"} 1', 'mq_consumer_pending{queue="a"} 2']);
});
