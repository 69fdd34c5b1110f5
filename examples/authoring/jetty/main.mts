// ModelMBeanImpl: an MBean class beside each managed class, as in Jetty.
import { LifeCycleMBean, MBeanServer, ModelMBeanImpl, type ObjectName } from 'beanbridge';

class Connector {
  constructor(readonly port: number) {}
}

class WebServer {
  started = false;
  connectors: Connector[] = [];

  start(): void {
    this.started = true;
  }

  stop(): void {
    this.started = false;
  }

  addConnector(port: number): void {
    this.connectors.push(new Connector(port));
  }
}

const bundle = new URL('mbean.properties', import.meta.url);

class ConnectorMBean extends ModelMBeanImpl<Connector> {
  static override bundle = bundle;

  protected override defineManagedResource(): void {
    this.defineAttribute('port', false);
  }
}

class WebServerMBean extends LifeCycleMBean<WebServer> {
  static override bundle = bundle;

  protected override defineManagedResource(): void {
    super.defineManagedResource();
    this.defineAttribute('connectors', false, true);
    this.defineOperation('addConnector', ['int'], 'ACTION');
  }

  getConnectors(): ObjectName[] {
    return this.getComponentMBeans(this.getManagedResource().connectors);
  }
}

ModelMBeanImpl.registerMBeanClass(Connector, ConnectorMBean);
ModelMBeanImpl.registerMBeanClass(WebServer, WebServerMBean);
ModelMBeanImpl.setDefaultDomain('web');

const server = new MBeanServer();
const { objectName } = server.registerMBean(ModelMBeanImpl.mbeanFor(new WebServer())!);
await server.invoke(objectName, 'addConnector', [8080]);
await server.invoke(objectName, 'start');
console.log(`${objectName} started: ${await server.getAttribute(objectName, 'started')}`);

for (const name of (await server.getAttribute(objectName, 'connectors')) as ObjectName[]) {
  const [port] = (await server.getMBeanInfo(name)).attributes;
  console.log(`${name} ${port?.description}: ${await server.getAttribute(name, 'port')}`);
}
