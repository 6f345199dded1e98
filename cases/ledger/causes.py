"""The causes of a wrong bill, in words, and how much of each is still to be corrected."""

from collections.abc import Iterable
from decimal import Decimal
from hashlib import sha256
from typing import Any, NamedTuple

from cases.ledger.balance import PeriodBalance
from cases.models import Adjustment
from tariffs.bill_audit import Variance
from tariffs.payments import ZERO


class Cause(NamedTuple):
    """One mistake on one period's bill. `amount` is above zero if too much was billed."""

    group: str  # the same for the same mistake on another bill
    cause: str
    title: str
    clause: str
    amount: Decimal

    def trace(self) -> dict[str, Any]:
        return self._asdict() | {"amount": str(self.amount)}


def causes(balance: PeriodBalance, element: str = "") -> list[Cause]:
    """Every cause of the period's variance, or of one element's, largest first."""
    found = balance.audit.variances if balance.audit else []
    variances = [variance for variance in found if element in ("", variance.place.element)]
    return _combined(_describe(variance, balance.ledger.account.pk) for variance in variances)


def open_causes(balance: PeriodBalance) -> list[Cause]:
    """What earlier corrections and claims have left. These add up to the correction that is due."""
    if not (due := balance.correction_due):
        return []
    posted = [a for a in balance.books.of_kind(Adjustment.Kind.CORRECTION) if a.state == "posted"]
    corrected = [
        Cause(**cause | {"amount": -Decimal(cause["amount"])})
        for cause in (posted[-1].trace["causes"] if posted else ())
    ]
    found = []
    standing = _combined([*causes(balance), *corrected])
    claimed = sum((cause.amount for cause in standing), due)  # what claims have taken off
    for cause in standing:
        taken = min(max(claimed, ZERO), max(cause.amount, ZERO))
        claimed -= taken
        found.append(cause._replace(amount=cause.amount - taken))
    rest = _describe(Variance("total", -claimed), balance.ledger.account.pk)
    return _combined([*found, rest])


def _combined(found: Iterable[Cause]) -> list[Cause]:
    groups: dict[str, Cause] = {}
    for cause in found:
        if same := groups.get(cause.group):
            cause = same._replace(amount=same.amount + cause.amount)
        groups[cause.group] = cause
    return sorted((c for c in groups.values() if c.amount), key=lambda c: -abs(c.amount))


def _describe(variance: Variance, account: int) -> Cause:
    """A wrong rate or distance is one mistake on every account. A wrong count is the account's."""
    cause, name, office = variance.cause, variance.name, variance.place.office
    billed, right = variance.billed, variance.right
    title = {
        "rate": f"{name} was billed at {billed}; the tariff's rate is {right}",
        "mileage": f"{office or name} was billed at {billed} miles; the distance is {right} miles",
        "quantity": "The quantities billed differ from the usage on file",
        "factor": "The minutes were split by another factor than the one on file",
        "not_in_tariff": f"{name} was billed, but the tariff has no such charge for this traffic",
        "not_billed": f"{name} was not billed",
        "billed_twice": f"{name} was billed twice",
        "arithmetic": f"{name} does not add up",
        "total": "The total billed differs from the tariff's charge",
    }[cause]
    scope = account if cause in ("quantity", "factor", "total") else ""
    group = sha256(f"{title} {scope}".encode()).hexdigest()[:16]
    return Cause(group, cause, title, variance.clause, variance.amount)
