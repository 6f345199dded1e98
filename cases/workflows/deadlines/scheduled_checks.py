"""The clocks that run by the calendar, and the date on which an account next needs a look."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from functools import cache

from django.db.models import Min

from cases.models import Account, Deadline, Determination, Filing, Task
from cases.models.base import about
from cases.workflows.billing import late_charges
from cases.workflows.change import AccountChange
from cases.workflows.deadlines import clocks, pack_tasks, past_due
from cases.workflows.factors import determinations, late_reports
from tariffs.calendar import DAY, add_months
from tariffs.pack import Pack
from tariffs.periods import Period, span_label
from tariffs.schema import Reports, Rule
from tariffs.terms import FactorKey, plain
from tariffs.windows import Windows

Kind, Status = Deadline.Kind, Deadline.Status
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


def tick(change: AccountChange) -> None:
    """Bring every clock on the account to `change.today`. Doing so twice changes nothing."""
    account = change.account
    if _paused.get() and (account.next_check_on or date.min) > change.today:
        return  # but what fell due before the pause is still caught up on
    filings = list(account.filings.live().filter(party="customer"))
    calendar = list(account.deadlines.filter(kind__in=[Kind.REPORT, Kind.UPDATE, Kind.LOCK]))
    standing = cache(lambda: list(account.determinations.live()))  # read only if a report is open
    for key, reports in expected_reports(account, change.pack, filings):
        mine = [f for f in filings if f.key.general == key]
        watched = [d for d in calendar if d.key == key]
        if reports.quarterly:
            owed = [d for d in watched if d.kind == Kind.REPORT]
            _watch_reports(change, key, reports, mine, owed, standing)
        if reports.stale_after_months:
            _watch_staleness(
                change, key, reports, mine, [d for d in watched if d.kind == Kind.UPDATE]
            )
    if not account.active:
        for deadline in calendar:
            if deadline.status == Status.OPEN:
                clocks.cancel(change, deadline)
    if change.needs_rerating:
        _watch_locks(
            change, [d for d in calendar if d.kind == Kind.LOCK and d.status == Status.OPEN]
        )
    late_reports.close_moot_tasks(change)
    _develop_flat_rated_factor(change)
    with change.logging_together():
        touched = late_charges.watch_payments(change)
        for deadline in account.deadlines.filter(status=Status.OPEN, due__lt=change.today):
            clocks.settle(change, deadline)
    unpaid = late_charges.assess_all(change, touched)
    pack_tasks.announce(change)
    remedy_opens = past_due.watch(change, unpaid)
    account.next_check_on = min(_next_check(change, unpaid), remedy_opens or date.max)


def expected_reports(
    account: Account, pack: Pack, filings: list[Filing]
) -> list[tuple[FactorKey, Reports]]:
    """The factors that a customer must report, and the optional ones that it has reported."""
    filed = {filing.key.general for filing in filings}
    expected = []
    for key in pack.factor_keys() if account.active else ():
        reports = pack.require_factor(key).reports
        if not reports or any(closed.direction == key.direction for closed in reports.closed):
            continue
        carried = account.only_direction in ("", key.direction) or not key.direction
        applies = carried and (account.wireless or key.kind != "inter_mta")
        if key in filed or (reports.required and applies):
            expected.append((key, reports))
    return expected


def _watch_reports(
    change: AccountChange,
    key: FactorKey,
    reports: Reports,
    filings: list[Filing],
    watched: list[Deadline],
    standing: Callable[[], list[Determination]],
) -> None:
    windows = Windows(reports, change.pack.rules.conventions, change.account.bill_day)
    quarter = Period.of_month(change.today).quarter
    due = windows.due(quarter)
    if change.today <= due and not any(deadline.quarter == quarter for deadline in watched):
        fields = {"quarter": quarter, "owed_by": "customer", "optional": not reports.required}
        watched.append(clocks.watch(change, Kind.REPORT, due, reports, key, **fields))
    for deadline in watched:
        clocks.answer(change, deadline, _reported_on(reports, filings, deadline.quarter))
        if deadline.status == Status.OPEN:
            first = windows.report(deadline.original_due).first_period
            held = determinations.holding_among(standing(), key, first)
            if held and held.locks:  # a report would be refused, so none is owed
                clocks.cancel(change, deadline)


def _reported_on(reports: Reports, filings: list[Filing], quarter: Period) -> date | None:
    """When a quarter's report came. Where factors lapse, it must cover each class filed before."""
    came = [f for f in filings if f.stands_for == quarter]
    before = {f.traffic_class for f in filings if f.stands_for < quarter}
    if reports.missed != "default" or not before:
        return min((f.received_on for f in came), default=None)
    classes = {"non_8yy", "8yy"} if "" in before else before
    days = [
        min((f.received_on for f in came if f.traffic_class in ("", name)), default=date.max)
        for name in classes
    ]
    return None if max(days) == date.max else max(days)


def _watch_staleness(
    change: AccountChange,
    key: FactorKey,
    reports: Reports,
    filings: list[Filing],
    watched: list[Deadline],
) -> None:
    last = max((filing.received_on for filing in filings), default=None)
    due = add_months(last, reports.stale_after_months or 0) - DAY if last else None
    running = [d for d in watched if not d.done_on and d.status != Status.CANCELLED]
    for deadline in running:
        if not due or due < deadline.original_due:  # the filing that started it was voided
            clocks.cancel(change, deadline)
        elif due > deadline.original_due:
            clocks.answer(change, deadline, last)
            change.close_tasks(Task.Kind.DEVELOP_FACTOR, deadline=deadline)
    if due and not any(deadline.original_due == due for deadline in running):
        clocks.watch(change, Kind.UPDATE, due, reports, key, owed_by="customer")


def _watch_locks(change: AccountChange, watched: list[Deadline]) -> None:
    ends = {
        (determination.key, determination.last_period.end(change.account.bill_day)): determination
        for determination in change.account.determinations.live().filter(locks=True)
        if determination.last_period
    }
    for deadline in watched:
        if not ends.pop((deadline.key, deadline.due), None):
            clocks.cancel(change, deadline)
    for (key, due), determination in ends.items():
        if due >= change.today:
            clocks.watch(
                change,
                Kind.LOCK,
                due,
                Rule(clause=determination.clause),
                key,
                case=determination.case,
            )


def _develop_flat_rated_factor(change: AccountChange) -> None:
    """Where the tariff says that the company will, take it from last quarter's measured minutes."""
    key, quarter = FactorKey("flat_piu"), Period.of_month(change.today).quarter
    rules = change.pack.factor_rules(key)
    if not rules or not change.account.facilities.exists():
        return
    measured = change.ledger().measured_piu(FactorKey("piu"), (quarter - 3).through(quarter - 1))
    developed = change.account.determinations.live().filter(first_period=quarter, **about(key))
    value = None if measured is None else round(measured, 2)
    standing = developed.first()
    if value == (standing.value if standing else None):
        return
    if standing:
        change.void(standing)
    if value is not None:
        reason = f"Developed from the minutes measured in {span_label(quarter - 3, quarter - 1)}."
        fields = {"value": value, "first_period": quarter, "carries_on": True, "reason": reason}
        determination = determinations.determine(
            change, key, Determination.Source.DEVELOPED, rules, change.today, **fields
        )
        summary = f"The {key.label} is {plain(value)}% interstate from {quarter.label}. {reason}"
        change.log("factor_developed", summary, subject=determination, clause=rules.clause)


def _next_check(change: AccountChange, has_unpaid_invoices: bool) -> date:
    account = change.account
    dates = [(Period.of_month(change.today).quarter + 3).start()]
    revised = (revision.effective_on for revision in account.tariff.history)
    dates += [
        day for day in revised if day and day > change.today
    ]  # new rules may bring new clocks
    running = account.deadlines.filter(status=Status.OPEN, due__gte=change.today)
    if soonest := running.aggregate(soonest=Min("due"))["soonest"]:
        dates.append(soonest + DAY)
    if has_unpaid_invoices:
        dates.append(account.period_of(change.today).billed_on(account.bill_day))
    return min(dates)
