"""What the rater returns: bill lines, each able to show its own arithmetic."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from tariffs.pack import Pack
from tariffs.periods import Period
from tariffs.rates import UNITS, Rate
from tariffs.terms import BUCKETS, plain
from tariffs.timeline import Factor


class Group(NamedTuple):
    """The traffic that shares a set of bill lines. A facility has no class."""

    office: str
    direction: str
    traffic_class: str


@dataclass(frozen=True, slots=True)
class Line:
    group: Group
    bucket: str
    rate: Rate
    schedule: Pack
    first_day: date
    last_day: date
    quantity: Fraction
    multipliers: tuple[tuple[Fraction, str], ...]  # each with its words, such as "× 12 miles"
    amount: Decimal

    def trace(self) -> dict[str, Any]:
        rate = self.rate
        price, quantity = f"{rate.rate:f}", plain(self.quantity)
        grouped = f"{Decimal(quantity):,f}"
        steps = [grouped, *(words for _, words in self.multipliers), f"× ${price}"]
        return {
            **self.group._asdict(),
            "bucket": self.bucket,
            "bucket_label": BUCKETS[self.bucket],
            "element": rate.element,
            "name": rate.name,
            "first_day": self.first_day.isoformat(),
            "last_day": self.last_day.isoformat(),
            "quantity": quantity,
            "unit": UNITS[rate.unit],
            "rate": price,
            "rate_since": rate.starts.isoformat() if rate.starts else None,
            "arithmetic": " ".join(steps),
            "amount": str(self.amount),
            "schedule": self.schedule.rules.name,
            "clause": rate.clause,
            "reading": rate.reading,
        }


@dataclass(frozen=True, slots=True)
class Split:
    """Minutes by measured jurisdiction, and the buckets that they went to."""

    group: Group
    measured: dict[str, Fraction]
    buckets: dict[str, Fraction]

    def trace(self) -> dict[str, Any]:
        return {
            **self.group._asdict(),
            "measured": {name: plain(minutes) for name, minutes in self.measured.items()},
            "buckets": {name: plain(minutes) for name, minutes in self.buckets.items()},
        }


@dataclass(slots=True)
class Rating:
    period: Period
    pack: Pack
    lines: list[Line] = field(default_factory=list)
    splits: list[Split] = field(default_factory=list)
    factors: list[Factor] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)

    @property
    def total(self) -> Decimal | None:
        """None while any line is unpriced: a partial total would pass for a whole one."""
        return None if self.missing else sum((line.amount for line in self.lines), Decimal("0.00"))

    def readings(self) -> list[dict[str, str]]:
        """Every reading that this result relies on."""
        names = [*self.pack.rules.conventions.readings]
        names += [name for factor in self.factors for name in factor.readings]
        cited = self.pack.cite(names)
        for schedule, name in dict.fromkeys((x.schedule, x.rate.reading) for x in self.lines):
            cited += schedule.cite([name])
        return cited

    def trace(self) -> dict[str, Any]:
        """The whole calculation as JSON, which pages, letters and the API all show."""
        total = self.total
        return {
            "period": str(self.period),
            "total": None if total is None else str(total),
            "missing": self.missing,
            "factors": [factor.trace() for factor in self.factors],
            "splits": [split.trace() for split in self.splits],
            "lines": [line.trace() for line in self.lines],
            "readings": self.readings(),
        }


def compare(before: dict[str, Any], after: dict[str, Any]) -> list[dict[str, Any]]:
    """Pair the lines of two traces. Each pair has `line`, `before`, `after` and `difference`."""
    fields = ("office", "direction", "traffic_class", "bucket", "element", "first_day")
    pairs: dict[tuple[Any, ...], dict[str, Any]] = {}
    for side, sign, trace in (("before", -1, before), ("after", 1, after)):
        for line in trace["lines"]:
            key = tuple(line[name] for name in fields)
            while key in pairs and pairs[key][side]:
                key += ("again",)  # two facilities of one kind
            pair = pairs.setdefault(
                key, {"line": line, "before": None, "after": None, "difference": Decimal("0.00")}
            )
            pair[side] = line
            pair["difference"] += sign * Decimal(line["amount"])
    return [pairs[key] for key in sorted(pairs, key=lambda key: key[:4])]
