"""What a caller tells a study: its files, and how to read them."""

import re
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self
from zoneinfo import ZoneInfo

from cases.calls.area_codes import AreaCodes, shipped_area_codes
from sheets import SheetError
from sheets.errors import quoted
from sheets.limits import GB, Limits

LIMITS = Limits(file=50 * GB, unpacked=50 * GB, line=64 * 1024)
DIRECTIONS = ("originating", "terminating")
REQUIRED_FIELDS = ("start", "calling", "called", "duration")
FIELDS = (
    *REQUIRED_FIELDS,
    *("time_of_day", "answer", "end", "direction", "cic", "end_office"),
    *("charge_number", "translated", "call_id"),
)
MILLISECONDS = {
    "seconds": 1000,
    "minutes": 60_000,
    "tenths": 100,
    "hundredths": 10,
    "milliseconds": 1,
}
DEFAULT_TIME_ZONE = "America/New_York"

Place = str | int | list[int]
"""A heading, a column's number, or the first and last byte of a fixed-width field. All from 1."""


def missing_fields(names: Collection[str]) -> list[str]:
    """An end time stands in for a duration."""
    given = {*names, "duration"} if "end" in names else names
    return [name for name in REQUIRED_FIELDS if name not in given]


def zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise SheetError(
            f"{quoted(name)} is not a time zone. Use a name like America/Chicago or UTC."
        ) from None


class Stored:
    """Settings that are kept as JSON."""

    def as_json(self: Any) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        try:
            return cls(**data)
        except (TypeError, AttributeError) as error:
            raise SheetError(f"The settings are not in the expected form: {error}.") from None


@dataclass(frozen=True)
class ColumnMapping(Stored):
    """How to read a layout that is not recognised.

    `columns` gives the Place of each of FIELDS that the file has. With no `duration`, a call lasts
    from `answer`, or else from `start`, to `end`.
    `keep` is like {"column": 1, "values": ["STOP"]}, or a list of such. Other rows are no calls.
    `time_zone` is that of times with no offset; None means the company's.
    `day_first` settles dates like 3/4/2025; None lets the file show it.
    `directions` adds the file's own words, as in {"A": "originating"}.
    """

    columns: dict[str, Place]
    duration_unit: str = "seconds"
    time_zone: str | None = None
    day_first: bool | None = None
    directions: dict[str, str] = field(default_factory=dict)
    keep: dict[str, Any] | list[dict[str, Any]] | None = None

    def __post_init__(self) -> None:
        for name, column in self.columns.items():
            _check_choice("field", name, FIELDS)
            _check_place(name, column)
        if missing := missing_fields([name for name, column in self.columns.items() if column]):
            raise SheetError(f"The mapping needs a column for {' and '.join(missing)}.")
        for condition in self.conditions:
            _check_condition(condition)
        if len({isinstance(place, list) for place in self.places}) > 1:
            raise SheetError("In a fixed-width file, give every field its first and last byte.")
        _check_choice("duration unit", self.duration_unit, tuple(MILLISECONDS))
        if self.day_first not in (None, True, False):
            raise SheetError("day_first must be true, false or null.")
        for direction in self.directions.values():
            _check_choice("direction", direction, DIRECTIONS)
        if self.time_zone:
            zone(self.time_zone)

    @property
    def conditions(self) -> list[dict[str, Any]]:
        if isinstance(self.keep, list):
            return self.keep
        return [self.keep] if self.keep else []

    @property
    def places(self) -> list[Place]:
        """Every place that it names."""
        kept = [condition["column"] for condition in self.conditions]
        return [place for place in (*self.columns.values(), *kept) if place]

    @property
    def is_fixed_width(self) -> bool:
        return isinstance(self.columns["start"], list)


def _emi_positions() -> dict[str, list[int]]:
    return {
        "record_id": [1, 6],
        "date": [7, 12],
        "calling": [15, 24],
        "called": [30, 39],
        "direction": [40, 40],
        "cic": [46, 49],
        "connect_time": [55, 60],
        "duration": [61, 67],
        "originating_lrn": [157, 166],
        "terminating_lrn": [172, 181],
    }


@dataclass(frozen=True)
class EmiLayout(Stored):
    """EMI category 11. The defaults are not verified against the ATIS standard.

    `positions` are first and last byte, from 1. `duration_format` has a letter for each digit:
    M for minutes, S for seconds, and a last T for tenths of the unit before it.
    With `use_lrn`, the routing numbers stand in for a missing caller and a toll-free number.
    A record of one of `toll_free_types` is a toll-free call, whatever number it shows.
    """

    record_length: int = 210
    positions: dict[str, list[int]] = field(default_factory=_emi_positions)
    duration_format: str = "MMMMSST"
    originating: str = "1"
    terminating: str = "2"
    use_lrn: bool = False
    toll_free_types: str = "110105 110125"

    def __post_init__(self) -> None:
        if not re.fullmatch(r"(?>\w+[, ]*)*", self.toll_free_types, re.ASCII):
            raise SheetError("List the toll-free record types like 110105 110125.")
        if not isinstance(self.record_length, int) or not 0 < self.record_length <= LIMITS.line:
            raise SheetError(f"The record length must be from 1 to {LIMITS.line}.")
        if set(self.positions) != set(_emi_positions()):
            raise SheetError(f"The layout needs positions for {', '.join(_emi_positions())}.")
        for name, span in self.positions.items():
            numbers = len(span) == 2 and all(isinstance(end, int) for end in span)
            if not (numbers and 1 <= span[0] <= span[1] <= self.record_length):
                raise SheetError(f"Give {name} a first and last byte, 1 to {self.record_length}.")
        first, last = self.positions["duration"]
        if not re.fullmatch(rf"(?=.{{{last - first + 1}}}$)(M+S*|S+)T?", self.duration_format):
            raise SheetError("The duration format needs M, S or T for each digit, like MMMMSST.")
        if self.originating.lower() == self.terminating.lower():
            raise SheetError("Originating and terminating calls need different codes.")


@dataclass(frozen=True)
class CallFile:
    """A file of calls. `direction`, `cic` and `end_office` serve the rows that have none.

    `layout` names one of `switches.SWITCHES`, and `member` one of the files in a .zip, from 0.
    A file that is `imported` must stay readable, so no question is raised about its columns.
    `time_zone` is that of its times, in place of what its layout or mapping says.
    """

    path: Path
    name: str = ""
    direction: str | None = None
    cic: str = ""
    end_office: str = ""
    mapping: ColumnMapping | None = None
    layout: str = ""
    member: int | None = None
    imported: bool = False
    time_zone: str | None = None

    def __post_init__(self) -> None:
        if self.time_zone:
            zone(self.time_zone)
        if self.direction:
            _check_choice("direction", self.direction, DIRECTIONS)

    @property
    def label(self) -> str:
        return self.name or Path(self.path).name


@dataclass(frozen=True)
class Options:
    """The company's settings.

    Unless `require_direction` is off, a file with no direction is refused, as it cannot be rated.
    `scratch` is where working files go, by default the system's temporary folder.
    With `traced`, every call is staged with its numbers and its true line, which takes longer.
    """

    time_zone: str = DEFAULT_TIME_ZONE
    area_codes: AreaCodes = field(default_factory=shipped_area_codes)
    emi: EmiLayout = field(default_factory=EmiLayout)
    require_direction: bool = True
    scratch: Path | None = None
    traced: bool = False

    def __post_init__(self) -> None:
        zone(self.time_zone)


def _check_choice(kind: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise SheetError(f"{quoted(str(value))} is not a {kind}. Use {', '.join(choices)}.")


def _check_place(name: str, place: object) -> None:
    if isinstance(place, list):
        is_pair = len(place) == 2 and all(type(end) is int for end in place)
        if not (is_pair and 1 <= place[0] <= place[1] <= LIMITS.line):
            raise SheetError(f"Give {name} its first and last byte from 1, like [37, 55].")
    elif not isinstance(place, str | int) or (isinstance(place, int) and place < 1):
        raise SheetError(f"Map {name} to a heading, or to a column number from 1.")


def _check_condition(condition: Any) -> None:
    is_whole = isinstance(condition, dict) and set(condition) == {"column", "values"}
    values = condition["values"] if is_whole and condition["column"] else None
    if not (values and isinstance(values, list) and all(type(v) in (str, int) for v in values)):
        raise SheetError('Write keep like {"column": 1, "values": ["STOP"]}.')
    _check_place("keep", condition["column"])
