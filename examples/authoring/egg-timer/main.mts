// A descriptor that was generated from source, in this folder, with:
//   beanbridge descriptor generate egg-timer.mts --defaults defaults.yaml --output egg-timer.xml
import { fileURLToPath } from 'node:url';
import { MBeanServer, XMLService } from 'beanbridge';
import { EggTimer } from './egg-timer.mjs';

const descriptor = fileURLToPath(new URL('egg-timer.xml', import.meta.url));
const mbean = await new XMLService().createMBeanFromXMLFile(descriptor, 'EggTimer', new EggTimer());

const server = new MBeanServer();
const { objectName } = server.registerMBean(mbean, 'kitchen:type=EggTimer');
await server.setAttribute(objectName, 'firmness', 'hard');
console.log('Seconds:', await server.invoke(objectName, 'start', [60]));
console.log('Eggs:', await server.getAttribute(objectName, 'eggCount'));
