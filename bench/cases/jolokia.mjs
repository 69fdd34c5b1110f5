// The MBeans of Timers.java, read through a real Jolokia agent.
import { connect, PrometheusExporter } from 'beanbridge';
import { request } from 'undici';
import { elapsed, runCase, sumOf, valuesOf, warm } from '../support/measure.mjs';

const PATTERN = 'kafka.network:*';
const RUNS = { runs: 7, clock: elapsed };

await runCase({
  async beanbridge(url) {
    const exporter = new PrometheusExporter(await connect(url), { include: [PATTERN] });
    const figures = await warm(() => exporter.scrape(), undefined, RUNS);
    return { ...figures, ...sumOf(valuesOf(figures.result, 'kafka')) };
  },

  async plain(url) {
    const post = async (body) => (await request(url, { method: 'POST', body })).body.json();
    const { value: names } = await post(JSON.stringify({ type: 'search', mbean: PATTERN }));
    const attribute = Object.keys((await post(JSON.stringify({ type: 'read', mbean: names[0] }))).value);
    const bulk = JSON.stringify(names.map((mbean) => ({ type: 'read', mbean, attribute })));
    const figures = await warm(() => post(bulk), undefined, RUNS);
    return { ...figures, ...sumOf(figures.result.flatMap(({ value }) => Object.values(value))) };
  },
});
