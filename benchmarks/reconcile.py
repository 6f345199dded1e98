"""Time `accessaudit reconcile` against a bare DuckDB full join, on calls with known answers.

python benchmarks/reconcile.py [--calls N] [--runs N]
"""

import argparse
import json
import os
import sys
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

from study import Run, measure, report

MOST_RATIO, MOST_MB = 4, 1500
# March's calls. One in 20 goes to a busy number, and one in 50 is redialed two seconds later.
# Their clock is UTC, 3 seconds fast give or take 2, so it jumps as daylight saving begins.
MAKE = """
import duckdb, json, sys
folder, count = sys.argv[1], int(sys.argv[2])
duckdb.sql(f'''
    SET enable_progress_bar = false;
    CREATE VIEW calls AS
    WITH numbered AS (SELECT range AS n, n - (n % 50 = 1)::INT AS first FROM range({count}))
    SELECT n, hash(first, 'fate') % 1000 AS fate,
        TIMESTAMP '2026-03-01 05:00:00'
            + to_seconds(first * 2600000 // {count} + 2 * (n - first)) AS utc,
        if(utc < TIMESTAMP '2026-03-08 07:00:00', 5, 4) AS hours,
        [212, 312, 404, 912][1 + (hash(first) % 4)::INT] * 10000000::BIGINT
            + 2000000 + first % 7000000 AS calling,
        if(first % 20 = 3, 7065550101, 7062000000 + hash(first, 'to') % 500000) AS called,
        -- Calls that are close in time differ in length, so that each has one true match.
        1 + n * 37 % 1800 AS seconds,
        fate >= 10 AS is_ours, fate NOT BETWEEN 10 AND 39 AS is_theirs,
        CASE WHEN fate BETWEEN 40 AND 59 THEN 6175550101
            WHEN fate NOT BETWEEN 60 AND 79 THEN calling END AS their_calling
    FROM numbered;

    COPY (SELECT utc - to_hours(hours) AS start, 'terminating' AS direction, calling, called,
            seconds, '0288' AS cic, 'EXMPGAXADS0' AS end_office FROM calls WHERE is_ours)
    TO '{folder}/ours.csv';

    COPY (SELECT utc + to_seconds(1 + (hash(n, 'clock') % 5)::INT) AS "Call Date",
            '+1' || their_calling AS ANI, '+1' || called AS DNIS,
            (seconds + 5) // 6 * 6 AS Billsec FROM calls WHERE is_theirs ORDER BY hash(n))
    TO '{folder}/theirs.csv' ''')
groups = {
    "matched": "is_ours AND is_theirs",
    "only_ours": "NOT is_theirs",
    "only_theirs": "NOT is_ours",
    "calling_differs": "their_calling <> calling",
    "calling_missing": "their_calling IS NULL",
    "jurisdiction_differs": "their_calling <> calling AND calling // 10000000 IN (404, 912)",
}
counts = ", ".join(f"count(*) FILTER ({condition})" for condition in groups.values())
print(json.dumps(dict(zip(groups, duckdb.sql(f"SELECT {counts} FROM calls").fetchall()[0]))))
"""
BARE = """
import duckdb, sys
duckdb.sql(f'''
    SELECT count(*), count(called), count(DNIS), sum(seconds), sum(Billsec)
    FROM read_csv('{sys.argv[1]}/ours.csv')
    FULL JOIN read_csv('{sys.argv[1]}/theirs.csv', types = {{DNIS: 'BIGINT'}})
    ON called + 10000000000 = DNIS AND start + INTERVAL 14403 SECOND = "Call Date"
''').fetchall()
"""
RECONCILE = """
import sys
from accessaudit.reconcile_command import main
sys.exit(main([f"{sys.argv[1]}/ours.csv", "--against", f"{sys.argv[1]}/theirs.csv", "--json"]))
"""


def main() -> int:
    parser = argparse.ArgumentParser(description="Benchmark the matching of two parties' calls.")
    parser.add_argument("--calls", type=int, default=10_000_000)
    parser.add_argument("--runs", type=int, default=3, help="the median is reported")
    parser.add_argument("--folder", type=Path, help="where to put the data")
    args = parser.parse_args()
    with TemporaryDirectory(dir=args.folder) as folder:
        known = json.loads(measure(MAKE, Path(folder).resolve(), args.calls).output)
        print(f"{args.calls:,} calls, {os.cpu_count()} cores")
        runs: dict[str, list[Run]] = defaultdict(list)
        for _ in range(args.runs):  # In turn, so that other load falls on both alike.
            runs["bare full join"].append(measure(BARE, folder))
            runs["reconcile"].append(measure(RECONCILE, folder))
    bare, ours = report(runs).values()

    found = json.loads(ours.output)
    for name, count in known.items():
        print(f"{name:<21}{found[name]['calls']:>12,} of {count:,}")
    checks = {
        "counts right": all(found[name]["calls"] == count for name, count in known.items()),
        "clock found": found["clock_offset_seconds"] == 14_403,
        "increment found": found["their_increment_seconds"] == 6,
        f"within {MOST_RATIO}x": ours.seconds <= MOST_RATIO * bare.seconds,
        f"within {MOST_MB} MB": ours.peak_mb <= MOST_MB,
    }
    print(", ".join(f"{name}: {'yes' if passed else 'NO'}" for name, passed in checks.items()))
    return 0 if all(checks.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
