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

from cases.ledger.receivable import exact, total_of, with_balance, with_unapplied
from cases.models import Account, Adjustment, ChargePayment, Customer, Invoice, Payment, Remittance
from tariffs.calendar import DAY
from tariffs.payments import ZERO
from tariffs.terms import dollars

AGE_LIMITS = (0, 30, 60, 90)  # the last day past due of each band but the oldest
BANDS = ("Not due", "1–30 days", "31–60 days", "61–90 days", "Over 90 days")
# A large carrier's statement has thousands of rows.
INVOICE_SHOWN = ("account", "number", "billed_on", "amount", "carried_adjustments")
PAYMENT_SHOWN = ("received_on", "amount", "reference", "invoice__account", "invoice__number")
Customers = QuerySet[Customer]


@dataclass
class Balance:
    """One customer's balance in its parts. What it has to its credit is negative."""

    customer: Customer | None = None
    aged: list[Decimal] = field(default_factory=lambda: [ZERO] * len(BANDS))  # undisputed
    disputed: Decimal = ZERO
    not_invoiced: Decimal = ZERO  # posted charges that no invoice has carried and nobody has paid
    credits: Decimal = ZERO
    unapplied: Decimal = ZERO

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
        self.invoices = Invoice.objects.live().filter(
            account__customer__in=ids, billed_on__range=days
        )
        self.adjustments = Adjustment.objects.filter(
            account__customer__in=ids, effective_on__range=days
        )
        self.remittances = Remittance.objects.live().filter(
            customer__in=ids, received_on__range=days
        )
        # The others are parts of remittances.
        self.lone_payments = Payment.objects.live().filter(
            invoice__account__customer__in=ids, remittance=None, received_on__range=days
        )
        self.charge_payments = ChargePayment.objects.live().filter(
            remittance__customer__in=ids, received_on__range=days
        )

    def net(self) -> Decimal:
        new = Sum(F("amount") - F("carried_adjustments"))
        billed = exact(self.invoices.aggregate(new=new)["new"])
        cash = total_of(self.remittances) + total_of(self.lone_payments)
        return billed + total_of(self.adjustments) - cash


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
    unsettled = with_balance(moved.invoices, day).exclude(balance=0).order_by()
    columns = ("account__customer", "account", "due", "balance", "disputed")
    for customer, account, due, balance, disputed in unsettled.values_list(*columns):
        if (owed := exact(balance)) < 0:
            outside[customer, account] += owed
            continue
        in_dispute = min(exact(disputed), owed)  # a claim may be against money already paid
        found[customer].disputed += in_dispute
        found[customer].aged[bisect_left(AGE_LIMITS, (day - due).days)] += owed - in_dispute
    # An invoice carries charges and credits as one sum, so on each account they are netted.
    for (customer, _), amount in outside.items():
        found[customer].not_invoiced += max(amount, ZERO)
        found[customer].credits += min(amount, ZERO)
    for customer, cash in with_unapplied(moved.remittances, day).values_list(
        "customer", "unapplied"
    ):
        found[customer].unapplied -= exact(cash)
    listed = [replace(found[c.pk], customer=c) for c in customers if found[c.pk] != Balance()]
    return sorted(listed, key=lambda balance: -balance.total)


def balance_of(customer: Customer, day: date) -> Balance:
    found = balances(Customer.objects.filter(pk=customer.pk), day)
    return found[0] if found else Balance(customer)


def _outside_invoices(moved: Movements, day: date) -> dict[tuple[int, int], Decimal]:
    """By customer and account: adjustments that reduce no invoice, less those carried or paid."""
    loose = moved.adjustments.filter(Q(applied_to=None) | Q(applied_to__billed_on__gt=day))
    found: dict[tuple[int, int], Decimal] = defaultdict(Decimal)
    for rows, path, amount in (
        (loose, "account", F("amount")),
        (moved.invoices.exclude(carried_adjustments=0), "account", -F("carried_adjustments")),
        (moved.charge_payments, "adjustment__account", -F("amount")),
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
    opening: Decimal
    entries: list[Entry]
    closing: Balance


def statement(customer: Customer, first: date, last: date) -> Statement:
    one = Customer.objects.filter(pk=customer.pk)
    running = opening = Movements(one, last=first - DAY).net()
    entries = []
    for entry in sorted(_entries(Movements(one, first, last)), key=lambda entry: entry.on):
        running += entry.amount or ZERO
        entries.append(entry._replace(balance=running))
    return Statement(opening, entries, balance_of(customer, last))


def _entries(moved: Movements) -> Iterator[Entry]:
    for invoice in moved.invoices.only(*INVOICE_SHOWN).prefetch_related("account").order_by("pk"):
        what, carried = f"Invoice {invoice}", invoice.carried_adjustments
        if carried:
            what += f" of {dollars(invoice.amount)}, less {dollars(carried)} shown earlier"
        yield Entry(invoice.billed_on, invoice, invoice.account, what, invoice.amount - carried)
    for row in (
        moved.adjustments.exclude(amount=0).select_related("account", "invoice").defer("trace")
    ):
        assert row.effective_on and row.amount
        what = f"{row.get_kind_display()} {row}, for {row.subject}"
        yield Entry(row.effective_on, row, row.account, what, row.amount)
    payments = moved.lone_payments.select_related("invoice").only(*PAYMENT_SHOWN)
    for payment in payments.prefetch_related("invoice__account"):
        what = f"Payment {payment.reference}".strip() + f" on invoice {payment.invoice}"
        yield Entry(payment.received_on, payment, payment.invoice.account, what, -payment.amount)
    for remittance in moved.remittances.order_by("pk"):
        what = f"Payment {remittance.reference or remittance}"
        yield Entry(remittance.received_on, remittance, None, what, -remittance.amount)
