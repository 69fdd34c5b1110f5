// Decorators: a registry of Persons, each with an included Age, a referenced Address and a list of Children.
import {
  MAttribute,
  MBean,
  MBeanServerFactory,
  MBeans,
  MCollections,
  MCompositionReference,
  MInclude,
  MOperation,
  MSizeAttribute,
} from 'beanbridge';

class Age {
  @MAttribute({ name: 'age', type: 'int' }) #years: number;

  constructor(years: number) {
    this.#years = years;
  }

  @MOperation({ description: 'Makes the person a year older', impact: 'ACTION' })
  birthday(): void {
    MBeans.sendNotification(this, { type: 'person.birthday', message: `Now ${++this.#years}` });
  }
}

@MBean('address=home')
class Address {
  @MAttribute({ isWritable: true }) city: string;

  constructor(city: string) {
    this.city = city;
  }
}

@MBean('child=#{name}')
class Child {
  @MAttribute({ units: 'cm' }) height = 120;

  constructor(readonly name: string) {}
}

@MBean({
  value: 'people:type=Person,name=#{firstName}',
  description: '#{firstName}, who lives in #{home.city}',
  notifications: [{ type: 'person.birthday' }],
})
class Person {
  @MInclude age: Age;
  @MCompositionReference({ concatName: true }) home: Address;

  @MCompositionReference({ concatName: true })
  @MSizeAttribute({ name: 'numberOfChildren' })
  children = MCollections.managedList<Child>();

  constructor(
    readonly firstName: string,
    age: number,
    city: string,
  ) {
    this.age = new Age(age);
    this.home = new Address(city);
  }
}

const registry = MCollections.managedMap<string, Person>();
const ada = new Person('Ada', 36, 'London');
registry.set('ada', ada).set('max', new Person('Max', 52, 'Berlin'));
ada.children.push(new Child('Anne'));
registry.delete('max');

const server = MBeanServerFactory.getPlatformMBeanServer();
const name = 'people:type=Person,name=Ada';
console.log((await server.queryNames('people:*')).join('\n'));
console.log((await server.getMBeanInfo(name)).description);
await server.addNotificationListener(name, ({ message }) => console.log(message));
await server.invoke(name, 'birthday');
console.log('Children:', await server.getAttribute(name, 'numberOfChildren'));
