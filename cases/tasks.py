"""Celery's entry points. Each is safe to run twice, and safe to lose."""

from celery import shared_task
from django.utils import timezone

from cases import jobs
from cases.sweep import sweep_accounts


@shared_task
def sweep() -> None:
    sweep_accounts(timezone.now())


@shared_task
def run_job(job_id: int) -> None:
    jobs.run(job_id)
