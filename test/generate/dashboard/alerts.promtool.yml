rule_files: [../../../dashboards/alerts.yml]
evaluation_interval: 30s

tests:
  - name: an Apache that refuses connections is down, and no other alert says so again
    interval: 30s
    input_series:
      - { series: 'apache_up{instance="web-1"}', values: 1 1 0x10 }
      - { series: 'beanbridge_target_up{instance="web-1"}', values: 1 1 0x10 }
      - { series: 'apache_down_reason{instance="web-1", reason="refused"}', values: _ _ 1x10 }
      - { series: 'apache_up{instance="web-2"}', values: 1x12 }
    alert_rule_test:
      - { eval_time: 90s, alertname: ApacheDown }
      - eval_time: 2m
        alertname: ApacheDown
        exp_alerts:
          - exp_labels: { instance: web-1, severity: critical }
            exp_annotations:
              summary: Apache on web-1 does not serve its status page.
              description: The metric apache_down_reason and the attribute LastError say why.
      - { eval_time: 5m, alertname: ApacheSaturated }
      - { eval_time: 5m, alertname: BeanbridgeTargetDown }

  - name: an Apache that fills up and then stalls is saturated throughout, and not down
    interval: 30s
    input_series:
      - { series: 'apache_up{instance="web-1"}', values: 1x3 0x5 }
      - { series: 'apache_workers{instance="web-1", state="busy"}', values: 80 90 90 90 stale }
      - { series: 'apache_workers{instance="web-1", state="idle"}', values: 20 10 10 10 stale }
      - { series: 'apache_worker_limit{instance="web-1"}', values: 100x3 stale }
      - { series: 'apache_down_reason{instance="web-1", reason="stalled"}', values: _ _ _ _ 1x5 }
    alert_rule_test:
      - { eval_time: 1m, alertname: ApacheSaturated }
      - eval_time: 90s
        alertname: ApacheSaturated
        exp_alerts:
          - exp_labels: { instance: web-1, severity: warning }
            exp_annotations:
              summary: Apache on web-1 uses 90% of its worker slots.
              description: &slow At 100%, new requests wait. The scoreboard shows whether clients or answers are slow.
      - eval_time: 2m
        alertname: ApacheSaturated
        exp_alerts:
          - exp_labels: { instance: web-1, severity: warning }
            exp_annotations: { summary: Apache on web-1 uses 100% of its worker slots., description: *slow }
      - { eval_time: 4m, alertname: ApacheDown }

  - name: a graceful reload frees no slot by itself
    interval: 30s
    input_series:
      - { series: 'apache_workers{instance="web-1", state="busy"}', values: 18 18 18 1 1 }
      - { series: 'apache_workers{instance="web-1", state="graceful"}', values: 0 0 0 17 17 }
      - { series: 'apache_workers{instance="web-1", state="idle"}', values: 2x4 }
      - { series: 'apache_worker_limit{instance="web-1"}', values: 20x4 }
    alert_rule_test:
      - eval_time: 2m
        alertname: ApacheSaturated
        exp_alerts:
          - exp_labels: { instance: web-1, severity: warning }
            exp_annotations: { summary: Apache on web-1 uses 90% of its worker slots., description: *slow }

  - name: a restart is told for ten minutes, also across a gap
    interval: 1m
    input_series:
      - { series: 'apache_uptime_seconds_total{instance="web-1"}', values: 900 960 stale 20+60x15 }
      - { series: 'apache_uptime_seconds_total{instance="web-2"}', values: 900+60x18 }
    alert_rule_test:
      - { eval_time: 2m, alertname: ApacheRestarted }
      - eval_time: 3m
        alertname: ApacheRestarted
        exp_alerts:
          - exp_labels: { instance: web-1, severity: info }
            exp_annotations:
              summary: Apache on web-1 was restarted in the last 10 minutes.
              description: A graceful reload does not count.
      - { eval_time: 14m, alertname: ApacheRestarted }

  - name: a target that is down is told from a bridge that is, and from other exporters
    interval: 1m
    input_series:
      - { series: 'up{instance="kafka-1"}', values: 1x70 }
      - { series: 'beanbridge_target_up{instance="kafka-1"}', values: 1 0x70 }
      - { series: 'up{instance="kafka-2"}', values: 1 0x70 }
      - { series: 'beanbridge_target_up{instance="kafka-2"}', values: 1 stale }
      - { series: 'up{instance="node-exporter"}', values: 1 0x70 }
    alert_rule_test:
      - { eval_time: 2m, alertname: BeanbridgeTargetDown }
      - { eval_time: 2m, alertname: BeanbridgeScrapeFailing }
      - eval_time: 3m
        alertname: BeanbridgeTargetDown
        exp_alerts:
          - exp_labels: { instance: kafka-1, severity: critical }
            exp_annotations:
              summary: The target kafka-1 does not answer its bridge.
              description: The bridge's log says why.
      - eval_time: 70m
        alertname: BeanbridgeScrapeFailing
        exp_alerts:
          - exp_labels: { instance: kafka-2, severity: critical }
            exp_annotations:
              summary: Prometheus cannot scrape kafka-2 from its bridge.
              description: The bridge is down or refuses the scrape, so no other alert of this target can fire.

  - name: scrapes that keep lacking MBeans fire, unlike a slow first scrape or a target that is down
    interval: 1m
    input_series:
      - { series: 'beanbridge_target_unread_mbeans{instance="far"}', values: 3000x12 }
      - { series: 'beanbridge_target_up{instance="far"}', values: 1x12 }
      - { series: 'beanbridge_target_unread_mbeans{instance="new"}', values: 9000 4000 0x10 }
      - { series: 'beanbridge_target_up{instance="new"}', values: 1x12 }
      - { series: 'beanbridge_target_unread_mbeans{instance="down"}', values: 50x12 }
      - { series: 'beanbridge_target_up{instance="down"}', values: 0x12 }
    alert_rule_test:
      - { eval_time: 9m, alertname: BeanbridgeScrapeIncomplete }
      - eval_time: 11m
        alertname: BeanbridgeScrapeIncomplete
        exp_alerts:
          - exp_labels: { instance: far, severity: warning }
            exp_annotations:
              summary: The scrapes of far lack 3000 MBeans.
              description: The bridge's log says why. Raise the scrape's timeout or maxSeries, or exclude MBeans.

  - name: a source or a Kubernetes API that stays away fires, and one that comes back does not
    interval: 1m
    input_series:
      - { series: 'beanbridge_discovery_up{instance="a", source="pods"}', values: 0x12 }
      - { series: 'beanbridge_discovery_up{instance="b", source="pods"}', values: 0x5 1x6 }
      - { series: 'beanbridge_replicas_up{instance="a"}', values: 0x12 }
      - { series: 'beanbridge_replicas_up{instance="b"}', values: 1x9 0 1 1 }
    alert_rule_test:
      - eval_time: 11m
        alertname: BeanbridgeDiscoveryFailing
        exp_alerts:
          - exp_labels: { instance: a, source: pods, severity: warning }
            exp_annotations:
              summary: The bridge a cannot read its source pods.
              description: It keeps the last list, and so misses new targets. Its log says why.
      - eval_time: 10m
        alertname: BeanbridgeReplicaCutOff
        exp_alerts:
          - exp_labels: { instance: a, severity: critical }
            exp_annotations:
              summary: The replica a cannot keep its Lease.
              description: It goes on reading, but runs no alert action. Its log says why.

  - name: new losses of a bridge fire, and old ones do not
    interval: 1m
    input_series:
      - { series: 'beanbridge_events_dropped_total{instance="b", output="otlp"}', values: 0 0 7x15 }
      - { series: 'beanbridge_events_dropped_total{instance="b", output="file"}', values: 3x17 }
      - { series: 'beanbridge_audit_write_failures_total{instance="b"}', values: 0 0 1x15 }
    alert_rule_test:
      - eval_time: 2m
        alertname: BeanbridgeEventsDropped
        exp_alerts:
          - exp_labels: { instance: b, output: otlp, severity: warning }
            exp_annotations:
              summary: The bridge b lost events for the output otlp.
              description: The output is down or too slow, or a burst was larger than events.queueSize.
      - eval_time: 2m
        alertname: BeanbridgeAuditLogFailing
        exp_alerts:
          - exp_labels: { instance: b, severity: critical }
            exp_annotations:
              summary: The bridge b cannot write its audit log.
              description: It refuses every operation and write until it can.
      - { eval_time: 13m, alertname: BeanbridgeEventsDropped }
      - { eval_time: 13m, alertname: BeanbridgeAuditLogFailing }

  - name: a certificate fires in its last two weeks, unless that is much of its life
    interval: 1m
    input_series:
      - series: 'beanbridge_certificate_start_timestamp_seconds{instance="b", file="/late.pem", subject="CN=late"}'
        values: -30240000x20
      - series: 'beanbridge_certificate_expiry_timestamp_seconds{instance="b", file="/late.pem", subject="CN=late"}'
        values: 1123200x20
      - series: 'beanbridge_certificate_start_timestamp_seconds{instance="b", file="/early.pem", subject="CN=early"}'
        values: -30240000x20
      - series: 'beanbridge_certificate_expiry_timestamp_seconds{instance="b", file="/early.pem", subject="CN=early"}'
        values: 1296000x20
      - series: 'beanbridge_certificate_start_timestamp_seconds{instance="b", file="/daily.pem", subject="CN=daily"}'
        values: -43200x20
      - series: 'beanbridge_certificate_expiry_timestamp_seconds{instance="b", file="/daily.pem", subject="CN=daily"}'
        values: 43200x20
      - series: 'beanbridge_certificate_start_timestamp_seconds{instance="b", file="/expired.pem", subject="CN=expired"}'
        values: -86400x20
      - series: 'beanbridge_certificate_expiry_timestamp_seconds{instance="b", file="/expired.pem", subject="CN=expired"}'
        values: -60x20
    alert_rule_test:
      - { eval_time: 9m, alertname: BeanbridgeCertificateExpiring }
      - eval_time: 11m
        alertname: BeanbridgeCertificateExpiring
        exp_alerts:
          - exp_labels: { instance: b, file: /late.pem, subject: CN=late, severity: warning }
            exp_annotations:
              summary: The certificate CN=late of the bridge b expires soon, or has expired.
              description: Renew /late.pem. The bridge takes the new one without a restart.
          - exp_labels: { instance: b, file: /expired.pem, subject: CN=expired, severity: warning }
            exp_annotations:
              summary: The certificate CN=expired of the bridge b expires soon, or has expired.
              description: Renew /expired.pem. The bridge takes the new one without a restart.

  - name: dropped series and a refused config fire once they last
    interval: 1m
    input_series:
      - { series: 'beanbridge_scrape_dropped_series{instance="b", module="kafka"}', values: 0 40x11 }
      - { series: 'beanbridge_scrape_dropped_series{instance="b", target="local"}', values: 0x12 }
      - { series: 'beanbridge_config_loaded{instance="b"}', values: 1 0x11 }
    alert_rule_test:
      - { eval_time: 5m, alertname: BeanbridgeConfigRefused }
      - { eval_time: 10m, alertname: BeanbridgeSeriesDropped }
      - eval_time: 6m
        alertname: BeanbridgeConfigRefused
        exp_alerts:
          - exp_labels: { instance: b, severity: warning }
            exp_annotations:
              summary: The bridge b refused its new config.
              description: It goes on with the old one, but would not start again. Its log names the fault.
      - eval_time: 11m
        alertname: BeanbridgeSeriesDropped
        exp_alerts:
          - exp_labels: { instance: b, module: kafka, severity: warning }
            exp_annotations:
              summary: Scrapes of kafka lose 40 series beyond maxSeries.
              description: The bridge's log names the MBeans that have the most.
