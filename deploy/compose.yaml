# Two replicas on Redis, behind a balancer. docs/deployment.md has the steps.
name: keyhole

x-replica: &replica
  build: ..
  env_file: .env
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  mem_limit: 2g
  restart: unless-stopped
  # Above the 25 seconds for which a replica drains, and the 7 for its last writes and answers.
  stop_grace_period: 35s
  depends_on: [redis]

services:
  balancer:
    image: haproxy:lts
    volumes: ["./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro"]
    # Plain HTTP, so for this host only: put TLS in front of it.
    ports: ["127.0.0.1:8080:8080"]
    restart: unless-stopped
    depends_on: [keyhole-a, keyhole-b]

  keyhole-a:
    <<: *replica
    volumes: ["./config:/etc/keyhole:ro", "home-a:/var/lib/keyhole"]

  keyhole-b:
    <<: *replica
    volumes: ["./config:/etc/keyhole:ro", "home-b:/var/lib/keyhole"]

  redis:
    image: redis:7
    # A write that Redis forgets could be sent twice, so it syncs each one and evicts nothing.
    command: >-
      redis-server --requirepass ${REDIS_PASSWORD:?set it in .env}
      --appendonly yes --appendfsync always --maxmemory 1gb --maxmemory-policy noeviction
    volumes: ["redis:/data"]
    restart: unless-stopped

volumes:
  home-a:
  home-b:
  redis:
