import pytest

from tests.imports.desk import Desk


@pytest.fixture
def desk(world):
    return Desk(world)
