"""Background work. The row is the job; Celery only carries word of it."""

from enum import StrEnum

from django.db import models

from cases.models.accounts import Account
from cases.models.people import Company, User


class Job(models.Model):
    class State(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    class Handler(StrEnum):
        """What a job does. These names are stored, so they never change."""

        RERATE_ACCOUNTS = "rerate_accounts"
        MAKE_PDFS = "make_pdfs"
        REOPEN_REMINDERS = "reopen_reminders"
        HAND_OFF = "hand_off"
        COPY_COMPANY_SHARE = "copy_company_share"
        CHECK_CONTRADICTIONS = "check_contradictions"
        READ_IMPORT = "read_import"
        STORE_IMPORT = "store_import"
        BRING_IN_CALLS = "bring_in_calls"
        WITHDRAW_IMPORT = "withdraw_import"
        READ_LOAD = "read_load"
        STORE_LOAD = "store_load"
        STUDY = "study"
        COMPARE_CALLS = "compare_calls"
        EXPORT_CALLS = "export_calls"

    company = models.ForeignKey(Company, models.PROTECT, related_name="jobs")
    title = models.TextField()
    handler = models.CharField(max_length=200)  # a `Handler`
    arguments = models.JSONField(default=dict)
    state = models.CharField(max_length=8, choices=State, default=State.QUEUED, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    progress = models.PositiveSmallIntegerField(default=0)  # percent
    error = models.TextField(blank=True)
    asked_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    queued_at = models.DateTimeField()
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.title


class SweepFailure(models.Model):
    """An account that the sweep could not bring up to date. The row goes when it can."""

    company = models.ForeignKey(Company, models.CASCADE, related_name="sweep_failures")
    account = models.OneToOneField(Account, models.CASCADE, related_name="sweep_failure")
    error = models.TextField()
    since = models.DateTimeField()
    retry_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Sweep failure on {self.account}"


class Heartbeat(models.Model):
    """When a sweep last finished, or a worker last took a message from a queue."""

    class Part(models.TextChoices):
        SWEEP = "sweep"
        CLOCK = "clock", "Worker for the sweep and mail"
        JOBS = "jobs", "Worker for long jobs"

    part = models.CharField(max_length=8, choices=Part)
    name = models.CharField(max_length=255, blank=True)
    seen_at = models.DateTimeField()

    class Meta:
        ordering = ["part", "name"]
        constraints = [models.UniqueConstraint(fields=["part", "name"], name="heartbeat_once")]

    def __str__(self) -> str:
        return self.name or self.get_part_display()
