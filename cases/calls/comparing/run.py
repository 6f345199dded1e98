"""Compare two parties' calls, or list one party's. Both raise SheetError for a bad file."""

import codecs
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import IO, Any

from cases.calls import totals
from cases.calls.comparing import offsets
from cases.calls.comparing.differences import LABELS, Differences, Total
from cases.calls.comparing.offsets import DAY, Clock
from cases.calls.comparing.pairing import Pairing
from cases.calls.comparing.sides import (
    Belongs,
    Side,
    as_number,
    as_seconds,
    as_text,
    as_time,
    read_side,
    stage_files,
)
from cases.calls.comparing.sifting import Sifting
from cases.calls.engine import Engine, Progress, literal, open_engine
from cases.calls.options import CallFile, Options
from cases.calls.results import JURISDICTIONS
from cases.calls.scratch import scratch
from cases.calls.study import progress_between
from sheets import SheetError

MEMORY_LIMIT = "1000MB"  # the process stays under 1.5 GB
SAMPLES = 5
LONGEST_INCREMENT, LONGEST_OFFSET = 3600, 366 * DAY
EPOCH_DAY = date(1970, 1, 1)
# Which of `outcomes` are listed under each heading. Rounding alone is not worth listing.
LISTED = {
    "only_ours": "kind = 'only_ours'",
    "only_theirs": "kind = 'only_theirs'",
    "duration_differs": "kind = 'duration_differs'",
    "calling_differs": "caller = 'calling_differs'",
    "calling_missing": "caller = 'calling_missing'",
    "jurisdiction_differs": "jurisdiction + their_jurisdiction = 3",
}
DIFFERS = "(kind <> 'rounding' OR caller <> '' OR jurisdiction <> their_jurisdiction)"

Days = tuple[date, date]


@dataclass(frozen=True)
class Party:
    """Some files, and which of their calls count. With no `belongs`, all do."""

    files: Sequence[CallFile]
    belongs: Belongs | None = None


def compare(
    ours: Party,
    theirs: Party,
    options: Options | None = None,
    *,
    offset: int | None = None,
    increment: int | None = None,
    days: Days | None = None,
    differing_to: IO[bytes] | None = None,
    progress: Progress | None = None,
) -> Differences:
    """`offset` and `increment`, in seconds, are found from the calls unless given.

    With `days`, only the calls of those days on our clock are reported.
    `differing_to` receives a CSV of every call that differs by more than rounding.
    """
    if not (ours.files and theirs.files):
        raise SheetError("Choose at least one file of calls for each side.")
    if increment is not None and not 1 <= increment <= LONGEST_INCREMENT:
        raise SheetError(f"The increment must be from 1 to {LONGEST_INCREMENT:,} seconds.")
    if offset is not None and abs(offset) > LONGEST_OFFSET:
        raise SheetError("The clock's offset must be under a year.")
    options, between = options or Options(), progress_between(progress)
    with _session(options) as (engine, folder):
        our_files = stage_files(engine, ours.files, options, folder / "ours", between(0, 0.2))
        their_files = stage_files(
            engine, theirs.files, options, folder / "theirs", between(0.2, 0.4)
        )
        engine.run(f"SET memory_limit = '{MEMORY_LIMIT}'")
        we = read_side(engine, "ours", our_files, ours.belongs, between(0.4, 0.45))
        they = read_side(engine, "theirs", their_files, theirs.belongs, between(0.45, 0.5))
        clock = offsets.find_clock(engine, we, they) if offset is None else Clock.fixed(offset)
        increment = increment or offsets.find_increment(engine, they)
        step = max(increment, offsets.find_increment(engine, we))
        Sifting(engine, we, they, clock, step * 1000).run(between(0.55, 0.8))
        Pairing(engine, we, they, clock, step * 1000).run(between(0.8, 0.9))
        if days:
            engine.run(f"""
                DELETE FROM plain WHERE NOT {_within("day", days)};
                DELETE FROM outcomes WHERE NOT {_within(f"second // {DAY}", days)}""")
        found = Differences(
            we, they, clock, increment, _totals(engine, we), _samples(engine, we, they)
        )
        if differing_to:
            _write(engine, _listing(we, they, DIFFERS, guarded=True), folder, differing_to)
    between(1, 1)(1)
    return found


def list_calls(
    party: Party, options: Options, days: Days, target: IO[bytes], progress: Progress | None = None
) -> dict[str, tuple[int, Decimal]]:
    """Write some days' calls as a CSV that a study can read. Gives their totals by direction."""
    between = progress_between(progress)
    with _session(options) as (engine, folder):
        staged = stage_files(engine, party.files, options, folder / "ours", between(0, 0.6))
        side = read_side(engine, "ours", staged, party.belongs, between(0.6, 0.7))
        engine.run(f"""
            CREATE VIEW listed AS
            FROM ({totals.placed(side.view)}) JOIN ours.routes USING (route)
            WHERE {_within(f"second // {DAY}", days)}""")
        query = f"""
            SELECT {as_time("second")} AS start, direction, {as_number("calling")} AS calling,
                {as_number("called")} AS called, {as_seconds("ms")} AS seconds,
                {as_text("cic")} AS cic, {as_text("end_office")} AS end_office,
                {list(JURISDICTIONS)}[jurisdiction] AS jurisdiction,
                {as_text(side.file_of("id"))} AS file, {side.line_of("id")} AS line
            FROM listed ORDER BY second, id"""
        _write(engine, query, folder, target)
        rows = engine.run("SELECT direction, count(*), sum(ms) FROM listed GROUP BY ALL")
    return {direction: (calls, Decimal(ms) / 1000) for direction, calls, ms in rows}


@contextmanager
def _session(options: Options) -> Iterator[tuple[Engine, Path]]:
    with scratch(options) as folder, open_engine(folder) as engine:
        totals.load_places(engine, options.area_codes)
        yield engine, folder


def _within(day: str, days: Days) -> str:
    first, last = ((each - EPOCH_DAY).days for each in days)
    return f"({day} BETWEEN {first} AND {last})"


def _totals(engine: Engine, ours: Side) -> list[Total]:
    def traffic(side: str) -> str:
        return f"""['non_8yy', '8yy'][{side}toll_free::INTEGER + 1],
            {list(JURISDICTIONS)}[{side}jurisdiction]"""

    rows = engine.run(f"""
        SELECT make_date(day::INTEGER), route, kind, caller, {traffic("")}, {traffic("their_")},
            sum(calls), coalesce(sum(ms), 0), coalesce(sum(their_ms), 0)
        FROM (
            SELECT *, 'rounding' AS kind, '' AS caller, toll_free AS their_toll_free,
                jurisdiction AS their_jurisdiction FROM plain
            UNION ALL BY NAME
            SELECT second // {DAY} AS day, route, kind, caller, toll_free, jurisdiction,
                their_toll_free, their_jurisdiction,
                count(*) AS calls, sum(ms) AS ms, sum(their_ms) AS their_ms
            FROM outcomes GROUP BY ALL
        ) GROUP BY ALL ORDER BY ALL""")
    return [
        Total._make((day, ours.routes.get(route), *rest, Decimal(ms) / 1000, Decimal(other) / 1000))
        for day, route, *rest, ms, other in rows
    ]


def _samples(engine: Engine, ours: Side, theirs: Side) -> dict[str, list[dict[str, Any]]]:
    names = list(_columns(ours, theirs, guarded=False))
    return {
        name: [
            dict(zip(names, row, strict=True))
            for row in engine.run(_listing(ours, theirs, condition, most=SAMPLES))
        ]
        for name, condition in LISTED.items()
    }


def _listing(
    ours: Side, theirs: Side, condition: str, *, guarded: bool = False, most: int | None = None
) -> str:
    columns = ", ".join(f"{sql} AS {name}" for name, sql in _columns(ours, theirs, guarded).items())
    order = "ORDER BY second, id, their_id"
    first = f"{order} LIMIT {most}" if most else ""
    return f"SELECT {columns} FROM (FROM outcomes WHERE {condition} {first}) AS listed {order}"


def _columns(ours: Side, theirs: Side, guarded: bool) -> dict[str, str]:
    reasons = ", ".join(f"if({test}, {literal(LABELS[n])}, NULL)" for n, test in LISTED.items())
    columns = {
        "difference": f"coalesce(nullif(concat_ws('; ', {reasons}), ''), 'Other jurisdiction')",
        "called": as_number("listed.called"),
    }
    for whose, side, own in (("our", ours, "listed."), ("their", theirs, "listed.their_")):
        file = side.file_of(f"{own}id")
        columns |= {
            f"{whose}_start": f"if({own}id IS NULL, NULL, {as_time(f'{own}second')})",
            f"{whose}_calling": as_number(f"{own}calling"),
            f"{whose}_seconds": as_seconds(f"{own}ms"),
            f"{whose}_jurisdiction": f"{list(JURISDICTIONS)}[{own}jurisdiction]",
            f"{whose}_file": as_text(file) if guarded else file,
            f"{whose}_line": side.line_of(f"{own}id"),
        }
    return columns


def _write(engine: Engine, query: str, folder: Path, target: IO[bytes]) -> None:
    engine.run(f"""
        SET preserve_insertion_order = true;
        COPY ({query}) TO {literal(folder / "listing")} (FORMAT csv)""")
    target.write(codecs.BOM_UTF8)
    with (folder / "listing").open("rb") as rows:
        shutil.copyfileobj(rows, target)
    target.flush()
