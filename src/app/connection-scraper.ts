import type { MBeanServerConnection } from '../jmx/connection.js';
import { MBeanServer } from '../jmx/server.js';
import { Plan } from '../telemetry/plan/plan.js';
import type { Scrape } from '../telemetry/prometheus/scrape-handler.js';
import { createScrape, type FamilySource, targetUp } from '../telemetry/prometheus/scraper.js';
import { loadMapping, type MappingOptions } from './load-mapping.js';

/** What does the work of a `PrometheusExporter`. It stands apart so that importing the package does not load it. */
export interface ConnectionScraper {
  readonly source: FamilySource;
  readonly scrape: Scrape;
  close(): void;
}

export async function openScraper(
  connection: MBeanServerConnection,
  mapping?: MappingOptions,
): Promise<ConnectionScraper> {
  const isJvm = !(connection instanceof MBeanServer);
  const plan = new Plan(connection, await loadMapping(mapping, { isJvm }), 'prometheus');
  const source: FamilySource = (readMs, use) =>
    plan.collect(readMs, ({ families, failure }) => use(isJvm ? [targetUp(!failure), ...families] : families));
  return { source, scrape: createScrape([source]), close: () => plan.close() };
}
