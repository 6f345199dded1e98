"""Time importing invoices, and importing and auditing bill lines, on SQLite.

    python benchmarks/imports.py [--invoices N] [--lines N]

Each import is timed from its upload, through its preview, until it is stored.
"""

import argparse
import os
import sys
from tempfile import TemporaryDirectory

import beside
from django.core.management import call_command

from accessaudit.celery import spare_the_collector

LINES_SECONDS = 60  # for 100,000


def main() -> int:
    parser = argparse.ArgumentParser(description="Benchmark the imports.")
    parser.add_argument("--invoices", type=int, default=1500)
    parser.add_argument("--lines", type=int, default=100_000, help="0 leaves them out")
    args = parser.parse_args()
    with TemporaryDirectory() as folder:
        os.environ.update(
            DJANGO_SETTINGS_MODULE="accessaudit.settings",
            ACCESSAUDIT_DATA=folder,
            DATABASE_URL="",
            REDIS_URL="",
            EMAIL_URL="",
        )
        beside.set_up_django()
        call_command("migrate", verbosity=0)
        import imports_work  # it imports models, so it waits for the settings

        spare_the_collector()  # as in the workers, which run imports
        company = imports_work.Billing()
        company.import_invoices(args.invoices)
        if args.lines and not beside.is_first_release():  # which had no bill lines
            return int(company.audit_lines(args.lines) > LINES_SECONDS * args.lines / 100_000)
    return 0


if __name__ == "__main__":
    sys.exit(main())
