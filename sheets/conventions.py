"""What a file shows about its date order and decimal mark, for the values that fit either."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

from sheets.errors import SheetError, quoted
from sheets.values import date_orders, decimal_marks
from sheets.workbook import NumberCell

T = TypeVar("T")
Evidence = dict[T, str]
"""Each convention that some value proves, with that value and its line."""


@dataclass
class Conventions:
    rows: list[tuple[int, dict[str, str]]]
    separator: str | None
    warnings: list[str]
    _marks: dict[str | None, Evidence[str]] = field(default_factory=dict)

    def day_first(self, text: str) -> bool:
        if len(date_orders(text)) < 2:
            return False
        if len(self._orders) == 2:
            raise SheetError(
                f"{quoted(text)} could be either order, as the file has both month first "
                f"({self._orders[False]}) and day first ({self._orders[True]}). "
                "Write its dates like 2025-03-14."
            )
        if not self._orders and re.match(r"\d+\.", text):
            raise SheetError(
                f"{quoted(text)} could be day first or month first. Write it like 2025-03-14."
            )
        if True in self._orders:
            self._warn(f"Dates were read day first, because of {self._orders[True]}.")
        return True in self._orders

    def mark(self, column: str, text: str) -> str:
        fits = decimal_marks(text)
        if isinstance(text, NumberCell) or not fits:
            return "."
        # The value's own column speaks first: a clause number elsewhere looks like a decimal.
        shown = self._shown_marks(column) or self._shown_marks(None)
        if len(shown) == 2 and fits != {"."}:
            raise SheetError(
                f"{quoted(text)} is unclear, as the file has both decimal points ({shown['.']}) "
                f"and decimal commas ({shown[',']}). Use one kind throughout."
            )
        if len(fits) == 1:
            return fits.pop()
        if shown:
            return next(iter(shown))
        if self.separator == ";":  # The separator of spreadsheets that use decimal commas.
            raise SheetError(
                f"{quoted(text)} could have a decimal mark or a thousands separator, and no other "
                "number in the file shows which. Write it like 1234 or 1.2340."
            )
        return "."

    @cached_property
    def _orders(self) -> Evidence[bool]:
        return self._evidence(None, date_orders)

    def _shown_marks(self, column: str | None) -> Evidence[str]:
        if column not in self._marks:
            self._marks[column] = self._evidence(column, decimal_marks)
        return self._marks[column]

    def _evidence(self, column: str | None, fitting: Callable[[str], set[T]]) -> Evidence[T]:
        shown: Evidence[T] = {}
        for line, text in self._cells(column):
            if len(fits := fitting(text)) == 1:
                shown.setdefault(fits.pop(), f"{quoted(text)} on line {line}")
        return shown

    def _cells(self, column: str | None) -> Iterator[tuple[int, str]]:
        for line, cells in self.rows:
            for name, text in cells.items():
                if column in (None, name) and text and not isinstance(text, NumberCell):
                    yield line, text

    def _warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)
