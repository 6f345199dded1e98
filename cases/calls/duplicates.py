"""Counting each staged call once."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from cases.calls.engine import Engine, Progress
from cases.calls.packing import only
from cases.calls.staging import Staged

FILE_BITS = 40
# Repeated keys compared at once: few enough to stay in memory when a whole file is sent twice.
BATCH = 500_000
# Keys sorted at once. A sort that spills takes memory beyond DuckDB's limit, the more the longer.
SORTED = 12_000_000


def gather(engine: Engine, staged: Sequence[Staged], more: str = "") -> None:
    """Make the view `rows`. `position` orders them by file, then by line. `more` adds columns."""
    selects = [
        f"""SELECT {number} AS file, file_row_number AS row, key, ms, facts, note{more},
            {number << FILE_BITS} + row AS position,
            {"call_id" if each.layout.has_ids else "NULL::UBIGINT"} AS call_id
            FROM {each.table}"""
        for number, each in enumerate(staged)
    ]
    # Only staging needs rows in order, and keeping them so costs memory.
    engine.run(f"SET preserve_insertion_order = false; CREATE VIEW rows AS {_union(selects)}")


def _union(selects: list[str]) -> str:
    """Balanced, as a chain of a year's daily files would nest too deeply."""
    if len(selects) == 1:
        return selects[0]
    half = len(selects) // 2
    return f"({_union(selects[:half])}) UNION ALL ({_union(selects[half:])})"


def find_duplicates(
    engine: Engine, staged: Sequence[Staged], earlier: int, progress: Progress
) -> tuple[Counter[int], Counter[int]]:
    """Make the view `calls`. Gives each file's duplicates, and those that repeat an `earlier` file.

    Sorting the bare keys finds the suspects. In `calls` a duplicate appears a second time with a
    weight of -1, which is quicker than leaving it out.
    """
    passes = sum(each.rows for each in staged) // SORTED + 1
    for done in range(passes):
        share = f"abs(key % {passes}) = {done}" if passes > 1 else "key IS NOT NULL"
        engine.add_rows(
            "repeated",
            f"SELECT key FROM rows WHERE {share} QUALIFY key = lag(key) OVER (ORDER BY key)",
        )
        progress((done + 1) / passes / 2)
    bounds = engine.run(f"""
        CREATE TABLE duplicates AS
        SELECT file, key, ms, facts, note, position FROM rows LIMIT 0;

        CREATE VIEW calls AS
        SELECT file, key, ms, facts, note, 1 AS weight FROM rows
        WHERE key IS NOT NULL AND file >= {earlier}
        UNION ALL SELECT file, key, -ms, facts, note, -1 FROM duplicates;

        SELECT DISTINCT key FROM repeated WHERE rowid % {BATCH} = 0 AND rowid > 0 ORDER BY key""")
    already_imported: Counter[int] = Counter()
    for done, (low, high) in enumerate(
        pairwise([-(2**63), *(key for (key,) in bounds), 2**63 - 1])
    ):
        already_imported += _compare(engine, f"key >= {low} AND key < {high}", earlier)
        progress(0.5 + (done + 1) / (len(bounds) + 1) / 2)
    by_file = engine.run("SELECT file, count(*) FROM duplicates GROUP BY ALL")
    return Counter(dict(by_file)), already_imported


def _compare(engine: Engine, batch: str, earlier: int) -> Counter[int]:
    """Add a batch's duplicates to their table, and count by file those of an earlier file."""
    # With no earlier file there is nothing to count, and the lists would only take memory.
    new_files = f"list(file) FILTER (file >= {earlier})" if earlier else "[]::INTEGER[]"
    [(some_without_id,)] = engine.run(f"""
        CREATE OR REPLACE TABLE suspects AS
        SELECT * FROM rows SEMI JOIN (FROM repeated WHERE {batch}) USING (key) WHERE {batch};

        CREATE OR REPLACE TABLE originals AS
        SELECT key, ms, {only("direction", "calling", "called")} AS facts, call_id,
            min(position) AS position, {new_files} AS new_files
        FROM suspects GROUP BY ALL;

        SELECT count(call_id) NOT IN (0, count(*)) FROM originals""")
    # The same call may come in two layouts, so a row with no id matches the first that has one.
    if some_without_id:
        engine.run("""
            CREATE OR REPLACE TABLE originals AS
            WITH identified AS (
                SELECT *, arg_min(call_id, position) OVER (PARTITION BY key, ms, facts) AS first_id
                FROM originals
            )
            SELECT min(position) AS position, flatten(list(new_files)) AS new_files
            FROM identified GROUP BY key, ms, facts, coalesce(call_id, first_id)""")
    already_imported = engine.run(f"""
        INSERT INTO duplicates
        SELECT file, key, ms, facts, note, position
        FROM suspects ANTI JOIN originals USING (position)
        WHERE file >= {earlier};

        SELECT file, count(*) FROM (
            SELECT unnest(new_files) AS file FROM originals WHERE position < {earlier << FILE_BITS}
        ) GROUP BY ALL""")
    return Counter(dict(already_imported))
