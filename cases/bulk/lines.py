"""Reading a customer's spreadsheet, so that every bad line is reported together."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from sheets import Column, Row, SheetError, read_sheet
from sheets.errors import quoted
from tariffs.errors import FileError, Refusal

T = TypeVar("T")
Problems = list[tuple[int | None, str]]


def read_lines(
    data: bytes,
    filename: str,
    columns: Sequence[Column],
    read_row: Callable[[Row], Iterable[T]],
    most: int,
) -> tuple[list[T], Problems, list[str]]:
    """What the rows hold, what is wrong with the others, and warnings about the file."""
    try:
        sheet = read_sheet(data, filename, columns)
    except SheetError as error:
        raise FileError(filename, [_problem(error)]) from None
    found: list[T] = []
    problems: Problems = []
    for row in sheet.rows:
        try:
            found += read_row(row)
        except SheetError as error:
            problems.append((row.line, _problem(error)[1]))
        except Refusal as refusal:
            problems.append((row.line, str(refusal)))
        if len(found) + len(problems) > most:
            raise FileError(filename, [(None, f"Send at most {most:,} at a time. Split the file.")])
    unread = [f"The column {quoted(name)} was not read." for name in sheet.ignored_columns]
    return found, problems, sheet.warnings + unread


def raise_any(filename: str, problems: Problems) -> None:
    if problems:
        raise FileError(filename, sorted(problems, key=lambda problem: problem[0] or 0))


class Codes:
    """Finds BANs or invoice numbers whose case or leading zeros a spreadsheet has changed."""

    def __init__(self, codes: Iterable[tuple[int, str]]) -> None:
        self._alike: dict[str, dict[int, str]] = {}
        for pk, code in codes:
            self._alike.setdefault(_loosely(code), {})[pk] = code

    def matches(self, typed: str) -> list[int]:
        alike = self._alike.get(_loosely(typed), {})
        return [pk for pk, code in alike.items() if code == typed] or list(alike)


def find_account(bans: Codes, typed: str) -> int:
    if not typed:
        raise Refusal("Give the BAN.", field="ban")
    found = bans.matches(typed)
    if len(found) != 1:
        problem = "More than one of your accounts has" if found else "You have no open account with"
        raise Refusal(f"{problem} a BAN like {quoted(typed)}.", field="ban")
    return found[0]


def _loosely(code: str) -> str:
    return "".join(code.casefold().split()).lstrip("0")


def _problem(error: SheetError) -> tuple[int | None, str]:
    return error.line, str(error).removeprefix(f"Line {error.line}: ")
