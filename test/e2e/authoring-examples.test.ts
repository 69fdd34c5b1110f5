import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { beanbridge } from '../support/command.js';
import { valuesOf } from '../support/exposition.js';
import { ROOT, tempFolder } from '../support/files.js';
import { run } from '../support/processes.js';

const EXAMPLES = join(ROOT, 'examples/authoring');

async function printedBy(example: string) {
  const loader = example.endsWith('.mts') ? ['--import', 'tsx'] : [];
  const { code, stdout, stderr } = await run(process.execPath, [...loader, join(EXAMPLES, example)], { cwd: ROOT });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return stdout.trim().split('\n');
}

describe('the examples', () => {
  it('of decorators', async () => {
    const lines = await printedBy('persons.mts');
    expect(lines.slice(0, 3).sort()).toEqual(
      ['', ',address=home', ',child=Anne'].map((keys) => `people:type=Person,name=Ada${keys}`),
    );
    expect(lines.slice(3)).toEqual(['Ada, who lives in London', 'Now 37', 'Children: 1']);
  });

  it('of introspect', async () => {
    const [event, ...metrics] = await printedBy('introspect.mjs');
    expect(event).toBe('Listening on eth1');
    expect(valuesOf(metrics.join('\n'))).toMatchObject({ net_listener_starts_total: 1, net_listener_running: 1 });
  });

  it.each([
    ['dynamic.mts', ['Hello, MX4J', 'Hello from the resource']],
    [
      'jetty/main.mts',
      ['web:WebServer=0 started: true', 'web:WebServer=0,Connector=0 The port that it listens on: 8080'],
    ],
    ['egg-timer/main.mts', ['Seconds: 540', 'Eggs: 1']],
  ])('%s', async (example, lines) => {
    expect(await printedBy(example)).toEqual(lines);
  });
});

describe('beanbridge descriptor generate', () => {
  const cwd = join(EXAMPLES, 'egg-timer');

  it("prints the EggTimer's descriptor as it is checked in", async () => {
    const result = await beanbridge(['descriptor', 'generate', 'egg-timer.mts', '--defaults', 'defaults.yaml'], {
      cwd,
    });
    expect(result).toEqual({ code: 0, stdout: readFileSync(join(cwd, 'egg-timer.xml'), 'utf8'), stderr: '' });
  });

  it('writes a file in either dialect, and leaves it alone when a source is wrong', async () => {
    const folder = tempFolder({
      'tsconfig.json': '{ "compilerOptions": { "lib": ["es5"], "types": [] } }',
      'a.ts': 'class A { x: Odd }',
    });
    const generate = () =>
      beanbridge(['descriptor', 'generate', 'a.ts', '--to', 'cim', '-o', 'a.xml'], { cwd: folder });
    expect(await generate()).toMatchObject({
      code: 0,
      stdout: '',
      stderr: expect.stringContaining('a.ts:1:14: the type Odd'),
    });
    writeFileSync(join(folder, 'a.ts'), 'class A { x = }');
    expect(await generate()).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('a.ts:1:15: Expression expected'),
    });
    expect(readFileSync(join(folder, 'a.xml'), 'utf8')).toContain('<CIM');
  });
});
