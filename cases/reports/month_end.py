"""Closing a month: aging, the roll-forward, exposure and the journal, as of any day."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import F, Q

from cases.models import Adjustment, Case, Claim, Company, Customer, LedgerCode
from cases.reports import exposure
from cases.reports.customer_balances import BANDS, Balance, Movements, balances, by_customer
from tariffs.calendar import DAY
from tariffs.payments import ZERO
from tariffs.terms import BUCKETS

Kind = Adjustment.Kind
ROLL_COLUMNS = {
    "customer": "Customer",
    "opening": "Opening",
    "invoiced": "Invoiced",
    "charged": "Charges posted",
    "credited": "Credits posted",
    "written_off": "Written off",
    "received": "Received",
    "closing": "Closing",
    "difference": "Difference",
}


@dataclass
class Roll:
    """One customer's month. The two balances come from the aging, and the rest from the rows."""

    customer: Customer | None = None
    opening: Decimal = ZERO
    invoiced: Decimal = ZERO
    charged: Decimal = ZERO
    credited: Decimal = ZERO
    written_off: Decimal = ZERO
    received: Decimal = ZERO
    closing: Decimal = ZERO

    @property
    def difference(self) -> Decimal:
        moved = self.invoiced + self.charged + self.credited + self.written_off + self.received
        return self.closing - self.opening - moved


class Exposed(NamedTuple):
    """An open case or claim. The amount is what the company would gain, or below zero lose."""

    row: Case | Claim
    opened_on: date
    about: str
    amount: Decimal | None


class JournalLine(NamedTuple):
    posted_on: date
    kind: str
    jurisdiction: str
    debit: str
    credit: str
    amount: Decimal
    adjustments: str


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[Any]]


class MonthEnd:
    """From `first`, which is the first of the month unless it is given, through `day`."""

    def __init__(self, company: Company, day: date, first: date | None = None) -> None:
        self.company, self.day, self.first = company, day, first or day.replace(day=1)
        self.customers = company.customers.all()
        self.moved = Movements(self.customers, self.first, day)

    @cached_property
    def aging(self) -> list[Balance]:
        return balances(self.customers, self.day)

    @cached_property
    def roll_forward(self) -> list[Roll]:
        moved, by_account = self.moved, "account__customer"
        others = moved.adjustments.exclude(kind=Kind.WRITE_OFF)
        opening = balances(self.customers, self.first - DAY)
        parts = [
            ("opening", [(b.customer.pk, b.total) for b in opening if b.customer]),
            (
                "invoiced",
                by_customer(moved.invoices, by_account, F("amount") - F("carried_adjustments")),
            ),
            ("charged", by_customer(others.filter(amount__gt=0), by_account)),
            ("credited", by_customer(others.filter(amount__lt=0), by_account)),
            ("written_off", by_customer(moved.adjustments.filter(kind=Kind.WRITE_OFF), by_account)),
            ("received", by_customer(moved.remittances, "customer", -F("amount"))),
            ("received", by_customer(moved.lone_payments, f"invoice__{by_account}", -F("amount"))),
            ("closing", [(b.customer.pk, b.total) for b in self.aging if b.customer]),
        ]
        rolls: dict[int, Roll] = defaultdict(Roll)
        for name, sums in parts:
            for customer, amount in sums:
                setattr(rolls[customer], name, getattr(rolls[customer], name) + amount)
        return [replace(rolls[c.pk], customer=c) for c in self.customers if c.pk in rolls]

    @cached_property
    def exposure(self) -> list[Exposed]:
        still_open = Q(closed_on=None) | Q(closed_on__gt=self.day)
        cases = Case.objects.filter(
            still_open, account__company=self.company, opened_on__lte=self.day
        )
        listed, found = list(cases.select_related("account__customer")), []
        for case, stake in exposure.exposures(listed, self.company.end_of(self.day)):
            about = f"{case.title}, {stake.span}, at {stake.position.source}"
            found.append(Exposed(case, case.opened_on, about, stake.amount))
        claims = Claim.objects.filter(
            still_open | Q(awaits_approval=True),
            account__company=self.company,
            received_on__lte=self.day,
        )
        for claim in claims.select_related("account__customer", "invoice"):
            found.append(
                Exposed(claim, claim.received_on, f"Claim on {claim.subject}", -claim.amount)
            )
        return sorted(found, key=lambda exposed: -abs(exposed.amount or ZERO))

    @cached_property
    def journal(self) -> list[JournalLine]:
        codes = {(c.kind, c.jurisdiction): c.code for c in self.company.ledger_codes.all()}
        receivable = codes.get((LedgerCode.RECEIVABLE, ""), "")
        groups: dict[tuple[Any, str, str], dict[str, Decimal]] = defaultdict(dict)
        for row in self.moved.adjustments.select_related("account__tariff", "follows"):
            for jurisdiction, amount in by_jurisdiction(row).items():
                groups[row.effective_on, row.kind, jurisdiction][row.number] = amount
        lines = []
        for (day, kind, jurisdiction), amounts in sorted(groups.items()):
            code = codes.get((kind, jurisdiction)) or codes.get((kind, ""), "")
            if total := sum(amounts.values(), ZERO):
                debit, credit = (receivable, code) if total > 0 else (code, receivable)
                label, numbers = str(Kind(kind).label), " ".join(list(amounts)[:2000])
                lines.append(
                    JournalLine(day, label, BUCKETS[jurisdiction], debit, credit, total, numbers)
                )
        return lines

    def tables(self) -> list[Table]:
        """The worksheets. Each ends with its totals."""
        return [self.aging_table(), self.roll_table(), self.exposure_table(), self.journal_table()]

    def aging_table(self) -> Table:
        parts = ("Disputed", "Not yet invoiced", "Credit balances", "Unapplied cash", "Balance")
        rows = [
            [b.customer, *b.aged, b.disputed, b.not_invoiced, b.credits, b.unapplied, b.total]
            for b in self.aging
        ]
        return _with_totals("Aging", ["Customer", *BANDS, *parts], rows)

    def roll_table(self) -> Table:
        rows = [[getattr(roll, name) for name in ROLL_COLUMNS] for roll in self.roll_forward]
        return _with_totals("Roll-forward", list(ROLL_COLUMNS.values()), rows)

    def exposure_table(self) -> Table:
        header = ["Customer", "BAN", "Number", "Opened", "About", "Gain or loss"]
        rows = [
            [e.row.account.customer, e.row.account, e.row, e.opened_on, e.about, e.amount]
            for e in self.exposure
        ]
        return _with_totals("Exposure", header, rows)

    def journal_table(self) -> Table:
        header = ["Posted", "Kind", "Jurisdiction", "Debit", "Credit", "Amount", "Net"]
        rows = [[*j[:5], abs(j.amount), j.amount, j.adjustments] for j in self.journal]
        return _with_totals("Journal", [*header, "Adjustments"], rows)


def by_jurisdiction(adjustment: Adjustment) -> dict[str, Decimal]:
    """As its lines say. What has no lines belongs to the jurisdiction of the governing tariff."""
    found: dict[str, Decimal] = defaultdict(Decimal)
    # A trace holds all that its period has been adjusted by, so the one before is taken off.
    for sign, row in ((1, adjustment), (-1, adjustment.follows)):
        for bucket, amount in _by_bucket(row.trace) if row else ():
            found[bucket] += sign * amount
    found.pop("", None)
    found[adjustment.account.tariff.jurisdiction] += (adjustment.amount or ZERO) - sum(
        found.values()
    )
    return {bucket: amount for bucket, amount in found.items() if amount}


def _by_bucket(trace: dict[str, Any]) -> Iterator[tuple[str, Decimal]]:
    for variance in trace.get("variances", ()):
        yield variance["bucket"], -Decimal(variance["amount"])
    for sign, side in ((1, "now"), (-1, "billed")):
        for line in trace[side]["lines"] if side in trace else ():
            yield line["bucket"], sign * Decimal(line["amount"])


def _with_totals(title: str, header: list[str], rows: list[list[Any]]) -> Table:
    sums = [
        [cell for cell in column if isinstance(cell, Decimal)] for column in zip(*rows, strict=True)
    ]
    totals = [sum(cells, ZERO) if cells else None for cells in sums[1:]]
    return Table(title, header, [*rows, ["Total", *totals]] if rows else [])
