"""A bill's variance is split by cause, and corrected once."""

from decimal import Decimal

import pytest

from cases.models import BillFinding, Task
from cases.reports import bill_findings
from cases.workflows.billing import (
    adjustments,
    bill_lines,
    claim_decisions,
    claims,
    corrections,
    invoices,
)
from cases.workflows.company import setup
from tariffs import editing
from tariffs.bill_audit import NOT_IN_TARIFF, UNCHECKED
from tariffs.errors import Refusal
from tests.workflows.billing.bills import RIGHT, balance, bill, line, lines, open_account
from tests.world import D, P

WRONG_RATE = {"Local switching": ("intrastate", 60_000, None, "0.025", 1500)}


def split(minutes_in_state, minutes_out):
    return {
        "Local switching": ("intrastate", minutes_in_state, None, "0.02", minutes_in_state // 50),
        "Transport": ("intrastate", minutes_in_state, 12, "0.001", minutes_in_state * 12 // 1000),
        "Termination": ("intrastate", minutes_in_state, None, "0.0005", minutes_in_state // 1000),
        "Flat rate": ("interstate", minutes_out, None, "0.005", minutes_out // 200)
        if minutes_out
        else None,
    }


def by_cause(found):
    sums = {}
    for variance in found.audit.variances:
        sums[variance.cause] = sums.get(variance.cause, 0) + variance.amount
    return sums


@pytest.mark.parametrize(
    ("billed", "causes"),
    [
        (lines(), {}),
        (lines({"Termination": ("intrastate", 120_000, None, "0.0005", 60)}), {}),
        (lines(WRONG_RATE), {"rate": 300}),
        (lines({"Transport": ("intrastate", 60_000, 15, "0.001", 900)}), {"mileage": 180}),
        (lines({"Local switching": ("intrastate", 61_000, None, "0.02", 1220)}), {"quantity": 20}),
        (lines(split(70_000, 40_000)), {"quantity": 330}),
        (lines(split(80_000, 20_000)), {"factor": 560}),
        (lines(split(100_000, 0)), {"factor": 1120}),
        (lines(split(80_000, 30_000)), {"factor": 280, "quantity": 330}),
        (lines({"Termination": None}), {"not_billed": -60}),
        (lines(extra=[("Transport", *RIGHT["Transport"])]), {"billed_twice": 720}),
        (lines({"Flat rate": ("interstate", 40_000, None, "0.005", 209)}), {"arithmetic": 9}),
        (
            lines(extra=[("Transport", "interstate", 40_000, 12, "0.001", 480)]),
            {"not_in_tariff": 480},
        ),
        (lines(extra=[("Trunk port", "intrastate", 2, None, "55", 110)]), {"rate": 10}),
        (
            lines({"Transport": ("intrastate", 50_000, 15, "0.002", 1501)}),
            {"rate": 750, "mileage": 150, "quantity": -120, "arithmetic": 1},
        ),
    ],
)
def test_each_cause_is_found_to_the_cent(world, billed, causes):
    account = open_account(world, "2025-01")
    bill(world, account, "2025-01", itemized=billed)
    found = balance(world, account, "2025-01")
    assert by_cause(found) == causes
    assert found.correction_due == -sum(causes.values())
    assert found.charged == found.explained


def test_a_line_with_no_meaning_is_neither_credited_nor_billed_again(world):
    account = open_account(world, "2025-01")
    renamed = [("LS2", *WRONG_RATE["Local switching"]), ("SURCH", "", 1, None, "25", 25)]
    bill(world, account, "2025-01", itemized=lines({"Local switching": None}, renamed))
    assert balance(world, account, "2025-01").differences == {"unchecked": 325}
    assert bill_findings.unmapped_names(world.company) == ["LS2", "SURCH"]

    def name(**meanings):
        bill_lines.name_elements(world.actor("2025-02-02"), world.company, meanings)
        return balance(world, account, "2025-01")

    assert name(ls2=["switching"], SURCH=[UNCHECKED]).differences == {
        "not_corrected": 300,
        "unchecked": 25,
    }
    assert by_cause(name(SURCH=[NOT_IN_TARIFF])) == {"rate": 300, "not_in_tariff": 25}
    assert bill_findings.unmapped_names(world.company) == []
    with pytest.raises(Refusal, match="No tariff has the element 'nothing'"):
        name(LS2=["nothing"])


@pytest.mark.parametrize("meant", ["switching", "local_switching"])
def test_an_element_is_one_charge_though_the_other_schedule_gives_it_another_id(world, meant):
    row = {"element": "Local Switching", "unit": "minute", "rate": "0.005", "clause": "A"}
    other = editing.schedule("other", "Other", "interstate", [editing.one_rate(row, "interstate")])
    account = open_account(world, "2025-01", other_rate=None, other_tariff=world.tariff(other))
    billed = lines({"Flat rate": None}, [("LS", "interstate", 40_000, None, "0.006", 240)])
    bill(world, account, "2025-01", itemized=billed)
    bill_lines.name_elements(world.actor("2025-02-02"), world.company, {"LS": [meant]})
    [variance] = balance(world, account, "2025-01").audit.variances
    assert (variance.cause, variance.amount, variance.place.element) == ("rate", 40, "switching")


def test_with_no_usage_on_file_only_the_rate_is_checked(world):
    account = open_account(world, "2025-02")
    bill(world, account, "2025-01", itemized=lines(WRONG_RATE))
    assert by_cause(balance(world, account, "2025-01")) == {"rate": 300}


@pytest.mark.parametrize(
    ("rate", "found"), [("0.03", {"rate": 27}), ("0.0273", {}), ("0.02", {}), ("0", {})]
)
def test_with_no_usage_and_several_rates_only_what_is_over_the_highest_is_wrong(world, rate, found):
    """Lumos switches originating minutes at $0.0273, but toll-free ones for nothing."""
    account = world.account("lumos-va", "2024-12-01")
    switching = line("Local switching", "intrastate", 10_000, None, rate, 10_000 * Decimal(rate))
    bill(world, account, "2025-01", itemized=[switching], due=D("2025-03-03"))
    assert by_cause(balance(world, account, "2025-01")) == found


def test_one_wrong_rate_is_one_finding_one_task_and_one_letter(world):
    account = open_account(world)
    for period in ("2025-01", "2025-02", "2025-03"):
        bill(world, account, period, itemized=lines(WRONG_RATE), day="2025-04-01")
    [group] = bill_findings.ranked(BillFinding.objects.all())
    assert (group["total"], group["bills"]) == (900, 3)
    assert group["title"] == "Local switching was billed at $0.025; the tariff's rate is $0.02"
    task = account.tasks.get(kind=Task.Kind.CORRECT_BILLS, state="open")
    assert task.title.startswith("3 bills charged $900.00 too much")
    drafts = corrections.draft_for_findings(world.actor("2025-04-02"), BillFinding.objects.all())
    assert {draft.prepared_by for draft in drafts} == {world.users["analyst"]}
    [letter] = adjustments.approve(world.actor("2025-04-03", "manager"), drafts)
    assert (letter.stated_total, len(letter.stated_adjustments)) == (-900, 3)
    assert not BillFinding.objects.exists()
    assert not account.tasks.filter(kind=Task.Kind.CORRECT_BILLS, state="open").exists()
    assert corrections.draft_corrections(world.actor("2025-04-04"), account, [P("2025-01")]) == []


def test_a_later_finding_leaves_out_what_was_corrected_and_claimed(world):
    account = open_account(world, "2025-01")
    invoice = bill(world, account, "2025-01", itemized=lines(WRONG_RATE))
    claim = claims.raise_claim(world.actor("2025-02-02"), invoice, Decimal(100))
    claim_decisions.resolve_claim(world.actor("2025-02-03"), claim, Decimal(100))
    assert list(account.bill_findings.values_list("cause", "amount")) == [("rate", 200)]
    corrections.draft_corrections(world.actor("2025-02-04"), account, [P("2025-01")])
    world.approve(account, "2025-02-05")
    world.office.terminations = 1
    setup.save(world.actor("2025-02-06"), world.office)
    world.sweep(account, "2025-02-07")
    assert sum(finding.amount for finding in account.bill_findings.all()) == 30
    assert "rate" not in account.bill_findings.values_list("cause", flat=True)


def test_a_total_is_corrected_only_once_its_usage_is_confirmed(world):
    account = open_account(world, "2025-01")
    invoice = bill(world, account, "2025-01", 2500, local_taxes=Decimal(20))
    actor = world.actor("2025-02-02")
    with pytest.raises(Refusal, match="only a total"):
        corrections.draft_corrections(actor, account, [P("2025-01")])
    invoices.itemize(actor, invoice, Decimal(250), Decimal(-10))
    [draft] = corrections.draft_corrections(actor, account, [P("2025-01")])
    assert draft.amount == -60
    invoices.itemize(actor, invoice, Decimal(300))
    assert not account.adjustments.filter(state="draft").exists()


def test_a_declined_correction_is_named_and_not_raised_again(world):
    account = open_account(world, "2025-01")
    bill(world, account, "2025-01", 2000, other_charges=Decimal(0))
    [draft] = corrections.draft_corrections(world.actor("2025-02-02"), account, [P("2025-01")])
    assert balance(world, account, "2025-01").differences == {"in_draft": -180}
    adjustments.decline(world.actor("2025-02-03", "manager"), draft, "Too small to pursue.")
    assert balance(world, account, "2025-01").differences == {"declined": -180}
    assert not account.bill_findings.exists()
