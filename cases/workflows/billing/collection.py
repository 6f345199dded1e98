"""Watching the last day to collect an unpaid invoice, and the last day to bill an underbilling."""

from collections.abc import Mapping, Sequence
from datetime import date

from cases.ledger.balance import PeriodBalance
from cases.ledger.time_limits import limit_on
from cases.models import Account, Adjustment, Deadline
from cases.models.base import by_account
from cases.workflows.change import AccountChange
from cases.workflows.deadlines import clocks
from tariffs.calendar import DAY
from tariffs.schema import Rule

Kind = Deadline.Kind
OWN_LIMIT = "Limitation period"  # in place of a clause
Subject = tuple[int | None, str]  # an invoice, or the name of a period


def back_billing_clocks(accounts: Sequence[Account]) -> dict[int, list[Deadline]]:
    running = Deadline.objects.filter(kind=Kind.BACK_BILLING, status=Deadline.Status.OPEN)
    return by_account(running.order_by(), accounts)


def watch_invoices(
    change: AccountChange, overdue: Mapping[int, date], running: list[Deadline]
) -> list[Deadline]:
    """`overdue` has the bill date of each invoice that is past due. Returns clocks to be saved."""
    billed_on: dict[Subject, date] = {(invoice, ""): day for invoice, day in overdue.items()}
    watched = [deadline for deadline in running if deadline.kind == Kind.COLLECTION]
    return _watch(change, Kind.COLLECTION, billed_on, watched)


def watch_underbilling(
    change: AccountChange, periods: Sequence[PeriodBalance], watched: list[Deadline]
) -> None:
    billed_on: dict[Subject, date] = {}
    if limit_on(change.account, change.today):
        billed_on = {(None, b.period.label): b.billed_on for b in periods if _is_underbilled(b)}
    if started := _watch(change, Kind.BACK_BILLING, billed_on, watched):
        Deadline.objects.bulk_create(started)
        # Re-rating runs after the account's next visit has been chosen.
        visit, account = min(deadline.due for deadline in started) + DAY, change.account
        if account.next_check_on and account.next_check_on > visit:
            account.next_check_on = visit
            account.save(update_fields=["next_check_on"])


def _is_underbilled(balance: PeriodBalance) -> bool:
    if balance.released:
        return False
    sums = {
        Adjustment.Kind.CORRECTION: balance.correction_due,
        Adjustment.Kind.RERATE: balance.netting.rerating_due,
    }
    return any(due >= 1 and not balance.was_declined(kind, due) for kind, due in sums.items())


def _watch(
    change: AccountChange, kind: str, billed_on: dict[Subject, date], watched: list[Deadline]
) -> list[Deadline]:
    """Stop the clocks that have no subject, and draw up one for each new subject still in time."""
    limit = limit_on(change.account, change.today)
    wanted = {subject: limit.last_day(day) for subject, day in billed_on.items() if limit}
    for deadline in watched:
        subject = (deadline.invoice_id, deadline.detail)
        if wanted.get(subject) == deadline.original_due:
            del wanted[subject]
        else:
            clocks.cancel(change, deadline)
    if not (limit and wanted):
        return []
    rule, today = Rule(clause=limit.clause or OWN_LIMIT), change.today
    return [
        clocks.draw_up(change, kind, due, rule, invoice_id=invoice, detail=detail)
        for (invoice, detail), due in wanted.items()
        if due >= today
    ]
