import { log } from '../../support/log.js';
import type { FamilyPoints, Metric } from '../mapping/mapper.js';
import type { Series } from './series.js';

function keyOf({ metric, labels }: Series): string {
  return metric.kind === 'summary' ? metric.name + labels.text : labels.text;
}

/** The series that share a name. Of several with equal labels, or of another kind, the first is shown. */
class Family {
  metric: Metric;
  readonly shown = new Map<string, Series>();
  readonly clashing = new Set<Series>();
  isClashReported = false;
  /** Set when a shown series went, so that a clashing one may take its place. */
  #hasVacancy = false;
  /** The shown series as a list, until they change. */
  #list: Series[] | undefined;

  constructor(metric: Metric) {
    this.metric = metric;
  }

  add(series: Series): void {
    if (this.shown.size === 0) this.metric = series.metric;
    this.#list = undefined;
    const key = keyOf(series);
    if (series.metric.kind === this.metric.kind && !this.shown.has(key)) this.shown.set(key, series);
    else this.clashing.add(series);
  }

  remove(series: Series): void {
    if (this.clashing.delete(series)) return;
    this.shown.delete(keyOf(series));
    this.#hasVacancy = true;
    this.#list = undefined;
  }

  current(round: number, isComplete: boolean): FamilyPoints {
    if (this.#hasVacancy) {
      const waiting = [...this.clashing];
      this.clashing.clear();
      for (const series of waiting) this.add(series);
      this.#hasVacancy = false;
    }
    this.#list ??= [...this.shown.values()];
    const points = isComplete ? this.#list : this.#list.filter((series) => series.round === round);
    const { metric } = this;
    if (this.clashing.size === 0) return { metric, points };

    const clashing = [...this.clashing].filter((series) => series.round === round);
    if (metric.resolveClashes && clashing.length > 0) return metric.resolveClashes([...points, ...clashing]);
    if (clashing[0]) this.#reportClash(clashing[0]);
    return { metric, points };
  }

  #reportClash(loser: Series): void {
    if (this.isClashReported) return;
    this.isClashReported = true;
    const winner = this.shown.get(keyOf(loser)) ?? this.shown.values().next().value!;
    log.warn(
      `Two attributes map to ${loser.metric.name}${loser.labels.text}. The first, of ${winner.mbean.name}, stays, ` +
        `and that of ${loser.mbean.name} is left out. Give one a metric.name of its own.`,
    );
  }
}

/** All series of a plan, grouped as the outputs need them. */
export class Families {
  readonly #byName = new Map<string, Family>();
  size = 0;

  add(series: Series): void {
    const name = series.metric.family ?? series.metric.name;
    let family = this.#byName.get(name);
    if (!family) {
      family = new Family(series.metric);
      this.#byName.set(name, family);
    }
    family.add(series);
    this.size++;
  }

  remove(series: Series): void {
    const name = series.metric.family ?? series.metric.name;
    const family = this.#byName.get(name)!;
    family.remove(series);
    if (family.shown.size + family.clashing.size === 0) this.#byName.delete(name);
    this.size--;
  }

  /** The families that got values in this round, one at a time so that the caller can pause. */
  *current(round: { readonly number: number; readonly written: number }): Generator<FamilyPoints> {
    for (const family of this.#byName.values()) {
      const current = family.current(round.number, round.written === this.size);
      if (current.points.length > 0) yield current;
    }
  }
}
