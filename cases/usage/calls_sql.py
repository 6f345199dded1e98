"""The query that turns a file's rows into clean calls.

Each value gets a quick cast first, and the patient macro in cleaning.sql only if that fails.
"""

from contextlib import suppress
from datetime import datetime
from pathlib import Path

from cases.usage import clocks, emi
from cases.usage.area_codes import ABROAD, NON_GEOGRAPHIC, TOLL_FREE, AreaCodes
from cases.usage.engine import literal
from cases.usage.headings import DIRECTION_WORDS
from cases.usage.layouts import Layout
from cases.usage.options import DIRECTIONS, LIMITS, MILLISECONDS, CallFile, Options
from sheets.conventions import Conventions
from sheets.layout import FOOTER, TOTALS_LABEL

LONGEST_CALL_MS = 7 * 86_400_000
NUMBERS = ("calling", "called", "charge_number", "translated")
# Area codes that no real number has, for what phone_number() tells apart.
LOST_DIGITS, OVERSEAS = 1, 1000
# What `place` gives; a state or territory is a number above these.
NOWHERE, FREE, FOREIGN = 0, 1, 2
# Values of `problem` that are not reasons to reject.
BLANK, SUMMARY = "blank", "summary"
RAGGED = "The row has more values than there are columns. Put quotation marks around values."
OTHER_ORDER = "has its day and month in the opposite order to the rest of the file."


def place_macro(area_codes: AreaCodes) -> str:
    numbers = {NON_GEOGRAPHIC: NOWHERE, TOLL_FREE: FREE, ABROAD: FOREIGN}
    for place in area_codes.places.values():
        numbers.setdefault(place, len(numbers))
    places = [numbers[area_codes.places.get(code, NON_GEOGRAPHIC)] for code in range(OVERSEAS)]
    listed = ",".join(map(str, [*places, FOREIGN]))
    return f"CREATE MACRO place(area) AS ('[{listed}]'::SMALLINT[])[area + 1]"


def calls_query(
    path: Path, skip: int, layout: Layout, file: CallFile, options: Options, day_first: bool
) -> str:
    """One row for each of the file's, in order: a call, or a `problem` and the row's `content`."""
    is_emi = layout.name == "emi"
    fields = emi.fields(options.emi) if is_emi else _fields(layout)
    numbers = [name for name in NUMBERS if name in fields]
    stamp_format = "%y%m%d %H%M%S" if is_emi else _stamp_format(layout, day_first)
    quick = [
        f"try_strptime(start, {literal(stamp_format)}) AS quick_start",
        *(f"try_cast({name} AS BIGINT) AS quick_{name}" for name in numbers),
        "try_cast(duration AS INTEGER) AS quick_duration" if not is_emi else "",
    ]
    clean = [
        f"{_start(layout, options, stamp_format, day_first)} AS started",
        f"{emi.milliseconds(options.emi) if is_emi else _milliseconds(layout)} AS ms",
        f"{_direction(fields, file, options, is_emi)} AS way",
        *(f"{_number(name)} AS {name}_number" for name in numbers),
    ]
    origin, destination = _area("calling"), _area("called")
    if "charge_number" in fields:
        origin = _stand_in(origin, f"place({origin}) < {FOREIGN}", _area("charge_number"))
    if "translated" in fields:
        destination = _stand_in(destination, f"place({destination}) = {FREE}", _area("translated"))
    call_id = "nullif(bare(call_id), '')" if "call_id" in fields else "NULL"
    sound = f"plausible(started) AND ms BETWEEN 0 AND {LONGEST_CALL_MS} AND way IS NOT NULL"
    return f"""
        WITH fields AS (
            SELECT {", ".join(f"{sql} AS {name}" for name, sql in fields.items())}, c0,
                c{1 if is_emi else layout.width} AS extra
            FROM {_reader(path, skip, layout)}
        ), quick AS (SELECT *, {", ".join(filter(None, quick))} FROM fields
        ), clean AS (SELECT *, {", ".join(clean)} FROM quick
        ), judged AS (SELECT *, coalesce({sound} AND extra IS NULL, false) AS sound FROM clean)
        SELECT
            CASE WHEN sound THEN hash(started, ms, way, calling_number, called_number) END AS fingerprint,
            list_transform([{call_id}], lambda id: if(id IS NULL, NULL, hash(id)))[1] AS call_id,
            started,
            try_cast(ms AS INTEGER) AS ms,
            way AS direction,
            {_area("calling")} AS calling_area,
            {_area("called")} AS called_area,
            {origin if "charge_number" in fields else "NULL::SMALLINT"} AS origin_area,
            {destination if "translated" in fields else "NULL::SMALLINT"} AS destination_area,
            {"cic" if "cic" in fields else "''"} AS cic,
            {"end_office" if "end_office" in fields else "''"} AS end_office,
            CASE WHEN NOT sound THEN {_problem(layout, fields, day_first)} END AS problem,
            CASE WHEN NOT sound THEN {"trim(c0)" if is_emi else _content(layout, fields)} END AS content
        FROM judged"""


def _reader(path: Path, skip: int, layout: Layout) -> str:
    """Cells as text, with one column to spare that is NULL unless a row is too long."""
    if layout.name == "emi":
        width, dialect = 1, "delim = '\t', quote = '', escape = ''"
    else:
        width = layout.width
        dialect = f"""delim = {literal(layout.separator)}, quote = '"', escape = '"'"""
    columns = ", ".join(f"c{n}: 'VARCHAR'" for n in range(width + 1))
    return f"""read_csv({literal(path)}, auto_detect = false, header = false, skip = {skip},
        columns = {{{columns}}}, {dialect}, nullstr = chr(1), null_padding = true,
        compression = 'none', hive_partitioning = false,
        max_line_size = {LIMITS.line * 4}, buffer_size = 16000000)"""


def _fields(layout: Layout) -> dict[str, str]:
    fields = {name: f"c{place}" for name, place in layout.places.items()}
    if "time_of_day" in fields:
        fields["start"] = f"joined_time({fields['start']}, {fields.pop('time_of_day')})"
    return fields


def _stamp_format(layout: Layout, day_first: bool) -> str:
    """The format of the file's first times, to be tried before the general rules."""
    order = "%d/%m" if day_first else "%m/%d"
    days = ("%Y-%m-%d", "%Y/%m/%d", f"{order}/%y", f"{order}/%Y")
    clocks_ = (" %H:%M:%S", "T%H:%M:%S", "T%H:%M:%SZ", " %H:%M", " %I:%M:%S %p", " %I:%M %p")
    for _, value in layout.values("start")[:3]:
        for stamp_format in (day + clock for day in days for clock in clocks_):
            with suppress(ValueError):
                datetime.strptime(value, stamp_format)  # noqa: DTZ007 (only the fit matters)
                return stamp_format
    return days[0] + clocks_[0]


def _start(layout: Layout, options: Options, stamp_format: str, day_first: bool) -> str:
    """The time on the company's clocks."""
    moment = f"""CASE WHEN plausible(quick_start)
        THEN {{stamp: quick_start, utc: {stamp_format.endswith("Z")}}}
        ELSE moment(start, {day_first}) END"""
    elsewhere = layout.time_zone not in (None, options.time_zone)
    utc = clocks.to_utc("m.stamp", layout.time_zone or "UTC") if elsewhere else "NULL"
    converted = clocks.to_local(f"if(m.utc, m.stamp, {utc})", options.time_zone)
    local = (
        f"list_transform([{moment}], lambda m: if(m.utc OR {elsewhere}, {converted}, m.stamp))[1]"
    )
    if elsewhere or stamp_format.endswith("Z"):
        return local
    if layout.name == "emi":
        return "quick_start"
    return f"CASE WHEN plausible(quick_start) THEN quick_start ELSE {local} END"


def _milliseconds(layout: Layout) -> str:
    rows = [(line, {"duration": value}) for line, value in layout.values("duration")]
    conventions = Conventions(rows, layout.separator, [])
    marks = [conventions.mark("duration", row["duration"]) for _, row in rows]
    unit = MILLISECONDS[layout.duration_unit]
    # The cast also takes 1.5, 1e3 and 0x10, so it is trusted only if it spells the same.
    return f"""CASE WHEN quick_duration::VARCHAR = duration THEN quick_duration::BIGINT * {unit}
        ELSE duration_ms(duration, {unit}, '{"," if "," in marks else "."}') END"""


def _direction(fields: dict[str, str], file: CallFile, options: Options, is_emi: bool) -> str:
    """A position in DIRECTIONS, or one past them for a file that has none."""
    if "direction" not in fields:
        return f"{DIRECTIONS.index(file.direction) if file.direction else len(DIRECTIONS)}::TINYINT"
    if is_emi:
        words = dict(
            zip((options.emi.originating, options.emi.terminating), DIRECTIONS, strict=True)
        )
    else:
        words = DIRECTION_WORDS | (file.mapping.directions if file.mapping else {})
    words = {word.strip().lower(): direction for word, direction in words.items()}
    if file.direction:
        words[""] = file.direction
    first = [next((w for w, d in words.items() if d == direction), "") for direction in DIRECTIONS]
    quick = " ".join(f"WHEN direction = {literal(w)} THEN {n}" for n, w in enumerate(first) if w)
    table = ", ".join(f"{literal(word)}: {DIRECTIONS.index(d)}" for word, d in words.items())
    return f"(CASE {quick} ELSE MAP {{{table}}}[lower(bare(direction))] END)::TINYINT"


def _number(name: str) -> str:
    # The cast also takes 7.0656E+09, which always ends in zeros; those few go the long way.
    quick = f"quick_{name}"
    return f"""CASE
        WHEN strlen({name}) = 10 AND {quick} >= 2e9::BIGINT AND {quick} % 100 <> 0 THEN {quick}
        WHEN {name} = '' THEN 0
        WHEN strlen({name}) <= 12 AND {quick} BETWEEN 12000000000 AND 19999999999
            AND {quick} % 100 <> 0 THEN {quick} - 10000000000
        ELSE phone_number({name}) END"""


def _area(name: str) -> str:
    return f"least({name}_number // 10000000, {OVERSEAS})::SMALLINT"


def _stand_in(area: str, needed: str, substitute: str) -> str:
    return f"CASE WHEN {needed} AND place({substitute}) >= {FOREIGN} THEN {substitute} END"


def _content(layout: Layout, fields: dict[str, str]) -> str:
    ordered = sorted(fields, key=layout.places.__getitem__)
    return f"concat_ws({literal(layout.separator)}, {', '.join(ordered)})"


def _problem(layout: Layout, fields: dict[str, str], day_first: bool) -> str:
    if layout.name == "emi":
        not_a_call = emi.not_a_call()
    else:
        cells = f"list_transform([c0, {', '.join(fields)}], lambda cell: lower(bare(cell)))"
        heading = literal(layout.headings[layout.places["calling"]].lower())
        not_a_call = f"""
            WHEN lower(bare(calling)) = {heading} AND started IS NULL
                OR array_to_string({cells}, '') = '' THEN '{BLANK}'
            WHEN started IS NULL AND regexp_full_match(
                list_filter({cells}, lambda cell: cell <> '')[1], {literal(f"{TOTALS_LABEL}|{FOOTER}")}
            ) THEN '{SUMMARY}'"""
    direction = "direction" if "direction" in fields else "''"
    return f"""CASE {not_a_call}
        WHEN extra IS NOT NULL THEN '{RAGGED}'
        WHEN bare(start) = '' THEN 'The time is missing.'
        WHEN started IS NULL AND plausible(moment(start, {not day_first}).stamp)
            THEN reason('The time "{{}}" {OTHER_ORDER}', start)
        WHEN NOT coalesce(plausible(started), false)
            THEN reason('The time "{{}}" cannot be read. Write it like 2025-03-14 10:05:00.', start)
        WHEN way IS NULL
            THEN reason('The direction "{{}}" is neither originating nor terminating.', {direction})
        WHEN bare(duration) = '' THEN 'The duration is missing.'
        WHEN ms IS NULL THEN reason('The duration "{{}}" cannot be read.', duration)
        WHEN ms < 0 THEN reason('The duration "{{}}" is negative.', duration)
        ELSE reason('The duration "{{}}" is over 7 days.', duration) END"""
