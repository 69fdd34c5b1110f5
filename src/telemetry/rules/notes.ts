import type { Sample } from '../mapping/mapper.js';
import type { Rule } from './rule.js';
import type { Matched } from './sample-maker.js';
import type { Template } from './template.js';

/** Where the rule puts some of the value, other than into the sample's number. */
function placesOfValue(rule: Rule, { subject, groups }: Matched): string[] {
  if (rule.hidesValue) return [];
  const withValue = rule.pattern.groupsBeyond(groups[0]!, subject.head(rule.isSnakeCase).length);
  const usesValue = (template: Template | undefined): boolean =>
    template?.groups.some((group) => withValue.includes(group)) ?? false;
  const labels = rule.labels.filter((pair) => pair.some(usesValue)).map(([name]) => `the label ${name.fill(groups)}`);
  return [...(usesValue(rule.name) ? ['the name'] : []), ...labels];
}

/** What someone who reads `--explain` should know about a sample. `oldName` is its name in jmx_exporter 0.x. */
export function notesOn(rule: Rule, matched: Matched, sample: Sample, value: unknown, oldName?: string): string[] {
  const notes: string[] = [];
  if (oldName !== undefined && oldName !== sample.metric.name) notes.push(`jmx_exporter 0.x named it ${oldName}`);
  const places = placesOfValue(rule, matched);
  if (places.length > 0) {
    notes.push(`the rule puts the value into ${places.join(' and ')}, so each change of it starts a new series`);
  }
  if (sample.convert && sample.convert(sample.constant ?? Number(value)) === undefined) {
    notes.push('it is left out for now, because a counter cannot be negative');
  }
  return notes;
}
