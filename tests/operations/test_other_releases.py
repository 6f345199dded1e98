"""No command or part works on the tables of another release."""

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError, call_command
from django.db import OperationalError
from django.db.migrations.recorder import MigrationRecorder

from accessaudit import serve_command
from cases.record import schema_version
from cases.record.schema_version import Version

pytestmark = pytest.mark.django_db
APPLIED = MigrationRecorder.Migration.objects


def make_earlier():
    APPLIED.filter(app="cases").latest("name").delete()


def make_later():
    APPLIED.create(app="cases", name="9999_yet_to_come")


@pytest.mark.parametrize(
    ("command", "spoil", "says"),
    [
        ("sweep", make_earlier, "from an earlier release"),
        ("verify", make_earlier, "from an earlier release"),
        ("invite kim@example.example", make_later, "from a later release"),
        ("recover kim@example.example", lambda: APPLIED.all().delete(), "is empty"),
    ],
)
def test_a_command_says_why_it_cannot_use_the_database(command, spoil, says):
    spoil()
    with pytest.raises(CommandError, match=says):
        call_command(*command.split())


def test_a_migration_that_a_library_has_dropped_is_no_later_release():
    APPLIED.create(app="account", name="0000_since_squashed")
    assert schema_version.of_database() is Version.CURRENT


@pytest.mark.parametrize("start", [serve_command._migrate, serve_command._wait_for_migration])
def test_no_part_starts_on_a_later_release(start):
    make_later()
    with pytest.raises(ImproperlyConfigured, match="from a later release"):
        start()


def test_a_worker_waits_until_the_database_is_up_and_upgraded(monkeypatch, capsys):
    looks = [OperationalError("It is starting."), Version.EARLIER, Version.EARLIER, Version.CURRENT]

    def look():
        if isinstance(found := looks.pop(0), Exception):
            raise found
        return found

    monkeypatch.setattr(schema_version, "of_database", look)
    monkeypatch.setattr(serve_command, "LOOK_AGAIN", 0)
    monkeypatch.setattr(serve_command.connections, "close_all", lambda: None)
    serve_command._wait_for_migration()
    assert looks == []
    assert capsys.readouterr().err.splitlines() == [
        "Waiting for the database. It is starting.",
        "Waiting for `serve --only web` to set up or upgrade the database.",
    ]
