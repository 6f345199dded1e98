"""Running long work in the background.

A worker holds the job's lock while it runs it. So a job delivered twice runs once however long it
takes, and a running job whose lock is free has lost its worker.
"""

import logging
from typing import Any

from django.db import connection, transaction
from django.db.models import F
from django.utils import timezone
from django.utils.module_loading import import_string

from cases import access, broker, history, locks
from cases.access import Actor
from cases.models import Company, Job
from tariffs.errors import Refusal

logger = logging.getLogger(__name__)
State = Job.State
UNFINISHED = (State.QUEUED, State.RUNNING)
MOST_ATTEMPTS = 3  # more would let one job that exhausts memory kill workers for ever


def enqueue(actor: Actor, company: Company, title: str, handler: str, **arguments: Any) -> Job:
    """Have a worker call `handler(job)`. It may be called again after a crash."""
    job = Job.objects.create(
        company=company,
        title=title,
        handler=handler,
        arguments=arguments,
        asked_by=actor.user,
        queued_at=actor.now,
    )
    broker.wake_on_commit(broker.RUN_JOB)
    return job


def report(job: Job, percent: int) -> None:
    Job.objects.filter(pk=job.pk).update(progress=max(0, min(percent, 100)))


def run_next() -> bool:
    """Run one waiting job, if there is one. What a person waits for goes before the sweep's."""
    waiting = Job.objects.filter(state=State.QUEUED).values_list("pk", flat=True)
    order = [
        *waiting.exclude(asked_by=None).order_by("pk"),
        *waiting.filter(asked_by=None).order_by("pk"),
    ]
    if len(order) > 1:
        broker.wake(broker.RUN_JOB)  # any idle worker can take the one after
    if not any(run(job_id) for job_id in order):
        return False
    if waiting.exists():
        broker.wake(broker.RUN_JOB)
    return True


def run(job_id: int) -> bool:
    """False if the job is not waiting, or another worker has it."""
    with locks.exclusive(f"job-{job_id}") as mine:
        waiting = Job.objects.filter(pk=job_id, state=State.QUEUED)
        if not (mine and waiting.update(state=State.RUNNING, attempts=F("attempts") + 1)):
            return False
        job = Job.objects.get(pk=job_id)
        outcome: dict[str, Any] = {"state": State.DONE, "progress": 100, "error": ""}
        try:
            import_string(job.handler)(job)
        except Exception as error:
            if connection.vendor == "postgresql" and not connection.is_usable():
                raise  # not the job's fault: `revive` will find it
            logger.exception("Job %s failed", job_id)
            outcome = {"state": State.FAILED, "error": describe(error)}
        Job.objects.filter(pk=job_id).update(finished_at=timezone.now(), **outcome)
    return True


def revive() -> None:
    """Queue again each job whose worker died."""
    running = Job.objects.filter(state=State.RUNNING)
    for job_id in list(running.values_list("pk", flat=True)):
        with locks.exclusive(f"job-{job_id}") as abandoned:
            if abandoned:
                job = running.filter(pk=job_id)
                job.filter(attempts__lt=MOST_ATTEMPTS).update(state=State.QUEUED, progress=0)
                job.update(
                    state=State.FAILED,
                    finished_at=timezone.now(),
                    error=f"Its worker stopped {MOST_ATTEMPTS} times. It may be short of memory.",
                )


def retry(actor: Actor, job: Job) -> None:
    access.require(actor, access.WORKERS, job.company)
    with transaction.atomic():
        failed = Job.objects.filter(pk=job.pk, state=State.FAILED)
        if not failed.update(
            state=State.QUEUED, attempts=0, progress=0, error="", finished_at=None
        ):
            raise Refusal("Only a failed job can be run again.")
        history.record(actor, job.company, "job_retried", f"Run again: {job}", subject=job)
        broker.wake_on_commit(broker.RUN_JOB)


def describe(error: Exception) -> str:
    """The reason, for staff to read. The text of some errors means nothing without their name."""
    text = str(error)
    if not text or isinstance(error, LookupError | TypeError | AttributeError | ArithmeticError):
        text = f"{type(error).__name__}: {text}"
    return text.replace("\0", "")[:2000]
