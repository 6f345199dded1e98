import gc
from datetime import UTC, datetime

import pytest
from django.core.cache import caches
from django.test import Client
from hypothesis import HealthCheck, settings

from cases.record import guards
from tests.world import World

pytest_plugins = ["tests.optional"]
# These go over the whole product, and take over half of the suite's time.
WHOLE_PRODUCT = (
    "tests/api/test_access.py",
    "tests/browser/",
    "tests/record/test_backup.py",
    "tests/releases/",
    "tests/test_demo.py",
    "tests/test_routes.py",
)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_itemcollected(item):
    if item.nodeid.startswith(WHOLE_PRODUCT):
        item.add_marker("whole")


def pytest_collection_finish():
    gc.freeze()  # the modules and tests stay to the end, so the collector need not look at them


@pytest.fixture(autouse=True)
def _forget_results():
    """Another test's rows had the same ids and dates."""
    caches["local"].clear()


@pytest.fixture
def world(db):
    return World()


@pytest.fixture
def in_june_2025(time_machine):
    """For a story set in early 2025, whose accounts would otherwise catch up on every day since."""
    time_machine.move_to(datetime(2025, 6, 20, 17, tzinfo=UTC))


@pytest.fixture
def sign_in(world):
    """A client for one of the world's roles, or for any user."""

    def sign_in(who):
        client = Client()
        client.force_login(world.users.get(who, who))
        return client

    return sign_in


@pytest.fixture(autouse=True, scope="session")
def _flush_past_the_guards():
    """Django empties the tables after a transactional test, which the guards would refuse."""
    from django.core.management.commands.flush import Command

    flush = Command.handle

    def unguarded(self, **options):
        guards.remove(options["database"])
        flush(self, **options)
        guards.install(options["database"])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Command, "handle", unguarded)
        yield
