import { log } from '../../support/log.js';
import type { SampledFamily } from '../mappers/mapper.js';
import { Folder, type Gaps } from './fold.js';
import type { Series } from './series.js';

interface Changes {
  readonly arrived: Series[];
  readonly left: Series[];
}

const NONE: readonly Series[] = [];

function sourceOf({ metric, mbean }: Series): string {
  return `${metric.member ?? 'that'} of ${mbean.name}`;
}

/**
 * Gives the series that are still in the plan, and adds those that clash to `clashing`. It finds repeats by marking
 * each identity with `pass`, which is cheaper than a set for each family. `eldest` is one that comes before them all.
 */
function sift(all: readonly Series[], eldest: Series | undefined, pass: number, clashing: Series[]): Series[] {
  let first = eldest?.metric;
  return all.filter((series) => {
    const { identity, metric } = series;
    if (!identity) return false;
    first ??= metric;
    const folds = metric.aggregate !== undefined && metric.aggregate === first.aggregate;
    if ((identity.lastSeen === pass && !folds) || metric.kind !== first.kind) clashing.push(series);
    else identity.lastSeen = pass;
    return true;
  });
}

/** Gives nothing unless those that left are all there, in that order. It looks into no series, which is what costs. */
function without(all: readonly Series[], left: readonly Series[]): Series[] | undefined {
  const kept = all.slice();
  let from = 0;
  let size = 0;
  for (let i = 0; i <= left.length; i++) {
    const gap = i < left.length ? all.indexOf(left[i]!, from) : all.length;
    if (gap < 0) return undefined;
    while (from < gap) kept[size++] = all[from++]!;
    from++;
  }
  kept.length = size;
  return kept;
}

/** The series that share a name. Of several with equal labels, or of another kind, the first is shown, unless they fold. */
export class SeriesGroup {
  /** As of the last sorting, in the order of their arrival. */
  #all = NONE;
  #changes: Changes | undefined;
  #lastPass = 0;
  #shown = NONE;
  #clashing = NONE;
  #folder: Folder | undefined;
  #isClashReported = false;

  get isSorted(): boolean {
    return !this.#changes;
  }

  get isEmpty(): boolean {
    return this.#all.length === 0;
  }

  add(series: Series): void {
    this.#changes ??= { arrived: [], left: [] };
    this.#changes.arrived.push(series);
  }

  remove(series: Series): void {
    this.#changes ??= { arrived: [], left: [] };
    this.#changes.left.push(series);
  }

  sort(pass: number): void {
    const { arrived, left } = this.#changes!;
    const settled = this.#cannotClashWithEarlier(arrived) ? without(this.#all, left) : undefined;
    const clashing: Series[] = [];
    const sifted = sift(settled ? arrived : this.#all.concat(arrived), settled?.[0], pass, clashing);
    // Always a copy, because an array that grew keeps room for 16 more, and most families have one series.
    this.#all = (settled ?? NONE).concat(sifted);
    const losers = clashing.length > 0 ? new Set(clashing) : undefined;
    this.#shown = losers ? this.#all.filter((series) => !losers.has(series)) : this.#all;
    this.#clashing = losers ? clashing : NONE;
    const aggregate = this.#all[0]?.metric.aggregate;
    if (aggregate !== this.#folder?.aggregate) this.#folder = aggregate && new Folder(aggregate);
    this.#folder?.sort(this.#shown);
    this.#changes = undefined;
    this.#lastPass = pass;
  }

  current(run: number, isComplete: boolean, gaps: Gaps): SampledFamily {
    const isCurrent = (series: Series): boolean => series.run === run;
    const metric = this.#shown[0]!.metric;
    const points = this.#folder
      ? this.#folder.points(run, gaps)
      : isComplete
        ? this.#shown
        : this.#shown.filter(isCurrent);
    const clashing = this.#clashing.filter(isCurrent);
    if (clashing.length === 0) return { metric, points };
    if (metric.resolveClashes) return metric.resolveClashes([...points, ...clashing]);
    this.#reportClash(clashing[0]!);
    return { metric, points };
  }

  reportTakenName(holder: string): void {
    if (this.#isClashReported) return;
    this.#isClashReported = true;
    const loser = this.#shown[0]!;
    log.warn(
      `${loser.metric.name} clashes with the names of ${holder}, which stays, so ${sourceOf(loser)} is left out. Give one a metric.name of its own.`,
    );
  }

  /** Whether the earlier series all have labels of their own, which none of these can have. */
  #cannotClashWithEarlier(arrived: readonly Series[]): boolean {
    if (this.#clashing.length > 0 || this.#folder) return false;
    return this.isEmpty || arrived.every(({ identity }) => !identity || identity.madeAfterPass >= this.#lastPass);
  }

  #reportClash(loser: Series): void {
    if (this.#isClashReported) return;
    this.#isClashReported = true;
    const winner = this.#shown.find(({ identity }) => identity === loser.identity) ?? this.#shown[0]!;
    log.warn(
      `Two attributes map to ${loser.metric.name}${loser.labels.text}: ${sourceOf(winner)} stays, ` +
        `and ${sourceOf(loser)} is left out. Give one a metric.name of its own.`,
    );
  }
}
