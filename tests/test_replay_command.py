import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from cases.replay.casefile import parse_case_file
from cases.replay.scratch import replay
from tariffs.errors import FileError

ROOT = Path(__file__).parents[1]
AGREED = (ROOT / "tests/casefiles/lumos-agreed-revision.yaml").read_text()


def run(*arguments):
    command = [sys.executable, "-m", "accessaudit", "replay", *map(str, arguments)]
    # A replay must use its scratch database whatever the environment names.
    elsewhere = {"DATABASE_URL": "sqlite:////absent/real.db", "DJANGO_SETTINGS_MODULE": "absent"}
    options = {"capture_output": True, "text": True, "cwd": ROOT, "env": os.environ | elsewhere}
    return subprocess.run(command, check=False, **options)


def test_json_is_only_what_was_observed_and_a_difference_exits_1(tmp_path):
    path = tmp_path / "case.yaml"
    path.write_text(AGREED.replace("11524.00", "11524.01"))
    result = run(path, "--json")
    observed = json.loads(result.stdout)
    assert result.returncode == 1
    assert "charge for 2024-12: expected 11524.01, got 11524.00" in result.stderr
    assert observed["factors"]["pvu.originating"]["2025-05"] == 33
    assert observed["adjustments"] == {"2025-04": ["1039.14"], "2025-05": ["1039.14"]}


def test_a_malformed_file_exits_2(tmp_path):
    result = run(tmp_path / "absent.yaml")
    assert (result.returncode, result.stdout) == (2, "")
    assert "absent.yaml: No such file" in result.stderr


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "retroactive:",
            "retroactiv:",
            "line 12: unknown key `retroactiv`; did you mean `retroactive`",
        ),
        ("value: 45", "value: many", "line 8: `value`: should be a number"),
        ("value: 45", "value: true", "line 8: `value`: should be a number"),
        ("2025-05-19", "2025-05-01", "line 10: events are out of date order"),
        ("2025-05-19", "2025-02-30", "line 10: '2025-02-30' is not a date"),
        ("2025-06-12", "2025-09-12", "line 12: this event is after `until`"),
        ("do: agree", "do: concur", "line 12: 'concur' is not one of"),
        ("lumos-va", "lumos", "line 2: 'lumos' is neither a pack file nor"),
        ("miles: 12", "miles: 12, miles: 13", "line 2: `miles` is given twice"),
        ("miles: 12", "bill_day: 29", "line 2: `bill_day` should be less than or equal to 28"),
        ("2024-12..2025-07", "2025-07..2024-12", "line 5: `periods`: .* ends before it starts"),
        ("until: 2025-08-05", "until: [", "line \\d+: not valid YAML"),
    ],
)
def test_a_mistake_is_named_with_its_line(old, new, message):
    with pytest.raises(FileError, match=f"case.yaml, {message}"):
        parse_case_file(AGREED.replace(old, new), "case.yaml")


@pytest.mark.django_db
def test_an_unknown_territory_is_named_with_its_line():
    case = parse_case_file(AGREED.replace("miles: 12", "territory: atlantis"), "case.yaml")
    with pytest.raises(FileError, match="line 2: No territory is 'atlantis'"):
        replay(case)


@pytest.mark.django_db
def test_every_kind_of_expectation_can_fail():
    wrong = """expect:
      factors: {pvu.originating: {2025-01: 21}}
      charges: {2024-12: '1.00'}
      adjustments: {2025-04: ['1039.14']}
      refused: [1]
      deadlines: [{kind: data_response, status: missed}]
      flags: [violation]
      audit_paid_by: company
      invoices: {A: {credit: '0.00'}}
    """
    case = parse_case_file(AGREED.partition("expect:")[0] + wrong, "case.yaml")
    assert len(replay(case).differences) == 8
