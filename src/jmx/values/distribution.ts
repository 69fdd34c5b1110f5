/** One observation that stands for many, mostly with the ids of its trace as labels. */
export interface Exemplar {
  readonly labels: Readonly<Record<string, string>>;
  readonly value: number;
  /** Seconds since the epoch. */
  readonly timestamp?: number;
}

/** Observations counted in buckets. It is plain data, so it crosses any connector. */
export interface Histogram {
  readonly kind: 'histogram';
  readonly count: number;
  readonly sum: number;
  /** Finite and rising. What is above the last is only in `count`. */
  readonly bounds: readonly number[];
  /** For each bound, how many observations were at most that. */
  readonly counts: readonly number[];
  /** For each bound, and last for what is above them all. */
  readonly exemplars?: readonly (Exemplar | null)[];
}

/** Observations as quantiles, with their count and sum where those are known. */
export interface Summary {
  readonly kind: 'summary';
  readonly count?: number;
  readonly sum?: number;
  readonly quantiles: readonly number[];
  /** For each quantile. */
  readonly values: readonly number[];
}

export type Distribution = Histogram | Summary;

const isNumber = (value: unknown): boolean => typeof value === 'number';

function arePaired(keys: unknown, values: unknown): boolean {
  return (
    Array.isArray(keys) &&
    Array.isArray(values) &&
    keys.length === values.length &&
    keys.every(isNumber) &&
    values.every(isNumber)
  );
}

export function isDistribution(value: unknown): value is Distribution {
  if (typeof value !== 'object' || value === null) return false;
  const { kind, count, sum, bounds, counts, quantiles, values } = value as Record<string, unknown>;
  if (kind === 'histogram') return isNumber(count) && isNumber(sum) && arePaired(bounds, counts);
  return kind === 'summary' && isNumber(count ?? 0) && isNumber(sum ?? 0) && arePaired(quantiles, values);
}

/** The same observations in another unit. */
export function scaleDistribution(value: Distribution, scale: (observed: number) => number): Distribution {
  if (value.kind === 'summary')
    return { ...value, sum: value.sum && scale(value.sum), values: value.values.map(scale) };
  const exemplars = value.exemplars?.map((exemplar) => exemplar && { ...exemplar, value: scale(exemplar.value) });
  return { ...value, sum: scale(value.sum), bounds: value.bounds.map(scale), exemplars };
}

export function emptyHistogram(bounds: readonly number[]): Histogram {
  return { kind: 'histogram', count: 0, sum: 0, bounds, counts: bounds.map(() => 0) };
}

/** The histogram with one more observation. */
export function withObservation(histogram: Histogram, value: number): Histogram {
  const { count, sum, bounds, counts } = histogram;
  return {
    ...histogram,
    count: count + 1,
    sum: sum + value,
    counts: counts.map((n, i) => n + Number(value <= bounds[i]!)),
  };
}

/** Buckets count all that is at most their bound, so those that both have can be added. */
export function addHistograms(a: Histogram, b: Histogram): Histogram {
  const bounds = a.bounds.filter((bound) => b.bounds.includes(bound));
  const counts = bounds.map((bound) => a.counts[a.bounds.indexOf(bound)]! + b.counts[b.bounds.indexOf(bound)]!);
  return { kind: 'histogram', bounds, counts, count: a.count + b.count, sum: a.sum + b.sum };
}
