"""One row of an imported table, read into the product's own values."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any, TypeVar

from django import forms

from cases.forms.fields import DayField, MoneyField, PeriodField
from cases.workflows.change import EARLIEST
from sheets import Column, Row
from sheets.codes import id_key
from sheets.columns import header_key
from sheets.errors import quoted
from tariffs.calendar import spell
from tariffs.errors import Refusal
from tariffs.periods import Period
from tariffs.terms import dollars, plain

T = TypeVar("T")
Words = Mapping[str, str]
"""Each value, with the other spellings that mean it, separated by spaces."""

DIRECTION_WORDS = {
    "originating": "o orig originate origination originatingaccess",
    "terminating": "t term terminate termination terminatingaccess",
}
CLASS_WORDS = {
    "non_8yy": "non800 nontollfree regular standard",
    "8yy": "800 8xx tollfree",
    "n00": "500700900 500 700 900",
}
YES_OR_NO = {"yes": "y true 1 x", "no": "n false 0"}
LAST_YEAR = 2089
LARGEST = 10**11


@dataclass(frozen=True)
class Field(Column):
    """A column, with what the page and the template say about it.

    A required one is never blank, unless other columns can stand in for it. An id is refused if
    it has lost digits. An `extra` is read where a file has it, and left out of the template.
    """

    example: str = ""
    help: str = ""
    is_id: bool = field(default=False, kw_only=True)
    extra: bool = field(default=False, kw_only=True)


def account_field(required: bool = True, help: str = "The BAN.") -> Field:
    return Field(
        "account",
        ("ban", "billing account number", "ban number"),
        required,
        "BAN-1001",
        help,
        fallbacks=("billing account", ("account number", "account no", "acct no"), "account"),
        compared_as=id_key,
        is_id=True,
    )


class Cells:
    """Each getter notes in `shown` how it understood the cell, for the preview."""

    def __init__(self, row: Row) -> None:
        self.row = row
        self.line = row.line
        self.shown: dict[str, str] = {}

    def __getitem__(self, name: str) -> str:
        if "\0" in self.row[name]:
            raise Refusal(f"In column {quoted(name)}, the text is damaged (it has a null byte).")
        return self.row[name]

    def ids(self, *names: str) -> tuple[str, ...]:
        """For comparing rows, whatever their case or leading zeros."""
        return tuple(id_key(self.row[name]) for name in names)

    def choice(self, name: str, words: Words) -> str:
        key = header_key(self[name])
        for value, others in words.items():
            if key in (header_key(value), *others.split()):
                self.shown[name] = value
                return value
        if self[name]:
            raise self._bad(name, f"is not one of {', '.join(words)}")
        return ""

    def yes(self, name: str, default: bool = False) -> bool:
        answer = self.choice(name, YES_OR_NO)
        return answer == "yes" if answer else default

    def day(self, name: str) -> date | None:
        day = self.row.date(name)
        if day:
            self._check_year(name, day.year)
        return self._note(name, day, spell)

    def period(self, name: str) -> Period | None:
        month = self.row.period(name)
        if month:
            self._check_year(name, month[0])
        return self._note(name, Period(*month) if month else None, lambda period: period.label)

    def number(self, name: str, signed: bool = False) -> Decimal | None:
        number = self.row.decimal(name)
        self._in_range(name, number and abs(number) if signed else number)
        return self._note(name, number, _spell_number)

    def whole(self, name: str) -> int | None:
        number = self.number(name)
        if number and number % 1:
            raise self._bad(name, "is not a whole number")
        return None if number is None else int(number)

    def money(self, name: str, signed: bool = False) -> Decimal | None:
        amount = self.row.money(name)
        self._in_range(name, amount and abs(amount) if signed else amount)
        if amount and amount != round(amount, 2):
            raise self._bad(name, "is not dollars and cents")
        return self._note(name, amount, dollars)

    def percent(self, name: str, beside: Sequence[str] = ()) -> Decimal | None:
        """`beside` are the table's other columns of percents."""
        value = self._in_range(name, self.row.percent(name, beside))
        if value and value > 100:
            raise self._bad(name, "is over 100")
        return self._note(name, value, _spell_number)

    def values(
        self, form: type[forms.Form], columns: Mapping[str, Field], signed: bool = False
    ) -> dict[str, Any]:
        """The row as a form would give it. `columns` has the column for each of its fields.

        With `signed`, an amount can be below zero.
        """
        readers: dict[type, Callable[[str], Any]] = {
            MoneyField: partial(self.money, signed=signed),
            DayField: self.day,
            PeriodField: self.period,
            forms.BooleanField: self.yes,
        }
        found = {}
        for name, column in columns.items():
            asked = form.base_fields[name]
            value = readers.get(type(asked), self.__getitem__)(column.name)
            if (longest := getattr(asked, "max_length", None)) and len(value) > longest:
                raise self._bad(column.name, f"has more than {longest} characters")
            if value is not None:
                found[name] = value
        return found

    def _in_range(self, name: str, number: Decimal | None) -> Decimal | None:
        if number is not None and not 0 <= number < LARGEST:
            raise self._bad(name, "is below zero" if number < 0 else "is too large")
        return number

    def _check_year(self, name: str, year: int) -> None:
        if not EARLIEST.year <= year <= LAST_YEAR:
            raise self._bad(name, f"is not in the years {EARLIEST.year} to {LAST_YEAR}")

    def _note(self, name: str, value: T | None, show: Callable[[T], str]) -> T | None:
        if value is not None:
            self.shown[name] = show(value)
        return value

    def _bad(self, name: str, problem: str) -> Refusal:
        return Refusal(f"In column {quoted(name)}, {quoted(self[name])} {problem}.")


def _spell_number(number: Decimal) -> str:
    return f"{Decimal(plain(number)):,f}"


def given(value: T | None) -> T:
    """The value of a required column, which the importer has already found not to be blank."""
    assert value is not None
    return value
