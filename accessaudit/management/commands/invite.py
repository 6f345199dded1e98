from argparse import ArgumentParser
from typing import Any

from django.core.management.base import CommandError
from django.db import transaction

from accessaudit.management.base import DataCommand
from accessaudit.people.reach import local_links_warning
from cases.models import Company, Role
from cases.record import access
from cases.record.access import Actor
from cases.workflows.company import invitations, setup
from tariffs.errors import Refusal


class Command(DataCommand):
    help = "Invite a member of staff, and print the link."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email")
        parser.add_argument(
            "--role",
            choices=[role for role in Role.values if role in access.STAFF],
            default=Role.ADMINISTRATOR.value,
            help="default: %(default)s",
        )
        company = parser.add_mutually_exclusive_group()
        company.add_argument("--company", metavar="NAME", help="needed if there are several")
        company.add_argument("--new-company", metavar="NAME", help="create this company first")

    def handle(self, email: str, role: str, **options: Any) -> None:
        actor, new = Actor(None), options["new_company"]
        if new and role != Role.ADMINISTRATOR:
            raise CommandError("A new company's first person must be an administrator.")
        if new and Company.objects.filter(name__iexact=new).exists():
            raise CommandError(f"{new} already exists. Use --company.")
        try:
            with transaction.atomic():
                if new:
                    company = setup.create_company(actor, Company(name=new))
                else:
                    company = _company(options["company"])
                self.stdout.write(invitations.invite(actor, company, email, role).link)
        except Refusal as refusal:
            raise CommandError(refusal) from None
        if warning := local_links_warning():
            self.stderr.write(warning)


def _company(name: str | None) -> Company:
    companies = list(Company.objects.all())
    found = [company for company in companies if not name or company.name.lower() == name.lower()]
    if len(found) == 1:
        return found[0]
    if not companies:
        raise CommandError("There is no company yet. Create one with --new-company.")
    raise CommandError(f"Give --company as one of: {'; '.join(map(str, companies))}.")
