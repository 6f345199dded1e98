"""`accessaudit replay`: run case files in a scratch database, with no mail sent."""

import argparse
import gc
import json
import os
import sys
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

import django
from django.db import connection

from accessaudit.folders import use_only_folder
from cases.record import guards, tables
from cases.replay.casefile import CaseFile, read_case_file
from tariffs.errors import FileError


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="accessaudit replay",
        description="Run case files through the real workflows and the daily sweep.",
        epilog="Exits with 1 if an outcome differs from `expect`, and 2 if a file is malformed.",
    )
    parser.add_argument("files", metavar="FILE", nargs="+", type=Path)
    parser.add_argument("--json", action="store_true", help="print only what was observed")
    options = parser.parse_args(argv)
    gc.set_threshold(400_000, 2, 2)  # most of a replay is loading code, which leaves no garbage
    try:
        cases = [read_case_file(path) for path in options.files]
        with TemporaryDirectory(prefix="accessaudit-") as folder:
            _start_scratch_django(folder)
            return _replay(cases, options.json)
    except FileError as error:
        print(error, file=sys.stderr)
        return 2


def _start_scratch_django(folder: str) -> None:
    use_only_folder(folder)
    os.environ["DATABASE_URL"] = "sqlite://:memory:"
    django.setup()
    tables.create(connection)
    guards.install()


def _replay(cases: list[CaseFile], as_json: bool) -> int:
    from cases.replay.scratch import replay  # needs Django's apps

    results = [replay(case) for case in cases]
    failed = sum(bool(result.differences) for result in results)
    if as_json:
        observed = [result.observed for result in results]
        print(json.dumps(observed if len(cases) > 1 else observed[0], indent=2, default=_number))
    for case, result in zip(cases, results, strict=True):
        name = case.source.filename
        if not as_json:
            print(f"{name}: {case.story.name}".rstrip(": "), *result.timeline, sep="\n  ")
            for period, charge in result.observed["charges"].items():
                print(f"  Charge for {period}: {charge or 'unpriced: a rate or factor is missing'}")
            verdict = "FAILED" if result.differences else "Passed"
            print(f"  {verdict if case.story.expect else 'Nothing was expected'}.\n")
        for difference in result.differences:
            print(f"{name}: {difference}", file=sys.stderr if as_json else sys.stdout)
    if not as_json:
        print(f"{len(cases) - failed} of {len(cases)} as expected.")
    return 1 if failed else 0


def _number(factor: Decimal) -> int | float:
    """JSON has no decimals, but a float prints these few digits exactly."""
    return int(factor) if factor == int(factor) else float(factor)
