"""What a customer has yet to do."""

from datetime import date
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet

from cases.models import Case, Deadline, Filing, Notice
from cases.workflows import rulings
from tariffs.periods import Period


class Ask(NamedTuple):
    """Something that a case waits for from the customer, and the step that gives it."""

    step: str
    text: str


def outstanding(deadlines: QuerySet[Deadline], today: date) -> QuerySet[Deadline]:
    """The customer's running clocks, and the missed ones that it can still do something about."""
    report = Q(kind=Deadline.Kind.REPORT)
    filed_since = Filing.objects.live().filter(
        party="customer",
        received_on__gt=OuterRef("due"),
        **{name: OuterRef(name) for name in ("account", "factor_kind", "direction")},
    )
    this_quarter = report & Q(quarter=Period.of_month(today).quarter) & ~Exists(filed_since)
    still_open = ~report & (Q(case__closed_on=None) | Q(invoice__isnull=False))
    return deadlines.filter(
        Q(status="open") | this_quarter | still_open,
        status__in=["open", "missed"],
        owed_by="customer",
        done_on=None,
    )


def unacknowledged(notices: QuerySet[Notice]) -> QuerySet[Notice]:
    """A receipt answers the customer, so it needs no acknowledgment in turn."""
    return notices.filter(acknowledged_at=None).exclude(kind=Notice.Kind.FILING_RECEIPT)


def with_asks(cases: QuerySet[Case]) -> QuerySet[Case]:
    """Loads what `asks` reads."""
    return cases.select_related("account").prefetch_related("requests", "audits", "revision")


def asks(case: Case) -> list[Ask]:
    if case.closed_on:
        return []
    found = []
    audit = case.open_audit
    if audit and not audit.answered_on:
        found.append(Ask("supply_data", "Send your records for the audit"))
    elif any(r.by == "company" and not r.answered_on for r in case.requests.all()):
        found.append(Ask("supply_data", "Send the data behind your factor"))
    if case.proposed_value is not None:
        value = case.revision.pack.state(case.key, case.proposed_value)
        found.append(Ask("accept_proposal", f"Consider the proposed factor of {value}"))
    to_agree = audit and rulings.audit_rule(audit).auditor == "agreed_independent"
    if audit and to_agree and audit.auditor_named_by == "company" and not audit.auditor_agreed_on:
        found.append(Ask("agree_auditor", f"Agree to {audit.auditor} as auditor, or name another"))
    if case.kind == Case.Kind.NONCOMPLIANCE:
        found.append(Ask("", "Comply with the notice, and write to say so"))
    return found
