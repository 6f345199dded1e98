"""A rate table: dated rows, and which of them price a kind of traffic on which days."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import NamedTuple

from sheets.codes import folded
from tariffs.calendar import DAY

MINUTE_UNITS = {
    "minute": "per minute",
    "hundred_minutes": "per 100 minutes",
    "minute_mile": "per minute per mile",
    "minute_termination": "per minute per termination",
    "minute_remote_mile": "per minute per host-remote mile",
}
MONTHLY_UNITS = {"month": "per month", "month_mile": "per month per mile"}
COUNTED_UNITS = {"message": "per message", "call": "per call"}
USAGE_UNITS = MINUTE_UNITS | {"query": "per query"}
# Nothing on an account counts these, so they never enter a rating. The bill audit checks them.
OCCASIONAL_UNITS = {
    "once": "one time",
    "half_hour": "per half hour",
    "day": "per day",
    "day_mile": "per day per mile",
}
UNITS = USAGE_UNITS | MONTHLY_UNITS | COUNTED_UNITS | OCCASIONAL_UNITS
# An end office meets exactly one condition of each pair.
CONDITIONS = (
    ("tandem", "direct"),
    ("remote", "host"),
    ("company_facilities", "une_p"),
    ("basic_query", "vertical_query"),
)
ROLES = ("common_line", "meet_point", "unsplit", "split_by_piu")
NOT_APPLICABLE = "N/A"
CONTRACT = "ICB"


@dataclass(frozen=True, slots=True)
class Rate:
    element: str
    name: str
    unit: str
    bucket: str
    rate: Decimal | str  # or NOT_APPLICABLE, or CONTRACT
    clause: str
    territories: frozenset[str] = frozenset()
    direction: str = ""
    traffic_class: str = ""
    when: frozenset[str] = frozenset()
    role: str = ""
    starts: date | None = None
    ends: date | None = None
    reading: str = ""
    line: int = field(default=0, compare=False)

    @property
    def specificity(self) -> int:
        named = (self.territories, self.direction, self.traffic_class)
        return sum(map(bool, named)) + len(self.when)

    @property
    def unit_label(self) -> str:
        return UNITS[self.unit]

    def can_meet(self, other: "Rate") -> bool:
        """Whether some traffic would match both rows."""
        conditions = self.when | other.when
        return (
            (self.element, self.bucket) == (other.element, other.bucket)
            and len({self.direction, other.direction} - {""}) < 2
            and len({self.traffic_class, other.traffic_class} - {""}) < 2
            and not any(conditions.issuperset(pair) for pair in CONDITIONS)
            and not (
                self.territories
                and other.territories
                and self.territories.isdisjoint(other.territories)
            )
        )


class Scope(NamedTuple):
    """The traffic for which rates are wanted."""

    bucket: str
    territory: str
    direction: str
    traffic_class: str
    conditions: frozenset[str]


class Step(NamedTuple):
    """A run of days at one rate. `rate` is None where the table has none in force."""

    first_day: date
    last_day: date
    rate: Rate | None


class RateTable:
    def __init__(self, rows: Iterable[Rate] = ()) -> None:
        self.rows = tuple(rows)
        self.territories = sorted({t for row in self.rows for t in row.territories})
        self._elements: dict[Scope, dict[str, list[Rate]]] = {}

    def elements(self, scope: Scope) -> dict[str, list[Rate]]:
        """Each element's rows for this traffic, whatever their dates."""
        if scope not in self._elements:
            found = defaultdict(list)
            for row in self.rows:
                if (
                    row.bucket == scope.bucket
                    and (not row.territories or scope.territory in row.territories)
                    and row.direction in ("", scope.direction)
                    and row.traffic_class in ("", scope.traffic_class)
                    and row.when <= scope.conditions
                ):
                    found[row.element].append(row)
            self._elements[scope] = dict(found)
        return self._elements[scope]

    def of_element(self, element: str) -> list[Rate]:
        return self._by_element.get(element, [])

    @cached_property
    def by_name(self) -> dict[str, str]:
        """Each element under its id and its name, as `folded` spells them."""
        return {folded(name): row.element for row in self.rows for name in (row.name, row.element)}

    @cached_property
    def _by_element(self) -> dict[str, list[Rate]]:
        found = defaultdict(list)
        for row in self.rows:
            found[row.element].append(row)
        return dict(found)

    def names(self, units: Collection[str]) -> dict[str, str]:
        """The elements charged in any of these units, with their names."""
        return {row.element: row.name for row in self.rows if row.unit in units}


@lru_cache(maxsize=64)
def namesakes(governing: RateTable, *others: RateTable) -> dict[str, str]:
    """The governing tariff's id for each element that another table has by name but not by id.

    A bill has one name for a charge in both jurisdictions, whatever ids their tables give it.
    """
    found = {}
    for table in others:
        for row in table.rows:
            own = governing.by_name.get(folded(row.name))
            if own and not governing.of_element(row.element) and not table.of_element(own):
                found[row.element] = own
    return found


def steps(rows: list[Rate], first_day: date, last_day: date) -> list[Step]:
    """Cut a span of days wherever one element's rate changes."""
    edges = {first_day}
    for row in rows:
        if row.starts and first_day < row.starts <= last_day:
            edges.add(row.starts)
        if row.ends and first_day <= row.ends < last_day:
            edges.add(row.ends + DAY)
    found: list[Step] = []
    for day in sorted(edges):
        rate = in_force(rows, day)
        if found and _price(found[-1].rate) == _price(rate):
            continue
        if found:
            found[-1] = found[-1]._replace(last_day=day - DAY)
        found.append(Step(day, last_day, rate))
    return found


def _price(row: Rate | None) -> tuple[Decimal | str, str] | None:
    return (row.rate, row.unit) if row else None


def in_force(rows: list[Rate], day: date) -> Rate | None:
    started = (row for row in rows if (row.starts or day) <= day <= (row.ends or day))
    return max(started, key=lambda row: (row.starts or date.min, row.specificity), default=None)
