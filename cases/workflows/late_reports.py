"""A late report waits for the next quarter, unless staff may and do accept it for this one."""

from cases.models import Filing, Flag, Task
from cases.models.base import about
from cases.workflows import rulings
from cases.workflows.work import Work
from tariffs.errors import Refusal
from tariffs.periods import Period


def notice(work: Work, filing: Filing) -> None:
    key, quarter = filing.key, Period.of_month(filing.received_on).quarter
    text = f"The {key.label} came late, so it waits until {filing.first_period.label}."
    work.flag(Flag.Kind.LATE_REPORT, key, text, filing.clause, filing=filing)
    # After a report that was in time, another is only next quarter's, sent early.
    in_time = work.account.filings.live().filter(
        party="customer", basis=Filing.Basis.QUARTERLY, late=False, stands_for=quarter, **about(key)
    )
    work.close_tasks(Task.Kind.ACCEPT_LATE, key=key)  # this report supersedes that one
    if (
        _may_accept(work, filing)
        and not in_time.exists()
        and (change := would_change(work, filing))
    ):
        title = f"{text} It may be accepted for this quarter's unbilled periods. {change}"
        work.open_task(Task.Kind.ACCEPT_LATE, title, filing.clause, key=key, filing=filing)


def would_change(work: Work, filing: Filing) -> str:
    """What accepting it would do, in a sentence; blank if it only repeats the factor in force."""
    key, period = filing.key, _first_unbilled(work, filing)
    now = work.ledger().timeline(period).customer_share(key, period).value
    before, after = work.pack.state(key, now), work.pack.state(key, filing.value)
    return "" if now == filing.value else f"The factor would go from {before} to {after}."


def check_accept(work: Work, filing: Filing) -> Period:
    """The first period that a late report could still govern."""
    if filing.voided_at or not filing.late:
        raise Refusal("Only a late report that still stands can be accepted.", clause=filing.clause)
    if not _may_accept(work, filing):
        reason = "Under this tariff a late report always waits for its quarter."
        raise Refusal(reason, clause=filing.clause)
    first = _first_unbilled(work, filing)
    if first >= filing.first_period:
        reason = "Every period before this report takes effect has been billed."
        raise Refusal(reason, clause=filing.clause)
    held = rulings.holding(work, filing.key, first)
    if held and held.locks:
        raise Refusal(f"{first.label} is locked. {held.reason}", clause=held.clause)
    return first


def can_accept(work: Work, filing: Filing) -> bool:
    try:
        check_accept(work, filing)
    except Refusal:
        return False
    return True


def close_moot_tasks(work: Work) -> None:
    """A lock, or the end of the quarter, leaves nothing to accept."""
    waiting = work.account.tasks.filter(kind=Task.Kind.ACCEPT_LATE, state=Task.State.OPEN)
    for task in waiting.select_related("filing"):
        if task.filing and not can_accept(work, task.filing):
            work.close_tasks(pk=task.pk)


def _first_unbilled(work: Work, filing: Filing) -> Period:
    return max(work.account.period_of(work.today), Period.of_month(filing.received_on).quarter)


def _may_accept(work: Work, filing: Filing) -> bool:
    rules = work.pack.factor_rules(filing.key)
    return bool(rules and rules.reports and rules.reports.staff_may_accept_late)
