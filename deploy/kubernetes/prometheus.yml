# Shards pods over the bridges of beanbridge.yaml. A pod takes part with two annotations:
#   beanbridge/module: jvm
#   beanbridge/port: "9999"
scrape_configs:
  - job_name: mbeans
    metrics_path: /probe
    kubernetes_sd_configs:
      - role: pod
    relabel_configs:
      - source_labels:
          - __meta_kubernetes_pod_phase
          - __meta_kubernetes_pod_annotation_beanbridge_module
          - __meta_kubernetes_pod_annotation_beanbridge_port
        regex: Running;.+;\d+
        action: keep
      - source_labels: [__meta_kubernetes_pod_annotation_beanbridge_module]
        target_label: __param_module

      # A pod is discovered once for each of its ports. With the same labels, these become one target.
      - source_labels: [__meta_kubernetes_pod_ip, __meta_kubernetes_pod_annotation_beanbridge_port]
        separator: ":"
        target_label: __param_target
      - source_labels: [__param_target]
        regex: (.*:.*):(\d+)
        replacement: "[$1]:$2"
        target_label: __param_target
      - source_labels: [__meta_kubernetes_namespace, __meta_kubernetes_pod_name]
        separator: /
        target_label: instance
      - source_labels: [__meta_kubernetes_namespace]
        target_label: namespace
      - source_labels: [__meta_kubernetes_pod_name]
        target_label: pod

      # The modulus is the number of bridges. No label names the shard, so series go on when it changes.
      - source_labels: [instance]
        action: hashmod
        modulus: 2
        target_label: __tmp_shard
      - source_labels: [__tmp_shard]
        replacement: beanbridge-$1.monitoring.svc:9404
        target_label: __address__

  # The bridges' own metrics.
  - job_name: beanbridge
    static_configs:
      - targets:
          - beanbridge-0.monitoring.svc:9404
          - beanbridge-1.monitoring.svc:9404
