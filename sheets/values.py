"""Dates, months and numbers as people and spreadsheets spell them."""

import re
from datetime import date
from decimal import Decimal
from functools import lru_cache

from sheets.errors import SheetError, quoted

MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_CLOCK = re.compile(
    r"(?:T|,? )\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[+-]\d\d:?\d\d)?$", re.I
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.I)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)")
_NAMED = (
    re.compile(r"(?P<d>\d\d?)(?:st|nd|rd|th)?[-/. ]*(?P<m>[a-z]+)[-/., ]*(?P<y>\d{4}|\d\d)"),
    re.compile(r"(?P<m>[a-z]+)[-/. ]+(?P<d>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?P<y>\d{4}|\d\d)"),
    re.compile(r"(?P<y>\d{4})[-/ ](?P<m>[a-z]+)[-/ ](?P<d>\d\d?)"),
)
_PERIODS = (
    re.compile(r"(?P<y>\d{4})[-/. m](?P<m>\d\d?|[a-z]+)"),
    re.compile(r"(?P<y>\d{4})(?P<m>\d\d)"),
    re.compile(r"(?P<m>\d\d?)[-/.](?P<y>\d{4})"),
    re.compile(r"(?P<m>[a-z]+)[-/.,' ]*(?P<y>\d{4}|\d\d)"),
)
_PLAIN = re.compile(r"[0-9]+(?:\.[0-9]+)?")  # nearly every number, and needs no cleaning
_ACCOUNTING_ZERO = re.compile(r"\s*\$\s*[-–—]\s*")
_NUMBERS = {
    mark: re.compile(
        rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)(?:[{mark}]\d*)?"
        rf"(?:e[-+]?\d\d?)?|[{mark}]\d+",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}


def parse_date(text: str, *, day_first: bool = False) -> date:
    """Read 2025-03-14, 3/14/2025, 14-Mar-25, March 14, 2025 and their kin.

    `day_first` only decides a date that could be read either way.
    """
    bare = _bare_date(text)
    try:
        if match := _YEAR_FIRST.fullmatch(bare):
            year, month, day = filter(None, match.groups())
            return date(_year(year), int(month), int(day))
        if match := _YEAR_LAST.fullmatch(bare):
            first, second = int(match[1]), int(match[3])
            if first > 12 or (day_first and second <= 12):
                first, second = second, first
            return date(_year(match[4]), first, second)
        for pattern in _NAMED:
            if match := pattern.fullmatch(bare):
                return date(_year(match["y"]), _month(match["m"]), int(match["d"]))
    except ValueError:
        pass
    if re.fullmatch(r"[2-6]\d{4}(\.\d+)?", bare):
        raise SheetError(
            f"{quoted(text)} looks like a spreadsheet's day number. Format the column as dates."
        )
    raise SheetError(f"{quoted(text)} is not a date. Write it like 2025-03-14 or 3/14/2025.")


def parse_period(text: str, *, day_first: bool = False) -> tuple[int, int]:
    """Read 2025-03, 3/2025, Mar-25 or any date in the month as (year, month)."""
    bare = _bare_date(text)
    try:
        for pattern in _PERIODS:
            if match := pattern.fullmatch(bare):
                return _year(match["y"]), _month(match["m"])
        day = parse_date(text, day_first=day_first)
    except ValueError:
        raise SheetError(f"{quoted(text)} is not a month. Write it like 2025-03.") from None
    return day.year, day.month


def parse_decimal(text: str, *, mark: str = ".") -> Decimal:
    """Read $1,234.50, (12.00), 12.00-, 12.00 CR or 40% (which is 40), exactly."""
    if mark == "." and _PLAIN.fullmatch(text):
        return Decimal(text)
    if _ACCOUNTING_ZERO.fullmatch(text):
        return Decimal(0)
    negative, digits = _bare_number(text)
    if not _NUMBERS[mark].fullmatch(digits):
        raise SheetError(f"{quoted(text)} is not a number. Write it like 1234{mark}50.")
    number = Decimal(re.sub(rf"[^\de+\-{mark}]", "", digits).replace(",", "."))
    if "e" in digits:
        number = Decimal(f"{number:f}")
    return number.copy_negate() if negative and number else number


def date_orders(text: str) -> set[bool]:
    """The values of `day_first` that fit a date like 3/4/2025; none if its order is no question."""
    match = _YEAR_LAST.fullmatch(_bare_date(text))
    if not match or int(match[1]) == int(match[3]):
        return set()
    return {order for order, month in ((False, match[1]), (True, match[3])) if int(month) <= 12}


def date_style(text: str) -> str:
    """How a date like 3/4/2025 is written, as "/yyyy"; blank for anything else."""
    match = _YEAR_LAST.fullmatch(_bare_date(text))
    return match[2] + "y" * len(match[4]) if match else ""


def decimal_marks(text: str) -> set[str]:
    """The decimal marks that fit a number; none if it has no point or comma."""
    if "." not in text and "," not in text:
        return set()
    digits = _bare_number(text)[1]
    return {mark for mark, pattern in _NUMBERS.items() if pattern.fullmatch(digits)}


@lru_cache(maxsize=4096)  # a file's dates repeat
def _bare_date(text: str) -> str:
    return _CLOCK.sub("", _WEEKDAY.sub("", " ".join(text.split()))).lower()


def _bare_number(text: str) -> tuple[bool, str]:
    if _PLAIN.fullmatch(text):
        return False, text
    bare = " ".join(text.lower().replace("−", "-").replace("–", "-").replace("’", "'").split())
    bare = re.sub(r"(?<=\d) ?dr$", "", re.sub(r"(?<=\d) ?cr$", "-", bare))  # credit and debit
    bare = re.sub(r"^([-+( ]*)(?:us\$|usd|\$)|(?:usd|\$|%)(?=[-) ]*$)", r"\1", bare).strip()
    if match := re.fullmatch(r"\((.*)\)|-(.*)|(.*)-", bare):
        return True, "".join(filter(None, match.groups())).strip()
    return False, bare.removeprefix("+").strip()


def _year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 2:
        return year + (2000 if year < 69 else 1900)
    if year < 1900:
        raise ValueError(digits)
    return year


def _month(word: str) -> int:
    for number, name in enumerate(MONTHS, 1):
        if word.lstrip("0") == str(number) or (len(word) >= 3 and name.startswith(word)):
            return number
    raise ValueError(word)
