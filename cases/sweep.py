"""The sweep: act on everything that is due and not yet done."""

import logging
from datetime import datetime

from django.db.models import Q, QuerySet

from cases.access import Actor
from cases.models import Account, Company
from cases.workflows.step import bring_up_to_date

logger = logging.getLogger(__name__)


def accounts_due(now: datetime) -> QuerySet[Account]:
    """Those with a clock run out in their own company's time zone, or a re-rating that waits."""
    due = Q(rerate_due=True) | Q(next_check_on=None)
    for company in Company.objects.all():
        due |= Q(company=company, next_check_on__lte=company.date_at(now))
    return Account.objects.filter(due).order_by("pk")


def sweep_accounts(now: datetime) -> list[Account]:
    """Returns the accounts that failed; one of those never stops the rest."""
    failed = []
    for account in accounts_due(now):
        try:
            bring_up_to_date(Actor(None, now), account)
        except Exception:
            logger.exception("The sweep failed on account %s", account.pk)
            failed.append(account)
    return failed
