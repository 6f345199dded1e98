"""Appending determinations, and ending the spans of earlier ones."""

from collections.abc import Sequence
from copy import copy
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet

from cases.models import Audit, Case, Deadline, Determination, Filing
from cases.models.base import about
from cases.workflows.change import AccountChange
from cases.workflows.letters import issuing, wording
from tariffs import schema
from tariffs.calendar import spell
from tariffs.periods import Period, span_label
from tariffs.terms import FactorKey

Source = Determination.Source
NO_RECORDS, DURING_AUDIT = "no_records", "during_audit"


def determine(
    change: AccountChange, key: FactorKey, source: str, rule: schema.Rule, on: date, **fields: Any
) -> Determination:
    change.needs_rerating = True
    return Determination.objects.create(
        account=change.account,
        source=source,
        decided_on=on,
        clause=rule.clause,
        readings=list(rule.readings),
        **about(key),
        **change.stamp,
        **fields,
    )


def live(change: AccountChange, key: FactorKey) -> QuerySet[Determination]:
    """The determinations that bear on a factor, which include the general ones."""
    scope = Q(**about(key)) | Q(**about(key.general))
    return change.account.determinations.live().filter(scope)


def holding(change: AccountChange, key: FactorKey, period: Period) -> Determination | None:
    """The audit result or developed factor that outranks reports in a period."""
    return holding_among(list(live(change, key)), key, period)


def holding_among(
    standing: Sequence[Determination], key: FactorKey, period: Period
) -> Determination | None:
    """The same, for a caller that has loaded the account's live determinations."""
    theirs = (d for d in reversed(standing) if d.key in key.scopes and d.source != Source.FALLBACK)
    return next((d for d in theirs if d.as_fact().spans(period)), None)


def caveat(change: AccountChange, key: FactorKey, period: Period) -> str:
    """A warning for someone who files a report while another factor outranks reports."""
    hold = holding(change, key, period)
    return f"It goes on file, but another factor governs for now. {hold.reason}" if hold else ""


def end_span(
    change: AccountChange, determination: Determination, before: Period, **columns: Any
) -> None:
    """Stop a span short. The row is voided and a shorter copy appended, so the past stays known."""
    if determination.last_period and determination.last_period < before and not columns:
        return
    change.void(determination)
    if determination.first_period < before:
        shorter = copy(determination)
        shorter.pk, shorter._state.adding = None, True
        last = min(before - 1, determination.last_period or before - 1)
        for name, value in (
            change.stamp | columns | {"last_period": last, "voided_at": None}
        ).items():
            setattr(shorter, name, value)
        shorter.save()


def end_holds(change: AccountChange, key: FactorKey, first: Period) -> None:
    """End every lock and hold on a factor where a newer determination takes over."""
    spans = change.account.determinations.live().filter(outranks=True, **about(key))
    for determination in spans.exclude(source=Source.FALLBACK):
        end_span(change, determination, first)


def log_displaced_reports(change: AccountChange, determination: Determination) -> list[Filing]:
    """The reports that were waiting to take effect, and now never will."""
    if not determination.carries_on:
        return []
    key, decided_on = determination.key, determination.decided_on
    waiting = change.account.filings.live().filter(
        party="customer",
        received_on__lte=decided_on,
        first_period__gt=change.account.period_of(decided_on),
        first_period__gte=determination.first_period,
        **about(key),
    )
    for filing in waiting:
        change.log(
            "report_displaced",
            f"The report of {change.pack.state(key, filing.value)}, received "
            f"{spell(filing.received_on)}, was to take effect with {filing.first_period.label}. "
            f"It will not: {change.pack.state(key, determination.value)} takes its place. "
            f"{determination.reason}",
            case=determination.case,
            subject=filing,
            clause=determination.clause,
        )
    return list(waiting)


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


def start_fallback(
    change: AccountChange, audit: Audit, first: Period, cause: str, why: str
) -> Determination:
    case, rule = audit.case, audit_rule(audit).fallback
    assert rule and case.contested_from  # the schema allows a fallback only after a dispute
    history = change.ledger().factor_history(case.contested_from)
    determination = determine(
        change,
        case.key,
        Source.FALLBACK,
        rule,
        change.today,
        case=case,
        cause=cause,
        first_period=max(first, case.contested_from),
        undisputed_period=history.last_undisputed(case.key, case.contested_from),
        outranks=True,
        reason=f"{why}, so the last undisputed factor applies.",
    )
    change.log(
        "fallback_applied",
        f"{span_label(determination.first_period, None)}: {determination.reason}",
        case=case,
        subject=determination,
        clause=rule.clause,
    )
    return determination


def sync_fallback(change: AccountChange, audit: Audit, cause: Deadline | None = None) -> None:
    """Put the contested periods on the fallback, or take them off, as the audit's facts require."""
    audit.refresh_from_db()
    case, rule = audit.case, audit_rule(audit).fallback
    if not (rule and case.contested_from):
        return
    missed = audit.deadlines.filter(kind=Deadline.Kind.AUDIT_RESPONSE, status="missed").exists()
    wanted = bool(audit.inadequate_on or (missed and rule.on_missed_response))
    standing = fallbacks(case).filter(cause=NO_RECORDS).first()
    if standing and not wanted:
        change.void(standing)
        summary = "The contested periods come off the fallback: no response was missed."
        change.log("fallback_lifted", summary, case=case, subject=standing, clause=rule.clause)
    elif wanted and not standing and not audit.ended_on:
        why = "were inadequate" if audit.inadequate_on else "did not come in time"
        why = f"The records for the audit {why}"
        determination = start_fallback(change, audit, case.contested_from, NO_RECORDS, why)
        period = determination.first_period
        share = change.ledger().factor_history(period).customer_share(case.key, period)
        letter = wording.fallback(case.revision.pack, determination, share.value)
        issuing.draft(change, letter, case=case, cause=cause)
