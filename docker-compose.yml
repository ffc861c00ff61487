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
  RCA_PEERS: safety-logic=safety-logic:7400
  RCA_LOG_LEVEL: ${RCA_LOG_LEVEL:-info}
  RCA_LOG_FORMAT: ${RCA_LOG_FORMAT:-text}

x-service: &service
  <<: *container
  restart: on-failure
  environment: *environment
  depends_on:
    nats: {condition: service_healthy}

services:
  nats:
    <<: *container
    build:
      context: .
      dockerfile: deploy/Dockerfile
      args:
        BASE_IMAGE: ${RCA_BASE_IMAGE:-python:3.11-slim}
    command: [nats-server, --config, /etc/rca/nats.conf]
    restart: on-failure
    volumes: ["journal:/var/lib/rca"]
    ports: ["127.0.0.1:${RCA_NATS_PORT-4222}:4222"]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import http.client as h; c = h.HTTPConnection("127.0.0.1:8222"); c.request("GET", "/healthz"); exit(c.getresponse().status != 200)
      interval: 2s
      timeout: 10s
      start_period: 60s

  simulator:
    <<: *service
    command: [rca, serve, simulator]

  vehicle-locator:
    <<: *service
    command: [rca, serve, vehicle-locator]

  onboard:
    <<: *service
    command: [rca, serve, onboard]

  object-controller:
    <<: *service
    command: [rca, serve, object-controller]

  track-status:
    <<: *service
    command: [rca, serve, track-status]

  safety-logic:
    <<: *service
    command: [rca, serve, safety-logic]

  plan-execution:
    <<: *service
    command: [rca, serve, plan-execution]

  # It is not restarted: a new clock would begin a new run. It waits for the services by itself, and serves the
  # console, whose address it prints. That has the same port inside and out, so the address holds on the host.
  clock:
    <<: *container
    command: [rca, up, "${RCA_SCENARIO:-demo}"]
    environment:
      <<: *environment
      RCA_SPEED: ${RCA_SPEED:-1}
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
