"""Running long work in the background."""

from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.module_loading import import_string

from cases.access import Actor
from cases.models import Company, Job


def enqueue(actor: Actor, company: Company, title: str, handler: str, **arguments: Any) -> Job:
    """Have a worker call `handler(job)`. It may be called again after a crash."""
    from cases.tasks import run_job

    job = Job.objects.create(
        company=company,
        title=title,
        handler=handler,
        arguments=arguments,
        asked_by=actor.user,
        queued_at=actor.now,
    )
    transaction.on_commit(lambda: run_job.delay(job.pk), robust=True)
    return job


def report(job: Job, percent: int) -> None:
    Job.objects.filter(pk=job.pk).update(progress=percent)


def run(job_id: int) -> None:
    claim = Job.objects.filter(pk=job_id, state=Job.State.QUEUED)
    if not claim.update(state=Job.State.RUNNING):
        return
    job = Job.objects.get(pk=job_id)
    try:
        import_string(job.handler)(job)
    except Exception as error:
        job.state, job.error = Job.State.FAILED, str(error)
    else:
        job.state, job.progress = Job.State.DONE, 100
    job.finished_at = timezone.now()
    job.save(update_fields=["state", "error", "progress", "finished_at"])
