"""One party's files as a view of its calls, each counted once and with its numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from cases.calls import totals
from cases.calls.calls_sql import LOWEST_NUMBER, TRUNK
from cases.calls.duplicates import FILE_BITS, find_duplicates, gather
from cases.calls.engine import Engine, Progress, literal
from cases.calls.options import CallFile, Options
from cases.calls.packing import EPOCH, only
from cases.calls.results import FileSummary
from cases.calls.staging import Staged, stage
from cases.calls.study import file_summary, file_warnings, naming, unpacked
from sheets import SheetError
from sheets.writers import FORMULA_START

MOST_ROUTES = 100_000
SAMPLE = 20_000


class Route(NamedTuple):
    """What decides whose account a call is on. `cic` and `end_office` may be blank."""

    cic: str
    end_office: str
    direction: str


Belongs = Callable[[CallFile, Route], bool]


@dataclass(frozen=True)
class Side:
    """The view `name`.kept has its calls: id, key, second, ms, calling, called, facts and route.

    `second` counts from 1970 on the company's clock. `route` is a key of `routes`.
    """

    name: str
    staged: list[Staged]
    files: list[FileSummary]
    routes: dict[int, Route]
    calls: int
    left_out: int  # calls that do not belong
    warnings: list[str]

    @property
    def view(self) -> str:
        return f"{self.name}.kept"

    @property
    def sampled(self) -> str:
        """SQL for whether a call is in a sample of about SAMPLE."""
        return f"hash(id) % {max(self.calls // SAMPLE, 1)} = 0"

    def between(self, start: int, end: int) -> str:
        """The calls from second `start` until `end`. Asking by `key` skips parts of a file."""
        low, high = (min(max(second - EPOCH, -(2**31)), 2**31 - 1) << 32 for second in (start, end))
        return f"(SELECT * EXCLUDE (key) FROM {self.view} WHERE key >= {low} AND key < {high})"

    def file_of(self, call: str) -> str:
        names = ", ".join(literal(each.file.label) for each in self.staged)
        return f"[{names}][({call} >> {FILE_BITS}) + 1]"

    def line_of(self, call: str) -> str:
        first_lines = [each.layout.header_line + 1 for each in self.staged]
        return f"{first_lines}[({call} >> {FILE_BITS}) + 1] + ({call} & {2**FILE_BITS - 1})"


def stage_files(
    engine: Engine, files: Sequence[CallFile], options: Options, folder: Path, progress: Progress
) -> list[Staged]:
    """Stage every side before reading any, as only staging keeps rows in order."""
    options = replace(options, require_direction=False, traced=True)
    files, staged = unpacked(files), []
    for number, file in enumerate(files):

        def report(done: float, number: int = number) -> None:
            progress((number + done) / len(files))

        (own := folder / str(number)).mkdir(parents=True)
        report(0)
        with naming(file):
            staged.append(stage(engine, file, options, own, report, None))
    return staged


def read_side(
    engine: Engine, name: str, staged: list[Staged], belongs: Belongs | None, progress: Progress
) -> Side:
    engine.run(f"CREATE SCHEMA {name}; SET search_path = '{name},main'")
    gather(engine, staged, ", calling, called")
    duplicates, _ = find_duplicates(engine, staged, 0, progress)
    trunk = only("direction", *TRUNK)
    route = f"hash(file, {trunk}, note)"
    engine.run(f"""
        CREATE TABLE routes AS
        SELECT route, file, {totals.route_columns(staged)}, calls FROM (
            SELECT {route} AS route, file, {trunk} AS facts, note, sum(weight) AS calls
            FROM calls GROUP BY ALL)""")
    found = engine.run(f"FROM routes LIMIT {MOST_ROUTES + 1}")
    if len(found) > MOST_ROUTES:
        raise SheetError(
            f"The calls have over {MOST_ROUTES:,} pairs of CIC and end office. "
            "Check that those two columns hold what they should."
        )
    routes, calls, left_out = {}, 0, 0
    for key, file, cic, end_office, direction, count in found:
        if belongs is None or belongs(staged[file].file, Route(cic, end_office, direction)):
            routes[key] = Route(cic, end_office, direction)
            calls += count
        else:
            left_out += count
    conditions = ["key IS NOT NULL"]
    if duplicates:
        conditions.append(f"position NOT IN (SELECT position FROM {name}.duplicates)")
    if left_out:
        conditions.append(f"route IN (SELECT unnest({list(routes)}::UBIGINT[]))")
    engine.run(f"""
        CREATE VIEW kept AS
        SELECT position AS id, key, (key >> 32) + {EPOCH} AS second, ms,
            calling, called, facts, {route} AS route
        FROM {name}.rows WHERE {" AND ".join(conditions)};
        RESET search_path""")
    return Side(
        name,
        staged,
        [file_summary(each, duplicates[number], 0) for number, each in enumerate(staged)],
        routes,
        calls,
        left_out,
        [f"{each.file.label}: {text}" for each in staged for text in file_warnings(each)],
    )


def as_time(second: str) -> str:
    return f"strftime(make_timestamp(({second}) * 1000000), '%Y-%m-%d %H:%M:%S')"


def as_number(number: str) -> str:
    """Ten digits, or an overseas number as it is dialed."""
    return f"""CASE WHEN {number} >= 10000000000 THEN '011' || ({number} - 10000000000)
        WHEN {number} >= {LOWEST_NUMBER} THEN {number}::VARCHAR END"""


def as_seconds(ms: str) -> str:
    return f"if(({ms}) % 1000 = 0, (({ms}) // 1000)::VARCHAR, (({ms}) / 1000)::VARCHAR)"


def as_text(text: str) -> str:
    """Kept from being a formula in a spreadsheet."""
    return f"if(regexp_matches({text}, {literal('^' + FORMULA_START)}), chr(39), '') || {text}"
