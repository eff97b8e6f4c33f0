# Run ./setup first. See docs/deploy.md.
x-confined: &confined
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-node: &node
  <<: *confined
  image: tierwise:0.1.0
  read_only: true
  # The SQLite driver and JNA load native code from here.
  tmpfs: ["/tmp:exec,size=256m"]
  mem_limit: 2g
  stop_grace_period: 45s

x-learner: &learner
  <<: *node
  depends_on: [postgres]
  secrets: [store-password]
  environment:
    TIERWISE_STORE: jdbc:postgresql://postgres/tierwise?user=tierwise
    TIERWISE_STORE_PASSWORD_FILE: /run/secrets/store-password

services:
  learner-1:
    <<: *learner
    build: {context: ../.., dockerfile: deploy/Dockerfile}
    hostname: learner-1
    command: >-
      node --role learner --host learner-1 --port 7421 --http-port 7420 --certs /certs
      --join learner-1:7421,learner-2:7421,learner-3:7421
    volumes: ["learner-1:/var/lib/tierwise", "./secrets/certs/hosts/learner-1:/certs:ro"]
    ports: ["127.0.0.1:7420:7420"]

  learner-2:
    <<: *learner
    hostname: learner-2
    command: >-
      node --role learner --host learner-2 --port 7421 --http-port 7420 --certs /certs
      --join learner-1:7421,learner-2:7421,learner-3:7421
    volumes: ["learner-2:/var/lib/tierwise", "./secrets/certs/hosts/learner-2:/certs:ro"]
    ports: ["127.0.0.1:7430:7420"]

  learner-3:
    <<: *learner
    hostname: learner-3
    command: >-
      node --role learner --host learner-3 --port 7421 --http-port 7420 --certs /certs
      --join learner-1:7421,learner-2:7421,learner-3:7421
    volumes: ["learner-3:/var/lib/tierwise", "./secrets/certs/hosts/learner-3:/certs:ro"]
    ports: ["127.0.0.1:7440:7420"]

  environment-1:
    <<: *node
    hostname: environment-1
    command: >-
      node --role environment --host environment-1 --port 7421 --http-port 7420 --certs /certs
      --join learner-1:7421,learner-2:7421,learner-3:7421
    volumes: ["environment-1:/var/lib/tierwise", "./secrets/certs/hosts/environment-1:/certs:ro"]

  environment-2:
    <<: *node
    hostname: environment-2
    command: >-
      node --role environment --host environment-2 --port 7421 --http-port 7420 --certs /certs
      --join learner-1:7421,learner-2:7421,learner-3:7421
    volumes: ["environment-2:/var/lib/tierwise", "./secrets/certs/hosts/environment-2:/certs:ro"]

  postgres:
    image: postgres:15
    restart: unless-stopped
    security_opt: ["no-new-privileges:true"]
    secrets: [store-password]
    environment:
      POSTGRES_USER: tierwise
      POSTGRES_PASSWORD_FILE: /run/secrets/store-password
    volumes: ["postgres:/var/lib/postgresql/data"]

  prometheus:
    <<: *confined
    image: prom/prometheus:v3.5.0
    volumes:
      - prometheus:/prometheus
      - ../prometheus:/etc/prometheus:ro
      - ./secrets/certs/read-only:/etc/tierwise/read-only:ro
    ports: ["127.0.0.1:9090:9090"]

  grafana:
    <<: *confined
    image: grafana/grafana:12.3.1
    secrets: [grafana-password]
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /run/secrets/grafana-password
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
    volumes:
      - grafana:/var/lib/grafana
      - ../grafana/datasource.yaml:/etc/grafana/provisioning/datasources/tierwise.yaml:ro
      - ../grafana/provider.yaml:/etc/grafana/provisioning/dashboards/tierwise.yaml:ro
      - ../grafana/tierwise.json:/etc/grafana/boards/tierwise.json:ro
    ports: ["127.0.0.1:3000:3000"]

secrets:
  store-password: {file: ./secrets/store-password}
  grafana-password: {file: ./secrets/grafana-password}

volumes:
  learner-1:
  learner-2:
  learner-3:
  environment-1:
  environment-2:
  postgres:
  prometheus:
  grafana:
