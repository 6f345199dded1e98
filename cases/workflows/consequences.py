"""What follows a missed deadline. "Will" is applied; "may" becomes a task."""

from cases.models import Deadline, Flag, Task
from cases.notices import issuing, letters
from cases.workflows import rulings
from cases.workflows.work import Work
from tariffs.calendar import DAY, spell
from tariffs.schema import FactorRules

Kind = Deadline.Kind


def apply(work: Work, deadline: Deadline) -> None:
    pack = deadline.case.revision.pack if deadline.case else work.pack
    if deadline.invoice:
        work.invoices[deadline.invoice.pk] = deadline.invoice
    elif deadline.kind == Kind.NONCOMPLIANCE:
        title = "The notice has run out. Record a cure, or the step that the company takes."
        _task(work, deadline, Task.Kind.ENFORCE, title)
    elif rules := pack.factor_rules(deadline.key):
        _FOLLOWS[deadline.kind](work, deadline, rules)


def undo(work: Work, deadline: Deadline) -> None:
    """The deadline proved to be met, extended or moot."""
    deadline.flags.filter(lowered_on=None).update(lowered_on=work.today)
    issuing.cancel_drafts(deadline.drafted_notices.all())
    work.close_tasks(deadline=deadline)
    if deadline.audit and deadline.kind == Kind.AUDIT_RESPONSE:
        rulings.sync_fallback(work, deadline.audit)
    case = deadline.case
    if (
        case
        and deadline.status == Deadline.Status.MET
        and not rulings.data_clocks(case).filter(status="missed").exists()
    ):
        for ruling in case.determinations.live().filter(cause="no_data"):
            work.void(ruling)
            summary = "The factor developed for want of data is void: the data had come in time."
            work.log("factor_voided", summary, case=case, subject=ruling, clause=ruling.clause)


def _report(work: Work, deadline: Deadline, rules: FactorRules) -> None:
    period = work.account.prospective_from(deadline.due + DAY)
    ledger = work.ledger()
    filed = {r.key for r in ledger.reports if r.key.general == deadline.key and not r.voided_at}
    for key in sorted(filed):
        factor = ledger.factor(key, period)
        if factor.source == "lapsed" and ledger.factor(key, period - 1).source != "lapsed":
            work.flag(Flag.Kind.LAPSED, key, factor.reason, factor.clause, deadline=deadline)
            issuing.draft(work, letters.lapse(work.pack, factor, period), cause=deadline)


def _update(work: Work, deadline: Deadline, rules: FactorRules) -> None:
    text = f"The {deadline.key.label} has been stale since {spell(deadline.due + DAY)}."
    work.flag(Flag.Kind.STALE_FACTOR, deadline.key, text, deadline.clause, deadline=deadline)
    locked = rulings.holding(work, deadline.key, work.account.prospective_from(work.today))
    if "stale" in rules.develop and not locked:
        _task(work, deadline, Task.Kind.DEVELOP_FACTOR, f"{text} The company may develop one.")


def _data_response(work: Work, deadline: Deadline, rules: FactorRules) -> None:
    if deadline.done_on or (rules.data_request and rules.data_request.violation):
        return
    if "no_data" in rules.develop and deadline.owed_by == "customer":
        _may_develop(work, deadline)
    else:
        title = f"The {deadline.owed_by} has not supplied the data due {spell(deadline.due)}."
        _task(work, deadline, Task.Kind.CHASE_DATA, title)


def _violation(work: Work, deadline: Deadline, rules: FactorRules) -> None:
    text = f"The data for the {deadline.key.label} did not come by {spell(deadline.due)}."
    work.flag(Flag.Kind.VIOLATION, deadline.key, text, deadline.clause, deadline=deadline)
    issuing.draft(work, letters.violation(deadline, rules), case=deadline.case, cause=deadline)
    if "no_data" in rules.develop:
        _may_develop(work, deadline)


def _audit_response(work: Work, deadline: Deadline, rules: FactorRules) -> None:
    if deadline.audit:
        if rulings.audit_rule(deadline.audit).missed_response_is_violation:
            _violation(work, deadline, rules)
        rulings.sync_fallback(work, deadline.audit, cause=deadline)


def _may_develop(work: Work, deadline: Deadline) -> None:
    title = f"No data came for the {deadline.key.label}. The company may develop a factor."
    _task(work, deadline, Task.Kind.DEVELOP_FACTOR, title)


def _task(work: Work, deadline: Deadline, kind: str, title: str) -> None:
    key = deadline.key if deadline.factor_kind else None
    work.open_task(kind, title, deadline.clause, key=key, case=deadline.case, deadline=deadline)


_FOLLOWS = {
    Kind.REPORT.value: _report,
    Kind.UPDATE.value: _update,
    Kind.DATA_RESPONSE.value: _data_response,
    Kind.DATA_VIOLATION.value: _violation,
    Kind.AUDIT_RESPONSE.value: _audit_response,
}
