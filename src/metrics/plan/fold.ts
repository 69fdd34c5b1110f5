import type { ObjectName } from '../../jmx/names/object-name.js';
import type { ListedMBean } from '../../jmx/server/bulk-read.js';
import { addHistograms, type Histogram } from '../../jmx/values/distribution.js';
import type { Aggregate, SampledPoint } from '../mappers/mapper.js';
import type { Identity, Series } from './series.js';

/** What a collection lacks. A sum without one of its parts would be wrong, not just incomplete. */
export interface Gaps {
  readonly unread: ReadonlySet<ListedMBean>;
  /** The kinships of the MBeans that have never been read, so that nobody knows which series they are part of. */
  readonly unknown: ReadonlySet<string>;
}

/** Equal for MBeans that may differ only by an id. */
export function kinshipOf(name: ObjectName): string {
  return `${name.domain}:${name.getKeyProperty('type')}:${name.keyProperties.map(([key]) => key).sort()}`;
}

const COMBINE: Record<Exclude<Aggregate, 'total'>, (a: number, b: number) => number> = {
  sum: (a, b) => a + b,
  min: Math.min,
  max: Math.max,
  last: (_, b) => b,
};

/** What only grows, until it is reset. */
type Count = number | Histogram;

const sizeOf = (count: Count): number => (typeof count === 'number' ? count : count.count);

function add(sum: Count | undefined, more: Count): Count {
  if (sum === undefined) return more;
  return typeof sum === 'number' ? sum + (more as number) : addHistograms(sum, more as Histogram);
}

/** A sum of counts. It keeps what an MBean had counted when it went or was reset, since a fall would read as a reset. */
class Total {
  #retired: Count | undefined;
  #counts = new Map<string, Count>();
  registeredAt: number | undefined;

  next(parts: readonly Series[]): Count {
    const before = this.#counts;
    this.#counts = new Map();
    // A part without a value this time still has its last one.
    for (const { mbean, value, distribution } of parts) {
      const [key, count] = [mbean.name.canonicalName, (distribution as Histogram | undefined) ?? value];
      if (!Number.isNaN(count)) this.#counts.set(key, add(this.#counts.get(key), count));
    }
    let goesOn = false;
    for (const [key, count] of before) {
      if (sizeOf(this.#counts.get(key) ?? -1) >= sizeOf(count)) goesOn ||= sizeOf(count) > 0;
      else this.#retired = add(this.#retired, count);
    }
    // With nothing carried over, as after a restart of the server, it has really begun again.
    if (!goesOn) [this.#retired, this.registeredAt] = [undefined, earliestOf(parts)];
    return [...this.#counts.values()].reduce<Count | undefined>(add, this.#retired) ?? 0;
  }
}

function earliestOf(parts: readonly Series[]): number | undefined {
  const earliest = parts.reduce((time, { registeredAt = Infinity }) => Math.min(time, registeredAt), Infinity);
  return earliest === Infinity ? undefined : earliest;
}

/** Makes one point of the series of a family that have equal labels. */
export class Folder {
  #parts: Series[][] = [];
  #hasRepeats = false;
  readonly #totals = new Map<string, Total>();

  constructor(readonly aggregate: Aggregate) {}

  /** Takes the family's series, whenever they have changed. */
  sort(all: readonly Series[]): void {
    const byIdentity = new Map<Identity | undefined, Series[]>();
    for (const series of all)
      byIdentity.get(series.identity)?.push(series) ?? byIdentity.set(series.identity, [series]);
    this.#parts = [...byIdentity.values()];
    this.#hasRepeats = byIdentity.size < all.length;
    const present = new Set(this.#parts.map(([first]) => first!.identity!.text));
    for (const text of this.#totals.keys()) if (!present.has(text)) this.#totals.delete(text);
  }

  points(run: number, gaps: Gaps): SampledPoint[] {
    const points: SampledPoint[] = [];
    for (const parts of this.#parts) {
      const point = this.#fold(parts, run, gaps);
      if (point) points.push(point);
    }
    return points;
  }

  #fold(parts: readonly Series[], run: number, { unread, unknown }: Gaps): SampledPoint | undefined {
    const { aggregate } = this;
    const first = parts[0]!;
    if (!this.#hasRepeats && aggregate !== 'total') return first.run === run ? first : undefined;
    const current = parts.filter((series) => series.run === run);
    if (aggregate === 'last' || current.length === 0) return current.at(-1);
    if (parts.some((series) => series.run !== run && unread.has(series.mbean))) return undefined;
    if (unknown.size > 0 && parts.some(({ mbean }) => unknown.has(kinshipOf(mbean.name)))) return undefined;

    if (parts.length === 1 && aggregate !== 'total') return first;
    const { metric, labels, origin, identity } = first;
    if (aggregate !== 'total') {
      // NaN is how a part says that it has nothing to tell, as an idle Kafka client does of its averages.
      const known = current.map((series) => series.value).filter((value) => !Number.isNaN(value));
      const value = known.length > 0 ? known.reduce((a, b) => COMBINE[aggregate](a, b)) : Number.NaN;
      return { metric, labels, origin, value, registeredAt: earliestOf(current) };
    }
    const total = this.#totals.get(identity!.text) ?? new Total();
    this.#totals.set(identity!.text, total);
    const count = total.next(parts);
    const [value, distribution] = typeof count === 'number' ? [count] : [Number.NaN, count];
    return { metric, labels, origin, value, distribution, registeredAt: total.registeredAt };
  }
}
