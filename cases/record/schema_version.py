"""Whether the database's tables are those that this release works on."""

from enum import Enum

from django.db import connection
from django.db.migrations.loader import MigrationLoader


class Version(Enum):
    """Each value says what is wrong and what to do about it."""

    CURRENT = ""
    EMPTY = (
        "The database is empty. Check ACCESSAUDIT_DATA and DATABASE_URL, or start "
        "`accessaudit serve` to set it up."
    )
    EARLIER = (
        "The database is from an earlier release. To upgrade it, start `accessaudit serve` or run "
        "`accessaudit migrate`."
    )
    LATER = (
        "The database is from a later release. Install that release again, or restore a backup "
        "of this one into a new data folder."
    )


def of_database() -> Version:
    loader = MigrationLoader(connection)
    applied, shipped = set(loader.applied_migrations), set(loader.graph.nodes)
    if not applied:
        return Version.EMPTY
    # Only ours count, since a library may squash its migrations and drop the old names.
    if any(app == "cases" for app, _ in applied - shipped):
        return Version.LATER
    return Version.EARLIER if shipped - applied else Version.CURRENT
