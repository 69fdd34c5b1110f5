import type { MBeanInfoInit } from '../../jmx/metadata/metadata.js';
import type { PlanCollection } from '../../metrics/plan/output-plan.js';

export const SCRAPE_STATS_INFO: MBeanInfoInit = {
  className: 'ScrapeStats',
  description: 'What scraping a target, or all targets of a module, costs and loses',
  attributes: [
    {
      name: 'Scrapes',
      type: 'long',
      description: 'Reads for a scrape or a push; simultaneous ones share one',
      descriptor: { metricType: 'counter', 'metric.name': 'beanbridge.scrapes' },
    },
    {
      name: 'Failures',
      type: 'long',
      description: 'Reads for a scrape or a push that found the target down',
      descriptor: { metricType: 'counter' },
    },
    {
      name: 'Duration',
      type: 'double',
      description: 'How long the last scrape took to read',
      descriptor: { units: 'ms' },
    },
    { name: 'Series', type: 'long', description: 'Series in the last scrape' },
    { name: 'DroppedSeries', type: 'long', description: 'Series that the last scrape dropped beyond maxSeries' },
    {
      name: 'Overflow',
      type: 'javax.management.openmbean.CompositeData',
      description: 'The pattern of the MBeans with the most series, while some are dropped',
      descriptor: { 'metric.info': true },
    },
    {
      name: 'ReadErrors',
      type: 'javax.management.openmbean.CompositeData',
      description: 'Values left out of a scrape or a push because they were null, failed or came too late',
      descriptor: { metricType: 'counter', 'metric.itemLabel': 'reason' },
    },
    {
      name: 'LostNotifications',
      type: 'java.lang.Long',
      description: 'Notifications that a JVM discarded before they were fetched; a gap of unknown size counts as one',
      descriptor: { metricType: 'counter', 'metric.name': 'beanbridge.lost_notifications' },
    },
  ],
};

export class ScrapeStats {
  Scrapes = 0;
  Failures = 0;
  Duration: number | null = null;
  Series: number | null = null;
  DroppedSeries = 0;
  Overflow: { pattern: string } | null = null;
  readonly ReadErrors = { null: 0, error: 0, timeout: 0 };
  countLostNotifications: (() => number) | undefined;

  get LostNotifications(): number | null {
    return this.countLostNotifications?.() ?? null;
  }

  add({ series, overflow, leftOut }: PlanCollection, isUp: boolean, durationMs: number): void {
    this.Scrapes++;
    if (!isUp) this.Failures++;
    this.Duration = Math.round(durationMs * 1000) / 1000;
    this.Series = series;
    this.DroppedSeries = overflow?.dropped ?? 0;
    this.Overflow = overflow ? { pattern: overflow.worstPattern } : null;
    this.ReadErrors.null += leftOut.null;
    this.ReadErrors.error += leftOut.error;
    this.ReadErrors.timeout += leftOut.timeout;
  }
}
