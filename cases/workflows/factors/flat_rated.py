"""The PIU for flat-rated charges, which the company develops each quarter."""

from cases.models import Determination
from cases.models.base import about
from cases.workflows.change import AccountChange
from cases.workflows.factors import determinations
from tariffs.periods import Period, span_label
from tariffs.terms import FactorKey, plain


def develop(change: AccountChange) -> None:
    """Where the tariff says that the company will, take it from last quarter's measured minutes."""
    key, quarter = FactorKey("flat_piu"), Period.of_month(change.today).quarter
    rules = change.pack.factor_rules(key)
    if not rules or not change.account.facilities.exists():
        return
    measured = change.ledger().measured_piu(FactorKey("piu"), (quarter - 3).through(quarter - 1))
    developed = change.account.determinations.live().filter(first_period=quarter, **about(key))
    value = None if measured is None else round(measured, 2)
    standing = developed.first()
    if value == (standing.value if standing else None):
        return
    if standing:
        change.void(standing)
    if value is not None:
        reason = f"Developed from the minutes measured in {span_label(quarter - 3, quarter - 1)}."
        fields = {"value": value, "first_period": quarter, "carries_on": True, "reason": reason}
        determination = determinations.determine(
            change, key, Determination.Source.DEVELOPED, rules, change.today, **fields
        )
        summary = f"The {key.label} is {plain(value)}% interstate from {quarter.label}. {reason}"
        change.log("factor_developed", summary, subject=determination, clause=rules.clause)
