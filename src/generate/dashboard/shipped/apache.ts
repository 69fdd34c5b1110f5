import type { DashboardSpec } from '../dashboard.js';
import { figure, graph, table } from '../panels.js';
import { rate, series, sumBy } from '../promql.js';
import { upAndDown } from '../target-figures.js';

const REQUESTS = rate('apache_accesses_total');
const MILLISECONDS = rate('apache_duration_ms_total');
const BYTES = `${rate('apache_sent_kilobytes_total')} * 1024`;
// A full Apache has no worker left to serve its status page, so it counts as 100%.
const BUSY_SHARE =
  `sum without (state) (${series('apache_workers', 'state!="idle"')}) / ${series('apache_worker_limit')}` +
  ` or max without (reason) (${series('apache_down_reason', 'reason="stalled"')} == 1)`;

const byMember = (expression: string): Record<string, string> => ({
  '{{balancer}} {{worker}}': sumBy('balancer, worker', expression),
});

export const APACHE: DashboardSpec = {
  uid: 'beanbridge-apache',
  title: 'Apache httpd',
  description: 'Traffic, latency and saturation of Apache httpd, from its status page.',
  markers: ['apache_up'],
  figures: [
    ...upAndDown('apache_up'),
    figure({
      title: 'Requests',
      description: 'Requests served, those for the status page included.',
      unit: 'reqps',
      query: `sum(${REQUESTS})`,
    }),
    figure({
      title: 'Mean latency',
      description: 'Time spent serving a request, over all picked servers.',
      unit: 'ms',
      query: `sum(${MILLISECONDS}) / sum(${REQUESTS})`,
    }),
    figure({
      title: 'Busy workers',
      description: 'Share of the worker slots in use, on the fullest server. At 100%, new requests wait.',
      unit: 'percentunit',
      query: `max(${BUSY_SHARE})`,
      warning: 0.8,
      critical: 0.95,
    }),
    figure({
      title: 'Uptime',
      description: 'Time since the youngest server started. A graceful reload does not reset it.',
      unit: 's',
      query: `min(${series('apache_uptime_seconds_total')})`,
    }),
  ],
  rows: [
    {
      title: 'Traffic and latency',
      panels: [
        graph({
          title: 'Requests',
          description: 'Requests served. It needs ExtendedStatus On, as do the other panels of this row.',
          unit: 'reqps',
          queries: { '{{instance}}': REQUESTS },
        }),
        graph({
          title: 'Data sent',
          description: 'Data sent to clients.',
          unit: 'binBps',
          queries: { '{{instance}}': BYTES },
        }),
        graph({
          title: 'Mean latency',
          description: 'Time spent serving a request. The status page has no percentiles.',
          unit: 'ms',
          queries: { '{{instance}}': `${MILLISECONDS} / ${REQUESTS}` },
        }),
      ],
    },
    {
      title: 'Saturation',
      panels: [
        graph({
          title: 'Busy workers',
          description: 'Share of the worker slots in use. A server too full to serve its status page shows 100%.',
          unit: 'percentunit',
          max: 1,
          queries: { '{{instance}}': BUSY_SHARE },
        }),
        graph({
          title: 'Scoreboard',
          description: 'What the running workers do. Many in read means slow clients; many in reply, slow answers.',
          unit: 'short',
          isStacked: true,
          queries: { '{{state}}': sumBy('state', series('apache_scoreboard', 'state!="open_slot"')) },
        }),
        graph({
          title: 'Processor',
          description: 'Processor time of Apache and its child processes. 100% is one core.',
          unit: 'percentunit',
          queries: { '{{instance}}': `${sumBy('instance', rate('apache_cpu_time_ms_total'))} / 1000` },
        }),
        graph({
          title: 'Load average',
          description: "The load of Apache's host over one minute.",
          unit: 'short',
          queries: { '{{instance}}': series('apache_load', 'interval="1min"') },
        }),
      ],
    },
    {
      title: 'Connections and processes',
      panels: [
        graph({
          title: 'Connections',
          description: 'Open connections; total includes the other states. Only the event MPM reports them.',
          unit: 'short',
          queries: { '{{state}}': sumBy('state', series('apache_connections')) },
        }),
        graph({
          title: 'Child processes',
          description: 'Those that are stopping finish their requests after a reload. Only the event MPM reports them.',
          unit: 'short',
          queries: { '{{state}}': sumBy('state', series('apache_processes')) },
        }),
        table({
          title: 'Versions',
          description: 'The version and the process model of each server.',
          query: series('apache_info'),
        }),
      ],
    },
    {
      title: 'Balancer',
      isCollapsed: true,
      panels: [
        graph({
          title: 'Usable members',
          description: 'Members that may get requests, on the server that sees the fewest. It needs ProxyStatus On.',
          unit: 'short',
          queries: {
            '{{balancer}} usable': `min by (balancer) (${sumBy('instance, balancer', series('apache_proxy_balancer_usable'))})`,
            '{{balancer}} configured': `max by (balancer) (count by (instance, balancer) (${series('apache_proxy_balancer_usable')}))`,
          },
        }),
        graph({
          title: 'Requests by member',
          description: 'Requests sent to each member.',
          unit: 'reqps',
          isStacked: true,
          queries: byMember(rate('apache_proxy_balancer_accesses_total')),
        }),
        graph({
          title: 'Requests in progress',
          description: 'Requests that each member is serving. One that stands out is slow.',
          unit: 'short',
          queries: byMember(series('apache_proxy_balancer_busy')),
        }),
        graph({
          title: 'Data from members',
          description: 'Data received from each member.',
          unit: 'binBps',
          isStacked: true,
          queries: byMember(`${rate('apache_proxy_balancer_response_kbytes_total')} * 1024`),
        }),
      ],
    },
  ],
};
