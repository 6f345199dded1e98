"""What a case says is in dispute, to each of its readers, and the step that it recommends."""

import pytest
from django.urls import reverse

from cases.workflows.audits import completion, conduct
from cases.workflows.casework import noncompliance
from cases.workflows.factors import data_requests, development, disputes, filings
from tests.api.helpers import Api
from tests.staff.casework.desk import words
from tests.world import PIU, PVU, P


@pytest.fixture
def advice(desk):
    def advice(case, day):
        found = desk.on(day).get("case", case).context["advice"]
        return found and (found.step, found.waiting)

    return advice


def test_each_reader_is_told_what_is_in_dispute(world, desk, sign_in):
    case = world.audited_case()
    text = desk.on("2025-06-20").read("case", case)
    assert (
        "The customer’s figure 45% Reported on Apr 14, 2025 Our figure 20% The last undisputed "
        "factor Periods April 2025 onward At stake $6,494.70"
    ) in text
    assert "Dispute May 27, 2025 17.5.5(b) Audit Jun 16, 2025 17.5.5(d) Closed Still open" in text
    assert "Recommended: wait. The customer has yet to send its records, due by July 1" in text
    assert "issued, but not emailed" in text

    auditor = sign_in(world.add_user("auditor", case=case))
    assert "45% April 2025 onward" in words(auditor.get(reverse("auditor:home")))
    for client, route in ((sign_in("customer"), "portal:case"), (auditor, "auditor:case")):
        text = words(client.get(reverse(route, args=[case.pk])))
        assert "figure 45% Reported on Apr 14, 2025 The other figure 20%" in text
        assert "issued in the portal" in text
        assert not any(private in text for private in ("not emailed", "$6,494.70", "Recommended"))
    for role, how in (("customer", "issued in the portal"), ("analyst", "but not emailed")):
        letters = Api(world.users[role]).rows("history/", action="notice_issued")
        assert letters
        assert all(how in letter["summary"] for letter in letters)


def test_the_advice_follows_a_dispute_to_its_end(world, desk, advice):
    account = world.account("lumos-va")
    filings.file_factor(world.actor("2025-01-10"), account, PVU, 20)
    filings.file_factor(world.actor("2025-04-14"), account, PVU, 45)
    case = data_requests.request_data(world.actor("2025-05-05"), account, PVU).case
    assert advice(case, "2025-05-06") == ("supply_data", True)
    data_requests.supply_data(world.actor("2025-05-19"), account, PVU)
    assert advice(case, "2025-05-19") == ("dispute", False)
    assert "25 points from the preceding factor" in desk.read("case", case)
    disputes.dispute(world.actor("2025-05-27"), account, PVU, P("2025-04"), "change")
    assert advice(case, "2025-05-27") == ("propose_factor", False)
    disputes.propose_factor(world.actor("2025-05-28"), account, PVU, 30)
    assert advice(case, "2025-05-28") == ("agree", True)
    conduct.open_audit(world.actor("2025-06-16"), account, PVU)
    assert advice(case, "2025-07-02") == ("complete_audit", False)
    completion.complete_audit(world.actor("2025-07-03"), account, PVU, 33)
    assert advice(case, "2025-07-03") is None
    assert "The result 33% The audit's result" in desk.read("case", case)


def test_a_small_change_with_its_data_in_is_to_be_accepted(world, advice):
    account = world.account("lumos-va")
    filings.file_factor(world.actor("2025-01-10"), account, PVU, 20)
    filings.file_factor(world.actor("2025-04-14"), account, PVU, 22)
    case = data_requests.request_data(world.actor("2025-05-05"), account, PVU).case
    data_requests.supply_data(world.actor("2025-05-19"), account, PVU)
    assert advice(case, "2025-05-19") == ("accept_data", False)


def test_an_audit_at_the_customers_request_tests_the_developed_factor(world, advice, sign_in):
    account = world.account("blue-ridge-ga")
    filings.file_factor(world.actor("2025-01-10"), account, PIU, 80)
    case = data_requests.request_data(world.actor("2025-02-05"), account, PIU).case
    world.sweep(account, "2025-04-01")
    assert advice(case, "2025-04-01") == ("dispute", False)
    data_requests.supply_data(world.actor("2025-04-02"), account, PIU)
    development.develop_factor(world.actor("2025-04-07"), account, PIU, 55, "inadequate_data")
    assert advice(case, "2025-04-07") == ("let_stand", False)
    conduct.open_audit(world.actor("2025-04-10"), account, PIU, by="customer")
    assert advice(case, "2025-04-10") == ("name_auditor", False)
    auditor = sign_in(world.add_user("auditor", case=case))
    for address in (reverse("auditor:home"), reverse("auditor:case", args=[case.pk])):
        assert "55% interstate, developed by the company" in words(auditor.get(address))


def test_a_notice_is_enforced_only_once_it_has_run(world, advice):
    account = world.account("fusion-ok")
    kind = next(iter(account.tariff.latest.pack.rules.noncompliance))
    noncompliance.give_notice(world.actor("2025-04-01"), account, kind, "INV-9 is unpaid.")
    case = account.cases.get()
    assert advice(case, "2025-04-02") == ("record_cure", True)
    world.sweep(account, "2025-06-02")
    assert advice(case, "2025-06-02") == ("record_enforcement", False)
