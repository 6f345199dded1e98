"""The sweep: act on everything that is due and not yet done."""

import logging
import time
from collections import defaultdict
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from cases.background import health, reminders
from cases.models import Account, Company, Job, Notice
from cases.models.jobs import Heartbeat, SweepFailure
from cases.record import disk, jobs, locks
from cases.record.access import Actor
from cases.workflows.letters import pdf
from cases.workflows.step import accounts_due, bring_up_to_date, bring_up_together
from tariffs.terms import counted

logger = logging.getLogger(__name__)

FEW = 20  # accounts that a sweep sees to itself; more are shared among the workers
SHARE = 100  # accounts, or PDFs, in one job
TOGETHER = 20  # accounts visited in one transaction; an analyst may have to wait for it
SECONDS_ON_ACCOUNTS = 10
RETRY_AFTER = timedelta(minutes=10)


def sweep_all(now: datetime) -> None:
    """One short pass, so that mail is not held up. It does nothing if another is running."""
    with locks.exclusive("sweep") as mine:
        if not mine:
            return
        disk.remove_abandoned_uploads()
        jobs.revive()
        _visit_due_accounts(now)
        _order_pdfs(now)
        reminders.remind_all(now)
        health.beat(Heartbeat.Part.SWEEP)


def sweep_accounts(now: datetime) -> list[Account]:
    """Visit every due account, here and now. Returns those that failed."""
    due = accounts_due(now)
    return [account for account in due if not _visit(account, due, now)]


def rerate_share(job: Job) -> None:
    """A few accounts commit at a time, so after a crash only the rest are still due."""
    due = accounts_due(timezone.now())
    accounts = list(due.filter(pk__in=job.arguments["accounts"]))
    for start in range(0, len(accounts), TOGETHER):
        jobs.report(job, 100 * start // len(accounts))
        _visit_together(accounts[start : start + TOGETHER], due, timezone.now())


def make_pdfs(job: Job) -> None:
    problems = []
    for notice in _unfrozen().filter(account__company=job.company)[:SHARE]:
        try:
            pdf.freeze(notice)
        except Exception as error:
            logger.exception("No PDF could be made of notice %s", notice)
            problems.append(f"{notice}: {jobs.describe(error)}")
    if problems:
        raise pdf.PdfUnavailable(" ".join(problems))


def _visit_due_accounts(now: datetime) -> None:
    due = accounts_due(now)
    found = list(due.values_list("pk", "company"))
    if len(found) > FEW:
        _share_out(found, now)
    # Clocks are also worked on here, so that they move while long imports fill the job workers.
    mine = due.filter(rerate_due=False) if len(found) > FEW else due
    stop = time.monotonic() + SECONDS_ON_ACCOUNTS
    for account in mine.order_by(F("next_check_on").asc(nulls_last=True), "-pk")[: SHARE * 5]:
        _visit(account, due, now)
        if time.monotonic() > stop:
            break


def _share_out(found: list[tuple[int, int]], now: datetime) -> None:
    unfinished = Job.objects.filter(handler=Job.Handler.RERATE_ACCOUNTS, state__in=jobs.UNFINISHED)
    shared = {pk for job in unfinished for pk in job.arguments["accounts"]}
    by_company = defaultdict(list)
    for pk, company_id in found:
        if pk not in shared:
            by_company[company_id].append(pk)
    with transaction.atomic():
        for company in Company.objects.filter(pk__in=by_company):
            waiting = by_company[company.pk]
            for start in range(0, len(waiting), SHARE):
                share = waiting[start : start + SHARE]
                title = f"Clocks and re-rating for {counted(len(share), 'account')}"
                jobs.enqueue(
                    Actor(None, now), company, title, Job.Handler.RERATE_ACCOUNTS, accounts=share
                )


def _visit_together(accounts: list[Account], due: QuerySet[Account], now: datetime) -> None:
    sound = due.filter(pk__in=[account.pk for account in accounts], sweep_failure=None)
    try:
        done = bring_up_together(now, sound)
    except Exception:  # visiting them one by one finds the account at fault, and records why
        logger.exception("Visiting %s accounts together failed", len(accounts))
        done = []
    for account in accounts:
        if account not in done:
            _visit(account, due, now)


def _visit(account: Account, due: QuerySet[Account], now: datetime) -> bool:
    """Bring one account up to date, unless someone else has it or has just done so."""
    try:
        with transaction.atomic():
            free = due.select_for_update(of=("self",), no_key=True, skip_locked=True)
            if free.filter(pk=account.pk).values_list("pk"):
                bring_up_to_date(Actor(None, now), account)
                SweepFailure.objects.filter(account=account).delete()
    except Exception as error:
        logger.exception("The sweep failed on account %s", account.pk)
        latest = {"error": jobs.describe(error), "retry_at": now + RETRY_AFTER}
        first = latest | {"company_id": account.company_id, "since": now}
        SweepFailure.objects.update_or_create(latest, first, account=account)
        return False
    return True


def _unfrozen() -> QuerySet[Notice]:
    return Notice.objects.filter(state=Notice.State.ISSUED, sha256="")


def _order_pdfs(now: datetime) -> None:
    """Freeze the notices that nobody has yet emailed or downloaded."""
    recent_failure = Q(state=Job.State.FAILED, finished_at__gt=now - timedelta(hours=6))
    busy = Job.objects.filter(
        Q(state__in=jobs.UNFINISHED) | recent_failure, handler=Job.Handler.MAKE_PDFS
    )
    wanting = Company.objects.filter(pk__in=_unfrozen().values("account__company"))
    for company in wanting.exclude(pk__in=busy.values("company")):
        if not pdf.missing_pango_advice():
            jobs.enqueue(Actor(None, now), company, "PDFs of issued notices", Job.Handler.MAKE_PDFS)
