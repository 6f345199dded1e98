"""What is owed on invoices, worked out in the database so that long lists can sort and filter."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Count, Exists, OuterRef, QuerySet, Sum

from cases.ledger.receivable import PAYABLE, exact, with_balance
from cases.models import Deadline, Invoice
from tariffs.calendar import DAY
from tariffs.payments import ZERO


class Owed(NamedTuple):
    """Some invoices of one customer that fall due together. An overpaid one stands alone."""

    customer: int
    due: date
    invoices: int
    balance: Decimal
    disputed: Decimal = ZERO
    account: int | None = None  # only for one that stands alone


def is_unpaid(due_before: date | None = None) -> Exists:
    """Found from the payment deadline, which is quicker than adding up payments."""
    running = [Deadline.Status.OPEN, Deadline.Status.MISSED]
    clocks = Deadline.objects.filter(
        invoice=OuterRef("pk"), kind__in=PAYABLE, done_on=None, status__in=running
    )
    return Exists(clocks.filter(due__lt=due_before) if due_before else clocks)


def owed(invoices: QuerySet[Invoice], day: date) -> Iterator[Owed]:
    """Those of these live invoices that are not yet cleared at the end of the day."""
    day = min(day, date.max - DAY)
    still_open = invoices.filter(cleared_on__gt=day).order_by()
    whole: QuerySet = still_open.filter(touched_on__gt=day)
    groups = whole.values_list("account__customer", "due_on").annotate(Count("pk"), Sum("amount"))
    for customer, due, count, amount in groups:
        yield Owed(customer, due, count, exact(amount))
    others = with_balance(still_open.filter(touched_on__lte=day), day)
    for customer, account, due, balance, disputed in others.values_list(
        "account__customer", "account", "due", "balance", "disputed"
    ):
        if left := exact(balance):
            # A claim may be against money already paid.
            yield Owed(customer, due, 1, left, min(exact(disputed), max(left, ZERO)), account)


def standing(invoice: Any, today: date) -> str:
    """One word for an invoice from `with_balance`."""
    if invoice.voided_at:
        return "Void"
    if invoice.balance <= 0:
        return "Overpaid" if invoice.balance else "Paid"
    return "Overdue" if invoice.due < today else "Open"
