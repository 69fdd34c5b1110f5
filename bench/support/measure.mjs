import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** The wall time of `work`. For work that waits for a server, from which the watch of `timed` would take a core. */
export async function elapsed(work) {
  const start = performance.now();
  const result = await work();
  return { ms: performance.now() - start, result };
}

/** The wall time of `work`, and the longest that the event loop could not turn meanwhile. */
export async function timed(work) {
  let last = performance.now();
  let stallMs = 0;
  const start = last;
  const note = () => {
    stallMs = Math.max(stallMs, performance.now() - last);
    last = performance.now();
  };
  let ticker = setImmediate(function tick() {
    note();
    ticker = setImmediate(tick);
  });
  const result = await work();
  clearImmediate(ticker);
  note();
  return { ms: last - start, stallMs, result };
}

/** Medians over warm runs. `change` runs before each, outside the clock. */
export async function warm(work, change = () => {}, { warmUps = 5, runs = 15, clock = timed } = {}) {
  const measured = [];
  let result;
  for (let i = 0; i < warmUps + runs; i++) {
    result = undefined;
    await change();
    await sleep(20);
    const run = await clock(work);
    result = run.result;
    if (i >= warmUps) measured.push({ ms: run.ms, stallMs: run.stallMs });
  }
  return {
    ms: median(measured.map(({ ms }) => ms)),
    stallMs: median(measured.map(({ stallMs }) => stallMs)),
    peakMb: process.resourceUsage().maxRSS / 1024,
    result,
  };
}

/** A digest of `name{labels} value` lines that ignores their order, and that of the labels. */
export function digest(lines) {
  const sum = Buffer.alloc(16);
  let series = 0;
  for (const line of lines) {
    const [, name, labels = '', value] = /^([^#{ ]+)(?:\{(.*)\})? (\S+)$/.exec(line) ?? [];
    if (!name || name.startsWith('beanbridge_')) continue;
    const hash = createHash('md5')
      .update(`${name} ${labels.split(',').sort()} ${Number(value)}`)
      .digest();
    for (let i = 0; i < sum.length; i++) sum[i] += hash[i];
    series++;
  }
  return { series, digest: sum.toString('hex') };
}

export const digestText = (text) => digest(String(text).split('\n'));

/** The values of the series whose names begin with `prefix`. */
export const valuesOf = (text, prefix) =>
  String(text)
    .match(new RegExp(`(?<=^${prefix}\\S* )\\S+$`, 'gm'))
    .map(Number);

/** For a baseline that names its values otherwise. */
export const sumOf = (values) => ({ series: values.length, sum: values.reduce((sum, value) => sum + value, 0) });

/** Runs the case that the command line names, and prints its figures for run.mjs. */
export async function runCase(cases) {
  const [name, ...args] = process.argv.slice(2);
  const { result: _, ...figures } = await cases[name](...args);
  process.stdout.write(JSON.stringify(figures), () => process.exit());
}
