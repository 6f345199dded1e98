"""What has been invoiced, claimed and adjusted on each period of an account."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from django.db.models import Q, QuerySet

from cases.models import Account, Adjustment, Claim, ElementName, Invoice, InvoiceLine
from sheets.codes import folded
from tariffs.bill_audit import NOT_IN_TARIFF, UNCHECKED, UNMAPPED, BilledLine
from tariffs.periods import Period
from tariffs.rates import namesakes

Kind = Adjustment.Kind
ON_USAGE = (
    Kind.RERATE,
    Kind.CORRECTION,
    Kind.CLAIM_CREDIT,
    Kind.MANUAL,
    Kind.WRITE_OFF,
    Kind.SETTLEMENT,
)


@dataclass
class PeriodBooks:
    invoices: list[Invoice] = field(default_factory=list)
    lines: list[BilledLine] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)  # usage claims that were allowed something
    adjustments: list[Adjustment] = field(default_factory=list)  # but none that is superseded

    def of_kind(self, kind: str) -> list[Adjustment]:
        return [adjustment for adjustment in self.adjustments if adjustment.kind == kind]


Books = dict[Period, PeriodBooks]


class ElementNames:
    """What the billing system's names mean on one account."""

    def __init__(self, account: Account, mapped: Sequence[ElementName]) -> None:
        self._namesakes = namesakes(*(pack.rates for pack in account.schedules))
        self._meanings: dict[str, str] = {}
        for pack in reversed(account.schedules):
            self._meanings |= pack.rates.by_name
        known = {*self._meanings.values(), *self._namesakes, NOT_IN_TARIFF, UNCHECKED}
        for row in mapped:
            # An element that only other accounts' tariffs have is one that we have no rate for.
            self._meanings[folded(row.name)] = next(
                (e for e in row.elements if e in known), UNCHECKED
            )

    def meaning(self, name: str) -> str:
        element = self._meanings.get(folded(name), UNMAPPED)
        return self._namesakes.get(element, element)


def read_books(accounts: Sequence[Account], period: Period | None = None) -> dict[int, Books]:
    """Each account's books, in a few queries however many accounts there are."""
    books: dict[int, Books] = defaultdict(lambda: defaultdict(PeriodBooks))
    invoices = Invoice.objects.live().filter(account__in=accounts).exclude(period=None)
    if period:
        invoices = invoices.filter(period=period)
    by_invoice = {}
    for invoice in invoices.order_by("billed_on", "pk"):
        by_invoice[invoice.pk] = books[invoice.account_id][invoice.period]
        by_invoice[invoice.pk].invoices.append(invoice)
    usage_claims = set()
    if by_invoice:
        _read_lines(accounts, invoices, by_invoice)
        for claim in Claim.objects.filter(invoice__in=invoices, category="usage").order_by("pk"):
            usage_claims.add(claim.pk)
            if claim.credit and claim.invoice_id in by_invoice:
                by_invoice[claim.invoice_id].claims.append(claim)
    adjustments = Adjustment.objects.filter(account__in=accounts, kind__in=ON_USAGE)
    if period:
        adjustments = adjustments.filter(Q(period=period) | Q(invoice__in=invoices))
    for adjustment in adjustments.exclude(state=Adjustment.State.SUPERSEDED):
        if adjustment.period:
            books[adjustment.account_id][adjustment.period].adjustments.append(adjustment)
        elif adjustment.claim_id in usage_claims and adjustment.invoice_id in by_invoice:
            by_invoice[adjustment.invoice_id].adjustments.append(adjustment)
    return books


def _read_lines(
    accounts: Sequence[Account], invoices: QuerySet[Invoice], by_invoice: dict[int, PeriodBooks]
) -> None:
    columns = (
        "end_office",
        "direction",
        "jurisdiction",
        "element",
        "quantity",
        "miles",
        "rate",
        "amount",
    )
    lines = InvoiceLine.objects.live().filter(invoice__in=invoices)
    rows = list(lines.values_list("invoice", "invoice__account", *columns))
    if not rows:
        return
    mapped = list(ElementName.objects.filter(company__in={a.company_id for a in accounts}))
    names = {
        a.pk: ElementNames(a, [row for row in mapped if row.company_id == a.company_id])
        for a in accounts
    }
    for invoice, account, office, direction, bucket, name, quantity, miles, rate, amount in rows:
        element = names[account].meaning(name)
        line = BilledLine(
            office, direction, bucket, element, name, quantity, miles, Decimal(rate), amount
        )
        if invoice in by_invoice:  # unless it was recorded a moment ago
            by_invoice[invoice].lines.append(line)
