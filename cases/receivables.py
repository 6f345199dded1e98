"""What is owed on invoices, worked out in the database so that long lists can sort and filter."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Case, DecimalField, Exists, F, OuterRef, QuerySet, Subquery, Sum, When
from django.db.models.functions import Coalesce, Round

from cases.models import Claim, Deadline, Invoice, Payment
from cases.workflows.late_charges import PAYABLE
from tariffs.payments import ZERO

MONEY: DecimalField = DecimalField(max_digits=16, decimal_places=2)


def with_balance(invoices: QuerySet[Invoice]) -> QuerySet[Any]:
    """Adds `balance`, what open claims have `disputed`, and the `due` date after any extension."""
    paid = _total(Payment.objects.live(), "amount")
    credited = _total(Claim.objects.all(), "credit")
    # SQLite adds in floating point; rounding makes a settled invoice exactly zero.
    owed = Round(F("amount") - paid - credited, 2)
    clock = Deadline.objects.filter(invoice=OuterRef("pk"), kind__in=PAYABLE).order_by()
    return invoices.annotate(
        balance=Case(When(voided_at=None, then=owed), default=ZERO, output_field=MONEY),
        disputed=_total(Claim.objects.filter(state=Claim.State.OPEN), "amount"),
        due=Coalesce(Subquery(clock.values("due")[:1]), "due_on"),
    )


def is_unpaid() -> Exists:
    """Its payment clock is still unanswered; asking that spares summing all that are settled."""
    clocks = Deadline.objects.filter(invoice=OuterRef("pk"), kind__in=PAYABLE, done_on=None)
    return Exists(clocks.exclude(status=Deadline.Status.CANCELLED))


def exact(amount: Decimal | None) -> Decimal:
    """A sum from the database, in dollars and cents."""
    return (amount or ZERO).quantize(ZERO)


def standing(invoice: Any, today: date) -> str:
    """One word for an invoice from `with_balance`."""
    if invoice.voided_at:
        return "Void"
    if invoice.balance <= 0:
        return "Overpaid" if invoice.balance else "Paid"
    return "Overdue" if invoice.due < today else "Open"


def _total(rows: QuerySet[Any], field: str) -> Coalesce:
    sums = rows.filter(invoice=OuterRef("pk")).values("invoice").annotate(total=Sum(field))
    return Coalesce(Subquery(sums.order_by().values("total")), ZERO, output_field=MONEY)
