import {
  type MappingOptions,
  type MBeanInfoInit,
  MBeanServer,
  PrometheusExporter,
  RequiredModelMBean,
} from '../../src/index.js';
import { valuesOf } from './exposition.js';

function register(server: MBeanServer, name: string, info: MBeanInfoInit, resource: object) {
  const mbean = new RequiredModelMBean(info);
  mbean.setManagedResource(resource);
  server.registerMBean(mbean, name);
  return mbean;
}

/** Registers an MBean with an attribute for each key of `resource`. `members` adds to their metadata. */
export function addMBean(
  server: MBeanServer,
  name: string,
  resource: object,
  members: Record<string, any> = {},
  descriptor = {},
) {
  const attributes = Object.keys(resource)
    .filter((key) => key !== 'refresh')
    .map((key) => {
      const { type, description, writable, ...fields } = members[key] ?? {};
      return { name: key, type, description, writable, descriptor: { getMethod: key, ...fields } };
    });
  return register(server, name, { className: 'Sample', attributes, descriptor }, resource);
}

/** As `addMBean`, with writable attributes of the types that the values have. Gives `values` back. */
export function addValues<Values extends object>(
  server: MBeanServer,
  name: string,
  values: Values,
  members: Record<string, object> = {},
) {
  const typed = Object.entries(values).map(([key, value]) => {
    const type = typeof value === 'string' ? 'java.lang.String' : 'double';
    return [key, { type, writable: true, setMethod: key, ...members[key] }];
  });
  addMBean(server, name, values, Object.fromEntries(typed));
  return values;
}

/** Registers an MBean that only sends. `severities` declares its types. */
export function addSender(server: MBeanServer, name: string, severities: Record<string, number> = {}) {
  const notifications = Object.entries(severities).map(([type, severity]) => ({
    name: type,
    types: [type],
    descriptor: { severity },
  }));
  return register(server, name, { className: 'Sender', notifications }, {});
}

export function exporting(mapping?: MappingOptions) {
  const server = new MBeanServer();
  const exporter = new PrometheusExporter(server, mapping);
  return { server, exporter, scrape: async () => valuesOf(await exporter.scrape()) };
}
