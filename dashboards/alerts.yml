# Prometheus alert rules for Beanbridge and its targets. Add this file to rule_files.
# A rule that looks back and then waits ends in `and SERIES`, so that it does not fire for what has gone meanwhile.
groups:
  - name: beanbridge-apache
    rules:
      - alert: ApacheDown
        # A stalled Apache is full rather than down, and ApacheSaturated has it.
        expr: apache_up == 0 unless ignoring (reason) apache_down_reason{reason="stalled"}
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: Apache on {{ $labels.instance }} does not serve its status page.
          description: The metric apache_down_reason and the attribute LastError say why.

      - alert: ApacheSaturated
        # Workers that finish a request after a reload hold their slots too.
        # Both sides have the same labels, so the alert goes on when the last worker is taken.
        expr: |
          sum without (state) (apache_workers{state!="idle"}) / apache_worker_limit > 0.8
          or max without (reason) (apache_down_reason{reason="stalled"} == 1)
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: Apache on {{ $labels.instance }} uses {{ $value | humanizePercentage }} of its worker slots.
          description: At 100%, new requests wait. The scoreboard shows whether clients or answers are slow.

      - alert: ApacheRestarted
        # The uptime also works for discovered targets, which send no events.
        expr: resets(apache_uptime_seconds_total[10m]) > 0
        labels:
          severity: info
        annotations:
          summary: Apache on {{ $labels.instance }} was restarted in the last 10 minutes.
          description: A graceful reload does not count.

  - name: beanbridge
    rules:
      - alert: BeanbridgeTargetDown
        expr: beanbridge_target_up == 0 unless apache_up
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: The target {{ $labels.instance }} does not answer its bridge.
          description: The bridge's log says why.

      - alert: BeanbridgeScrapeIncomplete
        expr: beanbridge_target_unread_mbeans > 0 and beanbridge_target_up == 1
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: The scrapes of {{ $labels.instance }} lack {{ $value }} MBeans.
          description: The bridge's log says why. Raise the scrape's timeout or maxSeries, or exclude MBeans.

      - alert: BeanbridgeScrapeFailing
        # Whatever its job is called, a bridge is known by what it has served before.
        expr: up == 0 and last_over_time(beanbridge_target_up[1d])
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: Prometheus cannot scrape {{ $labels.instance }} from its bridge.
          description: The bridge is down or refuses the scrape, so no other alert of this target can fire.

      - alert: BeanbridgeEventsDropped
        expr: increase(beanbridge_events_dropped_total[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: The bridge {{ $labels.instance }} lost events for the output {{ $labels.output }}.
          description: The output is down or too slow, or a burst was larger than events.queueSize.

      - alert: BeanbridgeSeriesDropped
        expr: beanbridge_scrape_dropped_series > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Scrapes of {{ $labels.target }}{{ $labels.module }} lose {{ $value }} series beyond maxSeries.
          description: The bridge's log names the MBeans that have the most.

      - alert: BeanbridgeConfigRefused
        expr: beanbridge_config_loaded == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The bridge {{ $labels.instance }} refused its new config.
          description: It goes on with the old one, but would not start again. Its log names the fault.

      - alert: BeanbridgeDiscoveryFailing
        expr: beanbridge_discovery_up == 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: The bridge {{ $labels.instance }} cannot read its source {{ $labels.source }}.
          description: It keeps the last list, and so misses new targets. Its log says why.

      - alert: BeanbridgeReplicaCutOff
        expr: beanbridge_replicas_up == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: The replica {{ $labels.instance }} cannot keep its Lease.
          description: It goes on reading, but runs no alert action. Its log says why.

      - alert: BeanbridgeCertificateExpiring
        # The share of its life keeps a certificate that lasts a day, and is renewed in time, from firing.
        expr: |
          beanbridge_certificate_expiry_timestamp_seconds - time() < 14 * 86400
            < (beanbridge_certificate_expiry_timestamp_seconds - beanbridge_certificate_start_timestamp_seconds) / 5
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: The certificate {{ $labels.subject }} of the bridge {{ $labels.instance }} expires soon, or has expired.
          description: Renew {{ $labels.file }}. The bridge takes the new one without a restart.

      - alert: BeanbridgeAuditLogFailing
        expr: increase(beanbridge_audit_write_failures_total[10m]) > 0
        labels:
          severity: critical
        annotations:
          summary: The bridge {{ $labels.instance }} cannot write its audit log.
          description: It refuses every operation and write until it can.

  - name: beanbridge-jvm
    rules:
      - alert: JvmDeadlocked
        expr: jvm_threads_deadlocked > 0
        labels:
          severity: critical
        annotations:
          summary: "{{ $value }} threads of the JVM {{ $labels.instance }} are in a deadlock."
          description: Take a thread dump, which names them, before you restart it.

      - alert: JvmHeapFull
        # A survivor space may well be full after a collection.
        expr: |
          jvm_memory_pool_collection_used_bytes{pool!~".*(Eden|Survivor|Young|nursery).*"}
            / (jvm_memory_pool_collection_max_bytes > 0) > 0.9
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.pool }} of the JVM {{ $labels.instance }} is still {{ $value | humanizePercentage }} full after collection."
          description: It leaks, or its heap is too small. A class histogram shows what fills it.

      - alert: JvmSlowedByGc
        # The application runs during the cycles of ZGC and Shenandoah.
        expr: |
          sum without (gc) (rate(jvm_gc_collection_seconds_sum{gc!~".* Cycles"}[5m])) > 0.1
          and ignoring (gc) jvm_gc_collection_seconds_sum
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: The JVM {{ $labels.instance }} is paused for garbage collection {{ $value | humanizePercentage }} of the time.
          description: Its heap is too small for what it keeps or allocates.

      - alert: JvmFileDescriptorsRunningOut
        expr: process_open_fds / process_max_fds > 0.8 and jvm_threads_current
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The JVM {{ $labels.instance }} uses {{ $value | humanizePercentage }} of its file descriptors.
          description: At 100%, it can open no file and accept no connection.

  - name: beanbridge-activemq
    rules:
      - alert: ActiveMQNearlyFull
        expr: |
          label_replace(activemq_memory_utilization_ratio, "limit", "memory", "", "") > 0.8
          or label_replace(activemq_store_utilization_ratio, "limit", "store", "", "") > 0.8
          or label_replace(activemq_temp_utilization_ratio, "limit", "temp", "", "") > 0.8
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: ActiveMQ on {{ $labels.instance }} uses {{ $value | humanizePercentage }} of its {{ $labels.limit }} limit.
          description: At 100%, producers wait. Look for the queue with the largest backlog.

      - alert: ActiveMQQueueStalled
        expr: |
          min_over_time(activemq_message_queue_size{destination_type="queue", destination!~"(.*\\.)?DLQ(\\..*)?"}[5m]) > 0
          and increase(activemq_message_dequeued_total[5m]) == 0
          and activemq_message_queue_size
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Nothing takes the messages of the queue {{ $labels.destination }} on {{ $labels.instance }}.
          description: It has no consumer, or its consumers hang.

      - alert: ActiveMQDeadLetters
        # The first dead letter makes the queue, whose counter so never was 0. Its broker then has the longer history.
        expr: |
          increase(activemq_message_enqueued_total{destination=~"(.*\\.)?DLQ(\\..*)?"}[10m]) > 0
          or last_over_time(activemq_message_enqueued_total{destination=~"(.*\\.)?DLQ(\\..*)?"}[10m]) > 0
            unless last_over_time(activemq_message_enqueued_total[1h] offset 10m)
            and count_over_time(activemq_message_enqueued_total[1h])
              < ignoring (destination, destination_type) group_left count_over_time(activemq_memory_utilization_ratio[1h])
        labels:
          severity: warning
        annotations:
          summary: Messages went to {{ $labels.destination }} on {{ $labels.instance }} in the last 10 minutes.
          description: Their consumers failed on them again and again, or they expired.

  - name: beanbridge-jetty
    rules:
      - alert: JettyThreadsRunningOut
        expr: jetty_threads_utilization_ratio > 0.9
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: Jetty on {{ $labels.instance }} uses {{ $value | humanizePercentage }} of its threads.
          description: At 100%, requests wait. A thread dump shows what the threads wait for.

      - alert: JettyServerErrors
        expr: |
          sum without (code) (rate(jetty_responses_total{code="5xx"}[5m]))
            / sum without (code) (rate(jetty_responses_total[5m])) > 0.05
          and ignoring (code) jetty_responses_total
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Jetty on {{ $labels.instance }} answers {{ $value | humanizePercentage }} of its requests with a server error.
          description: The application's log says why.

  - name: beanbridge-hikaricp
    rules:
      - alert: HikariPoolExhausted
        expr: hikaricp_connections_pending > 0 and hikaricp_connections > 0
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: Threads on {{ $labels.instance }} wait for a connection of the pool {{ $labels.pool }}.
          description: Queries are slow, connections leak, or the pool is too small.

      - alert: HikariPoolEmpty
        expr: hikaricp_connections == 0 and (hikaricp_connections_min > 0 or hikaricp_connections_pending > 0)
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: The pool {{ $labels.pool }} on {{ $labels.instance }} cannot open a connection.
          description: The database is down, or refuses the login.

  - name: beanbridge-zookeeper
    rules:
      - alert: ZooKeeperWithoutLeader
        expr: zookeeper_state{state="leaderelection"} == 1
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: ZooKeeper on {{ $labels.instance }} has no leader.
          description: It reaches no majority of its ensemble, and serves no writes.

      - alert: ZooKeeperOverloaded
        expr: zookeeper_requests_active > 10
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: ZooKeeper on {{ $labels.instance }} has {{ $value }} outstanding requests.
          description: It gets more than it can answer, often because its disk is slow.

      - alert: ZooKeeperSlowDisk
        expr: increase(zookeeper_slow_fsyncs_total[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: ZooKeeper on {{ $labels.instance }} was slow to sync its log in the last 10 minutes.
          description: Sessions may expire meanwhile. Give the log a disk of its own.

  - name: beanbridge-kafka
    rules:
      - alert: KafkaPartitionsOffline
        expr: kafka_partitions_offline > 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "{{ $value }} partitions have no leader, says the controller {{ $labels.instance }}."
          description: They can be neither read nor written until a replica that was in sync is back.

      - alert: KafkaPartitionsUnderReplicated
        expr: kafka_partitions_under_replicated > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value }} partitions of the broker {{ $labels.instance }} have a replica out of sync."
          description: Another broker is down, or cannot keep up.

      - alert: KafkaProducerFailing
        expr: increase(kafka_producer_records_failed_total[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} could not send records to {{ $labels.topic }} in the last 10 minutes."
          description: The producer has given up on them. Its log says why.

      - alert: KafkaConsumerFallingBehind
        expr: kafka_consumer_records_lag > 1000 and delta(kafka_consumer_records_lag[10m]) > 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} falls ever further behind in {{ $labels.topic }}."
          description: Its consumers are slower than the producers.
