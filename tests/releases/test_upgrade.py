"""What each release stored opens in the current code, whole, and its waiting work gets done."""

import hashlib
import json
from contextlib import nullcontext

import pytest
from django.db import connection

from tests.releases.comparing import lost_values
from tests.releases.stored import HERE, RELEASES, Installation, empty_postgresql
from tests.releases.structure import structure

# In this order: the records are read before any waiting work changes them.
ERRANDS = (
    "answers",
    "downloads",
    "pages",
    "feed",
    "single_sign_on",
    "mail",
    "jobs",
    "effects",
    "review",
)


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.services)])
def database_url(request):
    if connection.vendor != request.param:  # the suite is run once on each
        pytest.skip(f"upgrades on {request.param}")
    with empty_database() as url:
        yield url


def empty_database():
    return empty_postgresql() if connection.vendor == "postgresql" else nullcontext("")


@pytest.fixture(scope="module")
def built_from_the_models(tmp_path_factory):
    """The structure of a new installation, for which `migrate` replays no migration."""
    with empty_database() as url:
        site = Installation(
            HERE.parents[1], tmp_path_factory.mktemp("new") / "data", url, "2026-01-01T12:00Z"
        )
        site.run("accessaudit", "migrate")
        return structure(site)


@pytest.fixture(params=RELEASES, ids=str)
def release(request):
    return request.param


@pytest.fixture
def site(release, database_url, tmp_path):
    return Installation(HERE.parents[1], tmp_path / "data", database_url, release.facts["now"])


def test_the_database_and_files_of_a_release_are_upgraded(release, site, built_from_the_models):
    site.load(release)
    site.run("accessaudit", "migrate")
    # Migrations alone made these tables, so this also shows that the two ways agree.
    assert_same_structure(site, built_from_the_models)
    assert_all_is_kept(release, site)


def test_the_backup_of_a_release_is_restored(release, site, built_from_the_models):
    site.run("accessaudit", "restore", release.folder / "backup.zip")
    assert_same_structure(site, built_from_the_models)
    assert_all_is_kept(release, site)


def assert_same_structure(site, new):
    old = structure(site)
    differences = [f"{'migrated' if line in old else 'new'}: {line}" for line in sorted(old ^ new)]
    assert not differences, "\n".join(differences)


def corrected(answers):
    """Outsiders are no longer told that a letter was "not emailed". Staff read the stored words."""
    outsiders = json.dumps({role: answers[role] for role in ("customer", "auditor")})
    reworded = outsiders.replace("issued, but not emailed:", "issued in the portal:")
    return answers | json.loads(reworded)


def assert_all_is_kept(release, site):
    """One long check, since each test of its own would pay for an upgrade again."""
    facts, recorded = release.facts, release.json("answers")
    present = {hashlib.sha256(content).hexdigest() for content in site.stored_files().values()}
    assert [name for name, digest in recorded["files"].items() if digest not in present] == []

    seen = site.visit(release, *ERRANDS)
    lost = list(lost_values(corrected(recorded["answers"]), seen["answers"]))
    assert not lost, "\n".join(lost)
    assert seen["downloads"] == recorded["downloads"]
    assert {page: status for page, status in seen["pages"].items() if status != 200} == {}
    assert "BEGIN:VEVENT" in seen["feed"]
    assert seen["single_sign_on"] == facts["single_sign_on"]
    assert set(facts["queued_mail"]) <= set(seen["mail"])

    for job, after, effect in zip(facts["jobs"], seen["jobs"], seen["effects"], strict=True):
        assert (after["state"], after["error"]) == ("done", ""), job["handler"]
        # A job also ends as done if it found nothing to do, or put a problem on its import.
        assert list(lost_values(job["then"], effect)) == [], job["handler"]

    before, after = seen["review"]["money"]
    assert before == after
    assert {"double_credit", "apply_credit"} <= set(seen["review"]["tasks"])
    assert seen["review"]["unclocked_claims"] == 0

    # Last, so that it also covers what was just added to the release's history.
    assert "All is intact" in site.run("accessaudit", "verify", "--head", facts["head"])


ANSWER = {"results": [{"id": 1, "due": "9.50", "tags": ["a"], "final": True}, {"ban": "B"}]}


def test_an_answer_may_gain_fields_and_rows():
    first, second = ANSWER["results"]
    later = {"count": 4, "results": [{"id": 2}, {"ban": "A"}, second | {"n": 1}, first | {"n": 1}]}
    assert list(lost_values(ANSWER, later)) == []


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda rows: rows[0].update(due="9.5"), " #1 due: was '9.50', is '9.5'"),
        (lambda rows: rows[0].update(final=1), " #1 final: was True, is 1"),
        (lambda rows: rows[0].update(tags=[]), " #1 tags: was ['a'], is []"),
        (lambda rows: rows[0].update(tags=["b"]), " #1 tags[0]: was 'a', is 'b'"),
        (lambda rows: rows[0].pop("due"), " #1 due: is gone"),
        (lambda rows: rows.pop(0), " #1: is gone"),
        (lambda rows: rows[1].update(ban="C"), ": no row has {'ban': 'B'}"),
    ],
)
def test_an_answer_that_loses_anything_is_caught(change, complaint):
    rows = [dict(row) for row in ANSWER["results"]]
    change(rows)
    assert list(lost_values(ANSWER, {"results": rows})) == [complaint]
