import type { MetricsView, OutcomeView, SeriesView } from '../../console/api-types.js';
import type { MBeanInfo } from '../../jmx/metadata.js';
import type { ObjectName } from '../../jmx/object-name.js';
import { maskUrls } from '../../management/guard/call-secrets.js';
import { messageOf } from '../../support/errors.js';
import type { Output, Sample } from '../../telemetry/mapping/mapper.js';
import { explain } from '../../telemetry/plan/explain.js';
import type { Target } from '../targets/target.js';

/** A table may have any number of rows. */
const MAX_OUTCOMES_PER_MEMBER = 300;
const NOT_SELECTED = "the target's include, exclude or rules leave this MBean out";

function seriesView({ metric: { name, kind, unit }, labels }: Sample, showsLabelValues: boolean): SeriesView {
  const names = Object.keys(labels.values);
  const text = showsLabelValues || names.length === 0 ? labels.text : `{${names.map((label) => `${label}=…`)}}`;
  return { name, kind, unit, labels: text };
}

/** What the members that the caller may read become in each output. `info` is what the caller sees. */
export async function metricsView(
  { connection, mapping }: Pick<Target, 'connection' | 'mapping'>,
  name: ObjectName,
  info: MBeanInfo,
  mayRead: (member: string) => boolean,
  timeoutMs: number,
): Promise<MetricsView> {
  const outcomesFor = async (output: Output): Promise<OutcomeView[]> => {
    const [explained] = await explain(connection, mapping, output, { pattern: name, timeoutMs });
    if (!explained) {
      const members = info.attributes.map((attribute) => attribute.name).filter(mayRead);
      return members.map((member) => ({ member, path: '', series: [], reason: NOT_SELECTED }));
    }
    // A label may quote any other attribute.
    const showsLabelValues = explained.mbean.info.attributes.every((attribute) => mayRead(attribute.name));
    const counts = new Map<string, number>();
    return explained.outcomes
      .filter(({ member }) => {
        counts.set(member, (counts.get(member) ?? 0) + 1);
        return counts.get(member)! <= MAX_OUTCOMES_PER_MEMBER && mayRead(member);
      })
      .map(({ member, path, samples, reason }) => ({
        member,
        path,
        series: samples.map((sample) => seriesView(sample, showsLabelValues)),
        reason: messageOf(maskUrls(new Error(reason))),
      }));
  };
  const [prometheus, otel] = await Promise.all([outcomesFor('prometheus'), outcomesFor('otel')]);
  return { prometheus, otel };
}
