// Manages an Apache httpd through an MBean that an XML file describes, and saves a changed caching policy.
//   node examples/xml/primer.mjs [http://localhost/server-status?auto]
import { copyFile, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Apache, MBeanServer, XMLService } from 'beanbridge';

const url = process.argv[2] ?? 'http://localhost/server-status?auto';
const STRING = 'java.lang.String';
const SERVICE = 'todd:id=XMLPrimer';
const APACHE = 'apacheManager: id=ApacheServer';

// The descriptor is written to below, so this works on a copy.
const folder = await mkdtemp(join(tmpdir(), 'xml-primer-'));
const file = join(folder, 'apache.xml');
await copyFile(new URL(import.meta.resolve('beanbridge/descriptors/apache.xml')), file);

const server = new MBeanServer();
server.registerMBean(new XMLService(), SERVICE);
const load = () => server.invoke(SERVICE, 'createMBeanFromXMLFile', [file, 'id=ApacheServer'], [STRING, STRING]);

try {
  const mbean = await load();
  mbean.setManagedResource(new Apache(url), 'ObjectReference');
  server.registerMBean(mbean, APACHE);
  for (const attribute of ['Up', 'ServerVersion', 'BusyWorkers', 'LastError']) {
    console.log(`${attribute}: ${await server.getAttribute(APACHE, attribute)}`);
  }

  const descriptor = mbean.getMBeanDescriptor();
  console.log(`currencyTimeLimit: ${descriptor.getFieldValue('currencyTimeLimit')}`);
  descriptor.setField('currencyTimeLimit', 30);
  mbean.setMBeanDescriptor(descriptor);
  await server.invoke(SERVICE, 'writeXMLFile', [mbean, file], ['javax.management.modelmbean.ModelMBean', STRING]);

  const loadedAgain = await load();
  console.log(
    `currencyTimeLimit at the next start: ${loadedAgain.getMBeanDescriptor().getFieldValue('currencyTimeLimit')}`,
  );
} finally {
  await rm(folder, { recursive: true });
}
