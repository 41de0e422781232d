# Three nodes on one host, with TLS and credentials. docs/deploy.md has the steps.
#
# CLUSTER_DIR  what "core init n1=n1 n2=n2 n3=n3" wrote
# CLUSTER_GID  the group that owns it, which the nodes join in order to read it

x-node: &node
  image: ${IMAGE:-strikebook}
  command: [serve, --config, /etc/strikebook/node/node.toml]
  group_add: ["${CLUSTER_GID:?set it to the output of id -g}"]
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  stop_grace_period: 30s
  healthcheck:
    test: [CMD, /bin/core, ready, "https://localhost:7001", --ca, /etc/strikebook/shared/ca.pem, --timeout, 2s]
    interval: 5s
    timeout: 5s
    retries: 3
    start_period: 30s

# shared/ is mounted as a directory: a mount of the credentials file alone would
# go on showing the old one after "core credential" has replaced it.
services:
  n1:
    <<: *node
    environment:
      STRIKEBOOK_ADVERTISE: https://localhost:${N1_PORT:-7001}
    ports: ["127.0.0.1:${N1_PORT:-7001}:7001"]
    volumes:
      - n1-data:/data
      - ${CLUSTER_DIR:?set it to an absolute path}/n1:/etc/strikebook/node:ro
      - ${CLUSTER_DIR}/shared:/etc/strikebook/shared:ro

  n2:
    <<: *node
    environment:
      STRIKEBOOK_ADVERTISE: https://localhost:${N2_PORT:-7002}
    ports: ["127.0.0.1:${N2_PORT:-7002}:7001"]
    volumes:
      - n2-data:/data
      - ${CLUSTER_DIR:?set it to an absolute path}/n2:/etc/strikebook/node:ro
      - ${CLUSTER_DIR}/shared:/etc/strikebook/shared:ro

  n3:
    <<: *node
    environment:
      STRIKEBOOK_ADVERTISE: https://localhost:${N3_PORT:-7003}
    ports: ["127.0.0.1:${N3_PORT:-7003}:7001"]
    volumes:
      - n3-data:/data
      - ${CLUSTER_DIR:?set it to an absolute path}/n3:/etc/strikebook/node:ro
      - ${CLUSTER_DIR}/shared:/etc/strikebook/shared:ro

volumes:
  n1-data:
  n2-data:
  n3-data:
