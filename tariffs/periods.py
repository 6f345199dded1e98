"""Billing periods."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from typing import Self

from tariffs.calendar import DAY


@dataclass(frozen=True, order=True, slots=True)
class Period:
    """From an account's bill day to the day before the next, named for the month it starts in."""

    year: int
    month: int

    @classmethod
    def parse(cls, text: str) -> Self:
        match = re.fullmatch(r"((?:19|20)\d\d)-(0[1-9]|1[0-2])", text, re.ASCII)
        if not match:
            raise ValueError(f"{text!r} is not a period; write one as 2025-01")
        return cls(int(match[1]), int(match[2]))

    @classmethod
    def parse_range(cls, text: str) -> list["Period"]:
        """The periods of `2025-01` or `2025-01..2025-06`."""
        first, dots, last = text.partition("..")
        periods = cls.parse(first.strip()).through(cls.parse(last.strip() if dots else first))
        if not periods:
            raise ValueError(f"{text!r} ends before it starts")
        return periods

    @classmethod
    def of_month(cls, day: date) -> Self:
        return cls(day.year, day.month)

    @classmethod
    def containing(cls, day: date, bill_day: int) -> "Period":
        return cls.of_month(day) - (day.day < bill_day)

    @classmethod
    def prospective_from(cls, day: date, bill_day: int) -> "Period":
        """The first period that starts on or after `day`."""
        return cls.of_month(day) + (day.day > bill_day)

    def __add__(self, months: int) -> "Period":
        year, month = divmod(self.year * 12 + self.month - 1 + months, 12)
        return Period(year, month + 1)

    def __sub__(self, months: int) -> "Period":
        return self + -months

    def __str__(self) -> str:
        return f"{self.year}-{self.month:02}"

    @property
    def label(self) -> str:
        return f"{self.start():%B %Y}"

    @property
    def quarter(self) -> "Period":
        """The first period of this period's quarter."""
        return Period(self.year, self.month - (self.month - 1) % 3)

    @property
    def quarter_label(self) -> str:
        return f"Q{(self.month + 2) // 3} {self.year}"

    def start(self, bill_day: int = 1) -> date:
        return date(self.year, self.month, bill_day)

    def billed_on(self, bill_day: int = 1) -> date:
        return (self + 1).start(bill_day)

    def end(self, bill_day: int = 1) -> date:
        return self.billed_on(bill_day) - DAY

    def through(self, last: "Period") -> list["Period"]:
        count = (last.year - self.year) * 12 + last.month - self.month + 1
        return [self + months for months in range(count)]


def span_label(first: Period, last: Period | None) -> str:
    if last is None:
        return f"{first.label} onward"
    return first.label if first == last else f"{first.label} through {last.label}"


def runs_label(periods: Sequence[Period]) -> str:
    """Periods in order, with each unbroken run as a span."""
    runs = [list(run) for _, run in groupby(enumerate(periods), lambda at: at[1] - at[0])]
    return " and ".join(span_label(run[0][1], run[-1][1]) for run in runs)
