from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate

from cases import guards


class CasesConfig(AppConfig):
    name = "cases"
    default_auto_field = "django.db.models.BigAutoField"

    def ready(self) -> None:
        # SQLite rebuilds a table to alter it, which would silently drop its triggers.
        pre_migrate.connect(guards.remove_for_migration, sender=self)
        post_migrate.connect(guards.install, sender=self)
