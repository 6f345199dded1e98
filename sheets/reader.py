"""Reading a small table, whatever it was saved as."""

import datetime
import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import TypeVar

from sheets import archives, layout, values
from sheets.archives import LIMITS
from sheets.conventions import Conventions
from sheets.encoding import decode
from sheets.errors import SheetError, quoted
from sheets.layout import Column, Record
from sheets.workbook import read_workbook
from sheets.writers import unguard

T = TypeVar("T")


class Row:
    """One row of data. Getters give None for a blank cell and raise SheetError for a bad one."""

    def __init__(self, line: int, cells: dict[str, str], conventions: Conventions) -> None:
        self.line = line
        self._cells = cells
        self._conventions = conventions

    def __getitem__(self, name: str) -> str:
        return str(self._cells.get(name, ""))

    def __repr__(self) -> str:
        return f"Row({self.line}, {self._cells})"

    def date(self, name: str) -> datetime.date | None:
        order = partial(self._conventions.day_first, name)
        return self._parse(name, lambda text: values.parse_date(text, day_first=order(text)))

    def period(self, name: str) -> tuple[int, int] | None:
        order = partial(self._conventions.day_first, name)
        return self._parse(name, lambda text: values.parse_period(text, day_first=order(text)))

    def decimal(self, name: str) -> Decimal | None:
        mark = self._conventions.mark
        return self._parse(name, lambda text: values.parse_decimal(text, mark=mark(name, text)))

    def _parse(self, name: str, parse: Callable[[str], T]) -> T | None:
        text = self._cells.get(name)
        try:
            return parse(text) if text else None
        except SheetError as error:
            raise SheetError(f"In column {quoted(name)}, {error}", self.line) from None


@dataclass(frozen=True)
class Sheet:
    """A table's rows, the title rows above it, and which of the wanted columns it has.

    Show `warnings` after reading the values, which can add to them.
    """

    rows: list[Row]
    titles: list[list[str]]
    columns: list[str]
    ignored_columns: list[str]
    warnings: list[str]


def read_sheet(data: bytes, filename: str, columns: Sequence[Column]) -> Sheet:
    """Read a delimited text file or .xlsx workbook, packed or not. The content decides which."""
    records, separator, warnings = _read_records(data, columns)
    if not records:
        raise SheetError(f"{quoted(filename)} is empty.")
    header = layout.find_header(records, columns)[1]
    if header is None:
        raise SheetError(
            f"{quoted(filename)} has no header row. Start the table with a row that names its "
            f"columns: {', '.join(column.name for column in columns)}."
        )
    places = layout.place_columns(header, columns)
    headings = header[1]
    width = max(index for index, heading in enumerate(headings) if heading) + 1
    keys = [layout.header_key(heading) for heading in headings[:width]]
    rows = []
    for line, cells in records[records.index(header) + 1 :]:
        if all(layout.header_key(c) == key for c, key in zip(cells, keys, strict=False)):
            continue  # The header again, where pages or files were joined.
        if layout.is_summary(cells):
            label = quoted(next(filter(None, cells)))
            warnings.append(f"Line {line} is a total or a footer, and was left out: {label}.")
            continue
        if separator and any(cells[width:]):
            raise SheetError(
                f"The row has more values than the header's {width} columns. Put quotation marks "
                f"around any value with {separator!r} in it, or give each column a heading.",
                line,
            )
        cells += [""] * (width - len(cells))
        named = {name: cells[index] for name, index in places.items()}
        rows.append((line, {n: unguard(c) for n, c in named.items()} if separator else named))
    conventions = Conventions(rows, separator, warnings)
    return Sheet(
        rows=[Row(line, cells, conventions) for line, cells in rows],
        titles=[cells for line, cells in records if line < header[0]],
        columns=list(places),
        ignored_columns=[h for i, h in enumerate(headings) if h and i not in places.values()],
        warnings=warnings,
    )


def _read_records(
    data: bytes, columns: Sequence[Column]
) -> tuple[list[Record], str | None, list[str]]:
    LIMITS.check_file(len(data))
    stream = io.BytesIO(data)
    if archives.is_packed(stream):
        packed, stream = stream, io.BytesIO()
        archives.unpack(packed, stream, LIMITS)
    if archives.is_workbook(stream):
        records, warnings = read_workbook(stream, columns, LIMITS)
        return records, None, warnings
    archives.refuse_other_formats(archives.peek(stream, 8))
    text, warnings = decode(stream.getvalue())
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        if len(line) > LIMITS.line:
            raise LIMITS.long_line(number)
    separator = layout.find_separator(text[: archives.MB], columns)
    return list(layout.split_records(text, separator)), separator, warnings
