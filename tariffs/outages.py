"""Credit for an interruption of service."""

from decimal import Decimal
from fractions import Fraction

from tariffs.schema import Outage
from tariffs.terms import cents


def credited_units(rule: Outage, minutes: int) -> int:
    if minutes < rule.minimum_minutes:
        return 0
    whole, part = divmod(max(minutes - rule.free_minutes, 0), rule.unit_minutes)
    return whole + (part > rule.part_counts_over_minutes)


def outage_credit(
    rule: Outage, minutes: int, monthly_charge: Decimal, already_credited: Decimal = Decimal(0)
) -> Decimal:
    """A month's credits never come to more than its charge."""
    credit = cents(Fraction(monthly_charge) * credited_units(rule, minutes) / rule.divisor)
    return max(min(credit, monthly_charge - already_credited), Decimal("0.00"))
