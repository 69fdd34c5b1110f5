# A demonstration on one machine: `docker compose up`, then http://127.0.0.1:3000. See docs/deployment.md.
name: beanbridge

services:
  # Runs once, and leaves random secrets in a volume.
  secrets:
    image: &httpd httpd:2.4.65-alpine
    command: [sh, /make-secrets.sh, /run/beanbridge]
    network_mode: none
    volumes:
      - ./deploy/compose/make-secrets.sh:/make-secrets.sh:ro
      - secrets:/run/beanbridge

  bridge:
    build: .
    command: [serve, --config, /etc/beanbridge/beanbridge.yaml]
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    ports: ["127.0.0.1:9404:9404"]
    volumes:
      - ./deploy/compose/beanbridge.yaml:/etc/beanbridge/beanbridge.yaml:ro
      - secrets:/run/beanbridge:ro
      - state:/var/lib/beanbridge
    depends_on:
      secrets: &done { condition: service_completed_successfully }
      apache: &started { condition: service_started }
      collector: *started

  apache:
    image: *httpd
    ports: ["127.0.0.1:8080:8080"]
    volumes:
      - ./deploy/compose/httpd.conf:/usr/local/apache2/conf/httpd.conf:ro

  traffic:
    image: *httpd
    command: [sh, /traffic.sh]
    user: nobody
    init: true
    # The image's own stop signal is Apache's, which a shell ignores.
    stop_signal: SIGTERM
    volumes:
      - ./deploy/compose/traffic.sh:/traffic.sh:ro
    depends_on: [apache]

  prometheus:
    image: prom/prometheus:v3.8.1
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./deploy/compose/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./dashboards/alerts.yml:/etc/prometheus/alerts.yml:ro
    depends_on:
      bridge: { condition: service_healthy }

  alertmanager:
    image: prom/alertmanager:v0.30.0
    ports: ["127.0.0.1:9093:9093"]
    volumes:
      - ./deploy/compose/alertmanager.yml:/etc/alertmanager/alertmanager.yml:ro
      - secrets:/run/beanbridge:ro
    depends_on:
      secrets: *done

  collector:
    image: otel/opentelemetry-collector:0.142.0
    command: [--config=/etc/otelcol/config.yaml]
    volumes:
      - ./deploy/compose/collector.yaml:/etc/otelcol/config.yaml:ro

  grafana:
    image: grafana/grafana:12.3.1
    ports: ["127.0.0.1:3000:3000"]
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_SECURITY_ADMIN_PASSWORD__FILE: /run/beanbridge/grafana.password
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/beanbridge/dashboards/apache.json
    volumes:
      - ./deploy/compose/grafana/datasources:/etc/grafana/provisioning/datasources:ro
      - ./deploy/compose/grafana/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./dashboards:/etc/beanbridge/dashboards:ro
      - secrets:/run/beanbridge:ro
    depends_on:
      secrets: *done
      prometheus: *started

volumes:
  secrets:
  state:
