"""`accessaudit sweep`: do the background work once, with no broker and no worker."""

from argparse import ArgumentParser
from typing import Any

from django.core.management.base import CommandError
from django.utils import timezone

from accessaudit.management.base import DataCommand
from cases.background import fetching, job_runner, sending, sweep
from cases.models.jobs import SweepFailure
from cases.workflows import step


class Command(DataCommand):
    help = "Act on every deadline that is due, draw up the reminders and fetch and send mail."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--jobs", action="store_true", help="also run the waiting jobs")

    def handle(self, *_: Any, **options: Any) -> None:
        now = timezone.now()
        SweepFailure.objects.update(retry_at=now)
        due = step.accounts_due(now).count()
        failed = sweep.sweep_accounts(now)
        sweep.sweep_all(timezone.now())
        while options["jobs"] and job_runner.run_next():
            pass
        while fetching.fetch_new():
            pass
        while sending.send_due():
            pass
        self.stdout.write(f"Accounts due: {due}. Brought up to date: {max(due - len(failed), 0)}.")
        if failed:
            failures = SweepFailure.objects.filter(account__in=failed).select_related("account")
            raise CommandError("\n".join(f"BAN {f.account.ban}: {f.error}" for f in failures))
