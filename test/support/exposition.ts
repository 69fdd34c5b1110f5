export interface Sample {
  name: string;
  labels: Record<string, string>;
  value: number;
  type?: string;
  help?: string;
}

const LINE = /^([a-zA-Z_:][\w:]*)(?:\{(.*)\})? (\S+)$/s;
const LABEL = /([a-zA-Z_]\w*)="((?:[^"\\]|\\.)*)",?/gy;
const unescaped = (text: string) => text.replace(/\\(.)/g, (_, char) => (char === 'n' ? '\n' : char));

export const seriesKey = ({ name, labels }: Pick<Sample, 'name' | 'labels'>) => {
  const pairs = Object.keys(labels)
    .sort()
    .map((label) => `${label}=${JSON.stringify(labels[label])}`);
  return pairs.length > 0 ? `${name}{${pairs.join(',')}}` : name;
};

/** Parses Prometheus text or OpenMetrics, and throws on a bad line, a repeated series or a repeated family. */
export function parseExposition(exposition: string | Buffer): Sample[] {
  const samples: Sample[] = [];
  const seen = new Set<string>();
  const comments = { HELP: new Map<string, string>(), TYPE: new Map<string, string>() };
  for (const line of String(exposition).split('\n')) {
    const [, kind, family, text] = /^# (HELP|TYPE) (\S+) ?(.*)$/s.exec(line) ?? [];
    if (kind && comments[kind].has(family)) throw new Error(`repeated: ${line}`);
    if (kind) comments[kind].set(family, unescaped(text));
    if (line === '' || line.startsWith('#')) continue;

    const [, name, labelText = '', number] = LINE.exec(line) ?? [];
    const pairs = [...labelText.matchAll(LABEL)];
    const value = Number(number?.replace('Inf', 'Infinity'));
    const labels = Object.fromEntries(pairs.map(([, label, raw]) => [label, unescaped(raw)]));
    const labelsAreWhole =
      pairs.map(([all]) => all).join('') === labelText && Object.keys(labels).length === pairs.length;
    if (!name || !labelsAreWhole || (Number.isNaN(value) && !/^nan$/i.test(number)))
      throw new Error(`bad line: ${line}`);
    if (seen.has(seriesKey({ name, labels }))) throw new Error(`repeated: ${line}`);
    seen.add(seriesKey({ name, labels }));
    const owner = comments.TYPE.has(name) ? name : name.replace(/_(total|info|sum|count|bucket)$/, '');
    samples.push({ name, labels, value, type: comments.TYPE.get(owner), help: comments.HELP.get(owner) });
  }
  return samples;
}

/** Values by `name{label="value"}`, with the labels sorted. */
export const valuesOf = (exposition: string | Buffer): Record<string, number> =>
  Object.fromEntries(parseExposition(exposition).map((sample) => [seriesKey(sample), sample.value]));

export const scrapeUrl = async (url: string, init?: RequestInit) => valuesOf(await (await fetch(url, init)).text());
