"""EMI category 11: fixed-width records, with or without line ends."""

import re

from cases.calls import fixed_width
from cases.calls.engine import literal
from cases.calls.layouts import Layout
from cases.calls.options import EmiLayout
from cases.calls.packing import passed_over
from cases.calls.sources import Source
from sheets import SheetError
from sheets.layout import HEADER_SEARCH_ROWS

CALL, PACK = "11", "20"
# Group 50 and those after it total many calls, in other positions.
SUMMARIES = "115"
CATEGORIES = {
    "01": "messages billed to end users",
    "03": "credits to end users",
    "10": "unrated messages of end users",
    "41": "credits",
    "42": "other charges",
}
PREVIEWED = ("start", "time_of_day", "calling", "called", "direction", "cic", "duration")
POSITION_OF = {"start": "date", "time_of_day": "connect_time"}
# SQL for when a record's call began. One that holds no call has no time.
START = f"""CASE WHEN starts_with(record_id, '{CALL}') AND record_id < '{SUMMARIES}'
    THEN try_strptime(start, '%y%m%d %H%M%S') END"""


def detect(source: Source, layout: EmiLayout) -> Layout | None:
    """None if the text is not EMI. EMI with no access records is refused by its category."""
    positions = layout.positions
    spans = [positions[POSITION_OF.get(name, name)] for name in PREVIEWED]
    shortest = positions["duration"][1]
    records = [
        (line, record)
        for line, record in fixed_width.first_records(source, layout.record_length)
        if len(record) >= shortest and not re.search("[,;\t|]", record[:shortest])
    ]
    heads = fixed_width.cut(records, [positions["record_id"], positions["date"]])
    kinds = [kind for _, (kind, day) in heads if re.fullmatch(r"\d\d\w*", kind) and day.isdigit()]
    if not any(kind.startswith(CALL) for kind in kinds):
        _refuse_other_categories(kinds, records)
        return None
    calls = [r for r, (_, (kind, _)) in zip(records, heads, strict=True) if kind.startswith(CALL)]
    return Layout(
        "emi",
        list(PREVIEWED),
        fixed_width.cut(calls[:HEADER_SEARCH_ROWS], spans),
        places={name: place for place, name in enumerate(PREVIEWED)},
        spans=spans,
        day_first=False,
        directions={layout.originating: "originating", layout.terminating: "terminating"},
    )


def fields(layout: EmiLayout) -> dict[str, str]:
    """SQL for each field of the plain layout, from a record in `c0`."""

    def cut(name: str) -> str:
        return fixed_width.field_sql(layout.positions[name])

    names = ("record_id", "calling", "called", "direction", "cic", "duration")
    found = {name: cut(name) for name in names}
    found["start"] = f"concat({cut('date')}, ' ', {cut('connect_time')})"
    if layout.use_lrn:
        found["charge_number"] = cut("originating_lrn")
        found["translated"] = cut("terminating_lrn")
    return found


def milliseconds(layout: EmiLayout) -> str:
    """SQL for the billable time: from `quick_duration` if `duration` is all digits, as is usual.

    Otherwise each part is read by itself, as any of them may be padded with spaces.
    """
    pattern, width = layout.duration_format, len(layout.duration_format)
    spelled = f"ends_with((quick_duration::BIGINT + {10**width})::VARCHAR, duration)"
    quick_terms, quick_checks = [], [f"strlen(duration) = {width}", spelled]
    terms, checks = [], [f"regexp_full_match(duration, '[ 0-9]{{{width - 1}}}[0-9]')"]
    for letter, unit in (("M", 60_000), ("S", 1000), ("T", 100 if "S" in pattern else 6000)):
        if letter in pattern:
            first, length = pattern.index(letter), pattern.count(letter)
            number = f"quick_duration::BIGINT // {10 ** (width - first - length)} % {10**length}"
            digits = f"substr(duration, {first + 1}, {length})"
            quick_terms.append(f"{number} * {unit}")
            terms.append(f"coalesce(try_cast({digits} AS BIGINT), 0) * {unit}")
            if letter == "S" and "M" in pattern:
                quick_checks.append(f"{number} < {6 * 10 ** (length - 1)}")
                checks.append(f"{digits} < '60'")
    return f"""CASE WHEN {" AND ".join(quick_checks)} THEN {" + ".join(quick_terms)}
        WHEN {" AND ".join(checks)} THEN {" + ".join(terms)} END"""


def is_toll_free(layout: EmiLayout) -> str:
    """SQL for whether the record's type says so."""
    types = re.findall(r"\w+", layout.toll_free_types)
    return f"record_id IN ({', '.join(map(literal, types))})" if types else "false"


def not_a_call() -> str:
    """SQL cases for the records that hold no call."""
    other = literal('Record type "{}" is not an access record (11).')
    summary = literal(
        'Record type "{}" is a summary of many calls. Import its totals as monthly usage.'
    )
    return f"""
        WHEN starts_with(record_id, '{PACK}') THEN {passed_over("'A pack header or trailer'")}
        WHEN NOT starts_with(record_id, '{CALL}') THEN reason({other}, record_id)
        WHEN record_id >= '{SUMMARIES}' THEN reason({summary}, record_id)"""


def _refuse_other_categories(kinds: list[str], records: list[tuple[int, str]]) -> None:
    categories = sorted({kind[:2] for kind in kinds} & CATEGORIES.keys())
    is_emi = all(re.match(r"\d{6}", record) and len(record) >= 175 for _, record in records[:-1])
    if categories and is_emi and 2 * len(kinds) >= len(records):
        named = " and ".join(f"category {c} records ({CATEGORIES[c]})" for c in categories)
        raise SheetError(
            f"These are EMI {named}. Access is billed from category 11 records; ask for those."
        )
