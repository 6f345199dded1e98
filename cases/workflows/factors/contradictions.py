"""Flagging the accounts whose measured traffic contradicts their PIU."""

from collections.abc import Sequence

from django.db import transaction

from cases.ledger.account import Ledger
from cases.ledger.measured_gaps import contradiction, piu_keys
from cases.models import Account, Company, Job
from cases.models.imports import Contradiction
from cases.record import access, jobs, locks
from cases.record.access import Actor

CHECK_TITLE = "Check filed factors against measured traffic"


def check_account(actor: Actor, account: Account) -> None:
    """Replace the account's flags with those that its usage and factors now call for."""
    ledger = Ledger(account, actor.now)
    stamp = {"company_id": account.company_id, "checked_at": actor.now}
    found = [contradiction(ledger, key) for key in piu_keys(ledger)] if account.active else []
    with transaction.atomic():
        locks.hold(account)
        account.contradictions.all().delete()
        Contradiction.objects.bulk_create(Contradiction(**gap, **stamp) for gap in found if gap)


def recheck(actor: Actor, accounts: Sequence[Account]) -> None:
    """Update existing flags after factors change. Only an import or a check raises new ones."""
    flags = Contradiction.objects.filter(account__in=accounts)
    flagged = set(flags.values_list("account", flat=True))
    for account in accounts:
        if account.pk in flagged:
            check_account(actor, account)


def check_company(actor: Actor, company: Company) -> Job:
    """Have every account checked again, as after factors or miles have changed."""
    access.require(actor, access.WORKERS, company)
    with transaction.atomic():
        handler = Job.Handler.CHECK_CONTRADICTIONS
        return running_check(company) or jobs.enqueue(actor, company, CHECK_TITLE, handler)


def running_check(company: Company) -> Job | None:
    return company.jobs.filter(title=CHECK_TITLE, state__in=jobs.UNFINISHED).first()


def check_job(job: Job) -> None:
    accounts = list(job.company.accounts.prefetch_related("tariff", "other_tariff"))
    for done, account in enumerate(accounts, 1):
        check_account(Actor(job.asked_by), account)
        jobs.report(job, 100 * done // len(accounts))
