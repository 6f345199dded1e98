"""Asking for the data behind a factor, answering, and accepting the answer."""

from datetime import date

from django.db.models import QuerySet

from cases import access
from cases.access import Actor
from cases.models import Account, Audit, Case, DataRequest, Deadline, Task
from cases.models.base import about
from cases.notices import issuing, letters
from cases.notices.issuing import BY_EMAIL, Delivery
from cases.workflows import clocks, rulings, values
from cases.workflows.matter import Matter, factor_step
from tariffs import schema
from tariffs.calendar import spell
from tariffs.errors import Refusal
from tariffs.terms import PARTIES, FactorKey
from tariffs.windows import check_in_use

Kind = Deadline.Kind


def check_request(matter: Matter, by: str = "company") -> schema.DataRequest:
    rule = matter.provided(matter.rules.data_request, "a data request on")
    check_in_use(matter.rules, matter.key, matter.on)
    if by not in rule.by:
        reason = f"This tariff does not let the {by} ask for verification."
        raise Refusal(reason, clause=rule.clause)
    earlier = list(matter.earlier(DataRequest, by))
    before = [request for request in earlier if request.sent_on <= matter.on]
    if rule.limit and rule.limit.lifted_after_unmet and before:
        unmet = before[-1].deadlines.filter(kind=Kind.DATA_RESPONSE, status="missed")
        if unmet.filter(due__lt=matter.on).exists():
            return rule
    matter.check_limit(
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
    with factor_step(actor, account, key, on, roles) as matter:
        work, on = matter.work, matter.on
        rule = check_request(matter, values.choice(by, PARTIES, "party"))
        if days is not None and days != rule.days:
            if not rule.staff_set_days or work.party != "company":
                raise Refusal(
                    f"The time allowed is {rule.days} days.", clause=rule.clause, field="days"
                )
            if not 1 <= days <= 365:
                raise Refusal("Allow from 1 to 365 days.", field="days")
            rule = rule.model_copy(update={"days": days})
        case = matter.advance(Case.Stage.REQUESTED)
        request = case.requests.create(by=by, sent_on=on)
        owed_by = "customer" if by == "company" else "company"
        links = {"key": key, "case": case, "request": request, "owed_by": owed_by}
        response = clocks.start(work, Kind.DATA_RESPONSE, rule, on, delivery, **links)
        violation = None
        if rule.violation and owed_by == "customer":
            violation = clocks.start(
                work, Kind.DATA_VIOLATION, rule.violation, on, delivery, **links
            )
        matter.log(
            "data_requested",
            f"The {by} asked on {spell(on)} for the data behind the {key.label}. "
            f"It is due {spell(response.due)}.",
            subject=request,
            clause=rule.clause,
            after={"sent_on": on, "due": response.due},
        )
        reports = account.filings.live().filter(party="customer", received_on__lte=on, **about(key))
        letter = letters.data_request(request, matter.rules, response, violation, reports.last())
        clocks.attach(issuing.send(work, letter, delivery, on=on, case=case), response, violation)
    return request


def check_supply(matter: Matter, party: str = "customer") -> list[DataRequest | Audit]:
    """What `party` has yet to answer."""
    waiting: list[DataRequest | Audit] = []
    if matter.case:
        waiting += matter.case.requests.filter(answered_on=None).exclude(by=party)
    if matter.audit and party == "customer" and not matter.audit.answered_on:
        waiting.append(matter.audit)
    if not matter.case and party == "customer" and matter.work.party == "company":
        waiting += _unanswered_at_completion(matter)
    if not waiting:
        rule = matter.rules.data_request or matter.rules
        raise Refusal(f"No request or audit is waiting for the {party}'s data.", clause=rule.clause)
    return waiting


def _unanswered_at_completion(matter: Matter) -> QuerySet[Audit]:
    """Completed audits whose response may yet prove to have come before they ended."""
    cases = matter.account.cases.filter(**about(matter.key))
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
    with factor_step(actor, account, key, on, roles) as matter:
        work, on = matter.work, matter.on
        waiting = check_supply(matter, values.choice(party, PARTIES, "party"))
        asked = {w: w.opened_on if isinstance(w, Audit) else w.sent_on for w in waiting}
        work.dated(on, min(asked.values()))
        if not matter.case and isinstance(ended := waiting[-1], Audit):
            return _answer_completed_audit(matter, ended)
        case = matter.advance(Case.Stage.REVIEW)
        what = "records for the audit" if matter.audit in asked else "data"
        summary = f"The {party}'s {what} arrived on {spell(on)}. {note}".strip()
        matter.log("data_supplied", summary, after={"answered_on": on})
        for question in (question for question, since in asked.items() if since <= on):
            question.answered_on = on
            question.save()
            for deadline in question.deadlines.filter(owed_by=party):
                clocks.answer(work, deadline, on)
        work.close_tasks(Task.Kind.CHASE_DATA, case=case)
        if party == "customer":
            title = f"Review the data that came for the {key.label}."
            work.open_task(Task.Kind.REVIEW_DATA, title, key=key, case=case)
    return case


def _answer_completed_audit(matter: Matter, audit: Audit) -> Case:
    work, on = matter.work, matter.on
    if not (audit.ended_on and audit.opened_on <= on < audit.ended_on):
        reason = "The audit is over. Only data that came while it was open can still be recorded."
        raise Refusal(reason, field="on")
    audit.answered_on = on
    audit.save()
    summary = f"The customer's data had arrived on {spell(on)}."
    work.log("data_supplied", summary, case=audit.case, after={"answered_on": on})
    for deadline in audit.deadlines.filter(kind=Kind.AUDIT_RESPONSE):
        clocks.answer(work, deadline, on)
    return audit.case


def check_accept(matter: Matter) -> Case:
    rule = matter.provided(matter.rules.data_request, "a data request on")
    case = matter.require_case(rule.clause)
    if matter.audit:
        raise Refusal("Complete or withdraw the audit first.", clause=rule.clause)
    answers = [request.answered_on for request in case.requests.all()]
    if not answers or not all(day and day <= matter.on for day in answers):
        raise Refusal("The requested data has not been supplied.", clause=rule.clause)
    return case


def accept_data(
    actor: Actor, account: Account, key: FactorKey, *, on: date | None = None, note: str = ""
) -> Case:
    """Find that the data supports the factor. This ends the case, and any wait for data."""
    with factor_step(actor, account, key, on) as matter:
        case = check_accept(matter)
        first = account.prospective_from(matter.on)
        for hold in case.determinations.live().filter(cause="no_data", outranks=True):
            rulings.end_span(matter.work, hold, first)
        matter.log("data_accepted", f"The data supports the {key.label}. {note}".strip())
        return matter.close(Case.Outcome.ACCEPTED)
