"""Tags for the staff's pages on cases and accounts."""

from decimal import Decimal

from django import template

from accessaudit.staff.casework.links import deadline_address
from cases.ledger import period_summary
from cases.models import Audit
from cases.models.imports import Study
from cases.reports.activity import Event
from cases.workflows.factors import determinations
from tariffs.describe.audits import cost_shifts
from tariffs.pack import Pack
from tariffs.schema import AuditCost
from tariffs.terms import FactorKey

register = template.Library()
register.filter(deadline_address)
register.filter(cost_shifts)
register.filter(period_summary.used_factors)


@register.simple_tag
def stated(pack: Pack, key: FactorKey, value: Decimal | None) -> str:
    """A stored factor in the tariff's own terms."""
    return pack.state(key, value)


@register.filter
def told_to(event: Event, namespace: str) -> str:
    return event.entry.summary if namespace == "staff" else event.entry.summary_for_outsiders


@register.filter
def measured_piu(study: Study, key: FactorKey) -> Decimal | None:
    return study.measured_piu(key)


@register.simple_tag
def cost_rule(audit: Audit) -> AuditCost:
    return determinations.audit_rule(audit).cost
