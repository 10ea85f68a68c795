# Copy .env.example to .env and fill it in first. docs/deployment.md has the rest.

x-application: &application
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    DATABASE_URL: postgres://forecastapp:${POSTGRES_PASSWORD:?Set it in .env}@postgres:5432/forecastapp
    REDIS_URL: redis://:${REDIS_PASSWORD:?Set it in .env}@redis:6379/0
    FORECASTAPP_SECRET_KEY: ${FORECASTAPP_SECRET_KEY:?Set it in .env}
    FORECASTAPP_HOSTS: ${FORECASTAPP_HOSTS:?Set it in .env}
    FORECASTAPP_HTTPS: ${FORECASTAPP_HTTPS:-true}
    FORECASTAPP_TIME_ZONE: ${FORECASTAPP_TIME_ZONE:-UTC}
    FORECASTAPP_LOG_LEVEL: ${FORECASTAPP_LOG_LEVEL:-INFO}
    FORECASTAPP_RETRY_SECONDS: ${FORECASTAPP_RETRY_SECONDS:-30}
    EMAIL_URL: ${EMAIL_URL:-}
    FORECASTAPP_MAIL_FROM: ${FORECASTAPP_MAIL_FROM:-}
    FORECASTAPP_URL: ${FORECASTAPP_URL:-}
    FORECASTAPP_DIGEST_HOUR: ${FORECASTAPP_DIGEST_HOUR:-7}
    FORECASTAPP_OIDC_ISSUER: ${FORECASTAPP_OIDC_ISSUER:-}
    FORECASTAPP_OIDC_CLIENT_ID: ${FORECASTAPP_OIDC_CLIENT_ID:-}
    FORECASTAPP_OIDC_CLIENT_SECRET: ${FORECASTAPP_OIDC_CLIENT_SECRET:-}
    FORECASTAPP_OIDC_NAME_CLAIM: ${FORECASTAPP_OIDC_NAME_CLAIM:-email}
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_healthy}
  healthcheck:
    test: [CMD, forecastapp, health]
    interval: 30s
    timeout: 20s
    start_period: 2m

services:
  web:
    <<: *application
    command: [forecastapp, serve, --host, 0.0.0.0, --port, "8000"]
    # Only the proxy may reach it, because it believes the proxy's headers.
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["web:/data"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/health/')"]
      interval: 30s
      timeout: 20s
      start_period: 2m

  worker:
    <<: *application
    command: [forecastapp, worker, --processes, "${WORKER_PROCESSES:-2}"]

  scheduler:
    <<: *application
    command: [forecastapp, scheduler]

  postgres:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: forecastapp
      POSTGRES_DB: forecastapp
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, forecastapp]
      interval: 5s
      retries: 24

  # It keeps nothing: the database knows every job, and sends again what Redis loses.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --port, "6379", --save, "", --requirepass, "${REDIS_PASSWORD:?Set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Set it in .env}
    healthcheck:
      test: [CMD-SHELL, "redis-cli -p 6379 ping | grep PONG"]
      interval: 5s
      retries: 24

volumes:
  web:
  postgres:
