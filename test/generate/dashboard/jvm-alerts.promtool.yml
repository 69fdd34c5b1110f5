rule_files: [../../../dashboards/alerts.yml]
evaluation_interval: 1m

tests:
  - name: a deadlock fires at once, and open files only for a JVM
    interval: 1m
    input_series:
      - { series: 'jvm_threads_deadlocked{instance="a"}', values: 0 0 2x9 }
      - { series: 'jvm_threads_deadlocked{instance="b"}', values: 0x11 }
      - { series: 'jvm_threads_current{instance="a"}', values: 30x11 }
      - { series: 'process_open_fds{instance="a"}', values: 800 900x10 }
      - { series: 'process_max_fds{instance="a"}', values: 1000x11 }
      - { series: 'process_open_fds{instance="node"}', values: 900x11 }
      - { series: 'process_max_fds{instance="node"}', values: 1000x11 }
    alert_rule_test:
      - { eval_time: 1m, alertname: JvmDeadlocked }
      - eval_time: 2m
        alertname: JvmDeadlocked
        exp_alerts:
          - exp_labels: { instance: a, severity: critical }
            exp_annotations:
              summary: 2 threads of the JVM a are in a deadlock.
              description: Take a thread dump, which names them, before you restart it.
      - { eval_time: 5m, alertname: JvmFileDescriptorsRunningOut }
      - eval_time: 6m
        alertname: JvmFileDescriptorsRunningOut
        exp_alerts:
          - exp_labels: { instance: a, severity: warning }
            exp_annotations:
              summary: The JVM a uses 90% of its file descriptors.
              description: At 100%, it can open no file and accept no connection.

  - name: a heap is full only when its old objects stay so
    interval: 1m
    input_series:
      - { series: 'jvm_memory_pool_collection_used_bytes{instance="a", pool="G1 Old Gen"}', values: 50 95x12 }
      - { series: 'jvm_memory_pool_collection_max_bytes{instance="a", pool="G1 Old Gen"}', values: 100x13 }
      - { series: 'jvm_memory_pool_collection_used_bytes{instance="a", pool="G1 Survivor Space"}', values: 100x13 }
      - { series: 'jvm_memory_pool_collection_max_bytes{instance="a", pool="G1 Survivor Space"}', values: 100x13 }
      - { series: 'jvm_memory_pool_collection_used_bytes{instance="b", pool="Tenured Gen"}', values: 95x5 40 95x6 }
      - { series: 'jvm_memory_pool_collection_max_bytes{instance="b", pool="Tenured Gen"}', values: 100x13 }
      - { series: 'jvm_memory_pool_collection_used_bytes{instance="c", pool="G1 Old Gen"}', values: 5x13 }
      - { series: 'jvm_memory_pool_collection_max_bytes{instance="c", pool="G1 Old Gen"}', values: 0x13 }
    alert_rule_test:
      - { eval_time: 10m, alertname: JvmHeapFull }
      - eval_time: 11m
        alertname: JvmHeapFull
        exp_alerts:
          - exp_labels: { instance: a, pool: G1 Old Gen, severity: warning }
            exp_annotations:
              summary: G1 Old Gen of the JVM a is still 95% full after collection.
              description: It leaks, or its heap is too small. A class histogram shows what fills it.

  - name: the pauses of all collectors add up, and concurrent cycles are none
    interval: 1m
    input_series:
      - { series: 'jvm_gc_collection_seconds_sum{instance="a", gc="Copy"}', values: 0+6x20 }
      - { series: 'jvm_gc_collection_seconds_sum{instance="a", gc="MarkSweepCompact"}', values: 0+6x20 }
      - { series: 'jvm_gc_collection_seconds_sum{instance="b", gc="ZGC Cycles"}', values: 0+50x20 }
      - { series: 'jvm_gc_collection_seconds_sum{instance="b", gc="ZGC Pauses"}', values: 0+1x20 }
    alert_rule_test:
      - { eval_time: 10m, alertname: JvmSlowedByGc }
      - eval_time: 20m
        alertname: JvmSlowedByGc
        exp_alerts:
          - exp_labels: { instance: a, severity: warning }
            exp_annotations:
              summary: The JVM a is paused for garbage collection 20% of the time.
              description: Its heap is too small for what it keeps or allocates.

  - name: each limit of ActiveMQ fires by itself
    interval: 1m
    input_series:
      - { series: 'activemq_memory_utilization_ratio{instance="a"}', values: 0.9x6 }
      - { series: 'activemq_store_utilization_ratio{instance="a"}', values: 0.8x6 }
      - { series: 'activemq_temp_utilization_ratio{instance="a"}', values: 1x6 }
    alert_rule_test:
      - { eval_time: 4m, alertname: ActiveMQNearlyFull }
      - eval_time: 5m
        alertname: ActiveMQNearlyFull
        exp_alerts:
          - exp_labels: { instance: a, limit: memory, severity: warning }
            exp_annotations:
              summary: ActiveMQ on a uses 90% of its memory limit.
              description: At 100%, producers wait. Look for the queue with the largest backlog.
          - exp_labels: { instance: a, limit: temp, severity: warning }
            exp_annotations:
              summary: ActiveMQ on a uses 100% of its temp limit.
              description: At 100%, producers wait. Look for the queue with the largest backlog.

  - name: a queue is stalled when it has messages and none leave, unless it is for dead letters
    interval: 1m
    input_series:
      - {
          series: 'activemq_message_queue_size{instance="a", destination="stuck", destination_type="queue"}',
          values: 5x20,
        }
      - {
          series: 'activemq_message_dequeued_total{instance="a", destination="stuck", destination_type="queue"}',
          values: 9x20,
        }
      - {
          series: 'activemq_message_queue_size{instance="a", destination="busy", destination_type="queue"}',
          values: 5x20,
        }
      - {
          series: 'activemq_message_dequeued_total{instance="a", destination="busy", destination_type="queue"}',
          values: 0+9x20,
        }
      - {
          series: 'activemq_message_queue_size{instance="a", destination="empty", destination_type="queue"}',
          values: 0x20,
        }
      - {
          series: 'activemq_message_dequeued_total{instance="a", destination="empty", destination_type="queue"}',
          values: 9x20,
        }
      - {
          series: 'activemq_message_queue_size{instance="a", destination="ActiveMQ.DLQ", destination_type="queue"}',
          values: 5x20,
        }
      - {
          series: 'activemq_message_dequeued_total{instance="a", destination="ActiveMQ.DLQ", destination_type="queue"}',
          values: 0x20,
        }
      - {
          series: 'activemq_message_queue_size{instance="a", destination="prices", destination_type="topic"}',
          values: 5x20,
        }
      - {
          series: 'activemq_message_dequeued_total{instance="a", destination="prices", destination_type="topic"}',
          values: 0x20,
        }
    alert_rule_test:
      - { eval_time: 10m, alertname: ActiveMQQueueStalled }
      - eval_time: 12m
        alertname: ActiveMQQueueStalled
        exp_alerts:
          - exp_labels: { instance: a, destination: stuck, destination_type: queue, severity: warning }
            exp_annotations:
              summary: Nothing takes the messages of the queue stuck on a.
              description: It has no consumer, or its consumers hang.

  - name: dead letters are told for ten minutes, also the one that makes the queue
    interval: 1m
    input_series:
      - { series: 'activemq_message_enqueued_total{instance="a", destination="DLQ.orders"}', values: _ _ 1x27 2x20 }
      - { series: 'activemq_message_enqueued_total{instance="a", destination="orders"}', values: 0+5x50 }
      - { series: 'activemq_memory_utilization_ratio{instance="a"}', values: 0x50 }
      - { series: 'activemq_message_enqueued_total{instance="old letters", destination="ActiveMQ.DLQ"}', values: 7x50 }
      - { series: 'activemq_memory_utilization_ratio{instance="old letters"}', values: 0x50 }
    alert_rule_test:
      - { eval_time: 1m, alertname: ActiveMQDeadLetters }
      - eval_time: 2m
        alertname: ActiveMQDeadLetters
        exp_alerts:
          - exp_labels: { instance: a, destination: DLQ.orders, severity: warning }
            exp_annotations:
              summary: Messages went to DLQ.orders on a in the last 10 minutes.
              description: Their consumers failed on them again and again, or they expired.
      - { eval_time: 20m, alertname: ActiveMQDeadLetters }
      - eval_time: 31m
        alertname: ActiveMQDeadLetters
        exp_alerts:
          - exp_labels: { instance: a, destination: DLQ.orders, severity: warning }
            exp_annotations:
              summary: Messages went to DLQ.orders on a in the last 10 minutes.
              description: Their consumers failed on them again and again, or they expired.
      - { eval_time: 45m, alertname: ActiveMQDeadLetters }

  - name: a deleted queue does not stall, and a first dead letter is still told when its broker is down
    interval: 1m
    input_series:
      - {
          series: 'activemq_message_queue_size{instance="a", destination="gone", destination_type="queue"}',
          values: 5x8 stale,
        }
      - {
          series: 'activemq_message_dequeued_total{instance="a", destination="gone", destination_type="queue"}',
          values: 0x8 stale,
        }
      - { series: 'activemq_message_enqueued_total{instance="a", destination="DLQ.orders"}', values: _ _ 2 2 stale }
      - { series: 'activemq_memory_utilization_ratio{instance="a"}', values: 0x3 stale }
    alert_rule_test:
      - { eval_time: 11m, alertname: ActiveMQQueueStalled }
      - eval_time: 8m
        alertname: ActiveMQDeadLetters
        exp_alerts:
          - exp_labels: { instance: a, destination: DLQ.orders, severity: warning }
            exp_annotations:
              summary: Messages went to DLQ.orders on a in the last 10 minutes.
              description: Their consumers failed on them again and again, or they expired.
      - { eval_time: 14m, alertname: ActiveMQDeadLetters }

  - name: a JVM that has gone is not slow, and its Jetty fails no requests
    interval: 1m
    input_series:
      - { series: 'jvm_gc_collection_seconds_sum{instance="a", gc="G1"}', values: 0+30x9 stale }
      - { series: 'jetty_responses_total{instance="a", code="5xx"}', values: 0+30x9 stale }
    alert_rule_test:
      - { eval_time: 12m, alertname: JvmSlowedByGc }
      - { eval_time: 12m, alertname: JettyServerErrors }

  - name: Jetty runs out of threads, and fails too many requests
    interval: 1m
    input_series:
      - { series: 'jetty_threads_utilization_ratio{instance="a"}', values: 0.5 1x19 }
      - { series: 'jetty_threads_utilization_ratio{instance="b"}', values: 0.9x20 }
      - { series: 'jetty_responses_total{instance="a", code="2xx"}', values: 0+90x20 }
      - { series: 'jetty_responses_total{instance="a", code="5xx"}', values: 0+10x20 }
      - { series: 'jetty_responses_total{instance="b", code="4xx"}', values: 0+99x20 }
      - { series: 'jetty_responses_total{instance="b", code="5xx"}', values: 0+1x20 }
      - { series: 'jetty_responses_total{instance="idle", code="5xx"}', values: 7x20 }
    alert_rule_test:
      - { eval_time: 5m, alertname: JettyThreadsRunningOut }
      - eval_time: 6m
        alertname: JettyThreadsRunningOut
        exp_alerts:
          - exp_labels: { instance: a, severity: warning }
            exp_annotations:
              summary: Jetty on a uses 100% of its threads.
              description: At 100%, requests wait. A thread dump shows what the threads wait for.
      - { eval_time: 10m, alertname: JettyServerErrors }
      - eval_time: 20m
        alertname: JettyServerErrors
        exp_alerts:
          - exp_labels: { instance: a, severity: warning }
            exp_annotations:
              summary: Jetty on a answers 10% of its requests with a server error.
              description: The application's log says why.

  - name: a pool is exhausted or empty, never both, and may be empty by choice
    interval: 1m
    input_series:
      - { series: 'hikaricp_connections{instance="a", pool="full"}', values: 4x4 }
      - { series: 'hikaricp_connections_min{instance="a", pool="full"}', values: 4x4 }
      - { series: 'hikaricp_connections_pending{instance="a", pool="full"}', values: 0 3x3 }
      - { series: 'hikaricp_connections{instance="a", pool="cut"}', values: 4 0x3 }
      - { series: 'hikaricp_connections_min{instance="a", pool="cut"}', values: 4x4 }
      - { series: 'hikaricp_connections_pending{instance="a", pool="cut"}', values: 0 3x3 }
      - { series: 'hikaricp_connections{instance="a", pool="lazy"}', values: 0x4 }
      - { series: 'hikaricp_connections_min{instance="a", pool="lazy"}', values: 0x4 }
      - { series: 'hikaricp_connections_pending{instance="a", pool="lazy"}', values: 0x4 }
    alert_rule_test:
      - { eval_time: 2m, alertname: HikariPoolExhausted }
      - { eval_time: 2m, alertname: HikariPoolEmpty }
      - eval_time: 3m
        alertname: HikariPoolExhausted
        exp_alerts:
          - exp_labels: { instance: a, pool: full, severity: warning }
            exp_annotations:
              summary: Threads on a wait for a connection of the pool full.
              description: Queries are slow, connections leak, or the pool is too small.
      - eval_time: 3m
        alertname: HikariPoolEmpty
        exp_alerts:
          - exp_labels: { instance: a, pool: cut, severity: critical }
            exp_annotations:
              summary: The pool cut on a cannot open a connection.
              description: The database is down, or refuses the login.

  - name: ZooKeeper has no leader for longer than an election takes, is overloaded, and has a slow disk
    interval: 1m
    input_series:
      - { series: 'zookeeper_state{instance="a", state="leaderelection"}', values: 0 1x19 }
      - { series: 'zookeeper_state{instance="b", state="leaderelection"}', values: 0 1 0x18 }
      - { series: 'zookeeper_state{instance="b", state="leading"}', values: 1 0 1x18 }
      - { series: 'zookeeper_requests_active{instance="a"}', values: 10x20 }
      - { series: 'zookeeper_requests_active{instance="b"}', values: 0 50x19 }
      - { series: 'zookeeper_slow_fsyncs_total{instance="b"}', values: 3 3 4x18 }
    alert_rule_test:
      - { eval_time: 1m, alertname: ZooKeeperWithoutLeader }
      - eval_time: 2m
        alertname: ZooKeeperWithoutLeader
        exp_alerts:
          - exp_labels: { instance: a, state: leaderelection, severity: critical }
            exp_annotations:
              summary: ZooKeeper on a has no leader.
              description: It reaches no majority of its ensemble, and serves no writes.
      - { eval_time: 5m, alertname: ZooKeeperOverloaded }
      - eval_time: 6m
        alertname: ZooKeeperOverloaded
        exp_alerts:
          - exp_labels: { instance: b, severity: warning }
            exp_annotations:
              summary: ZooKeeper on b has 50 outstanding requests.
              description: It gets more than it can answer, often because its disk is slow.
      - { eval_time: 1m, alertname: ZooKeeperSlowDisk }
      - eval_time: 2m
        alertname: ZooKeeperSlowDisk
        exp_alerts:
          - exp_labels: { instance: b, severity: warning }
            exp_annotations:
              summary: ZooKeeper on b was slow to sync its log in the last 10 minutes.
              description: Sessions may expire meanwhile. Give the log a disk of its own.
      - { eval_time: 15m, alertname: ZooKeeperSlowDisk }

  - name: Kafka's partitions are offline or under-replicated for longer than a restart takes
    interval: 1m
    input_series:
      - { series: 'kafka_partitions_offline{instance="a"}', values: 0 3x11 }
      - { series: 'kafka_partitions_under_replicated{instance="a"}', values: 0 7x11 }
      - { series: 'kafka_partitions_under_replicated{instance="b"}', values: 0 7x4 0x6 }
    alert_rule_test:
      - { eval_time: 1m, alertname: KafkaPartitionsOffline }
      - eval_time: 2m
        alertname: KafkaPartitionsOffline
        exp_alerts:
          - exp_labels: { instance: a, severity: critical }
            exp_annotations:
              summary: 3 partitions have no leader, says the controller a.
              description: They can be neither read nor written until a replica that was in sync is back.
      - { eval_time: 10m, alertname: KafkaPartitionsUnderReplicated }
      - eval_time: 11m
        alertname: KafkaPartitionsUnderReplicated
        exp_alerts:
          - exp_labels: { instance: a, severity: warning }
            exp_annotations:
              summary: 7 partitions of the broker a have a replica out of sync.
              description: Another broker is down, or cannot keep up.

  - name: a producer loses records, and a consumer falls behind while others catch up
    interval: 1m
    input_series:
      - { series: 'kafka_producer_records_failed_total{instance="a", topic="orders"}', values: 0 0 4x18 }
      - { series: 'kafka_consumer_records_lag{instance="a", topic="orders"}', values: 2000+100x20 }
      - { series: 'kafka_consumer_records_lag{instance="a", topic="recovering"}', values: 9000-100x20 }
      - { series: 'kafka_consumer_records_lag{instance="a", topic="small"}', values: 0+10x20 }
    alert_rule_test:
      - { eval_time: 1m, alertname: KafkaProducerFailing }
      - eval_time: 2m
        alertname: KafkaProducerFailing
        exp_alerts:
          - exp_labels: { instance: a, topic: orders, severity: warning }
            exp_annotations:
              summary: a could not send records to orders in the last 10 minutes.
              description: The producer has given up on them. Its log says why.
      - { eval_time: 15m, alertname: KafkaProducerFailing }
      - { eval_time: 15m, alertname: KafkaConsumerFallingBehind }
      - eval_time: 17m
        alertname: KafkaConsumerFallingBehind
        exp_alerts:
          - exp_labels: { instance: a, topic: orders, severity: warning }
            exp_annotations:
              summary: a falls ever further behind in orders.
              description: Its consumers are slower than the producers.
