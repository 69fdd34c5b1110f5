// A standard MBean: only what the management interface lists can be reached through the server.
import { MBeanServerFactory, newMBeanProxy, StandardMBean } from 'beanbridge';

interface HelloMBean {
  getIdentification(): string;
  sayHello(name: string): void;
}

class Hello implements HelloMBean {
  getIdentification(): string {
    return 'Hello, a standard MBean';
  }

  sayHello(name: string): void {
    console.log(`Hello, ${name}!`);
  }

  shutDown(): void {
    process.exit(1);
  }
}

async function main(): Promise<void> {
  const server = MBeanServerFactory.createMBeanServer();
  // The type checker refuses a member that HelloMBean lacks, and an object that does not implement it.
  const mbean = new StandardMBean<HelloMBean>(
    new Hello(),
    ['getIdentification', { name: 'sayHello', params: [{ name: 'name', type: 'java.lang.String' }], returns: 'void' }],
    { interfaceName: 'HelloMBean' },
  );
  const { objectName } = server.registerMBean(mbean, 'demo:type=Hello');

  console.log(await server.getAttribute(objectName, 'Identification'));
  await server.invoke(objectName, 'sayHello', ['server'], ['java.lang.String']);
  await server.invoke(objectName, 'shutDown').catch((error: Error) => console.log(error.message));

  const hello = await newMBeanProxy<HelloMBean>(server, objectName);
  await hello.sayHello('proxy');
}

void main();
