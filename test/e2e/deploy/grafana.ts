import { panelsOf } from '../../generate/dashboard/support.js';

const INTERVALS = { __rate_interval: '1m', __range: '1h', __interval: '2s' };

/** Escaped once for the regex, and once more for PromQL's string. */
const asPattern = (value: string) => value.replace(/[$^*{}[\]+?.()|\\]/g, '\\\\$&');

/** Does with a dashboard what Grafana does: fills in its variables, each from its own query, and asks Prometheus. */
export async function openDashboard(prometheus: string, dashboard, picked: Record<string, string> = {}) {
  const values: Record<string, string> = { ...INTERVALS };
  const options: Record<string, string[]> = {};
  const ask = async (path: string, params: Record<string, string>) => {
    const body: any = await (await fetch(`${prometheus}/api/v1/${path}?${new URLSearchParams(params)}`)).json();
    if (body.status !== 'success') throw new Error(`${JSON.stringify(params)}: ${body.error}`);
    return body.data;
  };
  const fill = (text: string) =>
    text.replace(/\$([a-z_]\w*)/gi, (_, name) => {
      if (!(name in values)) throw new Error(`${text} uses the unknown variable ${name}`);
      return values[name];
    });
  /** The labels of each series that has had a number in the last minutes. */
  const query = async (expr: string): Promise<{ labels: Record<string, string>; last: number }[]> => {
    const end = Math.floor(Date.now() / 1000);
    const { result } = await ask('query_range', { query: fill(expr), start: `${end - 180}`, end: `${end}`, step: '2' });
    return result
      .map(({ metric, values }) => ({ labels: metric, last: Number(values.at(-1)[1]) }))
      .filter(({ last }) => Number.isFinite(last));
  };

  for (const { name, query, allValue, current } of dashboard.templating.list.filter(({ type }) => type === 'query')) {
    const [, selector, label] = /^label_values\((.*), (\w+)\)$/.exec(query)!;
    options[name] = await ask(`label/${label}/values`, { 'match[]': fill(selector) });
    const chosen = picked[name] ? [picked[name]] : current.value;
    const isAll = chosen[0] === '$__all';
    values[name] = (isAll && allValue) || `(${(isAll ? options[name] : chosen).map(asPattern).join('|')})`;
  }

  /** What would show as empty: a variable, a query, or a label in a legend. */
  const blanks = async () => {
    const found = Object.keys(options).filter((name) => options[name].length === 0);
    for (const { title, targets } of panelsOf(dashboard)) {
      for (const { expr, legendFormat = '' } of targets) {
        const series = await query(expr);
        const legends = series.map(({ labels }) =>
          legendFormat.replace(/\{\{(\w+)\}\}/g, (_, label) => labels[label] ?? ''),
        );
        if (series.length === 0) found.push(`${title}: no data for ${expr}`);
        else if (legendFormat && new Set([...legends, '']).size <= series.length)
          found.push(`${title}: legends ${legends}`);
      }
    }
    return found;
  };
  const annotations = async (name: string) => {
    const series = await query(dashboard.annotations.list.find((annotation) => annotation.name === name).expr);
    return series.map(({ labels }) => `${labels.target} ${labels.type}`).sort();
  };
  const panel = (title: string) => query(panelsOf(dashboard).find((it) => it.title === title).targets[0].expr);
  return { options, blanks, annotations, panel };
}
