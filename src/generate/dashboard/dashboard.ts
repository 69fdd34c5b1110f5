import { eventAnnotations } from './annotations.js';
import { DATA_SOURCE, type Dashboard, type Panel, type RowPanel, SCHEMA_VERSION, type Variable } from './schema.js';

const GRID_WIDTH = 24;
const FIGURE_HEIGHT = 4;
const GRAPH_HEIGHT = 8;
const MOST_GRAPHS_ABREAST = 3;
const TAG = 'beanbridge';

export interface Row {
  readonly title: string;
  readonly panels: readonly Panel[];
  /** Grafana runs the queries of a collapsed row only once it is opened. */
  readonly isCollapsed?: boolean;
}

export interface DashboardSpec {
  readonly uid: string;
  readonly title: string;
  readonly description: string;
  /** The jobs and instances on offer are those that have one of these metrics. */
  readonly markers: readonly string[];
  /** What an instance is, which decides whose events are marked. Targets by default. */
  readonly instances?: 'targets' | 'bridges';
  readonly variables?: readonly Variable[];
  /** The first line: whether things are well. */
  readonly figures: readonly Panel[];
  readonly rows: readonly Row[];
}

/** A pick list of the values that a label has in these metrics. */
export function labelVariable(label: string, metrics: readonly string[], matchers: readonly string[]): Variable {
  const query = `label_values({${[`__name__=~"${metrics.join('|')}"`, ...matchers].join(', ')}}, ${label})`;
  return {
    type: 'query',
    name: label,
    label,
    datasource: DATA_SOURCE,
    query,
    definition: query,
    refresh: 2,
    sort: 1,
    multi: true,
    includeAll: true,
    current: { text: ['All'], value: ['$__all'] },
  };
}

/** Puts panels on Grafana's grid from top to bottom, and numbers them. */
class Grid {
  #y = 0;
  #id = 0;

  line(panels: readonly Panel[], h: number): Panel[] {
    const edge = (index: number): number => Math.round((index * GRID_WIDTH) / panels.length);
    const y = this.#advance(h);
    return panels.map((panel, index) => ({
      id: ++this.#id,
      ...panel,
      gridPos: { x: edge(index), y, w: edge(index + 1) - edge(index), h },
    }));
  }

  row({ title, panels, isCollapsed = false }: Row): (Panel | RowPanel)[] {
    const gridPos = { x: 0, y: this.#advance(1), w: GRID_WIDTH, h: 1 };
    const header: RowPanel = { id: ++this.#id, type: 'row', title, collapsed: isCollapsed, gridPos, panels: [] };
    const placed: Panel[] = [];
    // Lines are filled evenly, so that four panels stand two and two.
    for (let lines = Math.ceil(panels.length / MOST_GRAPHS_ABREAST); lines > 0; lines--) {
      const rest = panels.slice(placed.length);
      placed.push(...this.line(rest.slice(0, Math.ceil(rest.length / lines)), GRAPH_HEIGHT));
    }
    if (!isCollapsed) return [header, ...placed];
    this.#y = gridPos.y + 1;
    return [{ ...header, panels: placed }];
  }

  #advance(height: number): number {
    this.#y += height;
    return this.#y - height;
  }
}

export function buildDashboard(spec: DashboardSpec): Dashboard {
  const { uid, title, description, markers, instances = 'targets', variables = [], figures, rows } = spec;
  const grid = new Grid();
  return {
    uid,
    title,
    description,
    tags: [TAG],
    schemaVersion: SCHEMA_VERSION,
    editable: true,
    graphTooltip: 1,
    timezone: 'browser',
    time: { from: 'now-1h', to: 'now' },
    refresh: '30s',
    links: [
      {
        type: 'dashboards',
        title: 'Beanbridge',
        tags: [TAG],
        asDropdown: true,
        keepTime: true,
        includeVars: false,
        targetBlank: false,
        icon: 'dashboard',
        tooltip: '',
      },
    ],
    templating: {
      list: [
        { type: 'datasource', name: 'datasource', label: 'data source', query: 'prometheus' },
        // These have no value for All, which so means those on offer: other programs have process_* metrics too.
        labelVariable('job', markers, []),
        labelVariable('instance', markers, ['job=~"$job"']),
        ...variables,
      ],
    },
    annotations: { list: eventAnnotations(instances) },
    panels: [...grid.line(figures, FIGURE_HEIGHT), ...rows.flatMap((row) => grid.row(row))],
  };
}

export function dashboardText(dashboard: Dashboard): string {
  return `${JSON.stringify(dashboard, null, 2)}\n`;
}
