"""Appending determinations, and ending the spans of earlier ones."""

from copy import copy
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet

from cases.models import Audit, Case, Deadline, Determination
from cases.models.base import about
from cases.notices import issuing, letters
from cases.workflows.work import Work
from tariffs import schema
from tariffs.periods import Period, span_label
from tariffs.terms import FactorKey

Source = Determination.Source
NO_RECORDS, DURING_AUDIT = "no_records", "during_audit"


def determine(
    work: Work, key: FactorKey, source: str, rule: schema.Rule, on: date, **fields: Any
) -> Determination:
    work.needs_rerating = True
    return Determination.objects.create(
        account=work.account,
        source=source,
        decided_on=on,
        clause=rule.clause,
        readings=list(rule.readings),
        **about(key),
        **work.stamp,
        **fields,
    )


def live(work: Work, key: FactorKey) -> QuerySet[Determination]:
    """The determinations that bear on a factor, which include the general ones."""
    scope = Q(**about(key)) | Q(**about(key.general))
    return work.account.determinations.live().filter(scope)


def holding(work: Work, key: FactorKey, period: Period) -> Determination | None:
    """The audit result or developed factor that outranks reports in a period."""
    spans = live(work, key).exclude(source=Source.FALLBACK)
    return next((d for d in spans.reverse() if d.as_fact().spans(period)), None)


def caveat(work: Work, key: FactorKey, period: Period) -> str:
    """What to tell whoever files a report that something will outrank."""
    hold = holding(work, key, period)
    return f"It goes on file, but another factor governs for now. {hold.reason}" if hold else ""


def end_span(work: Work, ruling: Determination, before: Period, **changes: Any) -> None:
    """Stop a span short. The row is voided and a shorter copy appended, so the past stays known."""
    if ruling.last_period and ruling.last_period < before and not changes:
        return
    work.void(ruling)
    if ruling.first_period < before:
        shorter = copy(ruling)
        shorter.pk, shorter._state.adding = None, True
        last = min(before - 1, ruling.last_period or before - 1)
        for name, value in (
            work.stamp | changes | {"last_period": last, "voided_at": None}
        ).items():
            setattr(shorter, name, value)
        shorter.save()


def make_way(work: Work, key: FactorKey, first: Period) -> None:
    """End every lock and hold on a factor where a newer determination takes over."""
    spans = work.account.determinations.live().filter(outranks=True, **about(key))
    for ruling in spans.exclude(source=Source.FALLBACK):
        end_span(work, ruling, first)


def audit_rule(audit: Audit) -> schema.Audit:
    rules = audit.case.revision.pack.require_factor(audit.case.key)
    return rules.audits[audit.by]  # type: ignore[index]


def data_clocks(case: Case) -> QuerySet[Deadline]:
    """The clocks whose passing lets the company develop a factor for want of data."""
    request = case.revision.pack.require_factor(case.key).data_request
    kinds = Deadline.Kind
    kind = kinds.DATA_VIOLATION if request and request.violation else kinds.DATA_RESPONSE
    return case.deadlines.filter(owed_by="customer", kind__in=[kind, kinds.AUDIT_RESPONSE])


def fallbacks(case: Case) -> QuerySet[Determination]:
    return case.determinations.live().filter(source=Source.FALLBACK)


def start_fallback(work: Work, audit: Audit, first: Period, cause: str, why: str) -> Determination:
    case, rule = audit.case, audit_rule(audit).fallback
    assert rule and case.contested_from  # the schema allows a fallback only after a dispute
    timeline = work.ledger().timeline(case.contested_from)
    ruling = determine(
        work,
        case.key,
        Source.FALLBACK,
        rule,
        work.today,
        case=case,
        cause=cause,
        first_period=max(first, case.contested_from),
        undisputed_period=timeline.last_undisputed(case.key, case.contested_from),
        outranks=True,
        reason=f"{why}, so the last undisputed factor applies.",
    )
    work.log(
        "fallback_applied",
        f"{span_label(ruling.first_period, None)}: {ruling.reason}",
        case=case,
        subject=ruling,
        clause=rule.clause,
    )
    return ruling


def sync_fallback(work: Work, audit: Audit, cause: Deadline | None = None) -> None:
    """Put the contested periods on the fallback, or take them off, as the audit's facts require."""
    audit.refresh_from_db()
    case, rule = audit.case, audit_rule(audit).fallback
    if not (rule and case.contested_from):
        return
    missed = audit.deadlines.filter(kind=Deadline.Kind.AUDIT_RESPONSE, status="missed").exists()
    wanted = bool(audit.inadequate_on or (missed and rule.on_missed_response))
    standing = fallbacks(case).filter(cause=NO_RECORDS).first()
    if standing and not wanted:
        work.void(standing)
        summary = "The contested periods come off the fallback: no response was missed."
        work.log("fallback_lifted", summary, case=case, subject=standing, clause=rule.clause)
    elif wanted and not standing and not audit.ended_on:
        why = "were inadequate" if audit.inadequate_on else "did not come in time"
        why = f"The records for the audit {why}"
        ruling = start_fallback(work, audit, case.contested_from, NO_RECORDS, why)
        period = ruling.first_period
        share = work.ledger().timeline(period).customer_share(case.key, period)
        letter = letters.fallback(case.revision.pack, ruling, share.value)
        issuing.draft(work, letter, case=case, cause=cause)
