# Ferry with a durable Redis, Prometheus and Grafana. docs/deploy.md says which files to write first.
x-hardened: &hardened
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local

services:
  ferry:
    <<: *hardened
    build: .
    depends_on:
      redis:
        condition: service_healthy
    env_file: ferry.env
    environment:
      HYP_REDISURL: "redis://:${REDIS_PASSWORD:?set it in .env, to the output of openssl rand -hex 32}@redis:6379"
      HYP_ADMINTOKEN: "${FERRY_ADMIN_TOKEN:?set it in .env, to the output of openssl rand -hex 32}"
      HYP_METRICSPORT: "9090"
      HYP_LOG_FORMAT: json
    volumes:
      - ./config:/data/config:ro
    ports:
      - "127.0.0.1:9090:9090"
    networks: [store, monitoring]
    init: true
    read_only: true
    stop_grace_period: 30s

  redis:
    <<: *hardened
    image: redis:7.4-alpine
    user: redis
    # Ferry stores a signed transaction before it sends it, so every write reaches the disk first.
    command:
      - redis-server
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --maxmemory-policy
      - noeviction
      - --requirepass
      - "${REDIS_PASSWORD:?set it in .env}"
    environment:
      REDISCLI_AUTH: "${REDIS_PASSWORD:?set it in .env}"
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 5s
      start_period: 120s
    volumes:
      - redis:/data
    networks: [store]
    read_only: true

  prometheus:
    <<: *hardened
    image: prom/prometheus:v3.5.0
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    ports:
      - "127.0.0.1:9091:9090"
    networks: [monitoring]

  grafana:
    <<: *hardened
    image: grafana/grafana:12.1.0
    depends_on: [prometheus]
    environment:
      GF_SECURITY_ADMIN_PASSWORD: "${GRAFANA_PASSWORD:?set it in .env}"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/messages.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    volumes:
      - ./deploy/grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./deploy/grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    ports:
      - "127.0.0.1:3000:3000"
    networks: [monitoring]

networks:
  store:
    internal: true
  monitoring: {}

volumes:
  redis: {}
  prometheus: {}
  grafana: {}
