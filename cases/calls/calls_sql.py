"""The query that turns a file's rows into clean, packed calls."""

from pathlib import Path

from cases.calls import emi, fixed_width, kamailio, packing, problems_sql, values_sql
from cases.calls.area_codes import ABROAD, NON_GEOGRAPHIC, TOLL_FREE, AreaCodes
from cases.calls.engine import literal
from cases.calls.layouts import Layout
from cases.calls.options import LIMITS, CallFile, Options

LONGEST_CALL_MS = 7 * 86_400_000
NUMBERS = ("calling", "called", "charge_number", "translated")
TRUNK = ("cic", "end_office")
# Area codes that no real number has, for what phone_number() tells apart.
LOST_DIGITS, UNREADABLE, OVERSEAS = 1, 2, 1000
# Anything below it stands for a number that is missing or cannot be read.
LOWEST_NUMBER = (UNREADABLE + 1) * 10_000_000
ANY_TOLL_FREE = 800
# What place() gives; a state or territory is a number above these.
NOWHERE, FREE, FOREIGN = 0, 1, 2


def place_macro(area_codes: AreaCodes) -> str:
    numbers = {NON_GEOGRAPHIC: NOWHERE, TOLL_FREE: FREE, ABROAD: FOREIGN}
    for place in area_codes.places.values():
        numbers.setdefault(place, len(numbers))
    places = [numbers[area_codes.places.get(code, NON_GEOGRAPHIC)] for code in range(OVERSEAS)]
    listed = ",".join(map(str, [*places, FOREIGN]))
    return f"CREATE MACRO place(area) AS ('[{listed}]'::SMALLINT[])[area + 1]"


def coded_values(layout: Layout, name: str) -> list[str]:
    """The CICs, or end offices, that are staged as a code and not as text."""
    seen = [value for _, value in layout.values(name)] if name in layout.places else []
    return list(dict.fromkeys(["", *(v for v in seen if v.isprintable())]))[: packing.MOST_CODES]


def clean_query(
    path: Path, skip: int, layout: Layout, file: CallFile, options: Options, day_first: bool
) -> str:
    """One row for each of the file's, in order. Those that are calls are `sound`.

    Each has its fields as written, `started` on the company's clock, `ms`, `way`, and each of
    NUMBERS as an integer, such as `called_number`.
    """
    fields = _fields(layout, options)
    numbers = [name for name in NUMBERS if name in fields]
    quick_start, quick_is_utc = values_sql.quick_time(layout, "start", day_first)
    quick = {
        "quick_start": quick_start,
        **{f"quick_{name}": f"try_cast({name} AS BIGINT)" for name in numbers},
    }
    if "duration" in fields:
        quick["quick_duration"] = "try_cast(duration AS INTEGER)"
    if layout.name == "emi":
        ms = emi.milliseconds(options.emi)
    elif "duration" in fields:
        ms = values_sql.milliseconds(layout)
    else:
        ms = values_sql.elapsed(layout, options, day_first)
    clean = {
        "started": values_sql.started(layout, options, quick_is_utc, day_first),
        "ms": ms,
        "way": values_sql.direction(layout, file),
        **{f"{name}_number": f"phone_number({name}, quick_{name})" for name in numbers},
        **{f"{n}_code": packing.code(n, coded_values(layout, n)) for n in TRUNK if n in fields},
    }
    kept = {f"keep_{n}": _cell(layout, place) for n, (place, _) in enumerate(layout.keep)}
    extra = f"c{1 if layout.spans else layout.width}"
    rows = (
        f"SELECT {_select(fields | kept)}, c0, {extra} AS extra FROM {_reader(path, skip, layout)}"
    )
    conditions = problems_sql.keep_conditions(layout)
    if layout.name == "kamailio":
        rows, conditions = kamailio.paired(rows), [kamailio.IS_CALL]
    judged = {
        "sound": f"""coalesce(plausible(started) AND ms BETWEEN 0 AND {LONGEST_CALL_MS}
            AND {" AND ".join(["way IS NOT NULL", "extra IS NULL", *conditions])}, false)""",
        **{f"{name}_area": f"least({name}_number // 10000000, {OVERSEAS})" for name in numbers},
    }
    return f"""
        WITH fields AS ({rows}),
        quick AS (SELECT *, {_select(quick)} FROM fields),
        clean AS (SELECT *, {_select(clean)} FROM quick)
        SELECT *, {_select(judged)} FROM clean"""


def calls_query(
    path: Path, skip: int, layout: Layout, file: CallFile, options: Options, day_first: bool
) -> str:
    """The rows of `clean_query`, packed."""
    fields = _fields(layout, options)
    trunk = " + ".join(f"{name}_code::INTEGER" for name in TRUNK if name in fields) or "0"
    content = "trim(c0)" if layout.spans else _content(layout)
    problem = problems_sql.problem(layout, day_first)
    staged = {
        "key": f"if(sound, {packing.key('started', 'ms, calling_number, called_number')}, NULL)",
        "ms": "try_cast(ms AS INTEGER)",
        "facts": packing.pack(_facts(layout, fields, options)),
        "note": f"""CASE
            WHEN NOT sound THEN {packing.note(problem, content)}
            WHEN {trunk} IS NULL THEN {packing.note(*(n if n in fields else "''" for n in TRUNK))}
            END""",
    }
    if options.traced:
        staged["calling"] = f"if(calling_number < {LOWEST_NUMBER}, 0, calling_number)"
        staged["called"] = "called_number"
    if layout.has_ids:
        cell = "call_id" if "call_id" in fields else "c0"
        staged["call_id"] = f"nullif(hash(replace(coalesce({cell}, ''), ' ', '')), hash(''))"
    rows = clean_query(path, skip, layout, file, options, day_first)
    return f"SELECT {_select(staged)} FROM ({rows})"


def _select(columns: dict[str, str]) -> str:
    return ", ".join(f'{sql} AS "{name}"' for name, sql in columns.items())


def _facts(layout: Layout, fields: dict[str, str], options: Options) -> dict[str, str]:
    facts = {"direction": "way", "calling": "calling_area", "called": "called_area"}
    facts |= {name: f"coalesce({name}_code, 0)" for name in TRUNK if name in fields}
    for fact, name, needed in (
        ("origin", "charge_number", f"place(calling_area) < {FOREIGN}"),
        ("destination", "translated", f"place(called_area) = {FREE}"),
    ):
        if name in fields:
            facts[fact] = f"if({needed} AND place({name}_area) >= {FOREIGN}, {name}_area, 0)"
    if layout.name == "emi":  # Such a record can show the number behind the toll-free one.
        facts["destination"] = f"""
            CASE WHEN {emi.is_toll_free(options.emi)} AND place(called_area) <> {FREE}
            THEN if(place(called_area) >= {FOREIGN}, called_area, {ANY_TOLL_FREE})
            ELSE {facts.get("destination", 0)} END"""
    return facts


def _reader(path: Path, skip: int, layout: Layout) -> str:
    """Cells as text, with one column to spare that is NULL unless a row is too long."""
    if layout.spans:
        width, dialect = 1, "delim = '\t', quote = '', escape = ''"
    else:
        width = layout.width
        dialect = f"""delim = {literal(layout.separator)}, quote = '"', escape = '"'"""
    columns = ", ".join(f"c{n}: 'VARCHAR'" for n in range(width + 1))
    return f"""read_csv({literal(path)}, auto_detect = false, header = false, skip = {skip},
        columns = {{{columns}}}, {dialect}, nullstr = chr(1), null_padding = true,
        compression = 'none', hive_partitioning = false,
        max_line_size = {LIMITS.line * 4}, buffer_size = 16000000)"""


def _cell(layout: Layout, place: int) -> str:
    return f"trim({fixed_width.field_sql(layout.spans[place])})" if layout.spans else f"c{place}"


def _fields(layout: Layout, options: Options) -> dict[str, str]:
    if layout.name == "emi":
        return emi.fields(options.emi)
    fields = {name: _cell(layout, place) for name, place in layout.places.items()}
    if layout.name == "twilio":  # It leaves the duration of an unanswered call blank.
        fields["duration"] = f"if({fields['duration']} = '', '0', {fields['duration']})"
    if "time_of_day" in fields:
        fields["start"] = f"joined_time({fields['start']}, {fields.pop('time_of_day')})"
    return fields


def _content(layout: Layout) -> str:
    return f"concat_ws({literal(layout.separator)}, {', '.join(problems_sql.cells(layout))})"
