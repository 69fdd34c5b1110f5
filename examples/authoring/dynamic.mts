// AbstractDynamicMBean: the subclass lists its members, as in MX4J.
import { AbstractDynamicMBean, type MBeanFeatureInit, type MBeanOperationInfo, MBeanServer } from 'beanbridge';

class Greeter extends AbstractDynamicMBean {
  #name = 'world';

  protected override getMBeanDescription(): string {
    return 'Greets someone';
  }

  protected override createMBeanAttributeInfo() {
    return [{ name: 'Name', type: 'java.lang.String', description: 'Who is greeted', writable: true }];
  }

  protected override createMBeanOperationInfo(): MBeanFeatureInit<MBeanOperationInfo>[] {
    return [{ name: 'greet', returnType: 'java.lang.String', impact: 'INFO' }];
  }

  getName(): string {
    return this.#name;
  }

  setName(name: string): void {
    this.#name = name;
  }

  greet(): string {
    return `Hello, ${this.#name}`;
  }
}

const server = new MBeanServer();
const greeter = new Greeter();
const { objectName } = server.registerMBean(greeter, 'demo:type=Greeter');
await server.setAttribute(objectName, 'Name', 'MX4J');
console.log(await server.invoke(objectName, 'greet'));

greeter.setResource({ name: 'resource', greet: () => 'Hello from the resource' });
console.log(await server.invoke(objectName, 'greet'));
