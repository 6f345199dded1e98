"""The dollars that ride on each deadline and task, by which Today ranks them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any

from django.db import models
from django.db.models import F, OuterRef, QuerySet, Subquery, Sum, When
from django.db.models.functions import Abs

from cases.ledger import receivable
from cases.ledger.account import Ledger
from cases.ledger.balance import PeriodBalance
from cases.models import BillFinding, Case, Deadline, Invoice, Task
from cases.reports import agenda, exposure
from sheets import parse_period
from tariffs.payments import ZERO
from tariffs.periods import Period

MOST_FIRST = F("at_risk").desc(nulls_last=True)
MOST_RATED = 12  # cases, or underbilled periods: each one takes a rating to price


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


def candidates(found: QuerySet[Deadline], most: int, by_date: str) -> list[Any]:
    """By date, the rows that may prove to be among the `most` of their kind with most at risk.

    Each has its kind's `count`. SQL cannot rank those that only `price` knows the amounts of.
    """
    leading = agenda.firsts(deadlines(found), MOST_RATED, ["kind"], [MOST_FIRST, by_date])
    listed = leading.values_list("pk", "kind", "case", "at_risk", "place", "count", named=True)
    chosen = {
        row.pk: row
        for row in listed
        if row.place <= most
        or (row.at_risk is None and (row.case or row.kind == Deadline.Kind.BACK_BILLING))
    }
    rows = Deadline.objects.filter(pk__in=chosen).order_by(by_date, "pk")
    loaded: list[Any] = list(rows.select_related("account__customer", "case", "invoice"))
    for row in loaded:
        row.at_risk, row.count = chosen[row.pk].at_risk, chosen[row.pk].count
    return loaded


def price(rows: Sequence[Any], now: datetime) -> None:
    """Fill in the `at_risk` that takes rating: a case's exposure, or a period's underbilling."""
    unpriced = [row for row in rows if row.at_risk is None]
    ids = list(dict.fromkeys(row.case_id for row in unpriced if row.case_id))[:MOST_RATED]
    cases = list(Case.objects.filter(pk__in=ids, kind=Case.Kind.FACTOR).select_related("account"))
    amounts = {case.pk: found.amount for case, found in exposure.current(cases, now)}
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


def bundles(shown: Iterable[Any]) -> list[agenda.Bundle]:
    """For `candidates`: one bundle for each kind, which says how many more there are."""
    found: dict[str, agenda.Bundle] = {}
    for row in shown:
        found.setdefault(row.kind, agenda.Bundle(row.count, [])).shown.append(row)
    return list(found.values())


@cache  # a query works on its own copy, and these take a while to build
def _claim_or_invoice() -> tuple[When, ...]:
    invoice = receivable.with_balance(Invoice.objects.filter(pk=OuterRef("invoice")))
    return (
        When(claim__isnull=False, then=F("claim__amount")),
        When(invoice__voided_at=None, invoice__touched_on=date.max, then="invoice__amount"),
        When(invoice__isnull=False, then=Abs(Subquery(invoice.order_by().values("balance")))),
    )


def _first_of(*choices: When) -> models.Case:
    return models.Case(*choices, output_field=receivable.MONEY)


def _underbilled(deadline: Deadline, now: datetime) -> Decimal:
    balance = PeriodBalance(Ledger(deadline.account, now), Period(*parse_period(deadline.detail)))
    return max(balance.correction_due, ZERO) + max(balance.netting.rerating_due, ZERO)
