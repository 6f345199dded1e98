"""A period's quantities, before any factor or rate touches them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from tariffs.bill import Group
from tariffs.periods import Period
from tariffs.terms import plain, product
from tariffs.traffic import Office, Service, Terms, Traffic

SIXTIETH = Fraction(1, 60)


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


class Metered(NamedTuple):
    """One group's traffic of one measured jurisdiction."""

    minutes: Fraction
    minute_runs: list[Run]
    query_runs: list[Run]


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
    groups: dict[tuple[Office, str, str], dict[str, list[Traffic]]] = defaultdict(dict)
    for row in (*traffic, *lines):
        group = groups[row.office, row.direction, row.traffic_class]
        group.setdefault(row.jurisdiction, []).append(row)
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


def add(runs: list[Run], run: Run) -> None:
    """Join quantities over the same days, so that each rate element has fewer to add up."""
    if runs and runs[-1][:2] == run[:2]:
        run = Run(run.first_day, run.last_day, runs.pop().quantity + run.quantity)
    runs.append(run)


def _metered(rows: list[Traffic], rounding: str) -> Metered | None:
    """Minutes are rounded once for the period, and spread back over the days by their seconds."""
    seconds = sum(row.seconds for row in rows)
    queries = [Run(r.first_day, r.last_day, Fraction(r.queries)) for r in rows if r.queries]
    if not (seconds or queries):
        return None
    minutes = product(seconds, SIXTIETH)
    if rounding != "exact":
        minutes = Fraction(ceil(minutes) if rounding == "up" else floor(minutes + Fraction(1, 2)))
    days = [row for row in rows if row.seconds]
    parts = [minutes]
    if len(days) > 1:
        per_second = minutes / Fraction(seconds)
        parts = [product(row.seconds, per_second) for row in days]
    runs = [Run(row.first_day, row.last_day, part) for row, part in zip(days, parts, strict=False)]
    return Metered(minutes, runs, queries)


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
