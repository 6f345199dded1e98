"""Running long work in the background.

A worker holds the job's lock while it runs it. So a job delivered twice runs once however long it
takes, and a running job whose lock is free has lost its worker.
"""

import logging
from collections.abc import Callable
from typing import Any

from django.db import InterfaceError, OperationalError, connection
from django.db.models import F
from django.utils import timezone

from cases.background import reminders, sweep
from cases.imports import comparison_jobs, import_jobs, study_job
from cases.imports.loads import load_jobs
from cases.models import Job
from cases.record import broker, jobs, locks
from cases.workflows.billing import handoffs
from cases.workflows.factors import company_share, contradictions

logger = logging.getLogger(__name__)
State, Handler = Job.State, Job.Handler
HANDLERS: dict[str, Callable[[Job], None]] = {
    Handler.RERATE_ACCOUNTS: sweep.rerate_share,
    Handler.MAKE_PDFS: sweep.make_pdfs,
    Handler.REOPEN_REMINDERS: reminders.reopen_round,
    Handler.HAND_OFF: handoffs.run_job,
    Handler.COPY_COMPANY_SHARE: company_share.copy_to_other_accounts,
    Handler.CHECK_CONTRADICTIONS: contradictions.check_job,
    Handler.READ_IMPORT: import_jobs.read_job,
    Handler.STORE_IMPORT: import_jobs.store_job,
    Handler.BRING_IN_CALLS: import_jobs.bring_in_job,
    Handler.WITHDRAW_IMPORT: import_jobs.withdraw_job,
    Handler.READ_LOAD: load_jobs.read_job,
    Handler.STORE_LOAD: load_jobs.store_job,
    Handler.STUDY: study_job.run,
    Handler.COMPARE_CALLS: comparison_jobs.compare_job,
    Handler.EXPORT_CALLS: comparison_jobs.export_job,
}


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
    try:
        return _run_locked(job_id)
    except (InterfaceError, OperationalError):
        # Not the job's fault. If the database is still away, a later sweep queues it again.
        logger.exception("Job %s was interrupted by the database", job_id)
        if not connection.is_usable():
            connection.close()
        jobs.revive()
        return True


def _run_locked(job_id: int) -> bool:
    with locks.exclusive(f"job-{job_id}") as mine:
        waiting = Job.objects.filter(pk=job_id, state=State.QUEUED)
        if not (mine and waiting.update(state=State.RUNNING, attempts=F("attempts") + 1)):
            return False
        job = Job.objects.get(pk=job_id)
        outcome: dict[str, Any] = {"state": State.DONE, "progress": 100, "error": ""}
        try:
            HANDLERS[job.handler](job)
        except Exception as error:
            is_passing = isinstance(error, InterfaceError | OperationalError)
            if is_passing and job.attempts < jobs.MOST_ATTEMPTS:
                raise
            logger.exception("Job %s failed", job_id)
            outcome = {"state": State.FAILED, "error": jobs.describe(error)}
        Job.objects.filter(pk=job_id).update(finished_at=timezone.now(), **outcome)
    return True
