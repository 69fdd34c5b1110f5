import { expect, it } from 'vitest';
import { ROOT } from '../support/files.js';
import { run } from '../support/processes.js';

/** Runs the work in a process of its own, and gives what it holds after `steps` more than it did after a warm-up. */
async function growthOver(work: string, warmUp: number, steps: number, flags: string[] = []) {
  const program = `
    import * as leaks from './bench/support/leaks.mjs';
    const { step, settle } = await leaks.${work};
    const after = async (steps) => {
      for (let i = 0; i < steps; i++) await step();
      await settle();
      return leaks.footprint();
    };
    const [before, now] = [await after(${warmUp}), await after(${steps})];
    console.log(JSON.stringify({ heapMb: now.heapMb - before.heapMb, files: now.files - before.files }));
    process.exit();`;
  const { code, stdout, stderr } = await run(
    process.execPath,
    [...flags, '--expose-gc', '--input-type=module', '-e', program],
    {
      cwd: ROOT,
    },
  );
  expect([code, stderr.match(/.*MaxListeners.*/)], stderr).toEqual([0, null]);
  return JSON.parse(stdout);
}

// One MBean that stayed would hold over 1 kB, so a leak of them all would be 100 MB.
it('holds nothing of 100,000 MBeans that were registered, scraped and removed', async () => {
  const { heapMb, files } = await growthOver('registrations()', 10, 100);
  expect(heapMb).toBeLessThan(2);
  expect(files).toBeLessThanOrEqual(1);
}, 180_000);

it('holds nothing of 1,000 broken connections to a status page', async () => {
  // Compiled code comes and goes by a megabyte, which would drown a leak this small or pass for one.
  const { heapMb, files } = await growthOver('reconnects()', 200, 1000, ['--max-opt=0', '--no-flush-bytecode']);
  expect(heapMb).toBeLessThan(1);
  expect(files).toBeLessThanOrEqual(1);
}, 180_000);
