"""SQL for each value of a call: a quick cast, and the patient macro only where that fails."""

import re
from contextlib import suppress
from datetime import datetime

from cases.calls import clocks, emi, looks
from cases.calls.engine import literal
from cases.calls.headings import DIRECTION_WORDS
from cases.calls.layouts import Layout
from cases.calls.options import DIRECTIONS, MILLISECONDS, CallFile, Options
from sheets import SheetError
from sheets.conventions import Conventions

CLOCKS = (" %H:%M:%S", "T%H:%M:%S", " %H:%M", " %I:%M:%S %p", " %I:%M %p", " %H:%M:%S.%f")
SWITCH_TIMES = ("%Y%m%d%H%M%S.%f", "%a %b %d %H:%M:%S %Y")
HOUR_MS, DAY_MS = 3_600_000, 86_400_000
ISO = r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d{3})?"


def quick_time(layout: Layout, name: str, day_first: bool) -> tuple[str, bool]:
    """A cast for times written like the field's first, and whether it gives UTC."""
    if layout.name == "emi":
        return emi.START, False
    cell = f'"{name}"'
    value = next((value for _, value in layout.values(name)), "")
    if name == "start" and "time_of_day" in layout.places and ":" not in value:
        value += next((f" {clock}" for _, clock in layout.values("time_of_day")), "")
    for pattern, cast in (
        (r"\d{10}", f"epoch_ms({cell}::BIGINT * 1000)"),
        # This cast drops an offset without applying it.
        (f"{ISO}Z", f"try_cast({cell} AS TIMESTAMP)"),
        (
            rf"{ISO}[-+][01]\d:00",
            f"try_cast({cell}[:-7] AS TIMESTAMP) - to_hours({cell}[-6:-4]::INTEGER)",
        ),
    ):
        if re.fullmatch(pattern, value):
            return f"CASE WHEN regexp_full_match({cell}, '{pattern}') THEN {cast} END", True
    order = "%d/%m" if day_first else "%m/%d"
    days = ("%Y-%m-%d", "%Y/%m/%d", f"{order}/%y", f"{order}/%Y")
    for stamp_format in (*(day + clock for day in days for clock in CLOCKS), *SWITCH_TIMES):
        with suppress(ValueError):
            datetime.strptime(value, stamp_format)  # noqa: DTZ007 (only the fit matters)
            cast = f"try_strptime({cell}, '{stamp_format}')"
            return f"date_trunc('ms', {cast})" if "%f" in stamp_format else cast, False
    return f"try_strptime({cell}, '%Y-%m-%d %H:%M:%S')", False


def started(layout: Layout, options: Options, quick_is_utc: bool, day_first: bool) -> str:
    """The time on the company's clock, from `quick_start` and `start`."""

    def from_utc(stamp: str) -> str:
        return clocks.to_local(stamp, options.time_zone)

    def as_written(stamp: str) -> str:
        if layout.time_zone and layout.time_zone != options.time_zone:
            return from_utc(clocks.to_utc(stamp, layout.time_zone))
        return stamp

    if layout.name == "emi":
        return as_written("quick_start")
    return f"""CASE WHEN plausible(quick_start)
        THEN {(from_utc if quick_is_utc else as_written)("quick_start")}
        ELSE list_transform([moment(start, {day_first})], lambda m:
            if(m.utc, {from_utc("m.stamp")}, {as_written("m.stamp")}))[1] END"""


def elapsed(layout: Layout, options: Options, day_first: bool) -> str:
    """Milliseconds from the answer, or else the start, to the end. An unanswered call has none."""
    first = "answer" if "answer" in layout.places else "start"
    clocks_only = [
        name
        for name in {"answer", "end"} & layout.places.keys()
        if any(looks.CLOCK.fullmatch(value) for _, value in layout.values(name))
    ]

    def read(name: str) -> str:
        if name in clocks_only:
            return f"""moment('2000-01-01 ' || nullif(bare("{name}"), ''), false)"""
        quick, is_utc = quick_time(layout, name, day_first)
        return f"""CASE WHEN plausible({quick}) THEN {{stamp: {quick}, utc: {is_utc}}}
            ELSE moment("{name}", {day_first}) END"""

    def utc_ms(stamp: str) -> str:
        return f"epoch_ms({clocks.to_utc(stamp, layout.time_zone or options.time_zone)})"

    if clocks_only:  # The call may run past midnight, but not for half a day.
        gap = f"epoch_ms(t.b.stamp) % {DAY_MS} - epoch_ms(t.a.stamp) % {DAY_MS}"
        mended = f"if(gap < -{DAY_MS // 2}, gap + {DAY_MS}, gap)"
    else:
        a, b = (f"if({m}.utc, epoch_ms({m}.stamp), {utc_ms(f'{m}.stamp')})" for m in ("t.a", "t.b"))
        gap = f"{b} - {a}"
        # A call that ends before it began may have ended in the repeat of November's hour.
        repeats = f"{utc_ms('t.b.stamp + INTERVAL 1 HOUR')} - {utc_ms('t.b.stamp')} > {HOUR_MS}"
        mended = f"if(gap < 0 AND NOT t.b.utc AND {repeats}, gap + {HOUR_MS}, gap)"
    timed = f"""list_transform([{{a: {read(first)}, b: {read("end")}}}], lambda t:
        list_transform([{gap}], lambda gap: {mended})[1])[1]"""
    return f"if({never_answered()}, 0, {timed})" if first == "answer" else timed


def never_answered() -> str:
    return f"regexp_full_match(lower(bare(answer)), {literal(looks.NEVER)})"


def milliseconds(layout: Layout) -> str:
    """From `quick_duration` and `duration`."""
    rows = [(line, {"duration": value}) for line, value in layout.values("duration")]
    conventions = Conventions(rows, layout.separator, [])
    marks = set()
    for line, row in rows:
        try:
            marks.add(conventions.mark("duration", row["duration"]))
        except SheetError as error:
            raise SheetError(f"The duration {error}", line) from None
    mark, unit = "," if "," in marks else ".", MILLISECONDS[layout.duration_unit]
    # The cast also takes 1.5, 1e3 and 0x10, so it is trusted only if it spells the same.
    return rf"""CASE WHEN quick_duration::VARCHAR = duration THEN quick_duration::BIGINT * {unit}
        WHEN regexp_full_match(duration, '\d{{1,12}}') THEN duration::BIGINT * {unit}
        WHEN regexp_full_match(duration, '\d{{1,6}}[{mark}]\d{{1,6}}')
            THEN (replace(duration, ',', '.')::DECIMAL(12, 6) * {unit})::BIGINT
        WHEN regexp_full_match(duration, '\d\d?:[0-5]\d:[0-5]\d')
            THEN epoch_ms(duration::INTERVAL)
        ELSE duration_ms(duration, {unit}, '{mark}') END"""


def direction(layout: Layout, file: CallFile) -> str:
    """A position in DIRECTIONS, or one past them for a file that has none."""
    if "direction" not in layout.places:
        return str(DIRECTIONS.index(file.direction) if file.direction else len(DIRECTIONS))
    words = layout.directions if layout.name == "emi" else DIRECTION_WORDS | layout.directions
    ways = {word.strip().lower().rstrip("."): DIRECTIONS.index(way) for word, way in words.items()}
    if file.direction:
        ways[""] = DIRECTIONS.index(file.direction)
    spellings = dict.fromkeys([*(value for _, value in layout.values("direction")), *ways])
    quick = [
        f"WHEN direction = {literal(word)} THEN {ways[word.lower()]}"
        for word in spellings
        if word.lower() in ways
    ]
    table = ", ".join(f"{literal(word)}: {way}" for word, way in ways.items())
    return f"CASE {' '.join(quick)} ELSE MAP {{{table}}}[rtrim(lower(bare(direction)), '.')] END"
