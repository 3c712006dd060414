# docker compose up --build                  replays the sample; the server is at http://localhost:4245
# docker compose up --detach --scale worker=4
# docker compose --profile monitoring up     adds Prometheus, at http://localhost:9090
# docker compose down --volumes              forgets everything

x-hailstream: &hailstream
  build: .
  init: true
  environment:
    KAFKA_BROKERS: kafka:19092
    HAILSTREAM_DATA: /data
    # Containers listen beyond loopback, where the registry takes writes only with a token. If set, reads need it too.
    HAILSTREAM_TOKEN: ${HAILSTREAM_TOKEN:-}
  volumes:
    # Each worker takes a free slot here for its local stores.
    - hailstream-data:/data
  depends_on:
    kafka:
      condition: service_healthy

x-health-timing: &health-timing
  interval: 5s
  timeout: 5s
  retries: 6
  start_period: 60s

services:
  kafka:
    image: apache/kafka:4.4.0
    restart: unless-stopped
    stop_grace_period: 30s
    ports:
      - "127.0.0.1:9092:9092"
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      # Containers connect to kafka:19092, and programs on the host to 127.0.0.1:9092.
      KAFKA_LISTENERS: INTERNAL://:19092,HOST://:9092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_OFFSETS_TOPIC_NUM_PARTITIONS: 4
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_TRANSACTION_STATE_LOG_NUM_PARTITIONS: 4
      KAFKA_SHARE_COORDINATOR_STATE_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_SHARE_COORDINATOR_STATE_TOPIC_MIN_ISR: 1
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_TRANSACTION_ABORT_TIMED_OUT_TRANSACTION_CLEANUP_INTERVAL_MS: 1000
    volumes:
      - kafka-data:/var/lib/kafka/data
    healthcheck:
      <<: *health-timing
      # Kafka opens this port only once it takes requests. Its own tools would start a JVM for each check.
      test: [CMD, bash, -c, ": < /dev/tcp/127.0.0.1/19092"]

  worker:
    <<: *hailstream
    command: [process, --port, "4246", --host, "0.0.0.0"]
    restart: unless-stopped
    stop_grace_period: 30s
    deploy:
      replicas: 2
    healthcheck:
      <<: *health-timing
      test: [CMD, node, -e, "fetch('http://127.0.0.1:4246/healthz').then((answer) => process.exit(answer.ok ? 0 : 1))"]

  server:
    <<: *hailstream
    command: [serve, --host, "0.0.0.0"]
    restart: unless-stopped
    ports:
      - "127.0.0.1:4245:4245"
    healthcheck:
      <<: *health-timing
      test: [CMD, node, -e, "fetch('http://127.0.0.1:4245/healthz').then((answer) => process.exit(answer.ok ? 0 : 1))"]

  replay:
    <<: *hailstream
    command: [replay, sample, --speed, "2000"]

  prometheus:
    image: prom/prometheus:v3.5.0
    profiles: [monitoring]
    restart: unless-stopped
    ports:
      - "127.0.0.1:9090:9090"
    environment:
      HAILSTREAM_TOKEN: ${HAILSTREAM_TOKEN:-}
    # Prometheus reads credentials from a file, and not from the environment.
    entrypoint: [sh, -c]
    command:
      - >-
        printf %s "$$HAILSTREAM_TOKEN" > /tmp/hailstream-token &&
        exec prometheus --config.file=/etc/prometheus/prometheus.yml --storage.tsdb.path=/prometheus
    volumes:
      - ./monitoring:/etc/prometheus:ro
      - prometheus-data:/prometheus

volumes:
  prometheus-data:
  kafka-data:
  hailstream-data:
