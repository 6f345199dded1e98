"""Reading one call file, once, into a compact Parquet file of clean calls."""

import json
import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import duckdb

from cases.calls import fixed_width, packing
from cases.calls.calls_sql import calls_query
from cases.calls.detection import detect
from cases.calls.engine import Engine, Progress, literal
from cases.calls.layouts import Layout
from cases.calls.mending import write_mended
from cases.calls.options import LIMITS, CallFile, Options
from cases.calls.packing import PASSED_OVER, REJECTED
from cases.calls.problems_sql import OTHER_ORDER, RAGGED
from cases.calls.sources import HEAD, HIDDEN_ROW, Source, count_lines, line_feeds, open_source
from sheets import SheetError, tally
from sheets.columns import name_column
from sheets.errors import quoted
from sheets.values import date_orders

REASONS_NAMED = 20
OTHER_REASONS = "Of other kinds that are not kept"


@dataclass(frozen=True)
class Staged:
    """A file's rows in `path`. Row 0 is the line after `layout.header_line`.

    `rows` counts those in `path`, and `in_file` the file's own: its titles, but no empty line.
    """

    file: CallFile
    layout: Layout
    path: Path
    rows: int
    in_file: int
    rejected: int
    passed_over: Counter[str]
    ragged: int
    other_order: int
    warnings: list[str]

    @property
    def table(self) -> str:
        return _table(self.path)


def stage(
    engine: Engine,
    file: CallFile,
    options: Options,
    folder: Path,
    progress: Progress,
    lines_wanted: int | None,
) -> Staged:
    """`lines_wanted` is how many rejected rows will be shown with their line; None means all."""
    source = open_source(file, folder)
    layout = detect(source, file, options.emi)
    if layout.name is None:
        raise _needs_mapping(layout)
    if file.time_zone:
        layout = replace(layout, time_zone=file.time_zone)
    stager = Stager(engine, file, options, source, layout, progress, lines_wanted)
    if "direction" not in layout.places and not file.direction:
        if options.require_direction:
            raise SheetError("The file has no direction column. Give one direction for all of it.")
        source.warnings.append(
            "The file has no direction column, so its calls are under an unknown direction."
        )
    staged = stager.run()
    for leftover in folder.iterdir():
        if leftover != staged.path:
            leftover.unlink()
    return staged


@dataclass
class Stager:
    engine: Engine
    file: CallFile
    options: Options
    source: Source
    layout: Layout
    progress: Progress
    lines_wanted: int | None

    def run(self) -> Staged:
        if self.layout.day_first is not None:
            return self._read(self.layout.day_first)
        starts = [value for _, value in self.layout.values("start")]
        orders = [date_orders(re.split("[ T]", value)[0]) for value in starts]
        day_first = orders.count({True}) > orders.count({False})
        staged = self._read(day_first)
        # The first rows may all fall before the 13th, so the whole file has the last word.
        dotted = [v for v, fits in zip(starts, orders, strict=True) if fits and "." in v[:3]]
        if staged.other_order or dotted:
            [(agreeing,)] = self.engine.run(
                f"""SELECT count(*) FROM {staged.table}
                    WHERE day(make_date(({packing.DAY})::INTEGER)) > 12"""
            )
            if staged.other_order > agreeing:
                staged = self._read(day_first := not day_first)
            elif not agreeing:
                raise SheetError(
                    f"{quoted(dotted[0])} could be day first or month first. "
                    "Write dates like 2025-03-14, or state the order in a mapping."
                )
        if day_first:
            staged.warnings.append("Dates were read day first, as the file shows them to be.")
        return staged

    def _read(self, day_first: bool) -> Staged:
        """Read the file as it stands if DuckDB can, and otherwise a mended copy."""
        copy = self.source.path.with_name("mended")
        if not copy.exists():
            if staged := self._read_original(day_first):
                return staged
            if self.layout.spans:
                fixed_width.write_lines(self.source, self._record_length, copy)
            else:
                write_mended(self.source, self.layout, copy)
        try:
            return self._copy(copy, 0, day_first)
        except duckdb.InvalidInputException as error:
            if "line size" in str(error).lower():
                raise LIMITS.long_line(None) from error
            raise SheetError(f"The file cannot be read: {str(error).splitlines()[0]}") from error

    @property
    def _record_length(self) -> int | None:
        return self.options.emi.record_length if self.layout.name == "emi" else None

    def _read_original(self, day_first: bool) -> Staged | None:
        with self.source.path.open("rb") as stream:
            bare_returns = re.search(rb"\r[^\n]", stream.read(HEAD))
        if bare_returns:
            return None
        try:
            if self.layout.spans:
                return self._read_records(day_first)
            return self._read_table(day_first)
        except duckdb.Error:
            return None  # Whatever is not the text's fault will be raised by the mended copy too.

    def _read_records(self, day_first: bool) -> Staged | None:
        lines = fixed_width.count_plain_lines(self.source, self._record_length)
        if lines is None:
            return None
        staged = self._copy(self.source.path, 0, day_first)
        return staged if staged.rows == lines or not self._needs_lines(staged) else None

    def _read_table(self, day_first: bool) -> Staged | None:
        skip = self.layout.header_line
        opening = self.source.head().split("\n")[:skip]
        # DuckDB and we might count title rows differently where they are empty or hold quotes.
        plain_titles = all(line and line.count('"') % 2 == 0 for line in opening)
        has_escapes = self.layout.name == "broadworks"
        if self.source.encoding != "utf-8" or has_escapes or not plain_titles:
            return None
        staged = self._copy(self.source.path, skip, day_first)
        is_unfit = staged.ragged or (self._needs_lines(staged) and self._misnumbered(staged))
        return None if is_unfit else staged

    def _needs_lines(self, staged: Staged) -> bool:
        """DuckDB passes over empty lines, after which a row's number is not its line."""
        return self.options.traced or (staged.rejected > 0 and self.lines_wanted != 0)

    def _misnumbered(self, staged: Staged) -> bool:
        if self.options.traced:
            return count_lines(self.source.path) != self.layout.header_line + staged.rows
        [(last,)] = self.engine.run(f"""
            SELECT max(file_row_number) FROM (
                SELECT file_row_number FROM {staged.table} WHERE {REJECTED}
                LIMIT {self.lines_wanted or staged.rejected})""")
        skip = self.layout.header_line
        # Searching is the slower of the two, so it pays only for the start of a file.
        if last < staged.rows / 4:
            return _has_empty_line(self.source.path, within=skip + last + 1)
        return count_lines(self.source.path) != skip + staged.rows

    def _copy(self, text: Path, skip: int, day_first: bool) -> Staged:
        target = text.with_name("calls.parquet")
        query = calls_query(text, skip, self.layout, self.file, self.options, day_first)
        [(rows,)] = self.engine.run(
            f"""COPY ({query}) TO {literal(target)} (FORMAT parquet, COMPRESSION uncompressed,
                DICTIONARY_SIZE_LIMIT 0, WRITE_BLOOM_FILTER false)""",
            self.progress,
        )
        problems = (
            f"(SELECT {packing.NOTE_HEAD} AS problem FROM {_table(target)} WHERE key IS NULL)"
        )
        [(bad, rejected, no_rows, ragged, other_order)] = self.engine.run(
            f"""SELECT count(*), count(*) FILTER (NOT starts_with(problem, '{PASSED_OVER}')),
                    count(*) FILTER (problem = '{PASSED_OVER}'),
                    count(*) FILTER (problem = '{RAGGED}'),
                    count(*) FILTER (ends_with(problem, '{OTHER_ORDER}'))
                FROM {problems}"""
        )
        passed_over = self._reasons(problems, bad - rejected - no_rows)
        passed_over.update(map(_why_above, self.layout.titles))
        return Staged(
            self.file,
            self.layout,
            target,
            rows=rows,
            in_file=rows - no_rows + len(self.layout.titles),
            rejected=rejected,
            passed_over=passed_over,
            ragged=ragged,
            other_order=other_order,
            warnings=self.source.warnings + self.layout.warnings,
        )

    def _reasons(self, problems: str, count: int) -> Counter[str]:
        """Why `count` rows were passed over. A wrong `keep` could give each its own reason."""
        if not count:
            return Counter()
        commonest = self.engine.run(
            f"""SELECT problem[{len(PASSED_OVER) + 1}:] AS reason, count(*) AS rows FROM {problems}
                WHERE starts_with(problem, '{PASSED_OVER}') AND reason <> ''
                GROUP BY ALL ORDER BY rows DESC, reason LIMIT {REASONS_NAMED}"""
        )
        reasons = Counter(dict(commonest))
        return reasons + Counter({OTHER_REASONS: count - reasons.total()})


def _why_above(title: tuple[int, list[str]]) -> str:
    cells = title[1]
    if cells == [HIDDEN_ROW]:
        return tally.HIDDEN
    return tally.TITLE if cells else tally.EMPTY


def _needs_mapping(layout: Layout) -> SheetError:
    """With the mapping to start from: what was recognized, and "?" for the rest."""
    columns = dict.fromkeys([*layout.missing, *layout.rivals], "?")
    found = {name: name_column(layout.headings, at) for name, at in layout.places.items()}
    mapping: dict[str, object] = {"columns": found | columns}
    if layout.duration_unit != "seconds":
        mapping["duration_unit"] = layout.duration_unit
    if layout.time_zone:
        mapping["time_zone"] = layout.time_zone
    return SheetError(f"{layout.question} Give a mapping, such as {json.dumps(mapping)}")


def _table(path: Path) -> str:
    return f"read_parquet({literal(path)}, hive_partitioning = false)"


def _has_empty_line(path: Path, within: int) -> bool:
    with path.open("rb") as stream:
        while within > 0 and (chunk := stream.read(HEAD) + stream.readline()):
            if re.search(rb"\n\r?\n", b"\n" + chunk):
                return True
            within -= line_feeds(chunk)
    return False
