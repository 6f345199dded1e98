"""The day-to-day around a case: extensions, owners and tasks."""

from datetime import date

from cases import access
from cases.access import Actor
from cases.models import Case, Claim, Deadline, Task, User
from cases.workflows import clocks, values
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
    with step(actor, deadline.account, access.WORKERS) as work:
        deadline.refresh_from_db()
        check_extend(deadline)
        if not deadline.due < due <= add_months(max(deadline.due, work.today), 24):
            text = f"The new date must be after {spell(deadline.due)}, and within two years."
            raise Refusal(text, field="due")
        work.log(
            "deadline_extended",
            f"{deadline.title}: extended from {spell(deadline.due)} to {spell(due)}. "
            f"{values.words(reason)}",
            case=deadline.case,
            subject=deadline,
            clause=deadline.clause,
            before={"due": deadline.due},
            after={"due": due},
        )
        moved = [deadline]
        if deadline.request:  # a customer given more time is not in violation meanwhile
            moved += deadline.request.deadlines.filter(
                kind=Kind.DATA_VIOLATION, due__lt=due
            ).exclude(pk=deadline.pk)
        for clock in moved:
            clock.due = due
            clocks.settle(work, clock)
        if deadline.invoice:
            work.invoices[deadline.invoice.pk] = deadline.invoice
    return deadline


def assign(actor: Actor, item: Case | Claim | Task, owner: User) -> None:
    """Hand over a task, or a case or claim with its open tasks."""
    with step(actor, item.account, access.WORKERS) as work:
        if not access.may(owner, access.WORKERS, item.account):
            raise Refusal(f"{owner} cannot work on this company's cases.", field="owner")
        item.refresh_from_db()
        before, item.owner = {"owner": item.owner}, owner
        item.save(update_fields=["owner"])
        if not isinstance(item, Task):
            item.tasks.filter(state="open").update(owner=owner)
        work.log(
            "assigned",
            f"Assigned to {owner}: {item}",
            case=item if isinstance(item, Case) else None,
            subject=item,
            before=before,
            after={"owner": owner},
            internal=True,
        )


def decline_task(actor: Actor, task: Task, reason: str) -> None:
    """Choose not to take a step that the tariff only permits."""
    with step(actor, task.account, access.WORKERS) as work:
        task.refresh_from_db()
        if task.state != Task.State.OPEN:
            raise Refusal(f"This task is already {task.state}.")
        if not task.optional:
            raise Refusal("This cannot be declined. Decide the matter, or withdraw it.")
        task.state, task.closed_on = Task.State.DECLINED, work.today
        task.save()
        summary = f"Declined: {task.title} Reason: {values.words(reason)}"
        work.log("task_declined", summary, case=task.case, subject=task, internal=True)
