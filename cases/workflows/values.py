"""Checks on the numbers and words that steps are given."""

from collections.abc import Collection
from decimal import Decimal

from tariffs.errors import Refusal
from tariffs.terms import CENT, plain

MAX_MONEY = Decimal(10**11)


def percent(value: Decimal | int, clause: str, whole: bool = True, field: str = "value") -> Decimal:
    value = Decimal(value)
    if not (value.is_finite() and 0 <= value <= 100) or value % (1 if whole else CENT):
        form = "a whole number" if whole else "a number with at most two decimals"
        shown = plain(value) if value.is_finite() and abs(value.adjusted()) < 20 else value
        raise Refusal(
            f"A factor is {form} from 0 to 100, and {shown} is not.", clause=clause, field=field
        )
    return value


def money(value: Decimal | int, field: str = "amount", zero: bool = False) -> Decimal:
    value = Decimal(value)
    if not (value.is_finite() and 0 <= value < MAX_MONEY) or value % CENT or not (value or zero):
        least = "zero or more" if zero else "above zero"
        raise Refusal(f"The {field} must be dollars and cents, {least}, not {value}.", field=field)
    return value.quantize(CENT)


def signed_money(value: Decimal | int, field: str = "amount", zero: bool = False) -> Decimal:
    """A charge, or a credit if it is negative."""
    value = Decimal(value)
    if not (value.is_finite() and abs(value) < MAX_MONEY) or value % CENT or not (value or zero):
        wanted = "dollars and cents" if zero else "dollars and cents, above or below zero"
        raise Refusal(f"The {field} must be {wanted}, not {value}.", field=field)
    return value.quantize(CENT) + 0  # adding turns -0 into 0


def words(text: str, field: str = "reason", longest: int | None = None) -> str:
    text = text.strip()
    if not text:
        raise Refusal(f"Give the {field}.", field=field)
    if longest and len(text) > longest:
        raise Refusal(f"The {field} can have at most {longest} characters.", field=field)
    return text


def choice(value: str, allowed: Collection[str], field: str, clause: str = "") -> str:
    if value not in allowed:
        reason = f"The {field} must be one of {', '.join(allowed)}, not {value!r}."
        raise Refusal(reason, clause=clause, field=field)
    return value


def full_stop(text: str) -> str:
    """A name such as "Example, Inc." brings its own."""
    return text if text.endswith(".") else f"{text}."
