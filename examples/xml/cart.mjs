// Makes a plain object an MBean with cart.xml, and prints its metrics.
//   node examples/xml/cart.mjs
import { fileURLToPath } from 'node:url';
import { MBeanServer, PrometheusExporter, XMLService } from 'beanbridge';

const prices = [];
const cart = {
  added: 0,
  getTotal: () => prices.reduce((sum, price) => sum + price, 0),
  add(price) {
    prices.push(price);
    this.added++;
  },
};

const NAME = 'shop:type=Cart';
const file = fileURLToPath(new URL('cart.xml', import.meta.url));
const server = new MBeanServer();
server.registerMBean(await new XMLService().createMBeanFromXMLFile(file, NAME, cart), NAME);

await server.invoke(NAME, 'add', [12.5]);
console.log(String(await new PrometheusExporter(server, { include: [NAME] }).scrape()));
