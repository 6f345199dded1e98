"""The scale benchmark's background work: the sweep, re-rating, a new quarter and a restore."""

import multiprocessing
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path
from unittest.mock import patch

from django.conf import settings
from django.db import connection, transaction
from django.db.models import Count, Max, QuerySet
from django.utils import timezone
from scale_data import ORIGINALS, person

from accessaudit.celery import spare_the_collector
from cases.background import job_runner, sweep
from cases.models import Account, Adjustment, Company, Deadline, Determination, Job, Role
from cases.models.jobs import Heartbeat, SweepFailure
from cases.record import broker, jobs
from cases.record.access import Actor
from cases.workflows import step
from cases.workflows.company import setup
from cases.workflows.step import bring_up_to_date
from tariffs.periods import Period

RERATED = 24
PATIENCE = 1200  # seconds


def idle_sweep() -> float:
    """The slowest of five, in milliseconds."""
    if step.accounts_due(timezone.now()).exists():
        raise SystemExit("The sweep has something to do.")
    return max(_milliseconds(sweep.sweep_all, timezone.now()) for _ in range(5))


def rerate_one(company: Company) -> float:
    """The median over one account of each kind, in milliseconds, with the lock and the commit."""
    kinds = list(company.accounts.order_by("pk").values_list("pk", flat=True)[:ORIGINALS])
    accounts = company.accounts.filter(pk__in=kinds)
    newest = _revise(company, accounts, Decimal(55))
    times = [_milliseconds(bring_up_to_date, Actor(None), account) for account in accounts]
    _check_drafts(accounts, newest)
    return statistics.median(times)


def recheck_all(company: Company) -> float:
    """Seconds to re-rate every account when few sums move, as after a new rate sheet."""
    broker.wake(broker.SWEEP)
    _wait_until(Heartbeat.objects.filter(part=Heartbeat.Part.JOBS).exists)
    with transaction.atomic():
        setup.ask_for_rerating(Actor(person(Role.ANALYST)), company.accounts.all())
    return _work_off()


def rerate_all(company: Company) -> float:
    """Seconds to re-rate every account when all of its periods change."""
    accounts = company.accounts.all()
    newest = _revise(company, accounts, Decimal(45))
    seconds = _work_off()
    _check_drafts(accounts, newest)
    return seconds


def open_quarter(company: Company) -> float:
    """Seconds until every account has the next quarter's clocks. That day is a bill day too."""
    quarter = Period.of_month(company.date_at(timezone.now())).quarter + 3
    midnight = company.start_of(quarter.start())
    _sweep_at(midnight - timedelta(hours=1))
    seconds = _sweep_at(midnight + timedelta(minutes=1))
    reports = Deadline.objects.filter(kind=Deadline.Kind.REPORT)
    owed, before = (reports.filter(quarter=q).count() for q in (quarter, quarter - 3))
    if owed < before:
        raise SystemExit(f"The quarter opened with {owed:,} reports due, not {before:,}.")
    return seconds


def restore(empty_database: str) -> float:
    """Seconds for the `restore` command."""
    file = str(Path(settings.MEDIA_ROOT).with_name("backup.zip"))
    command = [sys.executable, "-m", "accessaudit"]
    began = time.perf_counter()
    subprocess.run([*command, "backup", file], check=True, stdout=subprocess.DEVNULL)
    backed_up = time.perf_counter()
    print(f"  The backup took {backed_up - began:.0f} s.", flush=True)
    environment = os.environ | {"DATABASE_URL": empty_database}
    subprocess.run([*command, "restore", file], env=environment, check=True)
    return time.perf_counter() - backed_up


def _sweep_at(moment: datetime) -> float:
    """Celery's workers keep the real time, so forked processes with this clock run their jobs."""
    began = time.perf_counter()
    with patch.object(timezone, "now", lambda: moment):
        while step.accounts_due(moment).exists():
            sweep.sweep_all(moment)
            connection.close()
            forks = multiprocessing.get_context("fork")
            workers = [forks.Process(target=_run_jobs) for _ in range(os.cpu_count() or 1)]
            for worker in workers:
                worker.start()
            for worker in workers:
                worker.join()
    if SweepFailure.objects.exists():
        raise SystemExit("The sweep failed on some accounts.")
    return time.perf_counter() - began


def _run_jobs() -> None:
    spare_the_collector()
    while job_runner.run_next():
        pass


def _work_off() -> float:
    """Seconds from waking the sweep until the workers have finished every job."""
    began = time.perf_counter()
    broker.wake(broker.SWEEP)
    _wait_until(
        lambda: (
            not Job.objects.filter(state__in=jobs.UNFINISHED).exists()
            and not step.accounts_due(timezone.now()).exists()
        )
    )
    return time.perf_counter() - began


def _revise(company: Company, accounts: QuerySet[Account], piu: Decimal) -> int:
    """Overrule the originating PIU of the last billed periods. Returns the newest adjustment."""
    actor = Actor(person(Role.ANALYST))
    current = Period.of_month(actor.today(company))
    with transaction.atomic():
        Determination.objects.bulk_create(
            Determination(
                account=account,
                factor_kind="piu",
                direction="originating",
                source=Determination.Source.AUDIT,
                value=piu,
                first_period=current - RERATED,
                last_period=current - 1,
                outranks=True,
                decided_on=actor.today(company),
                known_at=actor.now,
                reason="Found by an audit.",
            )
            for account in accounts
        )
        setup.ask_for_rerating(actor, accounts)
    return Adjustment.objects.aggregate(newest=Max("pk"))["newest"]


def _check_drafts(accounts: QuerySet[Account], newest: int) -> None:
    drafts = Adjustment.objects.filter(
        pk__gt=newest, account__in=accounts, kind="rerate", state="draft", amount__isnull=False
    )
    complete = drafts.values("account").annotate(periods=Count("pk")).filter(periods=RERATED)
    if lacking := accounts.count() - complete.count():
        raise SystemExit(f"{lacking} accounts did not get {RERATED} priced drafts.")


def _milliseconds(function: Callable[..., None], *args: object) -> float:
    began = time.perf_counter()
    function(*args)
    return 1000 * (time.perf_counter() - began)


def _wait_until(condition: Callable[[], bool]) -> None:
    stop = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > stop:
            raise SystemExit(f"The workers had not finished after {PATIENCE} seconds.")
        time.sleep(0.5)
