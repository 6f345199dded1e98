"""The clocks that a factor has by the calendar: its reports, its going stale, and its lock."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import cache

from cases.models import Account, Deadline, Determination, Filing, Task
from cases.models.base import by_account
from cases.workflows.change import AccountChange
from cases.workflows.deadlines import clocks
from cases.workflows.factors import determinations, late_reports
from tariffs.calendar import DAY, add_months
from tariffs.pack import Pack
from tariffs.periods import Period
from tariffs.schema import Reports, Rule
from tariffs.terms import FactorKey
from tariffs.windows import Windows

Kind, Status = Deadline.Kind, Deadline.Status


def watch(changes: Sequence[AccountChange]) -> None:
    accounts = [change.account for change in changes]
    filings = by_account(Filing.objects.order_by(), accounts)
    kinds = [Kind.REPORT, Kind.UPDATE, Kind.LOCK]
    calendars = by_account(Deadline.objects.filter(kind__in=kinds), accounts)
    # Read only if a report is open.
    standing = cache(lambda: by_account(Determination.objects.live(), accounts))
    started = []
    for change in changes:
        account = change.account
        live = [f for f in filings[account.pk] if f.party == "customer" and not f.voided_at]
        calendar = calendars[account.pk]
        for key, reports in expected_reports(account, change.pack, live):
            mine = [f for f in live if f.key.general == key]
            if reports.quarterly:
                owed = [d for d in calendar if d.kind == Kind.REPORT and d.key == key]
                started += _watch_reports(change, key, reports, mine, owed, standing)
            if reports.stale_after_months:
                updates = [d for d in calendar if d.kind == Kind.UPDATE and d.key == key]
                _watch_staleness(change, key, reports, mine, updates)
        if not account.active:
            for deadline in calendar:
                if deadline.status == Status.OPEN:
                    clocks.cancel(change, deadline)
        if change.needs_rerating:
            locks = [d for d in calendar if d.kind == Kind.LOCK and d.status == Status.OPEN]
            _watch_locks(change, locks)
        if any(filing.late for filing in filings[account.pk]):
            late_reports.close_moot_tasks(change)
    Deadline.objects.bulk_create(started)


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
    standing: Callable[[], dict[int, list[Determination]]],
) -> list[Deadline]:
    """Returns the new quarter's deadline, if that is yet to be saved."""
    windows = Windows(reports, change.pack.rules.conventions, change.account.bill_day)
    quarter = Period.of_month(change.today).quarter
    due = windows.due(quarter)
    if change.today <= due and not any(deadline.quarter == quarter for deadline in watched):
        fields = {"quarter": quarter, "owed_by": "customer", "optional": not reports.required}
        watched.append(clocks.draw_up(change, Kind.REPORT, due, reports, key, **fields))
    for deadline in watched:
        clocks.answer(change, deadline, _reported_on(reports, filings, deadline.quarter))
        if deadline.status == Status.OPEN:
            first = windows.report(deadline.original_due).first_period
            held = determinations.holding_among(standing()[change.account.pk], key, first)
            if held and held.locks:  # a report would be refused, so none is owed
                clocks.cancel(change, deadline)
    return [deadline for deadline in watched if not deadline.pk]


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
