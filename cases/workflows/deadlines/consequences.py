"""What follows a missed deadline.

What the tariff says the company "will" do is done at once. What it "may" do becomes a task.
"""

from cases.ledger import receivable
from cases.models import Claim, Deadline, Flag, Task
from cases.workflows.change import AccountChange
from cases.workflows.factors import determinations
from cases.workflows.letters import issuing, wording
from tariffs.calendar import DAY, spell
from tariffs.schema import FactorRules

Kind = Deadline.Kind


def apply(change: AccountChange, deadline: Deadline) -> None:
    pack = deadline.case.revision.pack if deadline.case else change.pack
    if deadline.claim:
        _claim_clock(change, deadline, deadline.claim)
    elif deadline.invoice:
        change.invoices.add(deadline.invoice.pk)
        if not deadline.done_on and (settlement := receivable.settlement_of(deadline.invoice)):
            title = (
                f"The customer has not paid under settlement {settlement}. Chase it, or undo it."
            )
            change.open_task(Task.Kind.CHASE_SETTLEMENT, title, settlement=settlement)
    elif deadline.kind == Kind.NONCOMPLIANCE:
        title = "The notice has run out. Record a cure, or the step that the company takes."
        _task(change, deadline, Task.Kind.ENFORCE, title)
    elif rules := pack.factor_rules(deadline.key):
        _FOLLOWS[deadline.kind](change, deadline, rules)


def undo(change: AccountChange, deadline: Deadline) -> None:
    """The deadline proved to be met, extended or moot."""
    deadline.flags.filter(lowered_on=None).update(lowered_on=change.today)
    issuing.cancel_drafts(deadline.drafted_notices.all())
    change.close_tasks(deadline=deadline)
    if deadline.audit and deadline.kind == Kind.AUDIT_RESPONSE:
        determinations.sync_fallback(change, deadline.audit)
    case = deadline.case
    if (
        case
        and deadline.status == Deadline.Status.MET
        and not determinations.data_clocks(case).filter(status="missed").exists()
    ):
        for determination in case.determinations.live().filter(cause="no_data"):
            change.void(determination)
            summary = "The factor developed for want of data is void: the data had come in time."
            change.log(
                "factor_voided",
                summary,
                case=case,
                subject=determination,
                clause=determination.clause,
            )


def follow_data(change: AccountChange, deadline: Deadline, rules: FactorRules) -> None:
    """Close the task that a missed request left, or else have it say that the data has come."""
    if _data_ends_remedy(deadline, rules):
        change.close_tasks(Task.Kind.DEVELOP_FACTOR, deadline=deadline)
    elif deadline.done_on and deadline.status == Deadline.Status.MISSED:
        left = deadline.tasks.filter(kind=Task.Kind.DEVELOP_FACTOR, state=Task.State.OPEN)
        left.update(title=_remedy_title(deadline))


def _data_ends_remedy(deadline: Deadline, rules: FactorRules) -> bool:
    """Data that came late stops the company developing a factor, unless staff must accept it."""
    rule = rules.develop.get("no_data")
    return bool(deadline.done_on and rule and not rule.until_data_accepted)


def _claim_clock(change: AccountChange, deadline: Deadline, claim: Claim) -> None:
    if deadline.kind == Kind.CLAIM_ESCALATION and not deadline.done_on:
        title = f"Escalate {deadline.detail}. It was still open on {spell(deadline.due)}."
        change.open_task(
            Task.Kind.ESCALATE_CLAIM, title, deadline.clause, claim=claim, deadline=deadline
        )


def _report(change: AccountChange, deadline: Deadline, rules: FactorRules) -> None:
    period = change.account.prospective_from(deadline.due + DAY)
    ledger = change.ledger()
    filed = {r.key for r in ledger.reports if r.key.general == deadline.key and not r.voided_at}
    for key in sorted(filed):
        factor = ledger.factor(key, period)
        if factor.source == "lapsed" and ledger.factor(key, period - 1).source != "lapsed":
            change.flag(Flag.Kind.LAPSED, key, factor.reason, factor.clause, deadline=deadline)
            issuing.draft(change, wording.lapse(change.pack, factor, period), cause=deadline)


def _update(change: AccountChange, deadline: Deadline, rules: FactorRules) -> None:
    text = f"The {deadline.key.label} has been stale since {spell(deadline.due + DAY)}."
    change.flag(Flag.Kind.STALE_FACTOR, deadline.key, text, deadline.clause, deadline=deadline)
    locked = determinations.holding(
        change, deadline.key, change.account.prospective_from(change.today)
    )
    if "stale" in rules.develop and not locked:
        _task(change, deadline, Task.Kind.DEVELOP_FACTOR, f"{text} The company may develop one.")


def _data_response(change: AccountChange, deadline: Deadline, rules: FactorRules) -> None:
    if deadline.done_on or (rules.data_request and rules.data_request.violation):
        return
    if "no_data" in rules.develop and deadline.owed_by == "customer":
        _may_develop(change, deadline)
    else:
        title = f"The {deadline.owed_by} has not supplied the data due {spell(deadline.due)}."
        _task(change, deadline, Task.Kind.CHASE_DATA, title)


def _violation(change: AccountChange, deadline: Deadline, rules: FactorRules) -> None:
    text = f"The data for the {deadline.key.label} did not come by {spell(deadline.due)}."
    change.flag(Flag.Kind.VIOLATION, deadline.key, text, deadline.clause, deadline=deadline)
    issuing.draft(change, wording.violation(deadline, rules), case=deadline.case, cause=deadline)
    if "no_data" in rules.develop and not _data_ends_remedy(deadline, rules):
        _may_develop(change, deadline)


def _audit_response(change: AccountChange, deadline: Deadline, rules: FactorRules) -> None:
    if deadline.audit:
        if determinations.audit_rule(deadline.audit).missed_response_is_violation:
            _violation(change, deadline, rules)
        determinations.sync_fallback(change, deadline.audit, cause=deadline)


def _may_develop(change: AccountChange, deadline: Deadline) -> None:
    _task(change, deadline, Task.Kind.DEVELOP_FACTOR, _remedy_title(deadline))


def _remedy_title(deadline: Deadline) -> str:
    if deadline.done_on:
        return (
            f"The data for the {deadline.key.label} came late. Until it accepts the data, the "
            "company may develop a factor."
        )
    return f"No data came for the {deadline.key.label}. The company may develop a factor."


def _task(change: AccountChange, deadline: Deadline, kind: str, title: str) -> None:
    key = deadline.key if deadline.factor_kind else None
    change.open_task(kind, title, deadline.clause, key=key, case=deadline.case, deadline=deadline)


_FOLLOWS = {
    Kind.REPORT.value: _report,
    Kind.UPDATE.value: _update,
    Kind.DATA_RESPONSE.value: _data_response,
    Kind.DATA_VIOLATION.value: _violation,
    Kind.AUDIT_RESPONSE.value: _audit_response,
}
