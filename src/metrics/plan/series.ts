import type { ListedMBean } from '../../jmx/server/bulk-read.js';
import type { Distribution, Exemplar } from '../../jmx/values/distribution.js';
import { scaleDistribution } from '../../jmx/values/distribution.js';
import type { Metric, Sample, SampledPoint } from '../mappers/mapper.js';
import type { Labels } from '../model/labels.js';

/** Shared by all series of a plan that have equal labels. */
export interface Identity {
  readonly text: string;
  users: number;
  /** Passes over families are numbered. No series that was sorted up to this one has these labels. */
  readonly madeAfterPass: number;
  /** The last pass that met it. */
  lastSeen: number;
}

/** One time series. It is the same object in every collection, for as long as its MBean gives it. */
export class Series implements SampledPoint {
  // What a warm scrape touches comes first, so that it mostly lies in one line of the processor's cache.
  value = Number.NaN;
  exact: bigint | undefined = undefined;
  readonly labels: Labels;
  readonly convert: Sample['convert'];
  /** The collection in which it last got a value. In any other it is left out. */
  run = 0;
  readonly metric: Metric;
  readonly origin: unknown;
  readonly mbean: ListedMBean;
  /** Set for as long as the series is in its plan. */
  identity: Identity | undefined = undefined;
  /** Declared only, so that the series of a number pay nothing for it. */
  declare distribution?: Distribution;
  declare exemplar?: Exemplar | undefined;

  constructor(sample: Sample, mbean: ListedMBean) {
    this.metric = sample.metric;
    this.labels = sample.labels;
    this.convert = sample.convert;
    this.origin = sample.origin;
    this.mbean = mbean;
  }

  get registeredAt(): number | undefined {
    return this.mbean.registeredAt;
  }

  /** Whether a newly mapped sample is this very series. */
  isFor({ metric, labels, convert, origin }: Sample): boolean {
    const sameMetric = metric.name === this.metric.name && metric.kind === this.metric.kind;
    return sameMetric && labels.text === this.labels.text && convert === this.convert && origin === this.origin;
  }

  setDistribution(value: Distribution, run: { readonly number: number; written: number }): void {
    const { convert } = this;
    this.distribution = convert ? scaleDistribution(value, (observed) => convert(observed) ?? observed) : value;
    this.set(Number.NaN, run);
  }

  setExemplar(given: Exemplar | undefined): void {
    if (given || this.exemplar)
      this.exemplar = given && { ...given, value: this.convert?.(given.value) ?? given.value };
  }

  set(value: number, run: { readonly number: number; written: number }): void {
    if (this.convert === undefined) this.value = value;
    else {
      const converted = this.convert(value);
      if (converted === undefined) return;
      this.value = converted;
    }
    this.exact = undefined;
    if (this.run !== run.number) run.written++;
    this.run = run.number;
  }
}
