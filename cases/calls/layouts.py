"""How one call file is laid out. `detection.py` works it out from the first rows."""

import re
from collections import Counter
from dataclasses import dataclass, field

from cases.calls.options import FIELDS, missing_fields
from sheets.columns import Placement
from sheets.errors import quoted
from sheets.layout import Record


@dataclass(frozen=True)
class Layout:
    """`name` is one of `switches.LABELS`; None means that the file needs a mapping.

    Calls start after `header_line`, even in a file with no header; `titles` are the rows before.
    `places` gives each field's column from 0. In a fixed-width file the columns are `spans`.
    `keep` has the columns that mark a row as a call, each with its values.
    """

    name: str | None
    headings: list[str]
    sample: list[Record]
    separator: str = ","
    header_line: int = 0
    has_header: bool = False
    titles: list[Record] = field(default_factory=list)
    places: dict[str, int] = field(default_factory=dict)
    spans: list[list[int]] = field(default_factory=list)
    keep: list[tuple[int, list[str]]] = field(default_factory=list)
    rivals: dict[str, list[int]] = field(default_factory=dict)
    duration_unit: str = "seconds"
    time_zone: str | None = None
    day_first: bool | None = None
    directions: dict[str, str] = field(default_factory=dict)
    # Rows of any length, whose later columns say nothing about the earlier ones.
    open_ended: bool = False
    warnings: list[str] = field(default_factory=list)

    @property
    def missing(self) -> list[str]:
        return missing_fields(self.places)

    @property
    def question(self) -> str:
        """Why the file needs a mapping."""
        if not self.missing:
            return Placement(self.headings, rivals=self.rivals).question
        wanted = f"No column was recognized for {' or '.join(self.missing)}."
        if len(self.headings) == 1:
            return f"{wanted} The file has no separators, so its fields may be of fixed width."
        if not self.has_header:
            return f"{wanted} The file has {len(self.headings)} columns and no header."
        return f"{wanted} The file has {', '.join(quoted(h) for h in self.headings[:40] if h)}."

    @property
    def columns(self) -> dict[str, str]:
        """What each field is read from, in words."""
        return {name: self.describe(self.places[name]) for name in FIELDS if name in self.places}

    @property
    def has_ids(self) -> bool:
        """A fixed-width record is a switch's own, so with no id mapped it is its own id."""
        return "call_id" in self.places or (bool(self.spans) and self.name != "emi")

    @property
    def width(self) -> int:
        """Cells to a row. Some exports end each row, but not the header, with a separator."""
        rows = [len(cells) for _, cells in self.sample if not any(cells[len(self.headings) :])]
        usual = Counter(rows).most_common(1)[0][0] if rows else 0
        return max(len(self.headings), usual)

    def describe(self, place: int) -> str:
        heading, number = self.headings[place], f"Column {place + 1}"
        if self.spans:
            return span_heading(self.spans[place])
        if self.has_header or heading in ("", number):
            return heading or number
        return f"{number} ({heading})"

    def column(self, place: int) -> list[str]:
        return [row[place] if place < len(row) else "" for _, row in self.sample]

    def values(self, name: str) -> list[tuple[int, str]]:
        """A field's sampled values that are not blank, with their lines."""
        place = self.places[name]
        return [
            (line, row[place])
            for line, row in self.sample
            if any(row[place : place + 1]) and self.keeps(row)
        ]

    def keeps(self, row: list[str]) -> bool:
        return all(
            "".join(row[place : place + 1]).lower() in map(str.lower, values)
            for place, values in self.keep
        )


def span_heading(span: list[int]) -> str:
    return f"Bytes {span[0]}-{span[1]}"


def split_loosely(line: str, separator: str) -> list[str]:
    """Split one line whose quotes may not be doubled, as FreeSWITCH leaves those in a name."""
    sep = re.escape(separator)
    cell = rf' *"((?>(?:[^"]|"")*))" *{sep}| *"((?:(?!{sep}").)*?)" *{sep}|([^{sep}]*){sep}'
    return ["".join(parts).replace('""', '"') for parts in re.findall(cell, line + separator)]
