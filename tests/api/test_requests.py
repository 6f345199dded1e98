"""What holds for every request: errors, lists, keys, and the schema."""

import re
from datetime import timedelta

import pytest
from django.core.files.base import ContentFile
from django.core.management import call_command
from django.db.models import F
from django.utils import timezone

from cases.models import Customer
from cases.models.api import IdempotencyKey
from tests.api.helpers import Api, failure
from tests.world import World


def key(text="k-1"):
    return {"headers": {"Idempotency-Key": text}}


@pytest.mark.parametrize(
    ("body", "field"),
    [
        (b'{"name": "A", "nmae": 1}', "nmae"),
        (b'{"name": "A", "id": 7}', "id"),
        (b'{"name": "A", "name": "B"}', "name"),
        (b'{"name": "A\\u0000"}', "name"),
        (b'{"name": "\\ud800"}', "name"),
        (b'{"name": 7}', "name"),
        (b'{"name": NaN}', "name"),
        (b'{"name": "A", "company": true}', "company"),
        (b'{"name": "A", "company": 1e999}', "company"),
        (b'{"name": "A", "company": ' + b"9" * 40 + b"}", "company"),
        (b"{}", "name"),
        (b'{"name": ', None),
        (b'["name"]', None),
        (b"null", None),
        (b"\xff\xfe\xfd", None),
        (b"[" * 100_000, None),
        (b'{"name": ' + b"9" * 5000 + b"}", None),
        (b'{"name": 1e99999999999999999999999}', None),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_a_bad_body_is_refused_by_name(analyst, body, field):
    error = failure(analyst.post("customers/", body), 400)
    assert (error["code"], error["field"]) == ("invalid", field)
    assert Customer.objects.count() == 1


def test_every_problem_is_listed_with_its_path(world, analyst):
    total = {"end_office": world.office.pk, "direction": "originating", "jurisdiction": "unknown"}
    totals = [total | {"minutes": "1"}, total | {"minutes": "1e3"}]
    body = {"account": world.account().pk, "period": "2025-13", "totals": totals}
    problems = failure(analyst.post("usage/", body), 400)["problems"]
    assert [problem["field"] for problem in problems] == ["period", "totals.1.minutes"]


def test_another_companys_row_cannot_be_named_in_a_body(world, analyst):
    other, account = World("Other Telephone"), world.account()
    for field, pk in (
        ("owner", other.users["analyst"].pk),
        ("other_tariff", other.account().other_tariff_id),
    ):
        assert failure(analyst.patch(f"accounts/{account.pk}/", {field: pk}), 400)["field"] == field


@pytest.mark.parametrize(
    "query",
    [
        "staus=open",
        "status=shut",
        "status=",
        "ban=%00",
        "status=open&status=met",
        "account=" + "9" * 30,
        "due_from=0001-01-01",
        "due_to=2025-02-30",
        "order=clause",
        "page=0",
        "page_size=501",
    ],
)
def test_a_bad_parameter_is_refused_by_name(analyst, query):
    assert failure(analyst.get(f"deadlines/?{query}"), 400)["field"] == query.partition("=")[0]


def test_errors_from_outside_a_view_have_the_same_shape(analyst):
    assert failure(analyst.get("nowhere/"), 404)["code"] == "not_found"
    failure(analyst.get(f"accounts/{'9' * 30}/"), 404)
    failure(analyst.post("customers/", "name=A", content_type="text/plain"), 415)
    assert "slash" in failure(analyst.post("customers", {"name": "A"}), 404)["message"]


def test_lists_are_filtered_ordered_and_paged(world, analyst):
    for name in ("Zed Wireless", "Bay Wireless", "Mid Wireless"):
        world.add_customer(name)
    first = analyst.read("customers/", name="wireless", order="-name", page_size=2)
    assert (first["count"], [row["name"][0] for row in first["results"]]) == (3, ["Z", "M"])
    last = analyst.get(first["next"].removeprefix("http://testserver")).json()
    assert ([row["name"][0] for row in last["results"]], last["next"]) == (["B"], None)


def test_a_key_replays_its_answer_and_refuses_another_request(analyst, manager):
    first = analyst.post("customers/", b'{"name": "A", "acna": "AAA"}', **key())
    again = analyst.post("customers/", b'{"acna":"AAA","name":"A"}', **key())
    assert (again.status_code, again.content) == (201, first.content)
    assert "Idempotent-Replayed" in again and "Idempotent-Replayed" not in first
    assert failure(analyst.post("customers/", {"name": "B"}, **key()), 409)["code"] == "key_reused"
    assert (
        manager.post("customers/", {"name": "B"}, **key()).status_code == 201
    )  # keys are personal
    assert Customer.objects.count() == 3


def test_a_key_is_free_after_a_failure_and_after_a_day(analyst):
    failure(analyst.post("customers/", {"name": "Acme Long Distance"}, **key()), 422)
    assert analyst.post("customers/", {"name": "A"}, **key()).status_code == 201
    IdempotencyKey.objects.update(created_at=F("created_at") - timedelta(hours=25))
    assert analyst.post("customers/", {"name": "B"}, **key()).json()["name"] == "B"
    assert IdempotencyKey.objects.get().created_at > timezone.now() - timedelta(hours=1)
    assert failure(analyst.post("customers/", {}, **key("a b")), 400)["field"] == "Idempotency-Key"


def test_a_key_knows_a_file_by_its_content_and_replays_a_removal(world, analyst):
    account, contact = world.account(), world.customer.contacts.get()

    def send(content):
        body = {"account": account.pk, "file": ContentFile(content, "a.csv")}
        return analyst.post("uploads/", body, **key()).status_code

    assert [send(b"one"), send(b"one"), send(b"two")] == [201, 201, 409]
    assert account.uploads.get().file.read() == b"one"
    for _ in range(2):
        assert analyst.delete(f"contacts/{contact.pk}/", **key("k-2")).status_code == 204


def test_the_schema_is_public_and_valid_with_no_warnings(db, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    schema = Api().read("schema/")
    body = schema["components"]["schemas"]["CompleteAuditRequest"]
    assert (body["required"], body["additionalProperties"]) == (["value"], False)


def test_the_reference_is_public_and_loads_only_our_own_files(db):
    page = Api().get("/api/v1/").text
    addresses = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert len(addresses) == 5
    assert {Api().get(address).status_code for address in addresses if address[0] == "/"} == {200}
    assert "//" not in page
