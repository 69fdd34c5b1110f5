import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { MBeanServer } from '../../../src/jmx/server.js';
import { typeNameOf } from '../../../src/jmx/types.js';
import { createMapping } from '../../../src/telemetry/mapping/create-mapping.js';
import { Plan } from '../../../src/telemetry/plan/plan.js';
import { Exposition } from '../../../src/telemetry/prometheus/exposition.js';
import { loadRules } from '../../../src/telemetry/rules/load.js';
import { tempFolder } from '../../support/files.js';

export const ruleFile = (config: object | string | Buffer) => {
  const content = typeof config === 'string' || Buffer.isBuffer(config) ? config : stringify(config);
  return join(tempFolder({ 'rules.yaml': content }), 'rules.yaml');
};

export const mappingOf = (config: object | string | Buffer) => createMapping({ rules: loadRules(ruleFile(config)) });

/**
 * A server whose MBeans give what these objects hold at the time. `types` declares attributes by name,
 * and `reads` lists each read.
 */
export function serverOf(mbeans: Record<string, Record<string, unknown>>, types: Record<string, string> = {}) {
  const server = new MBeanServer();
  const reads: string[] = [];
  for (const [name, values] of Object.entries(mbeans)) {
    const attributes = Object.keys(values).map((key) => ({ name: key, type: types[key] ?? typeNameOf(values[key]) }));
    const getAttribute = (attribute: string) => {
      reads.push(attribute);
      return values[attribute];
    };
    const info = { className: 'Test', attributes };
    server.registerMBean({ getMBeanInfo: () => info, getAttribute, setAttribute() {}, invoke() {} }, name);
  }
  return Object.assign(server, { reads });
}

/** A function that scrapes one plan again and again, and gives Prometheus text. */
export function scraperOf(connection, mapping) {
  const plan = new Plan(connection, mapping, 'prometheus');
  onTestFinished(() => plan.close());
  return () =>
    plan.collect(30_000, async ({ families, failure }) => {
      if (failure) throw failure;
      const exposition = new Exposition(false);
      await exposition.add(families);
      return String(exposition.finish());
    });
}
