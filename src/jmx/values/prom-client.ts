import { addHistograms, type Distribution, type Exemplar, type Histogram } from './distribution.js';

type PromLabels = Readonly<Record<string, string | number | undefined>>;

interface PromLine {
  readonly metricName?: string;
  readonly labels?: PromLabels;
  /** The labels that all lines of one histogram have, where they were not copied into `labels`. */
  readonly sharedLabels?: PromLabels;
  readonly value: number;
  readonly exemplar?: {
    readonly labelSet: Readonly<Record<string, string>>;
    readonly value: number;
    readonly timestamp?: number | undefined;
  } | null;
}

/** What the `get()` of a prom-client metric gives. */
export interface PromFamily {
  readonly name: string;
  readonly help: string;
  readonly type: string;
  readonly aggregator?: string;
  readonly values: readonly PromLine[];
}

/** What a prom-client registry asks of its members. */
export interface PromCollector {
  readonly name: string;
  get(): PromFamily | Promise<PromFamily>;
  getForPromString?(): Promise<PromFamily>;
}

/** A counter, gauge, histogram or summary. */
export interface PromMetric extends PromCollector {
  readonly labelNames: readonly string[];
}

/** The value of a metric for one set of labels. */
export interface Measurement {
  readonly labels: PromLabels;
  readonly value: number | Distribution;
  readonly exemplar?: Exemplar;
}

/** By its shape, since the application may have a copy of prom-client of its own. */
export function isPromMetric(value: object): value is PromMetric {
  if (!Object.hasOwn(value, 'labelNames') || !Object.hasOwn(value, 'help')) return false;
  const { labelNames, get } = value as Partial<PromMetric>;
  return Array.isArray(labelNames) && typeof get === 'function';
}

/** Reads as a registry does. A histogram's `get()` would also copy the labels into each line, at twice the cost. */
export function readPromMetric(collector: PromCollector): PromFamily | Promise<PromFamily> {
  return collector.getForPromString ? collector.getForPromString() : collector.get();
}

function exemplarOf({ exemplar }: PromLine): Exemplar | undefined {
  return exemplar?.labelSet
    ? { labels: { ...exemplar.labelSet }, value: exemplar.value, timestamp: exemplar.timestamp }
    : undefined;
}

/** The lines from `start` to `end`: one for each bucket or quantile, and the sum and the count. */
function distributionOf(
  { name, type }: PromFamily,
  lines: readonly PromLine[],
  start: number,
  end: number,
): Distribution {
  const positions: number[] = [];
  const values: number[] = [];
  let [count, sum] = [0, 0];
  let exemplars: (Exemplar | null)[] | undefined;
  for (let i = start; i < end; i++) {
    const line = lines[i]!;
    const at = type === 'histogram' ? line.labels?.le : line.labels?.quantile;
    if (at === undefined) {
      if (line.metricName?.startsWith('_sum', name.length)) sum = line.value;
      else count = line.value;
      continue;
    }
    if (line.exemplar) {
      exemplars ??= [];
      exemplars[positions.length] = exemplarOf(line) ?? null;
    }
    if (at === '+Inf' || !Number.isFinite(Number(at))) continue;
    positions.push(Number(at));
    values.push(line.value);
  }
  if (type === 'summary') return { kind: type, count, sum, quantiles: positions, values };
  const histogram = { kind: 'histogram' as const, count, sum, bounds: positions, counts: values };
  if (!exemplars) return histogram;
  return { ...histogram, exemplars: Array.from({ length: positions.length + 1 }, (_, i) => exemplars[i] ?? null) };
}

/** The lines of each histogram come together, and end with two that have no bound. */
function adjacentMeasurements(family: PromFamily): Measurement[] {
  const { values: lines } = family;
  const found: Measurement[] = [];
  for (let start = 0, end = 0; start < lines.length; start = end) {
    while (end < lines.length && lines[end]!.labels?.le !== undefined) end++;
    end = Math.min(end + 2, lines.length);
    found.push({ labels: lines[start]!.sharedLabels ?? {}, value: distributionOf(family, lines, start, end) });
  }
  return found;
}

function scatteredMeasurements(family: PromFamily): Measurement[] {
  const byLabels = new Map<string, { labels: PromLabels; lines: PromLine[] }>();
  for (const line of family.values) {
    const { [family.type === 'histogram' ? 'le' : 'quantile']: _, ...labels } = line.labels ?? {};
    const key = JSON.stringify(Object.entries(labels).sort());
    if (!byLabels.has(key)) byLabels.set(key, { labels, lines: [] });
    byLabels.get(key)!.lines.push(line);
  }
  return Array.from(byLabels.values(), ({ labels, lines }) => ({
    labels,
    value: distributionOf(family, lines, 0, lines.length),
  }));
}

/** prom-client lists a distribution line by line, as Prometheus's text does. This makes one value of it again. */
function wholeMeasurements(family: PromFamily): Measurement[] {
  const { type, values } = family;
  if (type === 'histogram' && values[0]?.sharedLabels) return adjacentMeasurements(family);
  if (type === 'histogram' || type === 'summary') return scatteredMeasurements(family);
  return values.map((line) => ({ labels: line.labels ?? {}, value: line.value, exemplar: exemplarOf(line) }));
}

function hasEmptyLabel({ labels }: Measurement): boolean {
  for (const name in labels) if ((labels[name] ?? '') === '') return true;
  return false;
}

/** Counts add up. Of two gauges or summaries, the first stays. */
function merged(type: string, first: Measurement, { value }: Measurement): Measurement {
  if (type === 'counter') return { ...first, value: (first.value as number) + (value as number) };
  if (type === 'histogram') return { ...first, value: addHistograms(first.value as Histogram, value as Histogram) };
  return first;
}

/** One for each series. prom-client keeps an empty label apart from a missing one, but to Prometheus they are one. */
export function measurementsOf(family: PromFamily): Measurement[] {
  const all = wholeMeasurements(family);
  if (!all.some(hasEmptyLabel)) return all;
  const bySeries = new Map<string, Measurement>();
  for (const measurement of all) {
    const labels = Object.entries(measurement.labels).map(([name, value]) => [name, String(value ?? '')]);
    const key = JSON.stringify(labels.filter(([, text]) => text !== '').sort());
    const first = bySeries.get(key);
    bySeries.set(key, first ? merged(family.type, first, measurement) : measurement);
  }
  return [...bySeries.values()];
}
