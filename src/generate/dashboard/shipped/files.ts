import { buildDashboard, dashboardText } from '../dashboard.js';
import { APACHE } from './apache.js';
import { BRIDGE } from './bridge.js';
import { JVM } from './jvm.js';
import { NODE } from './node.js';

/** The name and the text of each dashboard in dashboards/. */
export function shippedDashboards(): [file: string, text: string][] {
  const specs = { 'apache.json': APACHE, 'beanbridge.json': BRIDGE, 'jvm.json': JVM, 'node.json': NODE };
  return Object.entries(specs).map(([file, spec]) => [file, dashboardText(buildDashboard(spec))]);
}
