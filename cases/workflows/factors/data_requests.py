"""Asking for the data behind a factor, answering, and accepting the answer."""

from datetime import date

from django.db.models import QuerySet

from cases.models import Account, Audit, Case, DataRequest, Deadline, Task
from cases.models.base import about
from cases.record import access
from cases.record.access import Actor
from cases.workflows import values
from cases.workflows.deadlines import clocks, consequences
from cases.workflows.factors import determinations
from cases.workflows.factors.context import FactorContext, factor_step
from cases.workflows.letters import issuing, wording
from cases.workflows.letters.issuing import BY_EMAIL, Delivery
from tariffs import schema
from tariffs.calendar import spell
from tariffs.errors import Refusal
from tariffs.terms import PARTIES, FactorKey
from tariffs.windows import check_in_use

Kind = Deadline.Kind


def check_request(context: FactorContext, by: str = "company") -> schema.DataRequest:
    rule = context.provided(context.rules.data_request, "a data request on")
    check_in_use(context.rules, context.key, context.on)
    if by not in rule.by:
        reason = f"This tariff does not let the {by} ask for verification."
        raise Refusal(reason, clause=rule.clause)
    earlier = list(context.earlier(DataRequest, by))
    before = [request for request in earlier if request.sent_on <= context.on]
    if rule.limit and rule.limit.lifted_after_unmet and before:
        unmet = before[-1].deadlines.filter(kind=Kind.DATA_RESPONSE, status="missed")
        if unmet.filter(due__lt=context.on).exists():
            return rule
    context.check_limit(
        rule.limit, [(r.sent_on, r.case.key) for r in earlier], "data request", rule.clause
    )
    return rule


def request_data(
    actor: Actor,
    account: Account,
    key: FactorKey,
    *,
    by: str = "company",
    on: date | None = None,
    days: int | None = None,
    delivery: Delivery = BY_EMAIL,
) -> DataRequest:
    """`days` is for a tariff that gives no day count. Staff can record a customer's request."""
    roles = access.PARTIES if by == "customer" else access.WORKERS
    with factor_step(actor, account, key, on, roles) as context:
        change, on = context.change, context.on
        rule = check_request(context, values.choice(by, PARTIES, "party"))
        if days is not None and days != rule.count:
            if not rule.staff_set_days or change.party != "company":
                raise Refusal(
                    f"The time allowed is {rule.length}.", clause=rule.clause, field="days"
                )
            if not 1 <= days <= 365:
                raise Refusal("Allow from 1 to 365 days.", field="days")
            rule = rule.model_copy(update={"business_days" if rule.business_days else "days": days})
        case = context.advance(Case.Stage.REQUESTED)
        request = case.requests.create(by=by, sent_on=on)
        owed_by = "customer" if by == "company" else "company"
        links = {"key": key, "case": case, "request": request, "owed_by": owed_by}
        response = clocks.start(change, Kind.DATA_RESPONSE, rule, on, delivery, **links)
        violation = None
        if rule.violation and owed_by == "customer":
            violation = clocks.start(
                change, Kind.DATA_VIOLATION, rule.violation, on, delivery, **links
            )
        context.log(
            "data_requested",
            f"The {by} asked on {spell(on)} for the data behind the {key.label}. "
            f"It is due {spell(response.due)}.",
            subject=request,
            clause=rule.clause,
            after={"sent_on": on, "due": response.due},
        )
        reports = account.filings.live().filter(party="customer", received_on__lte=on, **about(key))
        letter = wording.data_request(request, context.rules, response, violation, reports.last())
        clocks.attach(issuing.send(change, letter, delivery, on=on, case=case), response, violation)
    return request


def check_supply(context: FactorContext, party: str = "customer") -> list[DataRequest | Audit]:
    """What `party` has yet to answer."""
    waiting: list[DataRequest | Audit] = []
    if context.case:
        waiting += context.case.requests.filter(answered_on=None).exclude(by=party)
    if context.audit and party == "customer" and not context.audit.answered_on:
        waiting.append(context.audit)
    if not context.case and party == "customer" and context.change.party == "company":
        waiting += _unanswered_at_completion(context)
    if not waiting:
        rule = context.rules.data_request or context.rules
        raise Refusal(f"No request or audit is waiting for the {party}'s data.", clause=rule.clause)
    return waiting


def _unanswered_at_completion(context: FactorContext) -> QuerySet[Audit]:
    """Completed audits whose response may yet prove to have come before they ended."""
    cases = context.account.cases.filter(**about(context.key))
    return (
        Audit.objects.filter(
            case__in=cases, result__isnull=False, answered_on=None, deadlines__status="missed"
        )
        .filter(deadlines__kind=Kind.AUDIT_RESPONSE)
        .distinct()
    )


def supply_data(
    actor: Actor,
    account: Account,
    key: FactorKey,
    *,
    party: str = "customer",
    on: date | None = None,
    note: str = "",
) -> Case:
    """Record that `party` has answered every request, and the audit, that waited on that day."""
    roles = access.PARTIES if party == "customer" else access.WORKERS
    with factor_step(actor, account, key, on, roles) as context:
        change, on = context.change, context.on
        waiting = check_supply(context, values.choice(party, PARTIES, "party"))
        asked = {w: w.opened_on if isinstance(w, Audit) else w.sent_on for w in waiting}
        change.dated(on, min(asked.values()))
        if not context.case and isinstance(ended := waiting[-1], Audit):
            return _answer_completed_audit(context, ended)
        case = context.advance(Case.Stage.REVIEW)
        what = "records for the audit" if context.audit in asked else "data"
        summary = f"The {party}'s {what} arrived on {spell(on)}. {note}".strip()
        context.log("data_supplied", summary, after={"answered_on": on})
        for question in (question for question, since in asked.items() if since <= on):
            question.answered_on = on
            question.save()
            for deadline in question.deadlines.filter(owed_by=party):
                clocks.answer(change, deadline, on)
        change.close_tasks(Task.Kind.CHASE_DATA, case=case)
        for deadline in case.deadlines.all():
            consequences.follow_data(change, deadline, context.rules)
        if party == "customer":
            title = f"Review the data that came for the {key.label}."
            change.open_task(Task.Kind.REVIEW_DATA, title, key=key, case=case)
    return case


def _answer_completed_audit(context: FactorContext, audit: Audit) -> Case:
    change, on = context.change, context.on
    if not (audit.ended_on and audit.opened_on <= on < audit.ended_on):
        reason = "The audit is over. Only data that came while it was open can still be recorded."
        raise Refusal(reason, field="on")
    audit.answered_on = on
    audit.save()
    summary = f"The customer's data had arrived on {spell(on)}."
    change.log("data_supplied", summary, case=audit.case, after={"answered_on": on})
    for deadline in audit.deadlines.filter(kind=Kind.AUDIT_RESPONSE):
        clocks.answer(change, deadline, on)
    return audit.case


def check_accept(context: FactorContext) -> Case:
    rule = context.provided(context.rules.data_request, "a data request on")
    case = context.require_case(rule.clause)
    if context.audit:
        raise Refusal("Complete or withdraw the audit first.", clause=rule.clause)
    answers = [request.answered_on for request in case.requests.all()]
    if not answers or not all(day and day <= context.on for day in answers):
        raise Refusal("The requested data has not been supplied.", clause=rule.clause)
    return case


def accept_data(
    actor: Actor, account: Account, key: FactorKey, *, on: date | None = None, note: str = ""
) -> Case:
    """Find that the data supports the factor. This ends the case, and any wait for data."""
    with factor_step(actor, account, key, on) as context:
        case = check_accept(context)
        first = account.prospective_from(context.on)
        for hold in case.determinations.live().filter(cause="no_data", outranks=True):
            determinations.end_span(context.change, hold, first)
        context.log("data_accepted", f"The data supports the {key.label}. {note}".strip())
        return context.close(Case.Outcome.ACCEPTED)
