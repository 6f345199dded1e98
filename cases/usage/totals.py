"""Queries over the staged calls: duplicates, daily totals and rejected rows."""

from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from cases.usage.calls_sql import BLANK, FOREIGN, FREE, SUMMARY
from cases.usage.engine import Engine, Progress, literal
from cases.usage.options import DIRECTIONS
from cases.usage.results import DailyTotal, Rejection
from cases.usage.staging import Staged
from sheets import SheetError
from sheets.writers import FORMULA_START, guard

# Far above days x carriers x offices; only a column of the wrong thing reaches it.
MOST_TOTALS = 1_000_000
FILE_BITS = 40


def gather(engine: Engine, staged: Sequence[Staged]) -> None:
    """Make the view `rows`. `position` orders rows by file, then by line."""
    paths = ", ".join(literal(each.path) for each in staged)
    engine.run(f"""
        CREATE VIEW rows AS
        SELECT *, file_index::INT AS file, file_row_number AS row,
            (file_index::BIGINT << {FILE_BITS}) + file_row_number AS position
        FROM read_parquet([{paths}], hive_partitioning = false)""")


def find_duplicates(engine: Engine, earlier: int, progress: Progress) -> dict[int, tuple[int, int]]:
    """Make the view `calls`. By file: its duplicates, and how many repeat an `earlier` file.

    Sorting bare fingerprints finds the few suspects, and spills well. Suspects must also agree in
    time and duration, so a chance match of 64 bits cannot drop a call. A row with no call id
    matches one that has an id, as the same call may come in two layouts.
    """
    engine.run(
        f"""
        CREATE TABLE duplicates AS
        WITH suspects AS (
            SELECT fingerprint FROM rows WHERE fingerprint IS NOT NULL
            QUALIFY fingerprint = lag(fingerprint) OVER (ORDER BY fingerprint)
        ), identified AS (
            SELECT fingerprint, started, ms, position, coalesce(call_id,
                arg_min(call_id, position) OVER (PARTITION BY fingerprint, started, ms)) AS id
            FROM rows SEMI JOIN suspects USING (fingerprint)
        )
        SELECT position, min(position) OVER (PARTITION BY fingerprint, started, ms, id) AS original
        FROM identified QUALIFY position > original;

        CREATE VIEW calls AS
        SELECT *, coalesce(origin_area, calling_area) AS origin,
            coalesce(destination_area, called_area) AS destination
        FROM rows ANTI JOIN duplicates USING (position)
        WHERE problem IS NULL AND file >= {earlier}""",
        progress,
    )
    counts = engine.run(f"""
        SELECT position >> {FILE_BITS}, count(*), count(*) FILTER (original >> {FILE_BITS} < {earlier})
        FROM duplicates GROUP BY ALL""")
    return {file: (duplicates, repeats) for file, duplicates, repeats in counts}


def daily_totals(engine: Engine, staged: Sequence[Staged], progress: Progress) -> list[DailyTotal]:
    cics = ", ".join(literal(each.file.cic) for each in staged)
    offices = ", ".join(literal(each.file.end_office) for each in staged)
    rows = engine.run(
        f"""
        WITH placed AS (
            SELECT *, place(origin) AS here, place(destination) AS there FROM calls
        ), as_written AS (
            SELECT file, started::DATE AS day, cic, end_office, direction,
                there = {FREE} OR destination_area IS NOT NULL AS toll_free,
                CASE WHEN here < {FOREIGN} OR there < {FOREIGN} THEN 2
                    WHEN here = there AND here <> {FOREIGN} THEN 1 ELSE 0 END AS jurisdiction,
                sum(ms) AS ms, count(*) AS calls
            FROM placed GROUP BY ALL
        )
        SELECT day,
            carrier_code(coalesce(nullif(bare(cic), ''), [{cics}][file + 1])),
            upper(coalesce(nullif(bare(end_office), ''), bare([{offices}][file + 1]))),
            {[*DIRECTIONS, "unknown"]}[direction + 1],
            if(toll_free, '8yy', 'non_8yy'),
            ['interstate', 'intrastate', 'unknown'][jurisdiction + 1],
            sum(ms)::BIGINT, sum(calls)::BIGINT
        FROM as_written GROUP BY ALL ORDER BY ALL LIMIT {MOST_TOTALS + 1}""",
        progress,
    )
    if len(rows) > MOST_TOTALS:
        raise SheetError(
            f"The calls make over {MOST_TOTALS:,} daily totals. Check that the CIC and end office "
            "columns hold what they should, or study fewer months at once."
        )
    return [DailyTotal._make((*row[:6], Decimal(row[6]) / 1000, row[7])) for row in rows]


def calls_by_area(engine: Engine) -> tuple[dict[int, int], dict[int, int]]:
    """How many calls came from each area code, and how many went to each."""
    pairs = engine.run("""
        SELECT calling_area, called_area, count(*) FROM calls
        GROUP BY GROUPING SETS (calling_area, called_area)""")
    return (
        {calling: count for calling, _, count in pairs if calling is not None},
        {called: count for _, called, count in pairs if called is not None},
    )


def first_rejections(
    engine: Engine, staged: Sequence[Staged], earlier: int, count: int
) -> list[Rejection]:
    names = [each.file.label for each in staged]
    rows = engine.run(f"{_rejected(staged, earlier, names)} LIMIT {count}")
    return [Rejection(name, line, reason) for name, line, reason, _ in rows]


def write_rejected(engine: Engine, staged: Sequence[Staged], earlier: int, target: Path) -> None:
    names = [guard(each.file.label) for each in staged]
    engine.run(f"COPY ({_rejected(staged, earlier, names)}) TO {literal(target)} (FORMAT csv)")


def _rejected(staged: Sequence[Staged], earlier: int, names: list[str]) -> str:
    first_lines = [each.layout.header_line + 1 for each in staged]
    return f"""
        SELECT [{", ".join(map(literal, names))}][rows.file + 1] AS file,
            {first_lines}[rows.file + 1] + row AS line, problem AS reason,
            if(regexp_matches(content, {literal("^" + FORMULA_START)}), '''', '') || content AS content
        FROM rows WHERE problem NOT IN ('{BLANK}', '{SUMMARY}') AND rows.file >= {earlier}
        ORDER BY position"""
