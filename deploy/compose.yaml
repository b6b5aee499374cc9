# Two replicas on PostgreSQL, behind a balancer. docs/guides/team.md has the steps.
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
  depends_on: [postgres]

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

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: keyhole
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    restart: unless-stopped

volumes:
  home-a:
  home-b:
  postgres:
