from argparse import ArgumentParser
from typing import Any

from django.core.management.base import CommandError

from accessaudit.management.base import DataCommand
from accessaudit.people import recovery
from cases.models import User


class Command(DataCommand):
    help = f"Print a link, good for {recovery.HOURS} hours, by which someone sets a new password."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email")
        parser.add_argument(
            "--two-factor",
            action="store_true",
            help="also turn off their two-factor sign-in, for a lost phone",
        )

    def handle(self, email: str, two_factor: bool, **_: Any) -> None:
        user = User.objects.filter(email__iexact=email.strip()).first()
        if not user:
            raise CommandError(f"{email} has no login. The `invite` command makes an invitation.")
        self.stdout.write(recovery.issue_link(user, two_factor))
