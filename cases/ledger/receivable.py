"""What is owed on an invoice or a charge. Only posted money counts.

An invoice's own balance is its amount less its payments and the credits applied to it. Each rule is
here twice, for one row and as SQL for lists, and a property test holds the two together.
"""

from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import (
    Case,
    DecimalField,
    F,
    OuterRef,
    Prefetch,
    Q,
    QuerySet,
    Subquery,
    Sum,
    When,
)
from django.db.models.functions import Coalesce, Round

from cases.models import (
    Adjustment,
    ChargePayment,
    Claim,
    Deadline,
    Invoice,
    Payment,
    Remittance,
    Settlement,
)
from tariffs import payments
from tariffs.payments import ZERO, Dated

MONEY: DecimalField = DecimalField(max_digits=16, decimal_places=2)
PAYABLE = (Deadline.Kind.PAYMENT, Deadline.Kind.AUDIT_COST)


class Milestones(NamedTuple):
    """The days between which an invoice's balance must be worked out. `date.max` means not yet."""

    touched_on: date  # before this it is owed in full, undisputed, on its own due date
    cleared_on: date  # from this day nothing is owed on it, and its balance stays as it is
    overpaid: Decimal  # by how much, once it is cleared


def with_dealings(invoices: QuerySet[Invoice]) -> QuerySet[Invoice]:
    """Loads what the functions below read, in a few queries however many invoices there are."""
    applied = Adjustment.objects.select_related("claim").defer("trace")
    found = invoices.select_related("revision").defer("revision__rules", "revision__rates")
    return found.prefetch_related("payments", "claims", "adjustments", Prefetch("credits", applied))


def receipts(invoice: Invoice) -> list[Dated]:
    return [Dated(p.received_on, p.amount) for p in invoice.payments.all() if not p.voided_at]


def credits(invoice: Invoice) -> list[Adjustment]:
    """The credits that reduce it, oldest first, without any that have been reversed."""
    applied = sorted(invoice.credits.all(), key=lambda row: (row.effective_on, row.pk))
    reversed_ids = {row.follows_id for row in applied if row.amount and row.amount > 0}
    return [row for row in applied if row.amount and row.amount < 0 and row.pk not in reversed_ids]


def as_dated(credit: Adjustment) -> Dated:
    """For interest, a claim's credit counts from the day of its decision."""
    assert credit.effective_on and credit.amount
    decided_on = credit.claim.closed_on if credit.claim else None
    return Dated(decided_on or credit.effective_on, -credit.amount)


def balance(invoice: Invoice) -> Decimal:
    """Below zero if it is overpaid."""
    credited = sum(credit.amount or ZERO for credit in invoice.credits.all())
    return invoice.amount - sum(receipt.amount for receipt in receipts(invoice)) + credited


def milestones(invoice: Invoice) -> Milestones:
    moved = [receipt.on for receipt in receipts(invoice)]
    moved += [credit.effective_on for credit in invoice.credits.all() if credit.effective_on]
    dealings = [*moved, *(claim.received_on for claim in invoice.claims.all())]
    if any(d.kind in PAYABLE and d.due != invoice.due_on for d in invoice.deadlines.all()):
        dealings.append(invoice.billed_on)
    touched_on, left = min(dealings, default=date.max), balance(invoice)
    if left > 0:
        return Milestones(touched_on, date.max, ZERO)
    return Milestones(touched_on, max([invoice.billed_on, *moved]), abs(left))


def withheld(invoice: Invoice, rightly: bool = False) -> Decimal:
    """What claims hold back: the open ones, and those whose credit awaits approval.

    `rightly` leaves out what the tariff does not let the customer withhold.
    """
    rules, total = invoice.revision.pack.rules.billing, ZERO
    for claim in invoice.claims.all():
        if claim.on_late_charge:
            continue
        if (
            rightly
            and rules
            and not payments.may_withhold(rules.claims, invoice.due_on, claim.received_on)
        ):
            continue
        if claim.state == Claim.State.OPEN:
            total += claim.withheld
        elif claim.awaits_approval:
            total += min(claim.withheld, claim.credit - claim.covered)
    return total


def objection_closed(invoice: Invoice, on: date) -> date | None:
    """The last day to raise a claim on it, if that was before `on`."""
    closed = invoice.deadlines.filter(kind=Deadline.Kind.OBJECTION, due__lt=on)
    return closed.values_list("due", flat=True).first()


def still_withheld(claim: Claim) -> Decimal:
    """What a decided claim leaves the customer to pay: whatever it said, no more than is unpaid."""
    if claim.on_late_charge:
        return ZERO
    waiting = claim.adjustments.filter(state=Adjustment.State.DRAFT, effective_on=None)
    unpaid = balance(claim.invoice) + total_of(waiting)
    return max(min(claim.withheld - claim.credit, unpaid), ZERO)


def late_charges(invoice: Invoice) -> Decimal:
    """The late charges posted on it so far."""
    posted = invoice.adjustments.filter(kind=Adjustment.Kind.LATE_CHARGE, state="posted")
    return total_of(posted)


def settlement_of(invoice: Invoice) -> Settlement | None:
    reached = (row.settlement for row in invoice.adjustments.all() if row.settlement)
    return next((each for each in reached if each.state == Settlement.State.APPROVED), None)


def unpaid(charge: Adjustment) -> Decimal:
    """What no payment has been directed to, of a posted charge."""
    return (charge.amount or ZERO) - total_of(charge.payments.filter(voided_at=None))


def unapplied(remittance: Remittance) -> Decimal:
    used = (remittance.payments, remittance.charge_payments)
    return remittance.amount - sum(total_of(rows.filter(voided_at=None)) for rows in used)


def with_balance(invoices: QuerySet[Invoice], as_of: date = date.max) -> QuerySet[Any]:
    """Adds `balance`, what claims have `disputed`, and the `due` date after any extension."""
    paid = sum_of(Payment.objects.live().filter(received_on__lte=as_of), "invoice")
    credited = sum_of(Adjustment.objects.filter(effective_on__lte=as_of), "applied_to")
    undecided = Q(closed_on=None) | Q(closed_on__gt=as_of) | Q(awaits_approval=True)
    claims = Claim.objects.filter(undecided, on_late_charge=False, received_on__lte=as_of)
    # SQLite adds in floating point; rounding makes a settled invoice exactly zero.
    owed = Round(F("amount") - paid + credited, 2)
    clock = Deadline.objects.filter(invoice=OuterRef("pk"), kind__in=PAYABLE).order_by()
    return invoices.annotate(
        balance=Case(When(voided_at=None, then=owed), default=ZERO, output_field=MONEY),
        disputed=sum_of(claims, "invoice"),
        due=Coalesce(Subquery(clock.values("due")[:1]), "due_on"),
    )


def with_unapplied(remittances: QuerySet[Remittance], as_of: date = date.max) -> QuerySet[Any]:
    left: Any = F("amount")
    for model in (Payment, ChargePayment):
        left -= sum_of(model.objects.live().filter(received_on__lte=as_of), "remittance")
    return remittances.annotate(
        unapplied=Case(When(voided_at=None, then=Round(left, 2)), default=ZERO, output_field=MONEY)
    )


def alike(amount: Any, received_on: Any, reference: Any) -> Q:
    """Payments or remittances that may be the same money: one sum, on one day or by one check."""
    same_check = Q(reference__iexact=reference) & ~Q(reference="")
    return Q(voided_at=None, amount=amount) & (Q(received_on=received_on) | same_check)


def with_repeats(rows: QuerySet[Any], link: str) -> QuerySet[Any]:
    """Adds `repeats`: the id of an earlier one that is `alike`, on the same invoice or customer."""
    same = alike(*map(OuterRef, ("amount", "received_on", "reference")))
    earlier = rows.model.objects.filter(same, pk__lt=OuterRef("pk"), **{link: OuterRef(link)})
    return rows.annotate(repeats=Subquery(earlier.order_by("pk").values("pk")[:1]))


def sum_of(rows: QuerySet[Any], link: str) -> Coalesce:
    """For an annotation: the amounts of the rows whose `link` points to the annotated row."""
    sums = rows.filter(**{link: OuterRef("pk")}).values(link).annotate(total=Sum("amount"))
    return Coalesce(Subquery(sums.order_by().values("total")), ZERO, output_field=MONEY)


def total_of(rows: QuerySet[Any], field: str = "amount") -> Decimal:
    return exact(rows.aggregate(total=Sum(field))["total"])


def exact(amount: Decimal | None) -> Decimal:
    """A sum from the database, in dollars and cents."""
    return (amount or ZERO).quantize(ZERO) + 0  # adding turns -0 into 0
