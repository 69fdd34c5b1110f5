// Introspection: an object that knows nothing of MBeans, in plain JavaScript.
import { EventEmitter } from 'node:events';
import { introspect, MBeanServer, PrometheusExporter } from 'beanbridge';

class Listener extends EventEmitter {
  starts = 0;
  _adapter = null;

  isRunning() {
    return this._adapter !== null;
  }

  start(adapter) {
    this._adapter = adapter;
    this.starts++;
    this.emit('started', `Listening on ${adapter}`);
  }
}

const mbean = introspect(new Listener(), {
  attributes: {
    starts: { description: 'Times started', metricType: 'counter', isWritable: false },
    Adapter: { description: 'Where start() listens', value: 'eth0' },
  },
  events: { started: { type: 'listener.started' } },
  interceptors: [
    {
      operations: { start: { description: 'Starts on the adapter', impact: 'ACTION' } },
      intercept: ({ name, mbean }, proceed) =>
        name === 'start' ? mbean.getAttribute('Adapter').then((adapter) => proceed([adapter])) : proceed(),
    },
  ],
});

const server = new MBeanServer();
const { objectName } = server.registerMBean(mbean, 'net:type=Listener');
await server.setAttribute(objectName, 'Adapter', 'eth1');
await server.addNotificationListener(objectName, ({ message }) => console.log(message));
await server.invoke(objectName, 'start');

const exporter = new PrometheusExporter(server, { include: ['net:*'] });
console.log(String(await exporter.scrape()));
await exporter.close();
