"""Which steps a person can take next, from the very checks that the steps themselves run."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from cases import access
from cases.access import AUDITORS, CUSTOMERS, PARTIES, WORKERS, Actor, Roles
from cases.models import Account, Case
from cases.models.base import about
from cases.workflows import (
    audit_results,
    audits,
    data_requests,
    development,
    disputes,
    noncompliance,
)
from cases.workflows.matter import Matter
from cases.workflows.work import Work
from tariffs.errors import Refusal
from tariffs.terms import FactorKey


class Step(NamedTuple):
    label: str
    roles: Roles
    check: Callable[..., object]
    opens_case: bool = False


@dataclass(frozen=True)
class Offer:
    name: str
    label: str
    refusal: Refusal | None  # why not, and from when


FACTOR_STEPS = {
    "request_data": Step("Request data", WORKERS, data_requests.check_request, True),
    "request_verification": Step(
        "Ask the company to verify",
        PARTIES,
        partial(data_requests.check_request, by="customer"),
        True,
    ),
    "supply_data": Step("Record the customer's data", PARTIES, data_requests.check_supply),
    "answer_verification": Step(
        "Record the company's answer", WORKERS, partial(data_requests.check_supply, party="company")
    ),
    "accept_data": Step("Accept the data", WORKERS, data_requests.check_accept),
    "dispute": Step("Dispute the factor", WORKERS, disputes.check_dispute, True),
    "propose_factor": Step("Propose a factor", WORKERS, disputes.check_agree),
    "accept_proposal": Step(
        "Accept the proposed factor", CUSTOMERS, disputes.check_accept_proposal
    ),
    "agree": Step("Record an agreed factor", WORKERS, disputes.check_agree),
    "develop_factor": Step("Develop a factor", WORKERS, development.check_develop, True),
    "let_stand": Step("Close on the developed factor", WORKERS, development.check_let_stand),
    "open_audit": Step("Open an audit", WORKERS, audits.check_open, True),
    "request_audit": Step(
        "Audit at the customer's request", PARTIES, partial(audits.check_open, by="customer"), True
    ),
    "request_independent_auditor": Step(
        "Ask for an independent auditor", PARTIES, audits.check_request_independent
    ),
    "name_auditor": Step("Name the auditor", PARTIES, audits.check_name_auditor),
    "agree_auditor": Step("Agree on the auditor", PARTIES, audits.check_agree_auditor),
    "find_records_inadequate": Step(
        "Find the records inadequate", WORKERS, audits.check_find_inadequate
    ),
    "submit_finding": Step("Submit the finding", AUDITORS, Matter.require_audit),
    "complete_audit": Step("Complete the audit", WORKERS, audit_results.check_complete),
    "withdraw_audit": Step("Withdraw the audit", PARTIES, audits.check_withdraw_audit),
    "bill_audit_cost": Step("Bill the audit's cost", WORKERS, audit_results.check_bill_cost),
    "withdraw": Step("Withdraw the case", WORKERS, Matter.require_case),
}
NONCOMPLIANCE_STEPS = {
    "record_cure": Step("Record compliance", WORKERS, noncompliance.check_running),
    "record_enforcement": Step("Record enforcement", WORKERS, noncompliance.check_enforce),
    "withdraw_notice": Step("Withdraw the notice", WORKERS, noncompliance.check_running),
}


def for_factor(actor: Actor, account: Account, key: FactorKey) -> list[Offer]:
    """The steps that can open a case on a factor, or add to its open one."""
    steps = {name: step for name, step in FACTOR_STEPS.items() if step.opens_case}
    return _offers(actor, account, steps, Matter(Work.preview(actor, account), key))


def for_case(actor: Actor, case: Case) -> list[Offer]:
    work = Work.preview(actor, case.account)
    if case.kind == Case.Kind.NONCOMPLIANCE:
        return _offers(actor, case, {} if case.closed_on else NONCOMPLIANCE_STEPS, work, case)
    if not case.closed_on:
        names = [name for name in FACTOR_STEPS if name != "bill_audit_cost"]
    else:
        names = _after_closing(work, case)
    if not names:
        return []
    steps = {name: FACTOR_STEPS[name] for name in names}
    return _offers(actor, case, steps, Matter(work, case.key))


def _after_closing(work: Work, case: Case) -> list[str]:
    audit = case.audits.exclude(result=None).first()
    if not (audit and work.party == "company" and work.pack.factor_rules(case.key)):
        return []
    names = ["bill_audit_cost"] if audit.paid_by == "customer" else []
    reopened = case.account.cases.filter(closed_on=None, **about(case.key)).exists()
    unanswered = audit.deadlines.filter(kind="audit_response", status="missed", done_on=None)
    return names + (["supply_data"] if unanswered.exists() and not reopened else [])


def _offers(
    actor: Actor, place: Account | Case, steps: dict[str, Step], *arguments: object
) -> list[Offer]:
    offers = []
    for name, step in steps.items():
        if access.may(actor.user, step.roles, place):
            try:
                step.check(*arguments)
            except Refusal as refusal:
                offers.append(Offer(name, step.label, refusal))
            else:
                offers.append(Offer(name, step.label, None))
    return offers
