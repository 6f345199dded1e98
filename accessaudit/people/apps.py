from importlib import import_module
from typing import Any

from django.apps import AppConfig, apps
from django.core.management import call_command
from django.db.models.signals import post_migrate


class PeopleConfig(AppConfig):
    name = "accessaudit.people"

    def ready(self) -> None:
        import_module("accessaudit.people.events")
        post_migrate.connect(create_cache_table, sender=apps.get_app_config("cases"))


def create_cache_table(using: str, **_: Any) -> None:
    """The rate limits live there, and `migrate` should be all that an installation needs."""
    call_command("createcachetable", database=using, verbosity=0)
