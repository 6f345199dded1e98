"""The dollars that ride on each deadline and task, by which Today ranks them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db import models
from django.db.models import F, OuterRef, Q, QuerySet, Subquery, Sum, When
from django.db.models.functions import Abs

from cases.ledger import receivable
from cases.ledger.account import Ledger
from cases.ledger.balance import PeriodBalance
from cases.models import BillFinding, Case, Deadline, Invoice, Task
from cases.reports import exposure
from sheets import parse_period
from tariffs.payments import ZERO
from tariffs.periods import Period

MOST_FIRST = F("at_risk").desc(nulls_last=True)
MOST_RATED = 30  # cases, or underbilled periods: each one takes a rating to price


def deadlines(found: QuerySet[Deadline]) -> QuerySet[Any]:
    """Adds `at_risk`: the amount of its claim, or what is unpaid of its invoice."""
    return found.annotate(at_risk=_first_of(*_claim_or_invoice()))


def tasks(found: QuerySet[Task]) -> QuerySet[Any]:
    """Adds `at_risk`, which may also be an adjustment's amount or the errors in the bills."""
    findings = BillFinding.objects.filter(account=OuterRef("account")).order_by().values("account")
    errors = findings.annotate(total=Sum(Abs("amount"))).values("total")
    return found.annotate(
        at_risk=_first_of(
            When(adjustment__isnull=False, then=Abs("adjustment__amount")),
            When(kind=Task.Kind.CORRECT_BILLS, then=Subquery(errors)),
            *_claim_or_invoice(),
        )
    )


def to_rate(found: QuerySet[Deadline]) -> list[int]:
    """The ids of the deadlines that SQL cannot rank, since only `price` knows their amounts."""
    kinds = (Q(case__kind=Case.Kind.FACTOR), Q(kind=Deadline.Kind.BACK_BILLING))
    ids = found.values_list("pk", flat=True)
    return [pk for kind in kinds for pk in ids.filter(kind)[:MOST_RATED]]


def price(rows: Sequence[Any], now: datetime) -> None:
    """Fill in the `at_risk` that takes rating: a case's exposure, or a period's underbilling."""
    unpriced = [row for row in rows if row.at_risk is None]
    ids = list(dict.fromkeys(row.case_id for row in unpriced if row.case_id))[:MOST_RATED]
    cases = list(Case.objects.filter(pk__in=ids, kind=Case.Kind.FACTOR))
    amounts = {case.pk: found.amount for case, found in exposure.exposures(cases, now)}
    for row in unpriced:
        if amount := amounts.get(row.case_id):
            row.at_risk = abs(amount)
        elif row.kind == Deadline.Kind.BACK_BILLING:
            row.at_risk = _underbilled(row, now)


def ranked(rows: Iterable[Any]) -> list[Any]:
    """The most dollars first. Equal rows, and those with no amount, keep their order."""
    return sorted(rows, key=lambda row: -(row.at_risk or ZERO))


def most_of_each_kind(rows: Iterable[Any], most: int) -> list[Any]:
    """Ranked, and cut to `most` rows of each kind."""
    seen: Counter[str] = Counter()
    kept = []
    for row in ranked(rows):
        seen[row.kind] += 1
        if seen[row.kind] <= most:
            kept.append(row)
    return kept


def _claim_or_invoice() -> list[When]:
    invoice = receivable.with_balance(Invoice.objects.filter(pk=OuterRef("invoice")))
    return [
        When(claim__isnull=False, then=F("claim__amount")),
        When(invoice__isnull=False, then=Abs(Subquery(invoice.order_by().values("balance")))),
    ]


def _first_of(*choices: When) -> models.Case:
    return models.Case(*choices, output_field=receivable.MONEY)


def _underbilled(deadline: Deadline, now: datetime) -> Decimal:
    balance = PeriodBalance(Ledger(deadline.account, now), Period(*parse_period(deadline.detail)))
    return max(balance.correction_due, ZERO) + max(balance.netting.rerating_due, ZERO)
