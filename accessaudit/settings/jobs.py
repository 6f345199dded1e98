"""Celery and mail."""

CELERY_BROKER_URL = "memory://"
