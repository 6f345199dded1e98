import csv
import io
import json
import random
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from accessaudit.cli import main
from cases.calls.comparing import pairing, sifting
from cases.calls.comparing.run import Party, compare
from cases.calls.options import CallFile

SAMPLE = Path(__file__).with_name("reconcile")
START = datetime.fromisoformat("2026-03-06")
ATLANTA, NEW_YORK, HOME = "4045550101", "2125550102", "7065550103"


def random_calls(seed, count=300, seconds=2 * 86_400):
    """As (second, calling, called, duration), with a busy number, redials and missing callers."""
    draw = random.Random(seed)
    calls = set()
    while len(calls) < count:
        at = draw.randrange(seconds)
        calling = draw.choice(["", ATLANTA, f"212555{draw.randrange(10_000):04}"])
        called = draw.choice([HOME, f"706555{draw.randrange(10_000):04}"])
        for redial in range(draw.choice([1, 1, 1, 3])):
            calls.add((at + 3 * redial, calling, called, draw.randrange(600)))
    return sorted(calls)


def shifted(calls, seconds):
    return [(at + seconds, *rest) for at, *rest in calls]


@pytest.fixture
def run(tmp_path):
    def party(name, calls):
        rows = [f"{START + timedelta(seconds=at)},{a},{b},{length}" for at, a, b, length in calls]
        (tmp_path / name).write_text("\n".join(["start,calling,called,seconds", *rows, ""]))
        return Party([CallFile(tmp_path / name)])

    def run(ours, theirs, **options):
        return compare(party("ours.csv", ours), party("theirs.csv", theirs), **options).as_json()

    return run


def test_the_sample_gives_its_known_answers(capsys, tmp_path):
    listing = tmp_path / "differences.csv"
    files = [str(SAMPLE / "ours.csv"), "--against", str(SAMPLE / "theirs.csv")]
    assert main(["reconcile", *files, "--json", "--differences", str(listing)]) == 0
    found = json.loads(capsys.readouterr().out)
    for name, expected in json.loads((SAMPLE / "expected.json").read_text()).items():
        if isinstance(expected, dict):
            assert {key: found[name][key] for key in expected} == expected
        else:
            assert found[name] == expected
    assert found["explained_seconds"] == {
        "only_ours": -10059,
        "only_theirs": 3018,
        "rounding": 1470,
        "duration_differs": 0,
    }
    rows = list(csv.DictReader(io.StringIO(listing.read_text("utf-8-sig"))))
    assert len(rows) == 24 + 9 + 17 + 14
    for whose, name in (("our", "ours.csv"), ("their", "theirs.csv")):
        lines = (SAMPLE / name).read_text().splitlines()
        for row in rows:
            if row[f"{whose}_line"]:
                assert row["called"] in lines[int(row[f"{whose}_line"]) - 1]


def test_their_zone_leaves_only_the_drift(capsys):
    files = [str(SAMPLE / "ours.csv"), "--against", str(SAMPLE / "theirs.csv")]
    assert main(["reconcile", *files, "--their-time-zone", "UTC"]) == 0
    text = capsys.readouterr().out
    assert text.startswith("Their records show 92.85 fewer minutes than ours")
    assert "Their clock is 3 s ahead of ours." in text


def test_a_file_that_cannot_be_read_is_named(capsys):
    assert main(["reconcile", str(SAMPLE / "ours.csv"), "--against", "absent.csv"]) == 2
    assert "absent.csv: The file cannot be opened" in capsys.readouterr().err


def test_a_file_matches_itself_wholly(run):
    calls = random_calls(1)
    found = run(calls, calls)
    assert (found["matched"]["calls"], found["clock_offset_seconds"]) == (len(calls), 0)
    assert found["finding"] == "The two sides agree on every call."


@pytest.mark.parametrize("seed", [2, 3])
def test_each_call_is_in_one_group_whatever_their_clock(run, seed):
    draw, ours = random.Random(seed), random_calls(seed)
    theirs = random_calls(seed + 100, 20) + [
        (at + draw.randint(-2, 2), draw.choice([a] * 8 + ["", NEW_YORK]), b, -(-length // 6) * 6)
        for at, a, b, length in ours
        if draw.random() < 0.9
    ]
    shift = draw.randrange(-50_000, 50_000)
    found, later = run(ours, theirs), run(ours, shifted(theirs, shift))
    assert later["clock_offset_seconds"] - found["clock_offset_seconds"] == shift
    groups = ("matched", "only_ours", "only_theirs", "calling_differs", "explained_seconds")
    assert [found[name] for name in groups] == [later[name] for name in groups]
    assert found["matched"]["calls"] + found["only_ours"]["calls"] == len(ours)
    assert found["matched"]["calls"] == len(theirs) - found["only_theirs"]["calls"]
    assert found["only_theirs"]["calls"] <= 22
    gap = sum(call[3] for call in theirs) - sum(call[3] for call in ours)
    assert sum(found["explained_seconds"].values()) == gap


@pytest.mark.parametrize("turn", [130_000, 168_000])
def test_a_clock_that_ignores_daylight_saving_is_followed(run, turn):
    ours = random_calls(4, 600)
    theirs = [(at + (18_000 if at < turn else 14_400), *rest) for at, *rest in ours]
    found = run(ours, theirs)
    assert (found["matched"]["calls"], found["clock_offset_seconds"]) == (len(ours), 18_000)
    assert [change["offset_seconds"] for change in found["clock_changes"]] == [14_400]


@pytest.mark.parametrize("jump", [3600, -3600])
def test_batches_change_nothing(run, monkeypatch, jump):
    ours = random_calls(4)
    theirs = [(at + jump * (at > 86_400), *rest) for at, *rest in ours[10:] + random_calls(5, 10)]
    at_once = run(ours, theirs)
    assert at_once["clock_changes"]
    monkeypatch.setattr(sifting, "BATCH", 150)
    monkeypatch.setattr(pairing, "BATCH", 80)
    monkeypatch.setattr("cases.calls.duplicates.SORTED", 200)
    assert run(ours, theirs) == at_once


def test_a_clock_that_drifts_is_followed(run):
    ours = random_calls(5, 900)
    found = run(ours, [(at + at // 6000, *rest) for at, *rest in ours])
    assert found["matched"]["calls"] == len(ours)


def test_a_flood_of_calls_between_two_numbers(run):
    draw = random.Random(6)
    ours = sorted({(draw.randrange(60), ATLANTA, HOME, draw.randrange(900)) for _ in range(1500)})
    found = run(ours, shifted(ours[100:], 3600))
    assert found["clock_offset_seconds"] == 3600
    assert (found["only_ours"]["calls"], found["only_theirs"]["calls"]) == (100, 0)
    assert found["duration_differs"]["calls"] == 0


def test_the_order_of_preference(run):
    ours = [
        (100, ATLANTA, HOME, 10),  # a redial: the nearer time has the wrong duration
        (104, ATLANTA, HOME, 200),
        (1000, ATLANTA, HOME, 60),  # the same caller, before a nearer one
        (2000, NEW_YORK, HOME, 61),  # another caller, and the durations agree
        (3000, NEW_YORK, HOME, 61),  # another caller, and they do not
        (4000, "", HOME, 61),  # no caller on either side, and they do not
        (5000, ATLANTA, HOME, 60),  # a second too far apart
    ]
    theirs = [
        (103, ATLANTA, HOME, 12),
        (107, ATLANTA, HOME, 204),
        (1000, NEW_YORK, HOME, 60),
        (1005, ATLANTA, HOME, 90),
        (2000, ATLANTA, HOME, 66),
        (3000, ATLANTA, HOME, 72),
        (4000, "", HOME, 120),
        (5006, ATLANTA, HOME, 60),
    ]
    found = run(ours, theirs, offset=0, increment=6)
    assert found["explained_seconds"] == {
        "only_ours": -182,
        "only_theirs": 312,
        "rounding": 11,
        "duration_differs": 30,
    }
    move = {"ours": "interstate", "theirs": "intrastate", "because": "calling_differs"}
    assert found["moved"] == [move | {"calls": 1, "seconds": 61}]


def test_files_of_other_days_are_said_to_be(run):
    calls = random_calls(7, 50)
    found = run(calls, shifted(calls, 30 * 86_400))
    assert found["barely_match"]
    assert "cover different days" in found["warnings"][0]
    assert "barely match" in found["warnings"][1]


def test_lines_count_empty_ones_and_duplicates_count_once(tmp_path):
    call = f"2026-01-05 10:00:00,{ATLANTA},{HOME},60\n"
    (tmp_path / "a.csv").write_text(f"start,calling,called,seconds\n\n\n{call}{call}")
    (tmp_path / "b.csv").write_text("start,calling,called,seconds\n")
    found = compare(*(Party([CallFile(tmp_path / name)]) for name in ("a.csv", "b.csv")))
    assert [call["our_line"] for call in found.samples["only_ours"]] == [4]
    assert "Their files have no calls to compare." in found.warnings()
