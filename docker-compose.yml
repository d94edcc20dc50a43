# `docker compose up`: the console on port 9879, Prometheus on 9090 and Grafana on 3000. See docs/reference/operating.md.

services:
  fixpit:
    build:
      context: .
      dockerfile: deploy/Dockerfile
      args:
        - FIXPIT_COMPILE
    init: true
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 30s
    environment: # each is passed on if it is set
      - FIXPIT_ALLOWED_HOSTS
      - FIXPIT_API_TOKEN
      - FIXPIT_CONFIG
      - FIXPIT_LOG_FORMAT
      - FIXPIT_LOG_LEVEL
    ports:
      - "127.0.0.1:9878:9878"
      - "127.0.0.1:9879:9879"
    volumes:
      - fixpit-data:/data
      - ./config:/etc/fixpit:ro
    logging: &rotated
      driver: json-file
      options: { max-size: 10m, max-file: "3" }

  prometheus:
    image: prom/prometheus:v3.5.0
    ports:
      - "127.0.0.1:9090:9090"
    volumes:
      - prometheus-data:/prometheus
      - ./deploy/prometheus:/etc/prometheus:ro
    logging: *rotated

  grafana:
    image: grafana/grafana:12.1.1
    depends_on: [prometheus]
    environment: # anyone may look, and nobody can log in, so the default password opens nothing
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_AUTH_BASIC_ENABLED: "false"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/fixpit.json
    ports:
      - "127.0.0.1:3000:3000"
    volumes:
      # One by one, or they would hide the image's plugins/ and alerting/, and Grafana would log errors.
      - ./deploy/grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./deploy/grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
    logging: *rotated

volumes:
  fixpit-data:
  prometheus-data:
