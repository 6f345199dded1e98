"""Choosing which of a file's columns holds what: by heading, by content, or as a person says."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from sheets.errors import SheetError, quoted

LONGEST_HEADING = 200
Choices = Mapping[str, str | int]
"""For each column, a heading or a position from 1. "" says that the file does not have it."""


@lru_cache(maxsize=4096)  # it is also asked of the words in a column's cells
def header_key(heading: str) -> str:
    """A heading without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", heading[:LONGEST_HEADING].casefold())


@dataclass(frozen=True)
class Column:
    """A column that a reader looks for. `required` is about the header, not about each cell.

    Its name beats its `aliases`, which are equals: a file with two of them raises a question.
    `fallbacks` are vaguer headings, tried in order; a tuple among them holds equals. A name that
    is itself vague is listed there too.
    """

    name: str
    aliases: Sequence[str] = ()
    required: bool = False
    fallbacks: Sequence[str | tuple[str, ...]] = field(default=(), kw_only=True)
    # Whether these values, none blank, could be this column's.
    holds: Callable[[Sequence[str]], bool] | None = field(default=None, kw_only=True)
    # Two columns do not compete if this makes their values the same.
    compared_as: Callable[[str], str] = field(default=str.casefold, kw_only=True)
    # It is not required in a file that has one of these.
    unless: Sequence[str] = field(default=(), kw_only=True)
    # A quantity, so a cell that is merged over several rows counts on the first only.
    adds_up: bool = field(default=False, kw_only=True)

    @cached_property
    def ranks(self) -> list[set[str]]:
        """Its headings' keys from the best to the worst: the name, the aliases, each fallback."""
        vague = [{*map(header_key, [f] if isinstance(f, str) else f)} for f in self.fallbacks]
        own = {header_key(self.name)}.difference(*vague)
        return [own, set(map(header_key, self.aliases)), *vague]

    @cached_property
    def keys(self) -> set[str]:
        return set[str]().union(*self.ranks)


@dataclass
class Placement:
    """Positions count from 0. A column in `rivals` is placed at the first, until someone says."""

    headings: Sequence[str]
    places: dict[str, int] = field(default_factory=dict)
    rivals: dict[str, list[int]] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)

    @property
    def question(self) -> str:
        """What a person must settle before the file can be read; blank if nothing."""
        if self.missing:
            has = ", ".join(quoted(heading) for heading in self.headings[:30] if heading)
            wanted = " or ".join(map(quoted, self.missing))
            return f"The header has no column {wanted}. It has {has}."
        return " ".join(
            f"The columns {' and '.join(quoted(self.headings[place]) for place in places[:5])} "
            f"differ, and each could be {quoted(name)}."
            for name, places in self.rivals.items()
        )


def place_columns(
    headings: Sequence[str],
    rows: Sequence[Sequence[str]],
    columns: Sequence[Column],
    choices: Choices | None = None,
    *,
    strict: bool = False,
) -> Placement:
    """Where each column stands. `choices` come first, and headings find the rest.

    A column whose values do not fit loses to any that do. With no rival it is still taken, so that
    each bad value is rejected with its reason; if `strict`, only under the column's own name.
    """
    found = Placement(headings, _chosen(headings, columns, choices or {}))
    keys = list(map(header_key, headings))
    wanted = [column for column in columns if column.name not in (choices or {})]

    def values(place: int) -> list[str]:
        return [row[place] if place < len(row) else "" for row in rows]

    def claim(column: Column, rank: set[str], fitting: bool) -> None:
        if column.name in found.places:
            return
        free = [n for n, key in enumerate(keys) if key in rank and n not in found.places.values()]
        if fitting and column.holds:
            free = [n for n in free if column.holds([value for value in values(n) if value])]
        if free:
            found.places[column.name] = free[0]
            first, others = values(free[0]), map(values, free[1:])
            if any(_differ(first, other, column) for other in others):
                found.rivals[column.name] = free

    for level in (slice(0, 1), slice(1, 2), slice(2, None)):
        for column in wanted:
            for rank in column.ranks[level]:
                claim(column, rank, fitting=True)
    for column in wanted:
        own = {header_key(column.name)}
        believed = column.ranks if column.required else [own, column.ranks[1]]
        for rank in [own] if strict else believed:
            claim(column, rank, fitting=False)
    found.places = {c.name: found.places[c.name] for c in columns if c.name in found.places}
    found.missing = [
        column.name
        for column in columns
        if column.required and found.places.keys().isdisjoint((column.name, *column.unless))
    ]
    return found


def count_named(cells: Sequence[str], columns: Sequence[Column]) -> int:
    """How many of the columns a row names, were it the header."""
    keys = set(map(header_key, filter(None, cells)))
    named = [found for column in columns if (found := keys & column.keys)]
    return min(len(named), len(set[str]().union(*named)))


def find_column(headings: Sequence[str], choice: str | int) -> int:
    """The position from 0 of the column that a person named."""
    if isinstance(choice, int):
        if not 1 <= choice <= len(headings):
            raise SheetError(f"The mapping names column {choice}, of only {len(headings)}.")
        return choice - 1
    places = [n for n, heading in enumerate(headings) if header_key(heading) == header_key(choice)]
    if not places:
        raise SheetError(Placement(headings, missing=[choice]).question)
    if len(places) > 1:
        raise SheetError(f"{len(places)} columns are headed {quoted(choice)}. Give one's number.")
    return places[0]


def name_column(headings: Sequence[str], place: int) -> str | int:
    """How to remember a column: by its heading where that is its own, so that it may later move."""
    heading, keys = headings[place], list(map(header_key, headings))
    is_own = keys[place] and keys.count(keys[place]) == 1 and heading != f"Column {place + 1}"
    return heading if is_own else place + 1


def _chosen(headings: Sequence[str], columns: Sequence[Column], choices: Choices) -> dict[str, int]:
    names = [column.name for column in columns]
    if unknown := [name for name in choices if name not in names]:
        raise SheetError(f"{quoted(unknown[0])} is not a field. Use {', '.join(names)}.")
    return {name: find_column(headings, choice) for name, choice in choices.items() if choice}


def _differ(first: list[str], second: list[str], column: Column) -> bool:
    same = column.compared_as
    return any(a != b and same(a) != same(b) for a, b in zip(first, second, strict=True))
