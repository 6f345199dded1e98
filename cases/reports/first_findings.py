"""What a company's bills and usage show, in brief, and what could not be checked."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from cases.ledger import receivable
from cases.ledger.time_limits import limit_on
from cases.models import Account, Adjustment, BillFinding, Company, Deadline, Invoice, Task, Usage
from cases.models.imports import Contradiction
from cases.reports import at_risk, bill_findings, contradicted_factors, receivables
from cases.reports.office_gaps import Gap, office_gaps
from tariffs.payments import ZERO

SHOWN = 5
SOON = timedelta(days=90)


@dataclass(frozen=True)
class Found:
    """The first few of something, with the count and the dollars of them all."""

    first: list[Any]
    count: int
    amount: Decimal


@dataclass(frozen=True)
class Findings:
    overbilled: Decimal
    underbilled: Decimal
    wrong_bills: int
    mistakes: Found
    misapplied_factors: Found  # the drafts of periods that were billed at another factor
    contradictions: Found
    expiring: Found
    overdue: Found


@dataclass(frozen=True)
class Unchecked:
    offices: list[Gap]
    names: list[str]
    without_factor: list[Account]
    without_rates: int  # accounts
    without_limit: bool
    unpriced_drafts: int
    bare_invoices: int  # with no usage to be checked against
    waiting: int  # accounts that are still to be re-rated

    def __bool__(self) -> bool:
        return any(vars(self).values())


def findings(company: Company, now: datetime) -> Findings:
    today = company.date_at(now)
    wrong = BillFinding.objects.filter(company=company)
    over = receivable.total_of(wrong.filter(amount__gt=0))
    under = ZERO - receivable.total_of(wrong.filter(amount__lt=0))
    groups = bill_findings.ranked(wrong)
    first = [group | {"total": receivable.exact(group["total"])} for group in groups[:SHOWN]]
    drafts = _drafts(company).filter(kind=Adjustment.Kind.RERATE).exclude(amount=None)
    invoices = receivable.with_balance(Invoice.objects.live().filter(account__company=company))
    late = invoices.filter(receivables.is_unpaid(due_before=today))
    return Findings(
        overbilled=over,
        underbilled=under,
        wrong_bills=wrong.order_by().values("account", "period").distinct().count(),
        mistakes=Found(first, groups.count(), over + under),
        misapplied_factors=Found([], drafts.count(), receivable.total_of(drafts)),
        contradictions=_contradictions(company),
        expiring=_expiring(company, today, now),
        overdue=Found([], late.count(), receivable.total_of(late, "balance")),
    )


def unchecked(company: Company, today: date) -> Unchecked:
    accounts = company.accounts.filter(active=True)
    tasks = Task.objects.filter(kind=Task.Kind.FIND_FACTOR, state=Task.State.OPEN)
    tariffs = company.tariffs.filter(accounts__in=accounts).distinct()
    one_sided = [
        tariff
        for tariff in tariffs
        if {"interstate", "intrastate"} - {row.bucket for row in tariff.latest.pack.rates.rows}
    ]
    used = Usage.objects.live().filter(account=OuterRef("account"), period=OuterRef("period"))
    invoices = Invoice.objects.live().filter(account__company=company)
    return Unchecked(
        offices=office_gaps(company),
        names=bill_findings.unmapped_names(company),
        without_factor=list(accounts.filter(pk__in=tasks.values("account"))),
        without_rates=accounts.filter(tariff__in=one_sided, other_tariff=None).count(),
        without_limit=any(not limit_on(Account(company=company, tariff=t), today) for t in tariffs),
        unpriced_drafts=_drafts(company).filter(amount=None).count(),
        bare_invoices=invoices.filter(~Exists(used)).count(),
        waiting=company.accounts.filter(rerate_due=True).count(),
    )


def _drafts(company: Company) -> QuerySet[Adjustment]:
    return Adjustment.objects.filter(account__company=company, state=Adjustment.State.DRAFT)


def _contradictions(company: Company) -> Found:
    flags = Contradiction.objects.filter(company=company)
    first = contradicted_factors.ranked(flags.select_related("account__customer"))[:SHOWN]
    return Found(list(first), flags.count(), receivable.total_of(flags, "rerating"))


def _expiring(company: Company, today: date, now: datetime) -> Found:
    running = Deadline.objects.filter(
        account__company=company,
        kind__in=Deadline.TIME_LIMITS,
        status=Deadline.Status.OPEN,
        due__lte=today + SOON,
    )
    limits = list(
        at_risk.deadlines(running)
        .select_related("account__customer", "account__company", "invoice")
        .order_by("due", "pk")
    )
    at_risk.price(limits, now)
    amount = sum((receivable.exact(limit.at_risk) for limit in limits), ZERO)
    return Found(limits[:SHOWN], len(limits), amount)
