import type * as common from '@grafana/grafana-foundation-sdk/common';
import type * as dashboard from '@grafana/grafana-foundation-sdk/dashboard';
import type * as prometheus from '@grafana/grafana-foundation-sdk/prometheus';
import type * as stat from '@grafana/grafana-foundation-sdk/stat';
import type * as table from '@grafana/grafana-foundation-sdk/table';
import type * as timeseries from '@grafana/grafana-foundation-sdk/timeseries';

/**
 * A type of Grafana's Foundation SDK as it stands in a file: enums are their values, and marker methods are gone.
 * So the compiler checks dashboards against Grafana's schema, and the SDK's 11 MB are not needed at run time.
 */
type Json<T> = T extends string
  ? `${T}`
  : T extends readonly (infer Item)[]
    ? Json<Item>[]
    : T extends object
      ? { [Key in keyof T as Exclude<Key, `_implements${string}`>]: Json<T[Key]> }
      : T;

export type Dashboard = Json<dashboard.Dashboard>;
export type Panel = Json<dashboard.Panel>;
export type RowPanel = Json<dashboard.RowPanel>;
export type FieldConfig = Json<dashboard.FieldConfig>;
export type Variable = Json<dashboard.VariableModel>;
export type Annotation = Json<dashboard.AnnotationQuery>;
export type PrometheusQuery = Json<prometheus.Dataquery>;
export type StatOptions = Json<stat.Options>;
export type TableOptions = Json<table.Options>;
export type GraphOptions = Json<timeseries.Options>;
export type GraphStyle = Json<timeseries.FieldConfig>;

export const SCHEMA_VERSION = 42;

/** Whichever one the dashboard's first variable picks. */
export const DATA_SOURCE: Json<common.DataSourceRef> = { type: 'prometheus', uid: '$datasource' };
