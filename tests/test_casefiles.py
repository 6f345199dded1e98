from pathlib import Path

import pytest

from cases.replay.casefile import read_case_file
from cases.replay.scratch import replay

FILES = sorted((Path(__file__).parent / "casefiles").glob("*.yaml"))


@pytest.mark.django_db
@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_case_file(path):
    case = read_case_file(path)
    assert case.story.expect
    result = replay(case)
    assert result.differences == [], "\n".join(result.timeline)
