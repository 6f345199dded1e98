# docs/operating/running.md explains the settings. Put yours in docker/.env.
name: accessaudit

x-app: &app
  build: {context: .., dockerfile: docker/Dockerfile}
  restart: unless-stopped
  stop_grace_period: 15s
  volumes: [data:/data]
  env_file: [{path: .env, required: false}]
  environment:
    ACCESSAUDIT_URL: ${ACCESSAUDIT_URL:-http://127.0.0.1:8000}
    DATABASE_URL: postgres://accessaudit:${POSTGRES_PASSWORD:?Set it in docker/.env}@postgres/accessaudit
    REDIS_URL: redis://redis:6379/0

x-health: &health {interval: 30s, timeout: 20s, start_period: 2m, start_interval: 5s}

services:
  web:
    <<: *app
    command: [accessaudit, serve, --only, web, --host, 0.0.0.0, --port, '8000']
    ports: ['127.0.0.1:8000:8000']
    healthcheck: {<<: *health, test: [CMD, accessaudit, healthcheck, web, --port, '8000']}
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}

  worker:
    <<: *app
    command: [accessaudit, serve, --only, worker]
    healthcheck: {<<: *health, test: [CMD, accessaudit, healthcheck, worker]}
    depends_on: {web: {condition: service_healthy}}  # web migrates the database

  beat:
    <<: *app
    command: [accessaudit, serve, --only, beat]
    healthcheck: {<<: *health, test: [CMD, accessaudit, healthcheck, beat]}
    depends_on: {web: {condition: service_healthy}}

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: accessaudit
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in docker/.env}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck: {<<: *health, test: [CMD, pg_isready, --host, 127.0.0.1, --username, accessaudit]}

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, '']  # it only wakes workers; the work is in the database
    healthcheck: {<<: *health, test: [CMD, redis-cli, ping]}

volumes:
  data:
  postgres:
