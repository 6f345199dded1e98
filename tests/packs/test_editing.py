from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tariffs import editing
from tariffs.differences import compare
from tariffs.errors import FileError, Refusal
from tariffs.pack import parse_pack


def rate(price="0.01", **cells):
    given = {"element": "switching", "unit": "minute", "rate": price, "clause": "6.1"}
    return editing.one_rate(given | cells, "intrastate")


@pytest.mark.parametrize(
    "path, value",
    [
        ("conventions.round_minutes", "exact"),  # written in a flow mapping
        ("conventions.skip_federal_holidays", False),  # left out of one
        ("factors.piu.reports.late", "next_quarter"),  # written in a block
        ("factors.piu.reports.stale_after_months", 9),  # left out of one
        ("factors.piu.defaults.0.value", Decimal("62.5")),
        ("factors.pvu.dispute.grounds", ("data", "market")),
        ("billing.due.days", None),
        ("readings.rounding.text", 'No: "é" # not a comment\nand a second line'),
        ("name", "yes"),
    ],
)
def test_setting_a_key_changes_that_alone_and_keeps_the_comments(tallgrass, path, value):
    place = tuple(int(key) if key.isdigit() else key for key in path.split("."))
    changed = editing.edited(tallgrass, {place: value})
    found = changed.rules.model_dump()
    for key in place:
        found = found[key]
    assert found == value
    differences = compare(tallgrass, changed)
    assert [change.path for change in differences.settings] == [path]
    assert differences.rates == []
    assert "# percent interstate" in changed.rules_text


def test_a_key_shared_through_an_anchor_changes_in_one_place_only():
    text = (
        "format: 1\nid: a\nname: A\njurisdiction: interstate\nnoncompliance:\n"
        "  one: &same {clause: '1', name: N, days: 30, remedy: stop}\n  two: *same\n"
    )
    changed = editing.edited(parse_pack(text, b""), {("noncompliance", "two", "days"): 7})
    assert [rule.days for rule in changed.rules.noncompliance.values()] == [30, 7]


def test_a_value_that_the_schema_forbids_is_refused_without_a_line_number(tallgrass):
    with pytest.raises(Refusal, match=r"^Days should be greater than or equal to 1, not 0\.$"):
        editing.edited(tallgrass, {("billing", "due", "days"): 0})


def test_rules_may_not_drop_a_reading_that_rates_cite(tallgrass):
    with pytest.raises(FileError, match="rates still cite the reading `surcharge_unit`"):
        editing.with_rules(tallgrass, tallgrass.rules_text.partition("  surcharge_unit:")[0])


def test_a_later_date_adds_a_step_and_the_same_date_replaces():
    old = rate(**{"from": date(2025, 1, 1)})
    step = replace(old, starts=date(2025, 7, 1), rate=Decimal("0.02"))
    correction = replace(old, rate=Decimal("0.03"))
    assert editing.merged([old], [step]) == [old, step]
    assert editing.merged([old], [step, correction]) == [step, correction]


def test_an_element_is_known_by_its_id_or_its_name(tallgrass):
    typed = [rate(element="transport"), rate(element="Tandem Transport"), rate(element="Port")]
    found = editing.recognized(tallgrass.rates.rows, typed)
    assert [(row.element, row.name) for row in found] == [
        ("transport", "Tandem transport"),
        ("transport", "Tandem Transport"),
        ("port", "Port"),
    ]


@given(st.decimals(0, 10**6, places=3) | st.decimals(0, 1, places=9))
@example(Decimal("1.250"))
def test_a_rate_is_stored_with_every_digit(price):
    pack = editing.schedule("a", "A", "interstate", [rate(price)])
    assert pack.rates.rows[0].rate.as_tuple()[1:] == price.as_tuple()[1:]


def test_one_territory_can_leave_a_shared_row(tallgrass):
    shared = editing.edited(tallgrass, rates=[rate(territory="east north west")])
    rows = editing.merged(shared.rates.rows, [rate("0.02", territory="west")])
    assert rows == [rate(territory="east north"), rate("0.02", territory="west")]
    [change] = compare(shared, editing.edited(shared, rates=rows)).rates
    assert change == (rate(territory="west"), rate("0.02", territory="west"))


def test_a_row_that_half_overlaps_another_is_refused_on_its_own_line():
    new = replace(rate(**{"class": "8yy"}), line=7)
    with pytest.raises(FileError, match=r"new\.csv, line 7: switching already has a rate"):
        editing.merged([rate(direction="originating")], [new], "new.csv")


def test_differences_in_rates_are_told_apart(tallgrass):
    first, second, *rest = tallgrass.rates.rows
    rows = [replace(second, rate=Decimal("0.5")), *rest, rate(element="port")]
    found = compare(tallgrass, editing.edited(tallgrass, rates=rows))
    assert {change.verb: change.rate for change in found.rates} == {
        "Removed": first,
        "Changed": rows[0],
        "Added": rows[-1],
    }
    assert not compare(tallgrass, editing.edited(tallgrass, rates=tallgrass.rates.rows[::-1]))
