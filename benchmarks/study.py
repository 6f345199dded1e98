"""Time a traffic study beside a bare DuckDB group-by and pandas, each as a whole process.

    python benchmarks/study.py [--calls N] [--runs N] [--emi] [--no-pandas] [--folder DIR]
                               [--beside CHECKOUT]

It makes its own fictional calls and deletes them afterwards. It exits 1 if the study miscounts,
takes over 1.7 times the bare query (EMI 4), or uses over 1 GB. pandas comes with the `bench` extra.
With --beside, another checkout's study runs too, and this one's must take at most 5% more CPU time.
Other work on the machine changes CPU time less than it changes the clock's.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
MOST_RATIO, MOST_EMI_RATIO, MOST_MB, MOST_BESIDE = 1.7, 4, 1000, 1.05
DUPLICATE_EVERY, REJECT_EVERY = 200, 100_000

# The numbers are formatted or withheld at about the rates that make cleaning earn its keep.
MAKE = f"""
import duckdb, json, sys
path, calls, table, emi = sys.argv[1], int(sys.argv[2]), sys.argv[3], sys.argv[4] == "emi"
areas = [code for codes in json.load(open(table))["codes"].values() for code in codes]
db = duckdb.connect(config={{"memory_limit": "2GB"}})
db.execute("SET enable_progress_bar = false")
db.execute("CREATE MACRO pick(i, salt, n) AS (hash(i * 16 + salt) % n)::BIGINT")
rows = f'''
    WITH ids AS (
        SELECT range AS row, if(range % {DUPLICATE_EVERY} = 7, range - 5, range) AS i
        FROM range({{calls}})
    ), made AS (
        SELECT row, TIMESTAMP '2025-01-01' + to_seconds(i * 90 * 86400 // {{calls}}) AS start,
            pick(i, 1, 2) AS way, pick(i, 2, 100) AS style,
            '706' || (2000000 + pick(i, 3, 8000000)) AS near,
            if(pick(i, 4, 3) = 0, 404, {{areas}}[1 + pick(i, 5, {{len(areas)}})])::VARCHAR
                || (2000000 + pick(i, 6, 8000000)) AS far,
            if(way = 0, near, far) AS caller, if(way = 0, far, near) AS called,
            pick(i, 7, 900) AS seconds,
            ['0288', '0222', '0333', '0432', '5102'][1 + pick(i, 8, 5)] AS cic,
            'BLRGGAX' || chr(65 + pick(i, 9, 6)::INT) || 'DS0' AS end_office,
            row % {REJECT_EVERY} = 99 AS broken
        FROM ids
    )'''
plain = '''
    SELECT start, ['originating', 'terminating'][way + 1] AS direction,
        CASE WHEN style < 2 THEN NULL WHEN style < 3 THEN 'anonymous'
            WHEN style < 8 THEN '+1' || caller
            WHEN style < 10 THEN format('({{}}) {{}}-{{}}', caller[:3], caller[4:6], caller[7:])
            ELSE caller END AS calling,
        called, if(broken, -1, seconds) AS seconds, cic, end_office FROM made'''
fixed = '''
    SELECT printf('110101%s10%s00000%s%d00000%s00000%s%04d%02d0', strftime(start, '%y%m%d'),
        if(style < 3, '0000000000', caller), called, way + 1, cic, strftime(start, '%H%M%S'),
        seconds // 60, if(broken, 99, seconds % 60)) || repeat('0', 143) FROM made'''
query = rows + (fixed if emi else plain)
db.execute(f"COPY ({{query}}) TO $1 (FORMAT csv, HEADER {{not emi}})", [path])
"""
BARE = """
import duckdb, sys
duckdb.execute("SET enable_progress_bar = false")
duckdb.execute(f"SELECT {sys.argv[2]}, sum(seconds), count(*) FROM read_csv($1) GROUP BY ALL",
    [sys.argv[1]]).fetchall()
"""
# The bare query groups by the study's keys with no cleaning. The floor leaves the numbers unread.
FLOOR_KEYS = "start::DATE, cic, end_office, direction"
BARE_KEYS = f"{FLOOR_KEYS}, left(calling::VARCHAR, 3) = left(called::VARCHAR, 3)"
STUDY = """
import sys
from accessaudit.study_command import main
sys.exit(main([sys.argv[1], "--json"]))
"""
PANDAS = r"""
import json, sys
import pandas as pd
codes = json.load(open(sys.argv[2]))["codes"]
places = {str(code): place for place in codes for code in codes[place] if place != "non-geographic"}
texts = {"calling": str, "called": str, "cic": str}
calls = pd.read_csv(sys.argv[1], dtype=texts, parse_dates=["start"])
calls = calls[calls.seconds.between(0, 7 * 86400)]
for end in ("calling", "called"):
    calls[end] = calls[end].fillna("").str.replace(r"\D", "", regex=True).str[-10:]
calls = calls.drop_duplicates(["start", "direction", "calling", "called", "seconds"])
here, there = calls.calling.str[:3].map(places), calls.called.str[:3].map(places)
calls["toll_free"] = there == "toll-free"
calls["jurisdiction"] = "interstate"
calls.loc[(here == there) & (here != "abroad"), "jurisdiction"] = "intrastate"
unknown = here.isna() | there.isna() | calls.toll_free | (here == "toll-free")
calls.loc[unknown, "jurisdiction"] = "unknown"
keys = [calls.start.dt.normalize(), "cic", "end_office", "direction", "toll_free", "jurisdiction"]
totals = calls.groupby(keys).seconds.sum().groupby(["direction", "jurisdiction"]).sum()
print(json.dumps({"seconds": totals.unstack().to_dict("index")}))
"""


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_mb: float
    output: bytes


def measure(code: str, *args: object, root: Path = ROOT) -> Run:
    began = time.perf_counter()
    command = [sys.executable, "-c", code, *map(str, args)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=root) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"A step failed with status {os.waitstatus_to_exitcode(status)}.")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Run(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, peak / 1e6, output)


def report(runs: dict[str, list[Run]]) -> dict[str, Run]:
    """Print and give each job's median times and highest memory. The first job is the baseline."""
    usual = {
        name: Run(
            statistics.median(run.seconds for run in each),
            statistics.median(run.cpu_seconds for run in each),
            max(run.peak_mb for run in each),
            each[0].output,
        )
        for name, each in runs.items()
    }
    bare = next(iter(usual.values()))
    print(f"{'':<20}{'Elapsed':>18}{'Processor':>18}{'Memory':>11}")
    for name, run in usual.items():
        elapsed = f"{run.seconds:8.2f} s{run.seconds / bare.seconds:7.2f}x"
        cpu = f"{run.cpu_seconds:8.2f} s{run.cpu_seconds / bare.cpu_seconds:7.2f}x"
        print(f"{name:<20}{elapsed}{cpu}{run.peak_mb:8,.0f} MB")
    return usual


def main() -> int:
    parser = argparse.ArgumentParser(description="Benchmark the traffic study.")
    parser.add_argument("--calls", type=int, default=10_000_000)
    parser.add_argument("--runs", type=int, default=3, help="the median is reported")
    parser.add_argument("--emi", action="store_true", help="also study the same calls as EMI")
    parser.add_argument("--no-pandas", action="store_true", help="for sizes beyond its memory")
    parser.add_argument("--folder", type=Path, help="where to put the data")
    parser.add_argument("--beside", type=Path, help="another checkout to compare with")
    args = parser.parse_args()
    if args.beside and not (args.beside / "accessaudit" / "study_command.py").is_file():
        parser.error(f"{args.beside} is not a checkout of AccessAudit")
    table = ROOT / "cases" / "calls" / "area_codes.json"
    with TemporaryDirectory(dir=args.folder) as folder:
        plain, emi = Path(folder).resolve() / "calls.csv", Path(folder).resolve() / "calls.emi"
        measure(MAKE, plain, args.calls, table, "plain")
        print(f"{args.calls:,} calls, {plain.stat().st_size / 1e6:,.0f} MB, {os.cpu_count()} cores")
        studies = {"study": plain}
        if args.emi:
            measure(MAKE, emi, args.calls, table, "emi")
            studies["study, EMI"] = emi
        runs: dict[str, list[Run]] = defaultdict(list)
        for _ in range(args.runs):  # In turn, so that other load falls on all alike.
            runs["bare DuckDB"].append(measure(BARE, plain, BARE_KEYS))
            runs["bare, no numbers"].append(measure(BARE, plain, FLOOR_KEYS))
            for name, path in studies.items():
                runs[name].append(measure(STUDY, path))
                if args.beside:
                    runs[f"{name}, beside"].append(measure(STUDY, path, root=args.beside))
        if not args.no_pandas:
            runs["pandas"] = [measure(PANDAS, plain, table)]

    usual = report(runs)
    results = {name: json.loads(run.output) for name, run in usual.items() if "bare" not in name}
    study, bare = results["study"], usual["bare DuckDB"].seconds
    checks = {
        "duplicates found": study["duplicates"] == len(range(7, args.calls, DUPLICATE_EVERY)),
        "bad rows rejected": study["rejected"] == len(range(99, args.calls, REJECT_EVERY)),
        "totals agree": all(result["seconds"] == study["seconds"] for result in results.values()),
        f"within {MOST_RATIO}x": usual["study"].seconds <= MOST_RATIO * bare,
        f"within {MOST_MB} MB": all(usual[name].peak_mb <= MOST_MB for name in studies),
    }
    if args.emi:
        is_quick = usual["study, EMI"].seconds <= MOST_EMI_RATIO * bare
        checks[f"EMI within {MOST_EMI_RATIO}x"] = is_quick
    if args.beside:
        checks["no slower"] = all(
            usual[name].cpu_seconds <= MOST_BESIDE * usual[f"{name}, beside"].cpu_seconds
            for name in studies
        )
    print(", ".join(f"{name}: {'yes' if passed else 'NO'}" for name, passed in checks.items()))
    return 0 if all(checks.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
