# The plant stack. docs/deployment.md says how to start it.
name: balsvc

x-balsvc: &balsvc
  image: balsvc:local  # which `migrate` builds
  pull_policy: never
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://balsvc@postgres:5432/balsvc
    PGPASSWORD: ${POSTGRES_PASSWORD:?Put a POSTGRES_PASSWORD in .env}  # outside the URL, it may hold any character
    REDIS_URL: redis://redis:6379/0
    BALSVC_URL: https://${BALSVC_HOST:?Put the name or address that users type into .env as BALSVC_HOST}
    EMAIL_URL: ${EMAIL_URL:-}
    BALSVC_MAIL_FROM: ${BALSVC_MAIL_FROM:-}
    BALSVC_ALLOWED_HOSTS: ${BALSVC_ALLOWED_HOSTS:-}
    BALSVC_OUTBOUND_HOSTS: ${BALSVC_OUTBOUND_HOSTS:-}
    BALSVC_SECRET_KEY: ${BALSVC_SECRET_KEY:-}
    BALSVC_SWEEP_SECONDS: ${BALSVC_SWEEP_SECONDS:-}
    BALSVC_LEASE_SECONDS: ${BALSVC_LEASE_SECONDS:-}
    BALSVC_LOG_LEVEL: ${BALSVC_LOG_LEVEL:-}
    BALSVC_REQUESTS_PER_MINUTE: ${BALSVC_REQUESTS_PER_MINUTE:-}
    BALSVC_BACKUP_HOURS: ${BALSVC_BACKUP_HOURS:-}
    BALSVC_BACKUP_DIR: ${BALSVC_BACKUP_DIR:-}
    BALSVC_OIDC_ISSUER: ${BALSVC_OIDC_ISSUER:-}
    BALSVC_OIDC_CLIENT_ID: ${BALSVC_OIDC_CLIENT_ID:-}
    BALSVC_OIDC_CLIENT_SECRET: ${BALSVC_OIDC_CLIENT_SECRET:-}
    BALSVC_OIDC_ORGANIZATION: ${BALSVC_OIDC_ORGANIZATION:-}
    BALSVC_OIDC_ROLES: ${BALSVC_OIDC_ROLES:-}
    BALSVC_OIDC_GROUPS_CLAIM: ${BALSVC_OIDC_GROUPS_CLAIM:-}
    BALSVC_OIDC_SCOPES: ${BALSVC_OIDC_SCOPES:-}
    BALSVC_OIDC_NEW_PEOPLE: ${BALSVC_OIDC_NEW_PEOPLE:-}
  volumes:
    - data:/data
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  postgres:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_USER: balsvc
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Put a POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, balsvc]
      interval: 5s
      retries: 24

  # It holds only hints that work is waiting, so it keeps nothing on disk.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

  migrate:
    <<: *balsvc
    build:
      context: .
      args:
        WITH_OPCUA: ${WITH_OPCUA:-}
    pull_policy: build
    restart: "no"
    command: [balsvc, migrate, --no-input]
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *balsvc
    command: [gunicorn, balsvc.wsgi, --bind, "0.0.0.0:8000", --workers, "2", --threads, "6", --preload]
    healthcheck:
      test: [CMD, python, -c, "import http.client as h; c = h.HTTPConnection('127.0.0.1:8000'); c.request('GET', '/health/'); exit(c.getresponse().status != 200)"]
      interval: 15s
      start_period: 30s

  worker:
    <<: *balsvc
    cpu_shares: 100  # a tenth of the others': when processors are short, uploads come first
    command: [celery, -A, balsvc, worker, --concurrency, "2", --hostname, worker@balsvc, --without-mingle, --without-gossip, --without-heartbeat]
    healthcheck:
      test: [CMD, celery, -A, balsvc, inspect, ping, --destination, worker@balsvc, --timeout, "10"]
      interval: 60s
      timeout: 30s
      start_period: 30s

  beat:
    <<: *balsvc
    command: [celery, -A, balsvc, beat]

  collect:
    <<: *balsvc
    command: [balsvc, collect]

  caddy:
    image: caddy:2
    restart: unless-stopped
    command: [caddy, run, --config, /etc/caddy/Caddyfile, --adapter, caddyfile]
    environment:
      BALSVC_HOST: ${BALSVC_HOST}
      BALSVC_TLS: ${BALSVC_TLS:-internal}
    ports: ["80:80", "443:443"]
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - caddy:/data
    depends_on:
      web:
        condition: service_healthy

volumes:
  caddy:
  data:
  postgres:
