"""A late report waits for the next quarter, unless staff may and do accept it for this one."""

from cases.models import Deadline, Filing, Flag, Task
from cases.models.base import about
from cases.workflows.change import AccountChange
from cases.workflows.factors import determinations
from cases.workflows.letters import issuing
from cases.workflows.letters.wording.factors import lapse_subject
from tariffs.errors import Refusal
from tariffs.periods import Period


def notice(change: AccountChange, filing: Filing) -> None:
    key, quarter = filing.key, Period.of_month(filing.received_on).quarter
    text = f"The {key.label} came late, so it waits until {filing.first_period.label}."
    change.flag(Flag.Kind.LATE_REPORT, key, text, filing.clause, filing=filing)
    # After a report that was in time, another is only next quarter's, sent early.
    in_time = change.account.filings.live().filter(
        party="customer", basis=Filing.Basis.QUARTERLY, late=False, stands_for=quarter, **about(key)
    )
    change.close_tasks(Task.Kind.ACCEPT_LATE, key=key)  # this report supersedes that one
    if (
        _may_accept(change, filing)
        and not in_time.exists()
        and (effect := would_change(change, filing))
    ):
        title = f"{text} It may be accepted for this quarter's unbilled periods. {effect}"
        change.open_task(Task.Kind.ACCEPT_LATE, title, filing.clause, key=key, filing=filing)


def cancel_lapse_letters(change: AccountChange, filing: Filing) -> None:
    """A draft that asks for a new report is untrue once one has come."""
    rules = change.pack.factor_rules(filing.key)
    if not (rules and rules.reports and rules.reports.missed == "default"):
        return
    missed = change.account.deadlines.filter(
        kind=Deadline.Kind.REPORT, due__lt=filing.received_on, **about(filing.key.general)
    )
    letters = change.account.notices.filter(cause__in=missed)
    if filing.traffic_class:  # the other classes still lack theirs
        letters = letters.filter(subject=lapse_subject(filing.key))
    issuing.cancel_drafts(letters)


def would_change(change: AccountChange, filing: Filing) -> str:
    """What accepting it would do, in a sentence; blank if it only repeats the factor in force."""
    key, period = filing.key, _first_unbilled(change, filing)
    now = change.ledger().factor_history(period).customer_share(key, period).value
    before, after = change.pack.state(key, now), change.pack.state(key, filing.value)
    return "" if now == filing.value else f"The factor would go from {before} to {after}."


def check_accept(change: AccountChange, filing: Filing) -> Period:
    """The first period that a late report could still govern."""
    if filing.voided_at or not filing.late:
        raise Refusal("Only a late report that still stands can be accepted.", clause=filing.clause)
    if not _may_accept(change, filing):
        reason = "Under this tariff a late report always waits for its quarter."
        raise Refusal(reason, clause=filing.clause)
    first = _first_unbilled(change, filing)
    if first >= filing.first_period:
        reason = "Every period before this report takes effect has been billed."
        raise Refusal(reason, clause=filing.clause)
    held = determinations.holding(change, filing.key, first)
    if held and held.locks:
        raise Refusal(f"{first.label} is locked. {held.reason}", clause=held.clause)
    return first


def can_accept(change: AccountChange, filing: Filing) -> bool:
    try:
        check_accept(change, filing)
    except Refusal:
        return False
    return True


def close_moot_tasks(change: AccountChange) -> None:
    """A lock, or the end of the quarter, leaves nothing to accept."""
    waiting = change.account.tasks.filter(kind=Task.Kind.ACCEPT_LATE, state=Task.State.OPEN)
    for task in waiting.select_related("filing"):
        if task.filing and not can_accept(change, task.filing):
            change.close_tasks(pk=task.pk)


def _first_unbilled(change: AccountChange, filing: Filing) -> Period:
    return max(change.account.period_of(change.today), Period.of_month(filing.received_on).quarter)


def _may_accept(change: AccountChange, filing: Filing) -> bool:
    rules = change.pack.factor_rules(filing.key)
    return bool(rules and rules.reports and rules.reports.staff_may_accept_late)
