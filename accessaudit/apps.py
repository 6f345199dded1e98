from importlib import import_module

from django.apps import AppConfig


class AccessAuditConfig(AppConfig):
    name = "accessaudit"

    def ready(self) -> None:
        # Not in the package's __init__, as is usual: `study` must start without Celery.
        import_module("accessaudit.celery")
