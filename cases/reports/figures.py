"""The figures behind the reports. Each function takes rows that the reader may already see."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Count, Q, QuerySet, Sum

from cases.ledger.receivable import exact
from cases.models import Adjustment, Case, Claim, Customer, Deadline
from cases.reports import agenda, customer_balances
from tariffs.payments import ZERO
from tariffs.periods import Period
from tariffs.terms import round_half_up

AGE_LIMITS = customer_balances.AGE_LIMITS[1:]  # its first band is what is not yet due


@dataclass
class Recovery:
    quarter: Period
    recovered: Decimal = ZERO
    credited: Decimal = ZERO  # zero or below
    rerated: Decimal = ZERO  # the part of the net that came from re-rating

    @property
    def net(self) -> Decimal:
        return self.recovered + self.credited


@dataclass
class Receivable:
    band: str
    invoices: int = 0
    undisputed: Decimal = ZERO
    disputed: Decimal = ZERO

    @property
    def balance(self) -> Decimal:
        return self.undisputed + self.disputed


@dataclass
class Backlog:
    band: str
    cases: int = 0
    claims: int = 0
    disputed: Decimal = ZERO


@dataclass
class Compliance:
    quarter: Period
    on_time: int = 0
    late: int = 0
    not_filed: int = 0
    not_yet_due: int = 0

    @property
    def percent_on_time(self) -> Decimal | None:
        decided = self.on_time + self.late + self.not_filed
        return round_half_up(Fraction(100 * self.on_time, decided), 1) if decided else None


def quarters_through(last: Period, count: int) -> list[Period]:
    return [last.quarter - 3 * back for back in reversed(range(count))]


def recoveries(adjustments: QuerySet[Adjustment], quarters: Sequence[Period]) -> list[Recovery]:
    """Posted adjustments, by the quarter in which they were approved."""
    found = {quarter: Recovery(quarter) for quarter in quarters}
    posted: QuerySet = adjustments.filter(
        state=Adjustment.State.POSTED,
        decided_on__gte=quarters[0].start(),
        decided_on__lt=(quarters[-1] + 3).start(),
    )
    for day in posted.values("decided_on").annotate(
        recovered=Sum("amount", filter=Q(amount__gt=0)),
        credited=Sum("amount", filter=Q(amount__lt=0)),
        rerated=Sum("amount", filter=Q(kind=Adjustment.Kind.RERATE)),
    ):
        row = found[Period.of_month(day["decided_on"]).quarter]
        row.recovered += exact(day["recovered"])
        row.credited += exact(day["credited"])
        row.rerated += exact(day["rerated"])
    return list(found.values())


def aged_receivables(customers: QuerySet[Customer], today: date) -> list[Receivable]:
    """Unpaid invoices by days past the due date as extended, and then the rest of what is owed."""
    found = customer_balances.balances(customers, today)
    rows = [
        Receivable(
            band,
            sum(balance.invoices[n] for balance in found),
            sum((balance.aged[n] for balance in found), ZERO),
            sum((balance.in_dispute[n] for balance in found), ZERO),
        )
        for n, band in enumerate(("Not due", *_bands(first=1)))
    ]
    rest = sum((balance.total - balance.on_invoices for balance in found), ZERO)
    rows.append(Receivable("Credits, other", 0, rest))
    total = Receivable(
        "Total",
        sum(row.invoices for row in rows),
        sum((row.undisputed for row in rows), ZERO),
        sum((row.disputed for row in rows), ZERO),
    )
    return [*rows, total]


def aged_backlog(cases: QuerySet[Case], claims: QuerySet[Claim], today: date) -> list[Backlog]:
    """Open cases and claims, by days since they were opened or received."""
    bands = [Backlog(band) for band in _bands(first=0)]
    for day, count in cases.filter(closed_on=None).values_list("opened_on").annotate(Count("pk")):
        bands[bisect_left(AGE_LIMITS, (today - day).days)].cases += count
    undecided = claims.filter(state=Claim.State.OPEN).values_list("received_on")
    for day, count, amount in undecided.annotate(Count("pk"), Sum("amount")):
        row = bands[bisect_left(AGE_LIMITS, (today - day).days)]
        row.claims += count
        row.disputed += exact(amount)
    return bands


def compliance(
    deadlines: QuerySet[Deadline], quarters: Sequence[Period], today: date
) -> list[Compliance]:
    """The required reports on each quarter's filing board, counted by their state there."""
    required: QuerySet = deadlines.filter(kind=Deadline.Kind.REPORT, optional=False).order_by()
    # Most are met, and an index alone counts those. Only the rest need a look at the filings.
    statuses = agenda.uncanceled(required).filter(quarter__in=quarters)
    counted = statuses.values_list("quarter", "status").annotate(count=Count("*"))
    totals = {(quarter, status): count for quarter, status, count in counted}
    found = []
    for quarter in quarters:
        counts = {}
        if unmet := [s for q, s in totals if q == quarter and s != Deadline.Status.MET]:
            board: QuerySet = agenda.report_board(required.filter(status__in=unmet), quarter, today)
            counts = dict(board.values_list("state").annotate(Count("pk")))
        others = (counts.get(state, 0) for state in ("late", "overdue", "waiting"))
        found.append(Compliance(quarter, totals.get((quarter, Deadline.Status.MET), 0), *others))
    return found


def _bands(first: int) -> list[str]:
    starts = [first, *(limit + 1 for limit in AGE_LIMITS)]
    spans = [f"{start}–{limit}" for start, limit in zip(starts, AGE_LIMITS, strict=False)]
    return [*spans, f"Over {AGE_LIMITS[-1]}"]
