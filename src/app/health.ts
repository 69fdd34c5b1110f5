import type { MBeanInfoInit } from '../jmx/metadata.js';
import { ObjectName } from '../jmx/object-name.js';
import { MBeanServer } from '../jmx/server.js';
import { mbeanOfProperties } from '../resources/property-mbean.js';
import { createMapping } from '../telemetry/mapping/create-mapping.js';
import { Plan } from '../telemetry/plan/plan.js';
import type { FamilySource } from '../telemetry/prometheus/scraper.js';

export const HEALTH_PATTERN = new ObjectName('beanbridge:*');

/**
 * The bridge's own MBeans. They are scraped from a server of their own, so that no target's mapping
 * can hide them and two bridges in one process do not mix. The local server shows them too.
 */
export class Health {
  readonly server = new MBeanServer();
  readonly mapping = createMapping({ include: [HEALTH_PATTERN] });
  readonly #plan = new Plan(this.server, this.mapping, 'prometheus');
  readonly #local: MBeanServer;
  readonly #registered = new Set<() => void>();

  constructor(local: MBeanServer) {
    this.#local = local;
  }

  readonly source: FamilySource = (readMs, use) => this.#plan.collect(readMs, ({ families }) => use(families));

  /**
   * Registers `beanbridge:KEYS` until the returned function is called or the bridge closes. An
   * attribute without a `getMethod` reads the resource's property of the same name.
   */
  register(keys: string, info: MBeanInfoInit, resource: object): () => void {
    const name = new ObjectName(`beanbridge:${keys}`);
    const mbean = mbeanOfProperties(info, resource);
    const servers = this.#local.isRegistered(name) ? [this.server] : [this.server, this.#local];
    for (const server of servers) server.registerMBean(mbean, name);
    const unregister = (): void => {
      if (!this.#registered.delete(unregister)) return;
      for (const server of servers) if (server.isRegistered(name)) server.unregisterMBean(name);
    };
    this.#registered.add(unregister);
    return unregister;
  }

  close(): void {
    for (const unregister of this.#registered) unregister();
    this.#plan.close();
  }
}
