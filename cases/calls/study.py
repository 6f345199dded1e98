"""Preview a call file, or study several. Both raise SheetError for a file they cannot read."""

import codecs
import shutil
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import IO, Any

from cases.calls import fixed_width, totals
from cases.calls.calls_sql import LOST_DIGITS, OVERSEAS, UNREADABLE
from cases.calls.detection import detect
from cases.calls.duplicates import find_duplicates, gather
from cases.calls.engine import Engine, Progress, open_engine
from cases.calls.options import FIELDS, CallFile, Options
from cases.calls.results import FileSummary, Study, name_some
from cases.calls.scratch import scratch
from cases.calls.sources import members, open_source
from cases.calls.staging import Staged, stage
from sheets import SheetError, tally
from sheets.tally import Tally

PREVIEW_ROWS = 10
LONGEST_SHOWN = 2000
REJECTIONS_SHOWN = 20
# Roughly the share of the time that reading, and then finding duplicates, have taken.
READ, COMPARED = 0.75, 0.9


@dataclass(frozen=True)
class Preview:
    """A file's first rows. `fields` gives each recognized field's position in `columns`, from 1.

    `keep` counts the same way. In a fixed-width file the columns are `spans`, and `lines` has the
    first records whole.
    """

    file: str
    layout: str | None
    columns: list[str]
    rows: list[list[str]]
    fields: dict[str, int]
    missing: list[str]
    question: str
    headless: bool
    spans: list[list[int]]
    lines: list[str]
    keep: list[dict[str, Any]]
    duration_unit: str
    time_zone: str | None
    day_first: bool | None
    directions: dict[str, str]
    warnings: list[str]

    @property
    def needs_mapping(self) -> bool:
        return self.layout is None

    def as_json(self) -> dict[str, Any]:
        return asdict(self) | {"needs_mapping": self.needs_mapping}


def preview(file: CallFile, options: Options | None = None) -> Preview:
    """Quick for a file of any size, as only its start is read.

    Of a .zip of several, it shows the first that needs a mapping, or else the very first.
    """
    seen = [_preview(member, options or Options()) for member in unpacked([file])]
    return next((each for each in seen if each.needs_mapping), seen[0])


def _preview(file: CallFile, options: Options) -> Preview:
    with scratch(options) as folder, naming(file):
        source = open_source(file, folder, whole=False)
        layout = detect(source, file, options.emi)
        is_fixed = layout.name != "emi" and (layout.spans or len(layout.headings) == 1)
        records = fixed_width.first_records(source)[:PREVIEW_ROWS] if is_fixed else []
    width, settled = len(layout.headings), layout.places.keys() - layout.rivals.keys()
    rows = [cells for _, cells in layout.sample if any(cells)]
    return Preview(
        file=file.label,
        layout=layout.name,
        columns=layout.headings,
        rows=[
            (cells + [""] * width)[:width]
            for cells in (list(filter(layout.keeps, rows)) or rows)[:PREVIEW_ROWS]
        ],
        fields={name: layout.places[name] + 1 for name in FIELDS if name in settled},
        missing=layout.missing,
        question=layout.question,
        headless=not layout.has_header,
        spans=layout.spans,
        lines=[record[:LONGEST_SHOWN] for _, record in records],
        keep=[{"column": place + 1, "values": values} for place, values in layout.keep],
        duration_unit=layout.duration_unit,
        time_zone=layout.time_zone,
        day_first=layout.day_first,
        directions=layout.directions,
        warnings=source.warnings + layout.warnings,
    )


def run_study(
    files: Sequence[CallFile],
    options: Options | None = None,
    *,
    earlier: Sequence[CallFile] = (),
    rejected_to: IO[bytes] | None = None,
    progress: Progress | None = None,
) -> Study:
    """Total the calls in `files`, each counted once.

    A call that is also in one of the `earlier` files is a duplicate, and left out of the totals.
    `rejected_to` receives a CSV of every rejected row. `progress` gets a rising fraction from 0 to
    1, on the calling thread; an exception from it stops the study.
    """
    if not files:
        raise SheetError("Choose at least one file of calls.")
    options = options or Options()
    between = progress_between(progress)
    earlier = unpacked(earlier)
    every, skip = [*earlier, *unpacked(files)], len(earlier)
    with scratch(options) as folder, open_engine(folder) as engine:
        totals.load_places(engine, options.area_codes)
        staged = []
        for number, file in enumerate(every):
            (own := folder / str(number)).mkdir()
            report = between(READ * number / len(every), READ * (number + 1) / len(every))
            report(0)
            lines_wanted = 0 if number < skip else None if rejected_to else REJECTIONS_SHOWN
            with naming(file):
                staged.append(stage(engine, file, options, own, report, lines_wanted))
        gather(engine, staged)
        study = _summarise(engine, staged, skip, options, between)
        if rejected_to:
            totals.write_rejected(engine, staged, skip, folder / "rejected")
            rejected_to.write(codecs.BOM_UTF8)
            with (folder / "rejected").open("rb") as rows:
                shutil.copyfileobj(rows, rejected_to)
    between(1, 1)(1)
    return study


def _summarise(
    engine: Engine,
    staged: list[Staged],
    skip: int,
    options: Options,
    between: Callable[[float, float], Progress],
) -> Study:
    duplicates, already_imported = find_duplicates(engine, staged, skip, between(READ, COMPARED))
    daily = totals.daily_totals(engine, staged, between(COMPARED, 0.99))
    calling, called = (Counter(totals.calls_by_area(engine, end)) for end in ("calling", "called"))
    areas = calling + called
    files, warned = [], defaultdict(list)
    for number, each in enumerate(staged[skip:], skip):
        files.append(file_summary(each, duplicates[number], already_imported[number]))
        for warning in file_warnings(each):
            warned[warning].append(each.file.label)
    warnings = [f"{name_some(names)}: {warning}" for warning, names in warned.items()]
    warnings += _number_warnings(calling, called)
    rejected = any(file.rejected for file in files)
    return Study(
        files=files,
        daily=daily,
        already_imported=already_imported.total(),
        no_calling_number=calling[0] + calling[UNREADABLE],
        unlisted_area_codes={
            str(area): count
            for area, count in sorted(areas.items())
            if UNREADABLE < area < OVERSEAS and area not in options.area_codes.places
        },
        rejections=totals.first_rejections(engine, staged, skip, REJECTIONS_SHOWN)
        if rejected
        else [],
        warnings=warnings,
        time_zone=options.time_zone,
        area_codes_as_of=options.area_codes.as_of,
    )


def file_summary(staged: Staged, duplicates: int, on_file: int) -> FileSummary:
    layout = staged.layout
    counts = Tally(
        in_file=staged.in_file,
        taken=staged.in_file - staged.passed_over.total() - staged.rejected - duplicates,
        rejected=staged.rejected,
        duplicates={tally.ON_FILE: on_file, tally.REPEATED: duplicates - on_file},
        passed_over=staged.passed_over,
    )
    unit = layout.duration_unit if "duration" in layout.places and layout.name != "emi" else None
    return FileSummary(staged.file.label, layout.name or "", layout.columns, unit, counts)


def file_warnings(staged: Staged) -> Iterator[str]:
    yield from staged.warnings
    if staged.in_file == staged.passed_over.total():
        yield "The file has no calls."
    if summaries := staged.passed_over[tally.SUMMARY]:
        yield f"Rows of totals or footers left out: {summaries:,}."


def _number_warnings(calling: Counter[int], called: Counter[int]) -> Iterator[str]:
    """From the calls by area code, at each end."""
    if lost := calling[LOST_DIGITS] + called[LOST_DIGITS]:
        yield (
            "Telephone numbers in scientific notation (like 7.06556E+09), where a spreadsheet "
            f"dropped digits: {lost:,}. Their calls have an unknown jurisdiction. "
            "Use the switch's own file, not a copy saved from a spreadsheet."
        )
    if count := called[0] + called[UNREADABLE]:
        yield (
            f"Called numbers that are missing or cannot be read as ten digits: {count:,}. "
            "Their calls have an unknown jurisdiction."
        )
    if count := calling[UNREADABLE]:
        yield (
            f"Calling numbers that cannot be read as ten digits, such as extensions: {count:,}. "
            "Their calls count as having no calling number."
        )


def unpacked(files: Sequence[CallFile]) -> list[CallFile]:
    found = []
    for file in files:
        with naming(file):
            found += members(file)
    return found


def progress_between(progress: Progress | None) -> Callable[[float, float], Progress]:
    """Scale each step's progress to its part of the whole. A second reading never turns it back."""
    reached = 0.0

    def between(start: float, end: float) -> Progress:
        def report(fraction: float) -> None:
            nonlocal reached
            reached = max(reached, start + (end - start) * fraction)
            if progress:
                progress(reached)

        return report

    return between


@contextmanager
def naming(file: CallFile) -> Iterator[None]:
    try:
        yield
    except SheetError as error:
        error.args = (f"{file.label}: {error}",)
        raise
