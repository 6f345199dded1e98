from functools import cache
from typing import Any

from django.apps import AppConfig
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate, pre_migrate

from cases.record import guards

POSTGRESQL_SESSION = """
    -- Left alone, it takes a second to compile a query that runs in 20 ms, and reads whole tables
    -- as if they were on a spinning disk.
    SET jit = off;
    SET random_page_cost = 1.1;
    -- A session is idle, and must keep its locks, while a file is read or a mail server thinks.
    SET idle_session_timeout = 0;
    -- If a lock holder's whole machine vanishes, the server notices within two minutes.
    SET tcp_keepalives_idle = 60;
    SET tcp_keepalives_interval = 10;
    SET tcp_keepalives_count = 6;
"""


class CasesConfig(AppConfig):
    name = "cases"
    default_auto_field = "django.db.models.BigAutoField"

    def ready(self) -> None:
        # SQLite rebuilds a table to alter it, which would silently drop its triggers.
        pre_migrate.connect(guards.remove_for_migration, sender=self)
        post_migrate.connect(guards.install, sender=self)
        connection_created.connect(_tune_session)
        # Django keeps one column expression for each field, but builds a foreign key's anew for
        # every query, and our tables have many.
        for model in self.get_models():
            for field in model._meta.concrete_fields:
                if field.is_relation:
                    field.get_col = cache(field.get_col)  # type: ignore[method-assign]


def _tune_session(connection: BaseDatabaseWrapper, **_: Any) -> None:
    if connection.vendor == "postgresql":
        connection.connection.execute(POSTGRESQL_SESSION)
