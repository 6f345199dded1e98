"""What each customer owes on a day, and the statement that leads up to it.

An adjustment counts once, when it is posted. When a later invoice carries it, only the rest of
that invoice is new.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import F, Q, QuerySet, Sum

from cases.ledger.receivable import exact, with_unapplied
from cases.models import Account, Adjustment, ChargePayment, Customer, Invoice, Payment, Remittance
from cases.reports import receivables
from tariffs.payments import ZERO
from tariffs.terms import dollars

AGE_LIMITS = (0, 30, 60, 90)  # the last day past due of each band but the oldest
BANDS = ("Not due", "1–30 days", "31–60 days", "61–90 days", "Over 90 days")
Customers = QuerySet[Customer]


@dataclass
class Balance:
    """One customer's balance in its parts. What it has to its credit is negative."""

    customer: Customer | None = None
    # For each band: the invoices unpaid, and the undisputed and disputed parts of their balances.
    invoices: list[int] = field(default_factory=lambda: [0] * len(BANDS))
    aged: list[Decimal] = field(default_factory=lambda: [ZERO] * len(BANDS))
    in_dispute: list[Decimal] = field(default_factory=lambda: [ZERO] * len(BANDS))
    not_invoiced: Decimal = ZERO  # posted charges that no invoice has carried and nobody has paid
    credits: Decimal = ZERO
    unapplied: Decimal = ZERO

    @property
    def disputed(self) -> Decimal:
        return sum(self.in_dispute, ZERO)

    @property
    def on_invoices(self) -> Decimal:
        return sum(self.aged, self.disputed)

    @property
    def total(self) -> Decimal:
        return self.on_invoices + self.not_invoiced + self.credits + self.unapplied


class Movements:
    """The rows that move balances, from `first` through `last`."""

    def __init__(self, customers: Customers, first: date = date.min, last: date = date.max) -> None:
        days, ids = (first, last), customers.order_by().values("pk")
        # Most installations have one company. Its totals are several times as quick with no joins.
        are_all = not Customer.objects.exclude(pk__in=ids).exists()

        def theirs(path: str) -> Q:
            return Q() if are_all else Q(**{f"{path}__in": ids})

        self.invoices = Invoice.objects.live().filter(
            theirs("account__customer"), billed_on__range=days
        )
        self.adjustments = Adjustment.objects.filter(
            theirs("account__customer"), effective_on__range=days
        )
        self.remittances = Remittance.objects.live().filter(
            theirs("customer"), received_on__range=days
        )
        # The others are parts of remittances.
        self.lone_payments = Payment.objects.live().filter(
            theirs("invoice__account__customer"), remittance=None, received_on__range=days
        )
        self.charge_payments = ChargePayment.objects.live().filter(
            theirs("remittance__customer"), received_on__range=days
        )


def by_customer(
    rows: QuerySet[Any], path: str, amount: Any = "amount"
) -> Iterator[tuple[int, Decimal]]:
    for customer, total in rows.order_by().values_list(path).annotate(total=Sum(amount)):
        yield customer, exact(total)


def balances(customers: Customers, day: date) -> list[Balance]:
    """Those of the customers that have one, at the end of the day."""
    found: dict[int, Balance] = defaultdict(Balance)
    moved = Movements(customers, last=day)
    outside = _outside_invoices(moved, day)
    for owed in receivables.owed(moved.invoices, day):
        if owed.account and owed.balance < 0:
            outside[owed.customer, owed.account] += owed.balance
            continue
        balance, band = found[owed.customer], bisect_left(AGE_LIMITS, (day - owed.due).days)
        balance.invoices[band] += owed.invoices
        balance.aged[band] += owed.balance - owed.disputed
        balance.in_dispute[band] += owed.disputed
    # An invoice carries charges and credits as one sum, so on each account they are netted.
    for (customer, _), amount in outside.items():
        found[customer].not_invoiced += max(amount, ZERO)
        found[customer].credits += min(amount, ZERO)
    with_cash = with_unapplied(moved.remittances, day).exclude(unapplied=0).order_by()
    for customer, cash in with_cash.values_list("customer", "unapplied"):
        found[customer].unapplied -= exact(cash)
    nothing = Balance()
    listed = [replace(found[c.pk], customer=c) for c in customers if found[c.pk] != nothing]
    return sorted(listed, key=lambda balance: -balance.total)


def balance_of(customer: Customer, day: date) -> Balance:
    found = balances(Customer.objects.filter(pk=customer.pk), day)
    return found[0] if found else Balance(customer)


def _outside_invoices(moved: Movements, day: date) -> dict[tuple[int, int], Decimal]:
    """By customer and account: adjustments that reduce no invoice, less those carried or paid.

    What was overpaid on a cleared invoice counts here too.
    """
    loose = moved.adjustments.filter(Q(applied_to=None) | Q(applied_to__billed_on__gt=day))
    found: dict[tuple[int, int], Decimal] = defaultdict(Decimal)
    for rows, path, amount in (
        (loose, "account", F("amount")),
        (moved.invoices.exclude(carried_adjustments=0), "account", -F("carried_adjustments")),
        (moved.charge_payments, "adjustment__account", -F("amount")),
        (moved.invoices.filter(overpaid__gt=0, cleared_on__lte=day), "account", -F("overpaid")),
    ):
        sums: QuerySet[Any] = rows.order_by().values_list(f"{path}__customer", path)
        for customer, account, total in sums.annotate(total=Sum(amount)):
            found[customer, account] += exact(total)
    return found


class Entry(NamedTuple):
    on: date
    row: Invoice | Adjustment | Remittance | Payment | None
    account: Account | None
    what: str
    amount: Decimal | None
    balance: Decimal = ZERO


class Statement(NamedTuple):
    opening: Decimal  # before the first of `entries`
    entries: list[Entry]
    closing: Balance
    is_cut: bool = False


def statement(customer: Customer, first: date, last: date, most: int | None = None) -> Statement:
    """With `most`, only that many of the latest entries are listed."""
    one = Customer.objects.filter(pk=customer.pk)
    found = sorted(_entries(Movements(one, first, last), most), key=lambda entry: entry.on)
    shown = found[-most:] if most else found
    moved = sum((entry.amount or ZERO for entry in shown), ZERO)
    closing = balance_of(customer, last)
    running = opening = closing.total - moved
    entries = []
    for entry in shown:
        running += entry.amount or ZERO
        entries.append(entry._replace(balance=running))
    return Statement(opening, entries, closing, len(shown) < len(found))


def _entries(moved: Movements, most: int | None) -> Iterator[Entry]:
    def latest(rows: QuerySet[Any], day: str) -> Iterator[Any]:
        """One more than is wanted, which shows that there are others."""
        return reversed(list(rows.order_by(f"-{day}", "-pk")[: most and most + 1]))

    for invoice in latest(moved.invoices.select_related("account"), "billed_on"):
        what, carried = f"Invoice {invoice}", invoice.carried_adjustments
        if carried:
            what += f" of {dollars(invoice.amount)}, less {dollars(carried)} shown earlier"
        yield Entry(invoice.billed_on, invoice, invoice.account, what, invoice.amount - carried)
    adjustments = moved.adjustments.exclude(amount=0).select_related("account", "invoice")
    for row in latest(adjustments.defer("trace"), "effective_on"):
        what = f"{row.get_kind_display()} {row}, for {row.subject}"
        yield Entry(row.effective_on, row, row.account, what, row.amount)
    for payment in latest(moved.lone_payments.select_related("invoice__account"), "received_on"):
        what = f"Payment {payment.reference}".strip() + f" on invoice {payment.invoice}"
        yield Entry(payment.received_on, payment, payment.invoice.account, what, -payment.amount)
    for remittance in latest(moved.remittances, "received_on"):
        what = f"Payment {remittance.reference or remittance}"
        yield Entry(remittance.received_on, remittance, None, what, -remittance.amount)
