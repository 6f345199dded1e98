"""What the rater returns: bill lines, each able to show its own arithmetic."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from tariffs.factor_history import Factor
from tariffs.pack import Pack
from tariffs.periods import Period
from tariffs.prices import Multiplier, Price, Stretch
from tariffs.terms import CENT, plain, plain_ratio


class Group(NamedTuple):
    """The traffic that shares a set of bill lines. A facility has no class."""

    office: str
    direction: str
    traffic_class: str


class Line(NamedTuple):
    price: Price
    quantity: Fraction
    multiplier: Multiplier
    cents: int


@dataclass(slots=True)
class Charge:
    """The lines that one quantity, `count / per`, gives at a stretch's prices."""

    stretch: Stretch
    count: int
    per: int
    cents: list[int]


class Note(NamedTuple):
    """How a rule other than a factor placed some minutes."""

    text: str
    clause: str
    readings: tuple[str, ...] = ()


@dataclass(slots=True)
class Split:
    """Minutes by measured jurisdiction, and the buckets that they went to."""

    group: Group
    measured: dict[str, Fraction]
    ratios: dict[str, tuple[int, int]]  # the buckets, unreduced, since few callers look at them

    @property
    def buckets(self) -> dict[str, Fraction]:
        return {name: Fraction(*ratio) for name, ratio in self.ratios.items()}

    def trace(self) -> dict[str, Any]:
        office, direction, traffic_class = self.group
        return {
            "office": office,
            "direction": direction,
            "traffic_class": traffic_class,
            "measured": {name: plain(minutes) for name, minutes in self.measured.items()},
            "buckets": {name: plain_ratio(*ratio) for name, ratio in self.ratios.items()},
        }


class Section:
    """The part of a bill for one group of traffic, or one facility."""

    def __init__(self, group: Group) -> None:
        self.group = group
        self.charges: list[Charge] = []
        self.cents = 0
        self.split: Split | None = None
        self.missing: list[str] = []
        self.notes: list[Note] = []

    def charge(self, stretch: Stretch, count: int, per: int) -> None:
        cents = stretch.cents(count, per)
        self.charges.append(Charge(stretch, count, per, cents))
        self.cents += sum(cents)

    @cached_property
    def lines(self) -> list[Line]:
        lines = []
        for charge in self.charges:
            quantity = Fraction(charge.count, charge.per)
            for (price, times), cents in zip(charge.stretch.prices, charge.cents, strict=True):
                lines.append(Line(price, quantity, times, cents))
        return lines

    @cached_property
    def traced_split(self) -> list[dict[str, Any]]:
        return [self.split.trace()] if self.split else []

    @cached_property
    def traced_lines(self) -> list[dict[str, Any]]:
        lines = []
        office, direction, traffic_class = self.group
        for charge in self.charges:
            quantity = plain_ratio(charge.count, charge.per)
            whole, point, part = quantity.partition(".")
            grouped = f"{int(whole):,}{point}{part}"
            for (price, times), cents in zip(charge.stretch.prices, charge.cents, strict=True):
                line = price.words.copy()
                line["office"], line["direction"] = office, direction
                line["traffic_class"], line["quantity"] = traffic_class, quantity
                line["arithmetic"] = f"{grouped}{times.words} × ${line['rate']}"
                line["amount"] = str(CENT * cents)
                lines.append(line)
        return lines


@dataclass
class Rating:
    period: Period
    pack: Pack
    sections: list[Section]
    factors: list[Factor]

    @property
    def lines(self) -> list[Line]:
        return [line for section in self.sections for line in section.lines]

    @property
    def splits(self) -> list[Split]:
        return [section.split for section in self.sections if section.split]

    @property
    def missing(self) -> list[str]:
        return list(dict.fromkeys(cause for part in self.sections for cause in part.missing))

    @property
    def notes(self) -> list[Note]:
        return list(dict.fromkeys(note for section in self.sections for note in section.notes))

    @cached_property
    def total(self) -> Decimal | None:
        """None while any line is unpriced: a partial total would pass for a whole one."""
        return None if self.missing else CENT * sum(s.cents for s in self.sections)

    def readings(self) -> list[dict[str, str]]:
        """Every reading that this result relies on."""
        names = [*self.pack.rules.conventions.readings]
        names += [name for factor in self.factors for name in factor.readings]
        names += [name for note in self.notes for name in note.readings]
        cited = self.pack.cite(names)
        stretches = (charge.stretch for section in self.sections for charge in section.charges)
        prices = [price for each in stretches for price, _ in each.prices if price.rate.reading]
        for schedule, name in dict.fromkeys((x.schedule, x.rate.reading) for x in prices):
            cited += schedule.cite([name])
        return cited

    def trace(self) -> dict[str, Any]:
        """The whole calculation as JSON, which pages, letters and the API all show."""
        trace: dict[str, Any] = {
            "period": str(self.period),
            "total": None if self.total is None else str(self.total),
            "missing": self.missing,
            "factors": [factor.trace() for factor in self.factors],
            "splits": [split for section in self.sections for split in section.traced_split],
            "lines": [line for section in self.sections for line in section.traced_lines],
            "readings": self.readings(),
        }
        if notes := self.notes:
            trace["notes"] = [{"text": note.text, "clause": note.clause} for note in notes]
        return trace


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


class Changes(NamedTuple):
    """Two traces side by side. The lines are pairs, as `compare` gives them."""

    factors: set[str]  # those with a different value
    changed: list[dict[str, Any]]
    unchanged: list[dict[str, Any]]
    unchanged_total: Decimal
    difference: Decimal | None  # none while either side has an unpriced line


def changes(before: dict[str, Any], after: dict[str, Any]) -> Changes:
    was = {factor["factor"]: factor["value"] for factor in before["factors"]}
    now = {factor["factor"]: factor["value"] for factor in after["factors"]}
    pairs = compare(before, after)
    unchanged = [pair for pair in pairs if not pair["difference"]]
    priced = None not in (before["total"], after["total"])
    return Changes(
        {key for key in was.keys() & now.keys() if was[key] != now[key]},
        [pair for pair in pairs if pair["difference"]],
        unchanged,
        sum((Decimal(pair["line"]["amount"]) for pair in unchanged), Decimal("0.00")),
        Decimal(after["total"]) - Decimal(before["total"]) if priced else None,
    )
