from typing import Any

from django.apps import AppConfig
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate, pre_migrate

from cases import guards


class CasesConfig(AppConfig):
    name = "cases"
    default_auto_field = "django.db.models.BigAutoField"

    def ready(self) -> None:
        # SQLite rebuilds a table to alter it, which would silently drop its triggers.
        pre_migrate.connect(guards.remove_for_migration, sender=self)
        post_migrate.connect(guards.install, sender=self)
        connection_created.connect(_stop_compiling)


def _stop_compiling(connection: BaseDatabaseWrapper, **_: Any) -> None:
    """PostgreSQL overrates our subqueries, and takes a second to compile what runs in 20 ms."""
    if connection.vendor == "postgresql":
        connection.connection.execute("SET jit = off")
