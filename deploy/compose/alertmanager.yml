route:
  receiver: beanbridge
  group_by: [alertname]
  group_wait: 1s

receivers:
  - name: beanbridge
    webhook_configs:
      - url: http://bridge:9404/alerts
        http_config:
          authorization:
            credentials_file: /run/beanbridge/alertmanager.token
