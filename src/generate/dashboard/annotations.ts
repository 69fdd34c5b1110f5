import { series } from './promql.js';
import { type Annotation, DATA_SOURCE } from './schema.js';

const EVENTS = 'beanbridge_events_total';
const OPERATIONS = 'type="beanbridge.audit"';
// A JVM sends one after each garbage collection, which would bury the graphs.
const NOTIFICATIONS = 'type!="beanbridge.audit", type!="com.sun.management.gc.notification"';

/**
 * The counters that moved in the last step. `increase` would miss the first event of a type, with which its series
 * begins. A bridge that was not scraped a step ago is left out, since all of its series would look new.
 */
function moved(selector: string): string {
  const wasScraped = 'beanbridge_build_info offset $__interval';
  return `(${selector} > 0 unless ${selector} == ${selector} offset $__interval) and on (job, instance) ${wasScraped}`;
}

/** Through /sd, a target's name is its instance. The main target has its bridge's, and is the one that /sd omits. */
function ofTargets(types: string): string {
  const listed = 'label_replace(beanbridge_target_up, "target", "$1", "instance", "(.+)")';
  const named = moved(`${EVENTS}{target=~"$instance", ${types}}`);
  return `${named} or (${moved(series(EVENTS, types))} unless on (target) ${listed})`;
}

/** Marks the events of the picked instances, which are either targets or whole bridges. */
export function eventAnnotations(instances: 'targets' | 'bridges'): Annotation[] {
  const annotation = (name: string, iconColor: string, titleFormat: string, types: string): Annotation => ({
    name,
    datasource: DATA_SOURCE,
    enable: true,
    iconColor,
    expr: instances === 'targets' ? ofTargets(types) : moved(series(EVENTS, types)),
    step: '15s',
    titleFormat,
    textFormat: 'on {{target}}',
    tagKeys: 'target',
  });
  return [
    annotation('Notifications', 'orange', '{{type}}', NOTIFICATIONS),
    annotation('Operations', 'blue', 'An operation or a write', OPERATIONS),
  ];
}
