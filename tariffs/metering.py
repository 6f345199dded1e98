"""A period's quantities, before any factor or rate touches them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from operator import attrgetter
from typing import NamedTuple

from tariffs.bill import Group
from tariffs.periods import Period
from tariffs.terms import half_up, plain
from tariffs.traffic import Office, Service, Terms, Traffic

SECONDS, QUERIES = attrgetter("seconds"), attrgetter("queries")
FIRST_DAY, LAST_DAY = attrgetter("first_day"), attrgetter("last_day")


class Run(NamedTuple):
    """A quantity spread evenly over some days."""

    first_day: date
    last_day: date
    quantity: Fraction

    def within(self, first_day: date, last_day: date) -> Fraction:
        if first_day <= self.first_day and self.last_day <= last_day:
            return self.quantity
        days = (min(last_day, self.last_day) - max(first_day, self.first_day)).days + 1
        return self.quantity * max(days, 0) / ((self.last_day - self.first_day).days + 1)


@dataclass(slots=True)
class Spread:
    """A period's minutes or queries, which fall on the days as their rows' `weight` does."""

    quantity: Fraction
    rows: list[Traffic]
    weight: Callable[[Traffic], Decimal | int]
    first_day: date
    last_day: date

    def within(self, first_day: date, last_day: date) -> Fraction:
        if first_day <= self.first_day and self.last_day <= last_day:
            return self.quantity
        runs = [Run(row.first_day, row.last_day, Fraction(self.weight(row))) for row in self.rows]
        inside = sum(run.within(first_day, last_day) for run in runs)
        return self.quantity * inside / sum(run.quantity for run in runs)


@dataclass(slots=True)
class Metered:
    """One group's traffic of one measured jurisdiction. It has minutes, queries or both."""

    minutes: Spread | None
    queries: Spread | None

    @property
    def total_minutes(self) -> Fraction:
        return self.minutes.quantity if self.minutes else Fraction(0)


class Usage(NamedTuple):
    office: Office
    group: Group
    metered: dict[str, Metered]  # by jurisdiction


class Facility(NamedTuple):
    service: Service
    months: Run  # its days in this period, and their share of a month


def meter(
    period: Period, terms: Terms, traffic: Iterable[Traffic], services: Iterable[Service]
) -> list[Usage | Facility]:
    """Each thing that gets its own section of the bill."""
    active = [Facility(s, months) for s in services if (months := _months(period, terms, s))]
    assumed = terms.pack.rules.assumed_minutes
    lines = [row for f in active if f.service.element in assumed for row in _assumed(terms, f)]
    alike = defaultdict(list)
    for row in (*traffic, *lines):
        alike[row[:4]].append(row)
    groups: dict[tuple[Office, str, str], dict[str, list[Traffic]]] = defaultdict(dict)
    for (office, direction, traffic_class, jurisdiction), rows in alike.items():
        groups[office, direction, traffic_class][jurisdiction] = rows
    rounding = terms.pack.rules.conventions.round_minutes
    usage = [
        Usage(
            office,
            Group(office.name, direction, traffic_class),
            {name: found for name, rows in parts.items() if (found := _metered(rows, rounding))},
        )
        for (office, direction, traffic_class), parts in groups.items()
    ]
    return [*usage, *(f for f in active if f.service.element not in assumed)]


def _metered(rows: list[Traffic], rounding: str) -> Metered | None:
    """Minutes are rounded once for the period, and spread back over the days by their seconds."""
    seconds, queries = sum(map(SECONDS, rows)), sum(map(QUERIES, rows))
    if not (seconds or queries):
        return None
    top, bottom = seconds.as_integer_ratio()
    if rounding == "exact":
        minutes = Fraction(top, 60 * bottom)
    elif rounding == "up":
        minutes = Fraction(-(-top // (60 * bottom)))
    else:
        minutes = Fraction(half_up(top, 60 * bottom))
    days = min(map(FIRST_DAY, rows)), max(map(LAST_DAY, rows))
    return Metered(
        Spread(minutes, rows, SECONDS, *days) if seconds else None,
        Spread(Fraction(queries), rows, QUERIES, *days) if queries else None,
    )


def _months(period: Period, terms: Terms, service: Service) -> Run | None:
    first_day, last_day = period.start(terms.bill_day), period.end(terms.bill_day)
    first, last = max(service.starts, first_day), min(service.ends or last_day, last_day)
    if last < first:
        return None
    days, month = (last - first).days + 1, (last_day - first_day).days + 1
    rule = terms.pack.rules.facilities
    if days < month and (not rule or rule.month == "thirty_days"):
        month = 30
    return Run(first, last, Fraction(days, month))


def _assumed(terms: Terms, facility: Facility) -> Iterator[Traffic]:
    service, months = facility
    assumed = terms.pack.rules.assumed_minutes[service.element]
    for direction in ("originating", "terminating"):
        if minutes := getattr(assumed, direction) * service.quantity:
            seconds = Decimal(plain(60 * minutes * months.quantity))
            yield Traffic(service.office, direction, "non_8yy", "unknown", *months[:2], seconds)
