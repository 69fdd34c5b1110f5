/** A selector for the series of the picked jobs and instances. */
export function series(metric: string, ...matchers: string[]): string {
  return `${metric}{${['job=~"$job"', 'instance=~"$instance"', ...matchers].join(', ')}}`;
}

export function rate(metric: string, ...matchers: string[]): string {
  return `rate(${series(metric, ...matchers)}[$__rate_interval])`;
}

/** How much a counter grew in the dashboard's time range. */
export function growth(metric: string, ...matchers: string[]): string {
  return `round(increase(${series(metric, ...matchers)}[$__range]))`;
}

export function sumBy(labels: string, expression: string): string {
  return `sum by (${labels}) (${expression})`;
}
