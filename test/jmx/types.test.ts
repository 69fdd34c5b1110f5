import { join } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { ROOT, tempFolder } from '../support/files.js';

const PROGRAM = `
import { MBeanServer, newMBeanProxy, StandardMBean } from ${JSON.stringify(join(ROOT, 'src/jmx/index.js'))};
interface HelloMBean { size: number; sayHello(name: string): string }
declare const hello: HelloMBean & { hidden(): void };
new StandardMBean<HelloMBean>(hello, ['sayHello', { name: 'sayHello', params: ['int'] }]);
new StandardMBean<HelloMBean>(hello, ['hidden']); // wrong
new StandardMBean<HelloMBean>({ size: 1 }, ['sayHello']); // wrong
new StandardMBean(hello, [{ name: 'sayHallo' }]); // wrong
new StandardMBean(hello, ['size']); // wrong
newMBeanProxy<HelloMBean>(new MBeanServer(), 'd:id=1').then((proxy) => {
  const answers: [Promise<string>, Promise<number>, Promise<void>] = [proxy.sayHello('Ann'), proxy.size, proxy.setSize(2)];
  proxy.sayHello(1); // wrong
  proxy.setSize('2'); // wrong
});`;

it('has the type checker hold a StandardMBean and a proxy to their interface', () => {
  const file = join(tempFolder({ 'program.ts': PROGRAM }), 'program.ts');
  const options = {
    strict: true,
    target: ts.ScriptTarget.ES2023,
    lib: ['lib.es2023.d.ts'],
    moduleResolution: ts.ModuleResolutionKind.Bundler,
  };
  const program = ts.createProgram([file], options);
  const source = program.getSourceFile(file);
  const lines = PROGRAM.split('\n');
  const refused = program
    .getSemanticDiagnostics(source)
    .map(({ start }) => lines[source.getLineAndCharacterOfPosition(start).line]);
  expect(refused).toEqual(lines.filter((line) => line.endsWith('// wrong')));
});
