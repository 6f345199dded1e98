import pytest

from cases.models import Tariff
from tariffs import clauses
from tariffs.differences import compare
from tariffs.pack import parse_pack, shipped_ids, shipped_pack
from tests.staff.tariffs.helpers import latest, preview, problems, shown_values, submit, url


def control(clause):
    return f"clause_{clause.encode().hex()}"


def tariff_step(admin):
    return admin.get(url("setup")).context["items"][1]


@pytest.fixture
def copy(admin):
    admin.post(url("tariff_copy"), {"source": "lumos-va", "name": "Pine", "keep_rates": "on"})
    return Tariff.objects.get(slug="pine")


@pytest.mark.parametrize("pack_id", shipped_ids())
def test_every_citation_is_listed_with_its_use_and_renumbered(pack_id):
    pack = shipped_pack(pack_id)
    cited = clauses.citations(pack)
    assert all(uses.rules or uses.readings or uses.rates for uses in cited.values())
    numbers = {clause: f"90.{n}" for n, clause in enumerate(cited)}
    changed = clauses.renumbered(pack, numbers)
    assert list(clauses.citations(changed).items()) == [(numbers[c], u) for c, u in cited.items()]
    assert changed.rules_text.count("\n") == pack.rules_text.count("\n")
    back = clauses.renumbered(changed, {new: old for old, new in numbers.items()})
    assert back.rules == pack.rules and not compare(pack, back).rates


def test_numbers_can_swap_and_may_be_shared_through_an_anchor():
    pack = parse_pack(
        "format: 1\nid: a\nname: A\njurisdiction: intrastate\nbilling:\n"
        "  due: {clause: &pay 2.10}\n  late_charge: {clause: *pay}\n  claims: {clause: 3}\n",
        b"",
    )
    rules = clauses.renumbered(pack, {"2.10": "3", "3": "2.10"}).rules.billing
    assert (rules.due.clause, rules.late_charge.clause, rules.claims.clause) == ("3", "3", "2.10")


def test_set_up_leads_a_copy_to_the_form_which_stores_one_revision(admin, copy):
    address = url("tariff_clauses", copy.pk)
    item, links = tariff_step(admin)
    assert not item.done and links[0][1] == address
    assert "still cites the original" in admin.get(url("tariff", copy.pk)).text
    typed = shown_values(admin, address) | {
        control("17.5.3"): "§ 4.1, #2",
        control("17.1.1"): "9.10",
    }
    assert "2 of " in preview(admin, address, **typed).text and latest(copy).number == 1
    submit(admin, address, **typed)
    revision = latest(copy)
    assert (revision.number, revision.pack.rules.factors["pvu"].clause) == (2, "4.1, #2")
    assert revision.pack.rates.rows[0].clause == "9.10"
    assert tariff_step(admin)[0].done
    assert (
        "stored while you were working"
        in problems(
            admin, address, **typed | shown_values(admin, address) | {"based_on": 1, "store": ""}
        )[0]
    )


def test_a_copy_may_keep_its_numbers_but_not_lose_one(admin, copy):
    address = url("tariff_clauses", copy.pk)
    typed = shown_values(admin, address)
    blank = typed | {control("17.1.1"): " "}
    assert problems(admin, address, **blank) == ["Give your clause, or keep 17.1.1."]
    assert "Store it" in preview(admin, address, **typed).text
    submit(admin, address, **typed)
    assert tariff_step(admin)[0].done


def test_readings_that_mention_a_replaced_number_are_named():
    assert clauses.still_quoting(shipped_pack("earthlink-fcc"), {"2.5.7": "8"}) == ["due date"]


def test_a_reading_of_no_clause_cites_none(admin, copy):
    assert 'clause">General' not in admin.get(url("tariff", copy.pk)).text
    assert "General" not in clauses.citations(copy.latest.pack)
