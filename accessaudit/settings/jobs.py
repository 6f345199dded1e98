"""Celery and mail."""

from urllib.parse import urlsplit

from accessaudit.settings.environment import DATA_DIR, env
from accessaudit.settings.security import SITE_URL

SWEEP_SECONDS = 30

CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, object]
if env.str("REDIS_URL", ""):
    CELERY_BROKER_URL = env.str("REDIS_URL")
    # A web request gives up on an absent Redis at once. Workers keep trying.
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "max_retries": 0,
        "socket_connect_timeout": 2,
        "socket_timeout": 5,
    }
    CELERY_WORKER_PREFETCH_MULTIPLIER = 1
else:
    _folder = DATA_DIR / "broker"
    _folder.mkdir(exist_ok=True)
    CELERY_BROKER_URL = "filesystem://localhost"  # kombu warns of a URL with no host
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(_folder),
        "data_folder_out": str(_folder),
        "polling_interval": 0.5,
    }

CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False

# Long work has a queue to itself, so that it never holds up the sweep or the mail.
CELERY_TASK_QUEUES = {name: {"exchange": name, "routing_key": name} for name in ("clock", "jobs")}
CELERY_TASK_DEFAULT_QUEUE = "clock"
CELERY_TASK_ROUTES = {"cases.tasks.run_job": {"queue": "jobs"}}

CELERY_BEAT_SCHEDULE_FILENAME = str(DATA_DIR / "beat-schedule")
CELERY_BEAT_SCHEDULE = {
    "sweep": {
        "task": "cases.tasks.sweep",
        "schedule": SWEEP_SECONDS,
        "options": {"expires": 2 * SWEEP_SECONDS},
    }
}

MAIL_CONFIGURED = bool(env.str("EMAIL_URL", ""))
vars().update(env.email_url_config(env.str("EMAIL_URL", "") or "consolemail://"))
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("EMAIL_FROM", "") or f"accessaudit@{urlsplit(SITE_URL).hostname}"
