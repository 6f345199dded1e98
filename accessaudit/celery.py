"""The Celery application. Its settings are in settings/jobs.py."""

import os
from typing import Any

from celery import Celery
from celery.signals import beat_init, worker_process_init
from kombu.transport import TRANSPORT_ALIASES

from accessaudit.collector import spare_the_collector

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "accessaudit.settings")
TRANSPORT_ALIASES["filesystem"] = "accessaudit.filebroker:Transport"

app = Celery("accessaudit")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


@worker_process_init.connect
def tune_worker(**_: Any) -> None:
    spare_the_collector()


@beat_init.connect
def sweep_at_once(**_: Any) -> None:
    from cases import broker

    broker.wake(broker.SWEEP)
