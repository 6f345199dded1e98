"""Bringing accounts' clocks up to a day, and choosing the day on which each next needs a look."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from typing import Any

from django.db.models import F, Q, prefetch_related_objects

from cases.ledger.receivable import PAYABLE
from cases.models import Deadline
from cases.models.base import by_account
from cases.workflows.billing import collection, late_charges
from cases.workflows.change import AccountChange, logging_together
from cases.workflows.deadlines import clocks, factor_clocks, pack_tasks, past_due
from cases.workflows.factors import flat_rated
from tariffs.calendar import DAY
from tariffs.periods import Period

Status = Deadline.Status
_paused = ContextVar("clocks_paused", default=False)


@contextmanager
def paused() -> Iterator[None]:
    """For facts that make sense only together, such as past bills and their payments.

    The caller takes another step on each account afterwards, in the same transaction.
    """
    token = _paused.set(True)
    try:
        yield
    finally:
        _paused.reset(token)


def tick(*changes: AccountChange) -> None:
    """Bring every clock on each account to its change's day. Doing so twice changes nothing.

    Many accounts take hardly more reading than one.
    """
    if _paused.get():  # but what fell due before the pause is still caught up on
        changes = tuple(c for c in changes if (c.account.next_check_on or date.min) <= c.today)
    if not changes:
        return
    factor_clocks.watch(changes)
    for change in changes:
        flat_rated.develop(change)
    with logging_together(*changes):
        touched = late_charges.watch_payments(changes)
        running = _running(changes)
        if _settle_lapsed(changes, running):
            running = _running(changes)
    overdue, started = {}, []
    for change in changes:
        account, theirs = change.account, running[change.account.pk]
        unpaid = {d.invoice_id: d.billed_on for d in theirs if d.status == Status.MISSED}
        overdue[account.pk] = bool(unpaid)
        limits = collection.watch_invoices(change, unpaid, theirs)
        theirs += limits
        started += limits
        if change.today.day == account.bill_day:
            change.invoices.update(unpaid)
    Deadline.objects.bulk_create(started)
    late_charges.assess_all(changes, touched)
    for change in changes:
        account = change.account
        pack_tasks.announce(change)
        remedy_opens = past_due.watch(change, overdue[account.pk])
        soonest = _next_check(change, running[account.pk], overdue[account.pk])
        account.next_check_on = min(soonest, remedy_opens or date.max)


def _running(changes: Sequence[AccountChange]) -> dict[int, list[Any]]:
    """The open deadlines, and those of overdue invoices, each with its invoice's `billed_on`."""
    unpaid = Q(kind__in=PAYABLE, status=Status.MISSED, done_on=None)
    found = Deadline.objects.filter(Q(status=Status.OPEN) | unpaid)
    dated = found.annotate(billed_on=F("invoice__billed_on"))
    return by_account(dated, (change.account for change in changes))


def _settle_lapsed(changes: Sequence[AccountChange], running: dict[int, list[Deadline]]) -> bool:
    """True if there were any. What follows from one may start or stop others."""
    lapsed = [
        (change, deadline)
        for change in changes
        for deadline in running[change.account.pk]
        if clocks.has_lapsed(change, deadline)
    ]
    prefetch_related_objects([d for _, d in lapsed if d.invoice_id], "invoice__adjustments")
    for change, deadline in lapsed:
        clocks.settle(change, deadline)
    return bool(lapsed)


def _next_check(change: AccountChange, running: list[Deadline], has_unpaid_invoices: bool) -> date:
    account, today = change.account, change.today
    dates = [(Period.of_month(today).quarter + 3).start()]
    revised = (revision.effective_on for revision in account.tariff.history)
    dates += [day for day in revised if day and day > today]  # new rules may bring new clocks
    dates += [d.due + DAY for d in running if d.status == Status.OPEN and d.due >= today]
    if has_unpaid_invoices:
        dates.append(account.period_of(today).billed_on(account.bill_day))
    return min(dates)
