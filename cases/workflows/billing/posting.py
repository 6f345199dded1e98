"""Posting one approved adjustment, and applying a credit to the invoice that it reduces."""

from collections.abc import Iterable

from cases.ledger import receivable
from cases.models import Adjustment, Invoice, Notice
from cases.record.access import Actor
from cases.workflows.change import AccountChange
from tariffs.errors import Refusal
from tariffs.periods import Period
from tariffs.terms import dollars

Kind, State = Adjustment.Kind, Adjustment.State
# These count only in the account's balance, whichever way they go.
OUTSIDE_INVOICES = (Kind.LATE_CHARGE, Kind.REFUND_INTEREST, Kind.AUDIT_INTEREST, Kind.OUTAGE_CREDIT)


def check_draft(adjustment: Adjustment) -> None:
    if adjustment.state == State.SUPERSEDED:
        raise Refusal(f"{adjustment.number} is out of date: the facts behind it have changed.")
    if adjustment.state != State.DRAFT:
        raise Refusal(f"{adjustment.number} is already {adjustment.state}.")


def check_approver(actor: Actor, adjustment: Adjustment) -> None:
    check_draft(adjustment)
    if adjustment.amount is None:
        missing = " ".join(adjustment.trace["missing"])
        raise Refusal(f"{adjustment.number} cannot be posted yet. {missing}")
    if actor.user is None:
        raise Refusal("An adjustment is posted only when a person approves it.")
    if adjustment.prepared_by_id == actor.user.pk and adjustment.account.company.second_approver:
        raise Refusal(
            f"{adjustment.number} follows from your own step, so someone else approves it."
        )


def decide(change: AccountChange, adjustment: Adjustment, state: str) -> None:
    adjustment.state = state
    adjustment.decided_on, adjustment.decided_by = change.today, change.actor.user
    adjustment.save()
    change.needs_rerating = True  # what is posted or declined changes what is still due
    if invoice := adjustment.applied_to or adjustment.invoice:
        change.invoices.add(invoice.pk)


def post(
    change: AccountChange, adjustment: Adjustment, letter: Notice | None, why: str = ""
) -> None:
    """`why` is a manager's reason for posting it, as for a sum that is out of time."""
    assert adjustment.amount is not None
    # Two people have now seen this, so one of them may approve whatever it leads to.
    change.prepared_by = None
    adjustment.statement = letter
    adjustment.effective_on = adjustment.effective_on or change.today
    if adjustment.kind in (Kind.CLAIM_CREDIT, Kind.SETTLEMENT) and adjustment.follows:
        adjustment.applied_to = adjustment.follows.applied_to  # a reversal restores the invoice
    elif _reduces_invoice(adjustment):
        adjustment.reduces_invoice = True
        adjustment.applied_to = adjustment.invoice or invoice_for(change, adjustment.period)
    decide(change, adjustment, State.POSTED)
    change.log(
        "adjustment_posted",
        f"{adjustment.get_kind_display()} {adjustment.number} posted for "
        f"{adjustment.subject}: {dollars(adjustment.amount)}.",
        case=adjustment.case,
        subject=adjustment,
        clause=adjustment.clause,
        before={"state": State.DRAFT},
        after={"state": State.POSTED, "amount": adjustment.amount},
    )
    if why:
        summary = f"{adjustment.number} was approved for this reason: {why}"
        change.log("approval_explained", summary, subject=adjustment, internal=True)


def turn_down(change: AccountChange, adjustment: Adjustment, reason: str) -> None:
    adjustment.effective_on = adjustment.applied_to = None
    decide(change, adjustment, State.DECLINED)
    change.log(
        "adjustment_declined",
        f"{adjustment.number} for {adjustment.subject} declined: {reason}",
        case=adjustment.case,
        subject=adjustment,
        before={"state": State.DRAFT},
        after={"state": State.DECLINED},
        internal=True,
    )


def invoice_for(change: AccountChange, period: Period | None) -> Invoice | None:
    """The period's invoice; if it has several, the one with the most unpaid."""
    found = change.account.invoices.live().filter(period=period).exclude(period=None)
    return max(found.order_by("pk"), key=receivable.balance, default=None)


def apply_waiting_credits(change: AccountChange, periods: Iterable[Period | None]) -> None:
    """Apply the credits that were posted for these periods while they had no invoice on file."""
    waiting = change.account.adjustments.filter(reduces_invoice=True, applied_to=None)
    for period in set(periods).intersection(waiting.values_list("period", flat=True)):
        if invoice := invoice_for(change, period):
            waiting.filter(period=period).update(applied_to=invoice)
            change.invoices.add(invoice.pk)


def _reduces_invoice(adjustment: Adjustment) -> bool:
    if not adjustment.amount or adjustment.amount > 0 or adjustment.kind in OUTSIDE_INVOICES:
        return False
    if adjustment.claim and adjustment.claim.on_late_charge:
        return False
    return bool(adjustment.invoice_id or adjustment.period)
