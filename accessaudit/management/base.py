from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import DatabaseError

from cases.record import schema_version


class DataCommand(BaseCommand):
    """A command that works on the records, and so needs this release's tables."""

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            version = schema_version.of_database()
        except DatabaseError as error:
            raise CommandError(
                f"The database cannot be read ({error}). Check ACCESSAUDIT_DATA and DATABASE_URL."
            ) from None
        if version is not schema_version.Version.CURRENT:
            raise CommandError(version.value)
        return super().execute(*args, **options)
