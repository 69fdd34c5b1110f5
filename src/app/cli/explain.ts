import { explain } from '../../telemetry/plan/explain.js';
import type { Target } from '../targets/target.js';
import { printable } from './logging.js';

export async function printExplanation({ connection, mapping }: Target): Promise<void> {
  for (const { mbean, outcomes } of await explain(connection, mapping, 'prometheus')) {
    console.log(printable(String(mbean.name)));
    for (const { member, path, samples, reason } of outcomes) {
      const series = samples.map(({ metric, labels }) => metric.name + labels.text).join(' ') || 'none';
      console.log(printable(`  ${member}${path}: ${series} (${reason})`));
    }
  }
}
