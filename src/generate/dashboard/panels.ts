import {
  DATA_SOURCE,
  type FieldConfig,
  type GraphOptions,
  type GraphStyle,
  type Panel,
  type PrometheusQuery,
  type StatOptions,
  type TableOptions,
} from './schema.js';

/** The ids of the Grafana units in use. `suffix:` puts any text after the number. */
export type Unit =
  | 'short'
  | 'percent'
  | 'percentunit'
  | 'ns'
  | 'µs'
  | 'ms'
  | 's'
  | 'dateTimeAsIso'
  | 'bytes'
  | 'kbytes'
  | 'binBps'
  | 'KiBs'
  | 'cps'
  | 'reqps'
  | 'celsius'
  | 'hertz'
  | 'lengthm'
  | 'volt'
  | 'amp'
  | 'watt'
  | 'joule'
  | `suffix:${string}`;

interface Titled {
  readonly title: string;
  /** Markdown. */
  readonly description: string;
}

export interface FigureSpec extends Titled {
  readonly unit: Unit;
  readonly query: string;
  /** The values from which it is orange, and red. */
  readonly warning?: number;
  readonly critical?: number;
}

export interface GraphSpec extends Titled {
  readonly unit: Unit;
  /** PromQL by its legend. */
  readonly queries: Readonly<Record<string, string>>;
  readonly isStacked?: boolean;
  /** Keeps the axis from shrinking to the data, for a share of a whole. */
  readonly max?: number;
}

export interface TableSpec extends Titled {
  /** Its labels are the columns. */
  readonly query: string;
}

function panel(type: string, { title, description }: Titled, queries: PrometheusQuery[], defaults: FieldConfig): Panel {
  return {
    type,
    title,
    description,
    datasource: DATA_SOURCE,
    targets: queries.map(
      (query, index): PrometheusQuery => ({
        refId: String.fromCharCode('A'.charCodeAt(0) + index),
        datasource: DATA_SOURCE,
        editorMode: 'code',
        ...query,
      }),
    ),
    fieldConfig: { defaults, overrides: [] },
  };
}

/** One current number. It is an instant query, so that a target that has gone shows no old value. */
export function figure(spec: FigureSpec): Panel {
  const { unit, query, warning, critical } = spec;
  const limits = [
    ...(warning === undefined ? [] : [{ value: warning, color: 'orange' }]),
    ...(critical === undefined ? [] : [{ value: critical, color: 'red' }]),
  ];
  const options: StatOptions = {
    reduceOptions: { calcs: ['lastNotNull'] },
    colorMode: limits.length > 0 ? 'value' : 'none',
    graphMode: 'none',
    textMode: 'value',
    justifyMode: 'center',
    orientation: 'auto',
    wideLayout: true,
    showPercentChange: false,
    percentChangeColorMode: 'standard',
  };
  const defaults: FieldConfig = {
    unit,
    color: { mode: 'thresholds' },
    thresholds: { mode: 'absolute', steps: [{ value: null, color: 'green' }, ...limits] },
  };
  return { ...panel('stat', spec, [{ expr: query, instant: true, range: false }], defaults), options };
}

export function graph(spec: GraphSpec): Panel {
  const { unit, isStacked, max } = spec;
  const queries = Object.entries(spec.queries).map(([legendFormat, expr]) => ({ expr, legendFormat, range: true }));
  const custom: GraphStyle = {
    drawStyle: 'line',
    lineWidth: 1,
    fillOpacity: isStacked ? 60 : 8,
    showPoints: 'never',
    stacking: { mode: isStacked ? 'normal' : 'none' },
    axisSoftMin: unit === 'dateTimeAsIso' ? undefined : 0,
    axisSoftMax: max,
  };
  const options: GraphOptions = {
    legend: { showLegend: true, displayMode: 'list', placement: 'bottom', calcs: [] },
    tooltip: { mode: 'multi', sort: 'desc' },
  };
  return { ...panel('timeseries', spec, queries, { unit, color: { mode: 'palette-classic' }, custom }), options };
}

/** The labels of an info metric. */
export function table(spec: TableSpec): Panel {
  const options: TableOptions = { frameIndex: 0, showHeader: true, cellHeight: 'sm' };
  const excludeByName = { Time: true, Value: true, __name__: true, job: true };
  return {
    ...panel('table', spec, [{ expr: spec.query, instant: true, range: false, format: 'table' }], {}),
    options,
    transformations: [{ id: 'organize', options: { excludeByName } }],
  };
}
