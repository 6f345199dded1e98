"""A tariff that no code has heard of. Each case file shows the arithmetic behind its figures."""

from pathlib import Path

import pytest

from cases.replay.casefile import read_case_file
from cases.replay.scratch import replay


@pytest.mark.django_db
@pytest.mark.parametrize("path", sorted(Path(__file__).parent.glob("*.yaml")), ids=lambda p: p.stem)
def test_it_runs_from_its_pack_alone(path):
    case = read_case_file(path)
    assert case.pack.rules.id == "tallgrass" and case.story.expect
    result = replay(case)
    assert result.differences == [], "\n".join(result.timeline)
