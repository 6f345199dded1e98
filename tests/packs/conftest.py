from pathlib import Path

import pytest

from tariffs.pack import read_pack


@pytest.fixture
def tallgrass():
    return read_pack(Path(__file__).parent / "tallgrass")
