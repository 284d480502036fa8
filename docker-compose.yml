# Two replicas on PostgreSQL, behind one port. docs/operations.md says how to make the two secrets.
x-replica: &replica
  build: .
  restart: unless-stopped
  stop_grace_period: 30s
  environment:
    STOPLINE_DATABASE_URL: postgresql://stopline@database/stopline
    PGPASSWORD: ${POSTGRES_PASSWORD:?put a secret in .env}
    STOPLINE_ADMIN_TOKEN: ${STOPLINE_ADMIN_TOKEN:?put a secret of 16 characters or more in .env}
    STOPLINE_PUBLIC_URL: ${STOPLINE_PUBLIC_URL:-}
    STOPLINE_ROOT_PATH: ${STOPLINE_ROOT_PATH:-}
    STOPLINE_CORS_ORIGINS: ${STOPLINE_CORS_ORIGINS:-}
    STOPLINE_WEBHOOK_ALLOW: ${STOPLINE_WEBHOOK_ALLOW:-}
    STOPLINE_WEBHOOK_PROXY: ${STOPLINE_WEBHOOK_PROXY:-}
    STOPLINE_SMTP_URL: ${STOPLINE_SMTP_URL:-}
    STOPLINE_MAIL_FROM: ${STOPLINE_MAIL_FROM:-}
    STOPLINE_SECRET_KEY: ${STOPLINE_SECRET_KEY:-}
    STOPLINE_KEEP_DELIVERIES_DAYS: ${STOPLINE_KEEP_DELIVERIES_DAYS:-}
    STOPLINE_SMTP_TLS: ${STOPLINE_SMTP_TLS:-}
    STOPLINE_MAIL_TIMEOUT: ${STOPLINE_MAIL_TIMEOUT:-}
    STOPLINE_WEBHOOK_TIMEOUT: ${STOPLINE_WEBHOOK_TIMEOUT:-}
    STOPLINE_WORKERS: ${STOPLINE_WORKERS:-}
    STOPLINE_LOG_FORMAT: ${STOPLINE_LOG_FORMAT:-}
    STOPLINE_LOG_LEVEL: ${STOPLINE_LOG_LEVEL:-}
    SSL_CERT_FILE: ${SSL_CERT_FILE:-/etc/ssl/certs/ca-certificates.crt}
  # To trust your own CA, put SSL_CERT_FILE=/certificates/ca.pem in .env, and mount the file:
  # volumes:
  #   - ./ca.pem:/certificates/ca.pem:ro
  depends_on:
    database:
      condition: service_healthy

services:
  database:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_USER: stopline
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put a secret in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "stopline"]
      interval: 2s
      retries: 30

  replica-1: *replica
  replica-2: *replica

  proxy:
    image: nginx:1.28-alpine
    restart: unless-stopped
    ports:
      - ${STOPLINE_PORT:-8000}:8000
    volumes:
      - ./deploy/nginx.conf:/etc/nginx/conf.d/default.conf:ro
    depends_on:
      replica-1:
        condition: service_healthy
        restart: true
      replica-2:
        condition: service_healthy
        restart: true

volumes:
  database:
