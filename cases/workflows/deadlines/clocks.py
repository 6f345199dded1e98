"""Starting, meeting and missing deadlines."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Any

from cases.models import Deadline, Notice, Task
from cases.models.base import about
from cases.workflows.change import AccountChange
from cases.workflows.deadlines import consequences
from cases.workflows.letters.issuing import Delivery
from tariffs.calendar import add_business_days, days_after, spell
from tariffs.pack import Pack
from tariffs.schema import Clock, Rule
from tariffs.terms import FactorKey

Status = Deadline.Status


def watch(
    change: AccountChange,
    kind: str,
    due: date,
    rule: Rule,
    key: FactorKey | None = None,
    **fields: Any,
) -> Deadline:
    deadline = draw_up(change, kind, due, rule, key, **fields)
    deadline.save()
    return deadline


def draw_up(
    change: AccountChange,
    kind: str,
    due: date,
    rule: Rule,
    key: FactorKey | None = None,
    **fields: Any,
) -> Deadline:
    """Unsaved, for storing many at once."""
    return Deadline(
        account=change.account,
        kind=kind,
        due=due,
        original_due=due,
        clause=rule.clause,
        readings=list(rule.readings),
        **about(key),
        **fields,
    )


def start(
    change: AccountChange, kind: str, rule: Clock, sent_on: date, delivery: Delivery, **fields: Any
) -> Deadline:
    """Start a clock that runs from a notice's sending or from its receipt."""
    conventions = change.pack.rules.conventions
    if rule.runs_from == "sent":
        return watch(change, kind, rule.last_day(sent_on, conventions), rule, **fields)
    received = deemed_receipt(change.pack, delivery.method, sent_on, delivery.received_on)
    return watch(
        change,
        kind,
        rule.last_day(received or sent_on, conventions),
        rule,
        days_from_receipt=rule.count,
        business_days=bool(rule.business_days),
        awaits_receipt=received is None,
        **fields,
    )


def attach(notice: Notice, *deadlines: Deadline | None) -> None:
    notice.deadlines.add(*filter(None, deadlines))
    if notice.awaits_email:  # the outbox records receipt once the mail has really gone
        notice.deadlines.filter(days_from_receipt__isnull=False).update(awaits_receipt=True)


def deemed_receipt(pack: Pack, method: str, sent_on: date, received_on: date | None) -> date | None:
    """The day that a notice counts as received, or None while that is not known."""
    if method in ("email", "portal"):
        return received_on or sent_on
    if rule := pack.rules.presumed_delivery:
        holidays = pack.rules.conventions.skip_federal_holidays
        presumed = add_business_days(sent_on, rule.business_days, holidays)
        return min(presumed, received_on or presumed)
    return received_on


def move_with_receipt(change: AccountChange, deadline: Deadline, received: date) -> None:
    holidays = change.pack.rules.conventions.skip_federal_holidays
    due = days_after(received, deadline.days_from_receipt or 0, deadline.business_days, holidays)
    deadline.due = max(due, deadline.due) if deadline.extended else due
    deadline.original_due, deadline.awaits_receipt = due, False
    change.close_tasks(Task.Kind.RECORD_RECEIPT, deadline=deadline)
    settle(change, deadline)


def answer(change: AccountChange, deadline: Deadline, on: date | None) -> None:
    if deadline.done_on != on:
        deadline.done_on = on
        settle(change, deadline)


def cancel(change: AccountChange, deadline: Deadline) -> None:
    _move_to(change, deadline, Status.CANCELLED)


def settle(change: AccountChange, deadline: Deadline) -> None:
    """Set a deadline's status from its dates. A late-entered fact can undo a miss."""
    _move_to(change, deadline, _status_today(change, deadline))


def has_lapsed(change: AccountChange, deadline: Deadline) -> bool:
    return deadline.status == Status.OPEN and deadline.due < change.today


def settle_lapsed(change: AccountChange, deadlines: Iterable[Deadline]) -> None:
    """The same in a few queries, for those that have lapsed. None may have an unsaved change."""
    moved = defaultdict(list)
    for deadline in (each for each in deadlines if has_lapsed(change, each)):
        if (status := _status_today(change, deadline)) != Status.OPEN:
            deadline.status = status
            moved[status].append(deadline)
    for status, alike in moved.items():
        Deadline.objects.filter(pk__in=[deadline.pk for deadline in alike]).update(status=status)
        for deadline in alike:
            _follow_move(change, deadline, Status.OPEN)


def _status_today(change: AccountChange, deadline: Deadline) -> str:
    if deadline.status == Status.CANCELLED:
        return Status.CANCELLED
    if deadline.done_on and (deadline.done_on <= deadline.due or deadline.awaits_receipt):
        return Status.MET
    if change.today <= deadline.due:
        return Status.OPEN
    if deadline.awaits_receipt:
        # Nobody is held in breach of a clock whose start cannot be proved.
        change.open_task(
            Task.Kind.RECORD_RECEIPT,
            f"Record when notice {deadline.notice} was received; a clock runs from that day.",
            deadline.clause,
            case=deadline.case,
            deadline=deadline,
        )
        return Status.OPEN
    if deadline.kind == Deadline.Kind.AUDIT_NOTICE:
        return Status.MET
    return Status.MISSED if deadline.owed_by and not deadline.optional else Status.PASSED


def _move_to(change: AccountChange, deadline: Deadline, status: str) -> None:
    was, deadline.status = deadline.status, status
    deadline.save()
    if was != status:
        _follow_move(change, deadline, was)


def _follow_move(change: AccountChange, deadline: Deadline, was: str) -> None:
    status = deadline.status
    if Status.MISSED in (was, status) or status == Status.PASSED:
        words = {"met": "met after all", "open": "open again", "cancelled": "no longer applies"}
        change.log(
            f"deadline_{status}",
            f"{deadline.title} ({spell(deadline.due)}): {words.get(status, status)}.",
            case=deadline.case,
            subject=deadline,
            clause=deadline.clause,
            before={"status": was},
            after={"status": status},
            internal=deadline.is_our_own,
        )
    if status == Status.MISSED:
        consequences.apply(change, deadline)
    elif was == Status.MISSED:
        consequences.undo(change, deadline)
