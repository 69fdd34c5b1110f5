apiVersion: 1
providers:
  - name: beanbridge
    folder: Beanbridge
    type: file
    options:
      path: /etc/beanbridge/dashboards
