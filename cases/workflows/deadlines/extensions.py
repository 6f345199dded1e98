"""Giving more time for a deadline."""

from datetime import date

from cases.models import Deadline
from cases.record import access
from cases.record.access import Actor
from cases.workflows import values
from cases.workflows.deadlines import clocks
from cases.workflows.step import step
from tariffs.calendar import add_months, spell
from tariffs.errors import Refusal

Kind = Deadline.Kind
# These follow from a factor's own dates, so moving the row would move nothing else.
FIXED = (Kind.REPORT, Kind.UPDATE, Kind.LOCK)


def check_extend(deadline: Deadline) -> None:
    if deadline.kind in FIXED:
        reason = "The tariff fixes this date. A late report can be accepted instead."
        raise Refusal(reason, clause=deadline.clause)
    closed = deadline.case and deadline.case.closed_on and not deadline.invoice_id
    if closed or deadline.status in (Deadline.Status.MET, Deadline.Status.CANCELLED):
        raise Refusal("This deadline is no longer running.")


def extend_deadline(actor: Actor, deadline: Deadline, due: date, reason: str) -> Deadline:
    """Allow more time. The original date is kept, and whatever followed from a miss is undone."""
    with step(actor, deadline.account, access.WORKERS) as change:
        deadline.refresh_from_db()
        check_extend(deadline)
        if not deadline.due < due <= add_months(max(deadline.due, change.today), 24):
            text = f"The new date must be after {spell(deadline.due)}, and within two years."
            raise Refusal(text, field="due")
        change.log(
            "deadline_extended",
            f"{deadline.title}: extended from {spell(deadline.due)} to {spell(due)}. "
            f"{values.words(reason)}",
            case=deadline.case,
            subject=deadline,
            clause=deadline.clause,
            before={"due": deadline.due},
            after={"due": due},
            internal=deadline.kind in Deadline.TIME_LIMITS,
        )
        moved = [deadline]
        if deadline.request:  # a customer given more time is not in violation meanwhile
            moved += deadline.request.deadlines.filter(
                kind=Kind.DATA_VIOLATION, due__lt=due
            ).exclude(pk=deadline.pk)
        for clock in moved:
            clock.due = due
            clocks.settle(change, clock)
        if deadline.invoice:
            change.invoices.add(deadline.invoice.pk)
    return deadline
