"""Run a benchmark on the first release and then on this checkout, one straight after the other.

    python benchmarks/beside.py imports.py
    python benchmarks/beside.py scale.py --accounts 500

Both runs use today's benchmark, and so the same data. It needs the project's git history.
"""

import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType

import django

FIRST_RELEASE = "39fef08"
HERE = Path(__file__).resolve().parent
# The modules that the benchmarks use, each with its name in the first release.
MOVED = {
    "cases.background.job_runner": "cases.jobs",
    "cases.background.sweep": "cases.sweep",
    "cases.record.access": "cases.access",
    "cases.record.broker": "cases.broker",
    "cases.record.jobs": "cases.jobs",
    "cases.workflows.imports.batches": "cases.imports.batches",
    **{
        f"cases.workflows.{folder}.{name}": f"cases.workflows.{name}"
        for folder, names in {
            "billing": ("adjustments", "claims", "invoices", "usage"),
            "casework": ("noncompliance",),
            "company": ("setup", "tariffs", "tokens"),
            "factors": ("data_requests", "disputes", "filings"),
        }.items()
        for name in names
    },
}


def is_first_release() -> bool:
    return os.environ.get("BENCHMARKED") == FIRST_RELEASE


def set_up_django() -> None:
    """On the first release, this also lets its modules be imported by today's names."""
    django.setup()
    if not is_first_release():
        return
    for new, old in MOVED.items():
        package, _, name = new.rpartition(".")
        sys.modules[new] = import_module(old)
        setattr(sys.modules.setdefault(package, ModuleType(package)), name, sys.modules[new])
    due = sys.modules["cases.sweep"].accounts_due
    import_module("cases.workflows.step").accounts_due = due  # type: ignore[attr-defined]


def main() -> int:
    if len(sys.argv) < 2 or not (script := HERE / sys.argv[1]).is_file():
        sys.exit(__doc__)
    command = [sys.executable, str(script), *sys.argv[2:]]
    archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=HERE.parent)
    with TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        for name, tree in ((FIRST_RELEASE, folder), ("this checkout", str(HERE.parent))):
            print(f"== {name}", flush=True)
            environment = os.environ | {"BENCHMARKED": name, "PYTHONPATH": tree}
            status = subprocess.run(command, cwd=tree, env=environment, check=False).returncode
    return status


if __name__ == "__main__":
    sys.exit(main())
