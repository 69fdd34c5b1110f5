import { type MappingOptions, MBeanServer, PrometheusExporter, RequiredModelMBean } from '../../src/index.js';
import { valuesOf } from './exposition.js';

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
      const { type, description, ...fields } = members[key] ?? {};
      return { name: key, type, description, descriptor: { getMethod: key, ...fields } };
    });
  const mbean = new RequiredModelMBean({ className: 'Sample', attributes, descriptor });
  mbean.setManagedResource(resource);
  server.registerMBean(mbean, name);
  return mbean;
}

export function exporting(mapping?: MappingOptions) {
  const server = new MBeanServer();
  const exporter = new PrometheusExporter(server, mapping);
  return { server, exporter, scrape: async () => valuesOf(await exporter.scrape()) };
}
