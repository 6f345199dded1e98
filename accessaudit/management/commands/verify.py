from argparse import ArgumentParser
from typing import Any

from django.core.management.base import CommandError
from django.db import DatabaseError

from accessaudit.management.base import DataCommand
from cases.record.verification import Head, verify


class Command(DataCommand):
    help = "Check the history's hash chains, the database's guards and every stored file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--head", help="the head printed by an earlier run; fails if anything up to it is gone"
        )

    def handle(self, head: str | None, **_: Any) -> None:
        try:
            kept = None if head is None else Head.parse(head)
        except ValueError as error:
            raise CommandError(error) from None
        try:
            report = verify(kept)
        except DatabaseError as error:
            raise CommandError(f"The database cannot be read ({error}).") from None
        for problem in report.problems:
            self.stdout.write(problem)
        self.stdout.write(
            f"Checked the guards, {report.entries:,} history entries in {report.chains:,} chains, "
            f"and {report.files:,} files."
        )
        if report.problems:
            raise CommandError(f"Problems found: {len(report.problems):,}.")
        if kept:
            self.stdout.write("Everything up to the head that you kept is unchanged.")
        self.stdout.write("All is intact. Keep this head somewhere else, for `verify --head`:")
        self.stdout.write(str(report.head))
