import { type MBeanInfoInit, MBeanServer, type Notification, RequiredModelMBean } from '../../src/jmx/index.js';

export const NAME = 'shop:type=Cache';

/** A writable attribute that is the resource's property of that name. */
export const property = (name: string, type: string, descriptor = {}) => ({
  name,
  type,
  writable: true,
  descriptor: { getMethod: name, setMethod: name, ...descriptor },
});

/** Registers a model MBean, and gives short ways to reach it through the server. */
export function managed<T extends object>(
  resource: T,
  info: Partial<MBeanInfoInit>,
  server = new MBeanServer(),
  name = NAME,
) {
  const mbean = new RequiredModelMBean({ className: 'Cache', ...info });
  mbean.setManagedResource(resource);
  server.registerMBean(mbean, name);
  return {
    resource,
    mbean,
    server,
    get: (attribute: string) => server.getAttribute(name, attribute),
    set: (attribute: string, value: unknown) => server.setAttribute(name, attribute, value),
    invoke: (operation: string, ...args: unknown[]) => server.invoke(name, operation, args),
  };
}

/** Collects what an emitter sends. */
export function heard(emitter: { addNotificationListener(listener): void }) {
  const notifications: Notification[] = [];
  emitter.addNotificationListener((notification) => notifications.push(notification));
  return notifications;
}

/** A promise that the test settles. */
export function gate<T = void>() {
  let open!: (value: T) => void;
  const opened = new Promise<T>((resolve) => {
    open = resolve;
  });
  return { open, opened };
}
