# Three brokers and the market. Kafka has no passwords here and is not published, so participants
# come in over HTTPS. Put cert.pem and key.pem in ./tls, and set WATTBUS_HOST to their name.
name: wattbus

x-broker: &broker
  image: apache/kafka:4.2.2
  restart: unless-stopped
  logging: &rotated
    driver: local
    options: { max-size: 10m, max-file: "5" }

x-broker-settings: &broker-settings
  CLUSTER_ID: AHdhdHRidXMtY2x1c3Rlcg
  KAFKA_PROCESS_ROLES: broker,controller
  KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://:9093
  KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT
  KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
  KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka-1:9093,2@kafka-2:9093,3@kafka-3:9093
  KAFKA_LOG_DIRS: /var/lib/kafka/data
  KAFKA_DEFAULT_REPLICATION_FACTOR: 3
  KAFKA_MIN_INSYNC_REPLICAS: 2
  KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 3
  KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 3
  KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 2
  KAFKA_REPLICA_FETCH_MAX_BYTES: 17825792
  # The three share one machine, so a power cut takes every replica: each must sync.
  KAFKA_LOG_FLUSH_INTERVAL_MESSAGES: 1
  KAFKA_UNCLEAN_LEADER_ELECTION_ENABLE: "false"
  KAFKA_MESSAGE_MAX_BYTES: 16842752
  KAFKA_LOG_RETENTION_MS: -1
  KAFKA_OFFSETS_RETENTION_MINUTES: 52560000
  KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
  KAFKA_GROUP_COORDINATOR_APPEND_LINGER_MS: 0
  KAFKA_ADD_PARTITIONS_TO_TXN_RETRY_BACKOFF_MS: 1

services:
  kafka-1:
    <<: *broker
    environment:
      <<: *broker-settings
      KAFKA_NODE_ID: 1
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka-1:9092
    volumes: ["kafka-1:/var/lib/kafka/data"]
  kafka-2:
    <<: *broker
    environment:
      <<: *broker-settings
      KAFKA_NODE_ID: 2
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka-2:9092
    volumes: ["kafka-2:/var/lib/kafka/data"]
  kafka-3:
    <<: *broker
    environment:
      <<: *broker-settings
      KAFKA_NODE_ID: 3
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka-3:9092
    volumes: ["kafka-3:/var/lib/kafka/data"]

  market:
    build: { context: ../.., dockerfile: infra/deploy/Dockerfile }
    restart: unless-stopped # It exits until the brokers answer.
    init: true
    logging: *rotated
    stop_grace_period: 30s
    depends_on: [kafka-1, kafka-2, kafka-3]
    environment:
      WATTBUS_KAFKA: kafka-1:9092,kafka-2:9092,kafka-3:9092
      WATTBUS_RULES: moldova
      WATTBUS_HOST: ${WATTBUS_HOST:?the name on the certificate}
      WATTBUS_HTTP_PORT: 8443
      WATTBUS_TLS_CERT: /tls/cert.pem
      WATTBUS_TLS_KEY: /tls/key.pem
      WATTBUS_METRICS_HOST: 0.0.0.0
    ports: ["8443:8443", "127.0.0.1:9400:9400"]
    volumes: ["market:/data", "./tls:/tls:ro"]

volumes:
  kafka-1:
  kafka-2:
  kafka-3:
  market:
