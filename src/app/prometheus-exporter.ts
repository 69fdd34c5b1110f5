import type { IncomingMessage, ServerResponse } from 'node:http';
import type { MBeanServerConnection } from '../jmx/connection.js';
import { MBeanServer } from '../jmx/server.js';
import { messageOf } from '../support/errors.js';
import { log } from '../support/log.js';
import { Plan } from '../telemetry/plan/plan.js';
import { TEXT_FORMAT } from '../telemetry/prometheus/negotiation.js';
import { joinRegistry, type PromClientRegistry } from '../telemetry/prometheus/prom-client.js';
import { answerScrape, DEFAULT_SCRAPE_TIMEOUT_MS, readingTime } from '../telemetry/prometheus/scrape-handler.js';
import { createScrape, type FamilySource, targetUp } from '../telemetry/prometheus/scraper.js';
import { loadMapping, type MappingOptions } from './load-mapping.js';

/** The MBeans of a connection as Prometheus metrics. A JVM also gives its standard metrics, and `beanbridge_target_up`. */
export class PrometheusExporter {
  readonly #plan: Promise<Plan>;
  readonly #isRemote: boolean;
  readonly #leaveRegistries: (() => void)[] = [];

  readonly #source: FamilySource = async (readMs, use) =>
    (await this.#plan).collect(readMs, ({ families, failure }) =>
      use(this.#isRemote ? [targetUp(!failure), ...families] : families),
    );

  readonly #scrape = createScrape([this.#source]);

  /** A file of the mapping that cannot be read is logged, and fails each scrape. */
  constructor(connection: MBeanServerConnection, mapping?: MappingOptions) {
    this.#isRemote = !(connection instanceof MBeanServer);
    this.#plan = loadMapping(mapping, { isJvm: this.#isRemote }).then(
      (loaded) => new Plan(connection, loaded, 'prometheus'),
    );
    this.#plan.catch((error) => log.error(messageOf(error)));
  }

  /** Answers a scraper, with content negotiation and gzip. For node:http or Express. */
  readonly handler = (request: IncomingMessage, response: ServerResponse): void => {
    void answerScrape(request, response, this.#scrape);
  };

  /** The metrics in Prometheus's text format. What does not answer within 9 seconds is left out. */
  scrape(): Promise<Buffer> {
    return this.#scrape(TEXT_FORMAT, readingTime(DEFAULT_SCRAPE_TIMEOUT_MS));
  }

  /** Adds the metrics to a prom-client registry. Where both have a name, the registry's own metric stays. */
  register(registry: PromClientRegistry): void {
    this.#leaveRegistries.push(joinRegistry(registry, this.#source));
  }

  /** Leaves the registries and stops reading. The connection stays open. */
  async close(): Promise<void> {
    for (const leave of this.#leaveRegistries.splice(0)) leave();
    (await this.#plan.catch(() => undefined))?.close();
  }
}
