# Prints what arrives: `docker compose logs collector`. Put your backend's exporter in place of the debug ones.
receivers:
  otlp:
    protocols:
      http:
        endpoint: 0.0.0.0:4318

exporters:
  debug/counts:
    verbosity: basic
  debug/records:
    verbosity: normal

service:
  pipelines:
    metrics:
      receivers: [otlp]
      exporters: [debug/counts]
    logs:
      receivers: [otlp]
      exporters: [debug/records]
