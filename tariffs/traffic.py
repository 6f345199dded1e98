"""What the rater is given: an account's terms, its end offices, its usage and its facilities."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from tariffs.pack import Pack


class Office(NamedTuple):
    name: str
    miles: int | None = None
    terminations: int | None = None
    remote_miles: int | None = None
    billing_percent: Decimal = Decimal(100)
    territory: str = ""
    tandem_routed: bool = True
    remote: bool = False
    une_p: bool = False


class Traffic(NamedTuple):
    """Usage spread evenly over a run of days: one day of calls, or a month's total."""

    office: Office
    direction: str
    traffic_class: str
    jurisdiction: str
    first_day: date
    last_day: date
    seconds: Decimal
    queries: int = 0


@dataclass(frozen=True, slots=True)
class Service:
    """A monthly facility, a monthly count of messages or calls, or lines with assumed minutes."""

    element: str
    quantity: int
    office: Office
    starts: date
    ends: date | None = None
    direction: str = "originating"  # whose factors split it
    miles: int | None = None
    signalling: bool = False


@dataclass(frozen=True, slots=True)
class Terms:
    pack: Pack
    schedules: tuple[Pack, ...]  # where rates are looked for, in order
    bill_day: int = 1
    territory: str = ""
    call_detail: bool = False
    wireless: bool = False
    vertical_queries: bool = False
