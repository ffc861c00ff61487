# The broker, one container for each service, and the clock that runs a scenario on them. See docs/operating.md.

x-container: &container
  image: ${RCA_IMAGE:-rca-rail:local}
  pull_policy: never
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-environment: &environment
  RCA_NATS_URL: nats://nats:4222
  RCA_CREDENTIALS: /run/rca
  RCA_PEERS: safety-logic=safety-logic:7400
  RCA_LOG_LEVEL: ${RCA_LOG_LEVEL:-info}
  RCA_LOG_FORMAT: ${RCA_LOG_FORMAT:-text}

x-service: &service
  <<: *container
  restart: on-failure
  healthcheck: {interval: 15s}
  environment:
    <<: *environment
    RCA_METRICS: 0.0.0.0:9400
    RCA_MAX_STATE_AGE_S: ${RCA_MAX_STATE_AGE_S:-300}
  depends_on:
    nats: {condition: service_healthy}

x-broker: &broker
  <<: *container
  restart: on-failure
  environment:
    COMPOSE_PROFILES: ${COMPOSE_PROFILES:-}
  depends_on:
    credentials: {condition: service_completed_successfully}
  healthcheck:
    test:
      - CMD
      - python
      - -ISc
      - import http.client as h; c = h.HTTPConnection("127.0.0.1:8222"); c.request("GET", "/healthz?js-enabled-only=true"); raise SystemExit(c.getresponse().status != 200)
    interval: 5s
    timeout: 10s
    start_period: 60s

services:
  # It makes the key at the first start, and gives every container its own credentials and no other's.
  credentials:
    <<: *container
    build:
      context: .
      dockerfile: deploy/Dockerfile
      args:
        BASE_IMAGE: ${RCA_BASE_IMAGE:-python:3.11-slim}
    command: >-
      rca credentials --output /run/rca-all --node nats-1 --node nats-2 --node nats-3
      simulator/simulator vehicle-locator/vehicle-locator onboard/onboard object-controller/object-controller
      track-status/track-status safety-logic/safety-logic plan-execution/plan-execution
      clock/clock clock/console clock/dispatcher broker/broker
    environment:
      RCA_SECRETS: /var/lib/rca
      RCA_TLS: ${RCA_TLS:-0}
    network_mode: none
    healthcheck: {disable: true}
    volumes:
      - key:/var/lib/rca
      - simulator:/run/rca-all/simulator
      - vehicle-locator:/run/rca-all/vehicle-locator
      - onboard:/run/rca-all/onboard
      - object-controller:/run/rca-all/object-controller
      - track-status:/run/rca-all/track-status
      - safety-logic:/run/rca-all/safety-logic
      - plan-execution:/run/rca-all/plan-execution
      - clock:/run/rca-all/clock
      - broker:/run/rca-all/broker

  nats:
    <<: *broker
    command: [/etc/rca/start-broker, nats-1]
    volumes: ["journal:/var/lib/rca", "broker:/run/rca-all/broker:ro"]
    ports: ["127.0.0.1:${RCA_NATS_PORT-4222}:4222"]
    networks: {default: {aliases: [nats-1]}}

  # With COMPOSE_PROFILES=cluster there are three nodes, and the name nats leads to any that is running.
  nats-2:
    <<: *broker
    profiles: [cluster]
    command: [/etc/rca/start-broker, nats-2]
    volumes: ["journal-2:/var/lib/rca", "broker:/run/rca-all/broker:ro"]
    networks: {default: {aliases: [nats]}}

  nats-3:
    <<: *broker
    profiles: [cluster]
    command: [/etc/rca/start-broker, nats-3]
    volumes: ["journal-3:/var/lib/rca", "broker:/run/rca-all/broker:ro"]
    networks: {default: {aliases: [nats]}}

  simulator:
    <<: *service
    command: [rca, serve, simulator]
    volumes: ["simulator:/run/rca:ro"]

  vehicle-locator:
    <<: *service
    command: [rca, serve, vehicle-locator]
    volumes: ["vehicle-locator:/run/rca:ro"]

  onboard:
    <<: *service
    command: [rca, serve, onboard]
    volumes: ["onboard:/run/rca:ro"]

  object-controller:
    <<: *service
    command: [rca, serve, object-controller]
    volumes: ["object-controller:/run/rca:ro"]

  track-status:
    <<: *service
    command: [rca, serve, track-status]
    volumes: ["track-status:/run/rca:ro"]

  safety-logic:
    <<: *service
    command: [rca, serve, safety-logic]
    volumes: ["safety-logic:/run/rca:ro"]

  plan-execution:
    <<: *service
    command: [rca, serve, plan-execution]
    volumes: ["plan-execution:/run/rca:ro"]

  # It is not restarted: a new clock would begin a new run. It waits for the services by itself, and serves the
  # console, whose address it prints. That has the same port inside and out, so the address holds on the host.
  clock:
    <<: *container
    command: [rca, up, "${RCA_SCENARIO:-demo}"]
    volumes: ["clock:/run/rca:ro"]
    environment:
      <<: *environment
      RCA_SPEED: ${RCA_SPEED:-1}
      RCA_KEEP_S: ${RCA_KEEP_S:-3600}
      RCA_CONSOLE: 0.0.0.0:${RCA_CONSOLE_PORT:-8401}
      RCA_CONSOLE_TOKEN: ${RCA_CONSOLE_TOKEN:-}
      RCA_EXTERNAL: >-
        simulator=simulator:7400
        vehicle-locator=vehicle-locator:7400
        onboard=onboard:7400
        object-controller=object-controller:7400
        track-status=track-status:7400
        safety-logic=safety-logic:7400
        plan-execution=plan-execution:7400
    ports:
      - 127.0.0.1:${RCA_CLOCK_PORT-7400}:7400
      - 127.0.0.1:${RCA_CONSOLE_PORT-8401}:${RCA_CONSOLE_PORT:-8401}
    depends_on: [simulator, vehicle-locator, onboard, object-controller, track-status, safety-logic, plan-execution]

volumes:
  journal:
  journal-2:
  journal-3:
  key:
  simulator:
  vehicle-locator:
  onboard:
  object-controller:
  track-status:
  safety-logic:
  plan-execution:
  clock:
  broker:
