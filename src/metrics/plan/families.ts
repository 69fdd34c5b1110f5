import type { SampledFamily } from '../mappers/mapper.js';
import type { Family, Output } from '../model/family.js';
import { NameClaims } from '../model/name-claims.js';
import type { Gaps } from './fold.js';
import type { Identity, Series } from './series.js';
import { SeriesGroup } from './series-group.js';
import { shapeFamily } from './shape.js';

interface RunTally {
  readonly number: number;
  readonly written: number;
  readonly tracer: { shown(family: SampledFamily): void } | undefined;
}

/** What must differ between two series of one family. */
function identityText({ metric, labels }: Series): string {
  return metric.kind === 'summary' ? metric.name + labels.text : labels.text;
}

function familyName({ metric }: Series): string {
  return metric.family ?? metric.name;
}

/** All series of a plan, grouped as the outputs need them. */
export class Families {
  readonly #byName = new Map<string, SeriesGroup>();
  readonly #identities = new Map<string, Identity>();
  /** The series of one MBean arrive together, and mostly have the same labels. */
  #lastIdentity: Identity | undefined;
  #passes = 0;
  size = 0;

  add(series: Series): void {
    let family = this.#byName.get(familyName(series));
    if (!family) {
      family = new SeriesGroup();
      this.#byName.set(familyName(series), family);
    }
    series.identity = this.#identityOf(identityText(series));
    series.identity.users++;
    family.add(series);
    this.size++;
  }

  remove(series: Series): void {
    const identity = series.identity!;
    if (--identity.users === 0) {
      this.#identities.delete(identity.text);
      this.#lastIdentity = undefined;
    }
    series.identity = undefined;
    this.#byName.get(familyName(series))!.remove(series);
    this.size--;
  }

  /** The families that got values in this run, one at a time so that the caller can pause. */
  *current(run: RunTally, output: Output, gaps: Gaps): Generator<Family> {
    const claims = new NameClaims(output);
    for (const [name, family] of this.#byName) {
      if (!family.isSorted) family.sort(++this.#passes);
      if (family.isEmpty) {
        this.#byName.delete(name);
        continue;
      }
      const current = family.current(run.number, run.written === this.size, gaps);
      if (current.points.length === 0) continue;
      const shaped = shapeFamily(current);
      const holder = claims.claim(shaped);
      if (holder !== undefined) family.reportTakenName(holder);
      else {
        run.tracer?.shown(current);
        yield shaped;
      }
    }
  }

  #identityOf(text: string): Identity {
    if (this.#lastIdentity?.text === text) return this.#lastIdentity;
    this.#lastIdentity = this.#identities.get(text);
    if (!this.#lastIdentity) {
      this.#lastIdentity = { text, users: 0, madeAfterPass: this.#passes, lastSeen: 0 };
      this.#identities.set(text, this.#lastIdentity);
    }
    return this.#lastIdentity;
  }
}
