import { MBeanServer } from '../../src/jmx/index.js';

/** A new server with one MBean in it, and short ways to use that MBean. */
export function registered(object: object, given: string | null = 'test:type=Subject') {
  const server = new MBeanServer();
  const name = server.registerMBean(object, given).objectName;
  const info = () => server.getMBeanInfo(name);
  return {
    server,
    name,
    info,
    get: (attribute: string) => server.getAttribute(name, attribute),
    set: (attribute: string, value: unknown) => server.setAttribute(name, attribute, value),
    invoke: (operation: string, ...params: unknown[]) => server.invoke(name, operation, params),
    /** Each attribute as `type access`, by its name. */
    attributes: async () =>
      Object.fromEntries(
        (await info()).attributes.map((a) => [a.name, `${a.type} ${a.readable ? 'r' : ''}${a.writable ? 'w' : ''}`]),
      ),
    operations: async () =>
      (await info()).operations.map((o) => `${o.name}(${o.signature.map((p) => `${p.type} ${p.name}`).join(', ')})`),
    heard: async () => {
      const notifications: any[] = [];
      await server.addNotificationListener(name, (notification) => notifications.push(notification));
      return notifications;
    },
  };
}

/** The names in a server, without the delegate's. */
export async function namesIn(server: MBeanServer) {
  const names = (await server.queryNames()).map(String);
  return names.filter((name) => !name.startsWith('JMImplementation:')).sort();
}
