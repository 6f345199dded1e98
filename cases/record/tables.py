"""Building the tables of an empty database straight from the models.

Replaying the migrations is many times slower, since SQLite rebuilds a table for each change to it.
No migration adds rows to an empty database, and a test compares the two results.
"""

from typing import Any

from django.apps import apps
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder


def create(connection: BaseDatabaseWrapper) -> None:
    """In one transaction, so that an interrupted start leaves the database empty."""
    applied = MigrationRecorder.Migration
    models: list[Any] = list(apps.get_models())
    if not MigrationRecorder(connection).has_table():
        models.append(applied)
    with connection.schema_editor() as editor:
        for model in models:
            if model._meta.managed and not model._meta.proxy:
                editor.create_model(model)
        shipped = sorted(MigrationLoader(None).disk_migrations)
        rows = [applied(app=app, name=name) for app, name in shipped]
        applied.objects.using(connection.alias).bulk_create(rows)
