from decimal import Decimal

import pytest

from cases.forms.steps.base import Target
from cases.forms.steps.factors import Agree, Dispute
from cases.record.access import Actor
from cases.reports import exposure
from cases.workflows.audits import completion, conduct
from cases.workflows.factors import data_requests, filings
from tests.world import PIU, PVU, D, P


def open_tasks(case):
    return set(case.tasks.filter(state="open").values_list("kind", flat=True))


@pytest.mark.parametrize(
    ("end", "last"), [(completion.complete_audit, 30), (conduct.withdraw_audit, "In error.")]
)
def test_the_end_of_an_audit_cancels_its_unsent_fallback_letter(world, end, last):
    case = world.audited_case()
    world.sweep(case.account, "2025-07-02")
    letter = case.notices.get(state="draft")
    end(world.actor("2025-07-10"), case.account, PVU, last)
    letter.refresh_from_db()
    assert letter.state == "cancelled"


def test_staff_are_asked_to_name_the_auditor_that_the_customer_wants(world):
    case = world.audited_case()
    conduct.request_independent_auditor(world.actor("2025-06-17", "customer"), case.account, PVU)
    assert open_tasks(case) == {"name_auditor"}
    conduct.name_auditor(world.actor("2025-06-18"), case.account, PVU, "Example & Co.")
    assert open_tasks(case) == set()


def test_a_finding_by_an_unnamed_auditor_asks_for_the_name(world):
    account = world.account("earthlink-fcc")
    case = conduct.open_audit(world.actor("2025-06-02"), account, PIU).case
    auditor = world.add_user("auditor", case=case)
    conduct.submit_finding(Actor(auditor, world.moment("2025-07-10")), case, Decimal(40))
    assert open_tasks(case) >= {"name_auditor", "complete_audit"}


@pytest.mark.parametrize(("waiting", "first", "before"), [(35, "2025-07", 10), (10, "2025-01", 0)])
def test_a_report_that_waits_to_change_the_factor_is_the_one_in_question(
    world, waiting, first, before
):
    account = world.account()
    filings.file_factor(world.actor("2025-01-10"), account, PVU, 10)
    filings.file_factor(world.actor("2025-06-10"), account, PVU, waiting)
    case = data_requests.request_data(world.actor("2025-06-12"), account, PVU).case
    ledger = world.ledger(account, "2025-06-12")
    assert exposure.likely_start(ledger, PVU, D("2025-06-12")) == P(first)
    assert exposure.position(case, ledger, exposure.questioned(case, ledger)[0]).value == before
    assert case.notices.get().content["particulars"] == [
        ["Your latest report", f"{waiting}% from July 2025, received June 10, 2025"]
    ]


def test_the_forms_of_a_case_say_which_periods_they_reach(world):
    account = world.account("blue-ridge-ga")
    filings.file_factor(world.actor("2025-04-10"), account, PIU, 80)
    case = data_requests.request_data(world.actor("2025-05-02"), account, PIU).case
    filings.file_factor(world.actor("2025-05-20"), account, PIU, 62)
    target = Target(world.actor("2025-05-21"), account, PIU, case)
    assert Dispute(target=target).initial["contested_from"] == P("2025-04")
    assert "governs from June 2025" in Agree(target=target).fields["value"].help_text
