"""What a file shows about its dates, decimal mark and percents, for values that could be either."""

import re
from collections.abc import Callable
from functools import cache
from typing import TypeVar

from sheets.cells import NumberCell
from sheets.errors import SheetError, quoted
from sheets.values import date_orders, date_style, decimal_marks

T = TypeVar("T")
Evidence = dict[T, str]
"""Each convention that some value proves, with that value and its line."""

CODES = re.compile(r"\d{3,},\d{3,}")  # two check numbers, or two CICs
FRACTION = re.compile(r"0?[.,]0*[1-9]\d*")
OVER_ONE = re.compile(r"([2-9]|[1-9]\d+)([.,]\d*)? ?%?")
LONGEST_VALUE = 60  # anything longer is no date or number


class Conventions:
    def __init__(
        self, rows: list[tuple[int, dict[str, str]]], separator: str | None, warnings: list[str]
    ) -> None:
        self.rows, self.separator, self.warnings = rows, separator, warnings
        self._orders, self._marks = cache(self._find_orders), cache(self._find_marks)
        self.percents = cache(self._find_percents)

    def day_first(self, column: str, text: str) -> bool:
        if len(date_orders(text)) < 2:
            return False
        shown = self._orders(column, date_style(text))
        if len(shown) == 2:
            raise SheetError(
                f"{quoted(text)} could be either order, as the file has both month first "
                f"({shown[False]}) and day first ({shown[True]}). "
                "Write its dates like 2025-03-14."
            )
        if not shown and re.match(r"\d+\.", text):
            raise SheetError(
                f"{quoted(text)} could be day first or month first. Write it like 2025-03-14."
            )
        if True in shown:
            self.warn(f"Dates were read day first, because of {shown[True]}.")
        return True in shown

    def mark(self, column: str, text: str) -> str:
        fits = decimal_marks(text)
        if isinstance(text, NumberCell) or not fits:
            return "."
        # The value's own column speaks first: a clause number elsewhere looks like a decimal.
        own = self._marks(column)
        shown = own or self._marks(None)
        if len(shown) == 2 and fits != {"."}:
            raise SheetError(
                f"{quoted(text)} is unclear, as the file has both decimal points ({shown['.']}) "
                f"and decimal commas ({shown[',']}). Use one kind throughout."
            )
        if len(fits) == 1:
            return fits.pop()
        if "," in shown and not own:
            self.warn(
                f"Column {quoted(column)} was read with decimal commas, because of {shown[',']}."
            )
        if shown:
            return next(iter(shown))
        if self.separator == ";":  # The separator of spreadsheets that use decimal commas.
            raise SheetError(
                f"{quoted(text)} could have a decimal mark or a thousands separator, and no other "
                "number in the file shows which. Write it like 1234 or 1.2340."
            )
        return "."

    def _find_percents(self, columns: tuple[str, ...]) -> set[str]:
        """Whether the columns hold a "fraction" such as 0.8, and a "whole" percent such as 80."""
        texts = {cells.get(name, "") for _, cells in self.rows for name in columns}
        return {
            kind
            for kind, pattern in (("fraction", FRACTION), ("whole", OVER_ONE))
            if any(map(pattern.fullmatch, texts))
        }

    def _find_orders(self, column: str, style: str) -> Evidence[bool]:
        """In another column only a value of the same style counts: clause 17.3.10 is no date."""
        return self._evidence(
            date_orders, lambda name, text: name == column or date_style(text) == style
        )

    def _find_marks(self, column: str | None) -> Evidence[str]:
        return self._evidence(
            decimal_marks,
            lambda name, text: name == column if column else not CODES.fullmatch(text),
        )

    def _evidence(
        self, fitting: Callable[[str], set[T]], counts: Callable[[str, str], bool]
    ) -> Evidence[T]:
        shown: Evidence[T] = {}
        for line, cells in self.rows:
            for name, text in cells.items():
                is_text = 0 < len(text) <= LONGEST_VALUE and not isinstance(text, NumberCell)
                if is_text and counts(name, text) and len(fits := fitting(text)) == 1:
                    [proved] = fits
                    shown[proved] = shown.get(proved) or f"{quoted(text)} on line {line}"
        return shown

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)
