"""Which rates price some traffic on which days. Accounts on the same tariffs share the answers."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from tariffs.calendar import spell
from tariffs.pack import Pack
from tariffs.rates import NOT_APPLICABLE, UNITS, Rate, Scope, steps
from tariffs.terms import BUCKETS, half_up, plain, product
from tariffs.traffic import Office


class Price:
    """One rate over a run of days, with all that a bill line takes from it."""

    def __init__(
        self, schedule: Pack, bucket: str, rate: Rate, first_day: date, last_day: date
    ) -> None:
        assert isinstance(rate.rate, Decimal)
        self.schedule, self.bucket, self.rate = schedule, bucket, rate
        self.first_day, self.last_day = first_day, last_day
        self.dollars = rate.rate.as_integer_ratio()
        self.words = {
            "bucket": bucket,
            "bucket_label": BUCKETS[bucket],
            "element": rate.element,
            "name": rate.name,
            "first_day": first_day.isoformat(),
            "last_day": last_day.isoformat(),
            "unit": UNITS[rate.unit],
            "rate": f"{rate.rate:f}",
            "rate_since": rate.starts.isoformat() if rate.starts else None,
            "schedule": schedule.rules.name,
            "clause": rate.clause,
            "reading": rate.reading,
        }


class Gap(NamedTuple):
    """A run of days that an element cannot price, and why."""

    first_day: date
    last_day: date
    cause: str
    has_rate: bool = False  # one applies, so the traffic cannot be taken to be free


@dataclass(frozen=True)
class Element:
    """A rate element's rows, as they bear on one bucket in one period."""

    schedule: Pack
    bucket: str
    rows: list[Rate]
    first_day: date
    last_day: date
    name: str

    @cached_property
    def prices(self) -> list[Price | Gap]:
        """One for each rate step."""
        found: list[Price | Gap] = []
        for first_day, last_day, rate in steps(self.rows, self.first_day, self.last_day):
            if rate is None:
                cause = f"{self.name} has no {self.bucket} rate in force on {spell(first_day)}."
                found.append(Gap(first_day, last_day, cause))
            elif isinstance(rate.rate, Decimal):
                found.append(Price(self.schedule, self.bucket, rate, first_day, last_day))
            elif rate.rate != NOT_APPLICABLE:
                cause = f"{rate.name} is priced by contract (ICB); enter the contract rate."
                found.append(Gap(first_day, last_day, cause, has_rate=True))
        return found


@lru_cache(maxsize=4096)
def elements(
    schedules: tuple[Pack, ...],
    scope: Scope,
    units: frozenset[str],
    first_day: date,
    last_day: date,
    only: str = "",
) -> tuple[Element, ...]:
    """Those of the first schedule that prices this. VoIP defaults to interstate."""
    for bucket in (scope.bucket, "interstate") if scope.bucket == "voip" else (scope.bucket,):
        for schedule in schedules:
            found = tuple(
                Element(schedule, scope.bucket, rows, first_day, last_day, rows[0].name)
                for name, rows in schedule.rates.elements(scope._replace(bucket=bucket)).items()
                if rows[0].unit in units and only in ("", name)
            )
            if found:
                return found
    return ()


class Multiplier(NamedTuple):
    """What a quantity is multiplied by before its rate."""

    top: int
    bottom: int
    words: str  # such as " × 12 miles"
    uncounted: str = ""  # what the office's record would have to give, and does not
    miles: int | None = None  # for a rate by the mile


class Multipliers(dict[tuple[str, str], Multiplier]):
    """One office's, by a rate's unit and role."""

    def __init__(self, office: Office) -> None:
        self.office = office

    def __missing__(self, key: tuple[str, str]) -> Multiplier:
        office, (unit, role) = self.office, key
        count, noun = {
            "minute_mile": (office.miles, "miles"),
            "month_mile": (office.miles, "miles"),
            "minute_remote_mile": (office.remote_miles, "host-remote miles"),
            "minute_termination": (office.terminations, "terminations"),
        }.get(unit, (None, ""))
        parts: dict[str, Fraction | int] = {}
        if unit == "hundred_minutes":
            parts[" ÷ 100"] = Fraction(1, 100)
        elif count is not None:
            parts[f" × {count} {noun}"] = count
        if role == "meet_point" and office.billing_percent != 100:
            words = f" × {plain(office.billing_percent)}% billing percentage"
            parts[words] = Fraction(office.billing_percent) / 100
        top, bottom = product(*parts.values()).as_integer_ratio()
        miles = count if noun.endswith("miles") else None
        self[key] = Multiplier(top, bottom, "".join(parts), noun if count is None else "", miles)
        return self[key]


multipliers = lru_cache(maxsize=1024)(Multipliers)


class Stretch:
    """Prices that run over the same days at one office, and so share one quantity."""

    def __init__(self, first_day: date, last_day: date) -> None:
        self.days = first_day, last_day
        self.prices: list[tuple[Price, Multiplier]] = []
        self.gaps: list[Gap] = []
        self._cents_each: list[tuple[int, int]] = []

    def add(self, price: Price | Gap, office: Office) -> None:
        if isinstance(price, Gap):
            self.gaps.append(price)
            return
        rate, (dollars, over) = price.rate, price.dollars
        times = multipliers(office)[rate.unit, rate.role]
        if times.uncounted and dollars:
            cause = f"{rate.name} at {office.name} needs the number of {times.uncounted}."
            self.gaps.append(Gap(*self.days, cause, has_rate=True))
        else:
            self.prices.append((price, times))
            self._cents_each.append((100 * times.top * dollars, times.bottom * over))

    def cents(self, count: int, per: int) -> list[int]:
        """Each price's charge for `count / per`. Whole numbers are exact, and quick."""
        return [half_up(count * top, per * bottom) for top, bottom in self._cents_each]


def stretches(found: Iterable[Element], office: Office) -> list[Stretch]:
    """The elements' rate steps, in order."""
    made: list[Stretch] = []
    for element in found:
        for price in element.prices:
            if not made or made[-1].days != (price.first_day, price.last_day):
                made.append(Stretch(price.first_day, price.last_day))
            made[-1].add(price, office)
    return made


@lru_cache(maxsize=16_384)
def price_list(
    schedules: tuple[Pack, ...],
    scope: Scope,
    units: frozenset[str],
    days: tuple[date, date],
    office: Office,
) -> list[Stretch] | None:
    """None if no schedule prices this at all."""
    found = elements(schedules, scope, units, *days)
    return stretches(found, office) if found else None
