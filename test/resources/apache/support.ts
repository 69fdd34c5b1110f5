import { onTestFinished } from 'vitest';
import { Apache, type ApacheOptions, type Notification, XMLService } from '../../../src/index.js';
import { ROOT } from '../../support/files.js';
import { exporting } from '../../support/mbeans.js';

export const NAME = 'apacheManager:id=ApacheServer';

/** An Apache MBean in a server of its own, made as the manual shows. */
export async function managed(url: string, options?: ApacheOptions) {
  const { server, exporter, scrape } = exporting();
  const apache = new Apache(url, options);
  server.registerMBean(
    await new XMLService().createMBeanFromXMLFile(`${ROOT}/descriptors/apache.xml`, NAME, apache),
    NAME,
  );
  onTestFinished(() => server.unregisterMBean(NAME));
  const notifications: Notification[] = [];
  await server.addNotificationListener(NAME, (notification) => notifications.push(notification));
  return { server, exporter, scrape, apache, notifications };
}
