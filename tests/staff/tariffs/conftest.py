from pathlib import Path

import pytest

from tariffs.pack import read_pack


@pytest.fixture
def admin(sign_in):
    return sign_in("administrator")


@pytest.fixture
def account(world):
    """100,000 terminating minutes a month, 60% intrastate, at 0.030 + 12 miles x 0.0001.

    That is $1,872 a month, and $200 more if the interstate minutes have a rate of 0.005.
    """
    pack = read_pack(Path(__file__).parents[2] / "packs" / "tallgrass")
    account = world.account(pack, territory="west")
    world.usage(account, "2025-01..2025-08", direction="terminating", unknown=100_000)
    return account
