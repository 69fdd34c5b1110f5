global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files: [alerts.yml]

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["alertmanager:9093"]

scrape_configs:
  # The bridge's own metrics, and those of its Node process.
  - job_name: beanbridge
    static_configs:
      - targets: ["bridge:9404"]

  # The bridge lists its targets, each with its name as the instance.
  - job_name: apache
    http_sd_configs:
      - url: http://bridge:9404/sd
