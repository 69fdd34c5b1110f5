import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT, tempFolder } from '../support/files.js';
import { run, Started } from '../support/processes.js';

/** A program with the persisted attribute `Count` in the platform server. It is run in the package's folder. */
const program = (descriptor: object, body: string) => `
  const { writeSync } = require('node:fs');
  const { GaugeMonitor, MBeanServerFactory, StandardMBean, Timer } = require('beanbridge');
  const server = MBeanServerFactory.getPlatformMBeanServer();
  let count = 0;
  const counter = { getCount: () => count, setCount(next) { count = next; } };
  server.registerMBean(new StandardMBean(counter, ['getCount', 'setCount'], { descriptor: ${JSON.stringify(descriptor)} }), 'd:id=1');
  (async () => { ${body} })();`;

const inState = (stateDir: string) => ({ cwd: ROOT, env: { BEANBRIDGE_STATE_DIR: stateDir } });
const ON_UPDATE = { persistPolicy: 'OnUpdate', persistName: 'count.json' };

it('loses no acknowledged write when the writer is killed, time after time', async () => {
  const stateDir = tempFolder();
  // It prints what it restored, and then each value once its write is acknowledged.
  const writer = program(
    ON_UPDATE,
    `for (;;) { writeSync(1, count + '\\n'); await server.setAttribute('d:id=1', 'Count', count + 1); }`,
  );
  let acknowledged = 0;
  for (let round = 0; round < 20; round++) {
    const started = new Started(process.execPath, ['-e', writer], inState(stateDir));
    // The delay moves the kill through the steps of a save.
    started.child.stdout.on('data', () => {
      if (started.stdout.split('\n').length > 2) setTimeout(() => started.child.kill('SIGKILL'), round % 7);
    });
    expect([await started.exited, started.stderr]).toEqual([null, '']);
    const printed = started.stdout.trimEnd().split('\n').map(Number);
    // The write that was under way may have landed too.
    expect([acknowledged, acknowledged + 1]).toContain(printed[0]);
    acknowledged = printed.at(-1);
  }
  expect(acknowledged).toBeGreaterThanOrEqual(20);
}, 180_000);

it('fails and undoes a write that the system refuses to store, and leaves the file whole', async () => {
  const stored = '{"version":1,"attributes":{"Count":7}}';
  const stateDir = tempFolder({ 'mbeans/count.json': stored });
  const writer = program(
    ON_UPDATE,
    `await server.setAttribute('d:id=1', 'Count', 8).catch((error) => console.log(count, error.message));`,
  );
  const { stdout } = await run(
    'sh',
    ['-c', 'ulimit -f 0 && exec "$0" -e "$1"', process.execPath, writer],
    inState(stateDir),
  );
  expect(stdout).toMatch(/^7 Count was not changed, because it could not be saved: .*count\.json: EFBIG/);
  expect(readdirSync(join(stateDir, 'mbeans'))).toEqual(['count.json']);
  expect(readFileSync(join(stateDir, 'mbeans/count.json'), 'utf8')).toBe(stored);
});

it('lets the process end with a monitor, a timer and timed persistence running', async () => {
  const services = program(
    { persistPolicy: 'OnTimer', persistPeriod: 3600 },
    `const [monitor, timer] = [new GaugeMonitor(), new Timer()];
     server.registerMBean(monitor, 'd:type=Monitor');
     monitor.addObservedObject('d:id=*');
     monitor.setObservedAttribute('Count');
     monitor.start();
     timer.addNotification('tick', null, null, new Date(), 1000);
     timer.start();
     console.log(monitor.isActive(), timer.isActive());`,
  );
  expect(await run(process.execPath, ['-e', services], inState(tempFolder()))).toEqual({
    code: 0,
    stdout: 'true true\n',
    stderr: '',
  });
});

it('runs the HelloMBean example', async () => {
  const { stdout } = await run(process.execPath, ['--import', 'tsx', 'examples/hello-mbean.ts'], { cwd: ROOT });
  expect(stdout.trimEnd().split('\n')).toEqual([
    'Hello, a standard MBean',
    'Hello, server!',
    'There is no operation "shutDown".',
    'Hello, proxy!',
  ]);
});
