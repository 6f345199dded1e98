import pytest

from tests.api.helpers import Api


@pytest.fixture
def analyst(world):
    return Api(world.users["analyst"])


@pytest.fixture
def manager(world):
    return Api(world.users["manager"])


@pytest.fixture
def customer(world):
    return Api(world.users["customer"])
