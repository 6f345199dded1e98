from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from cases.forms.steps import offers
from cases.models import Facility, HistoryEntry
from cases.workflows.audits import completion, conduct
from cases.workflows.billing import invoices
from cases.workflows.casework import noncompliance
from cases.workflows.company import setup
from cases.workflows.deadlines import extensions
from cases.workflows.factors import data_requests, development, disputes, filings
from cases.workflows.letters import correspondence
from cases.workflows.letters.issuing import Delivery
from tariffs.errors import Refusal
from tariffs.terms import FactorKey
from tests.world import PIU, PVU, D, P


@pytest.fixture
def georgia(world):
    account = world.account("blue-ridge-ga", only_direction="originating")
    filings.file_factor(world.actor("2025-01-10"), account, PIU, 80)
    return account


def open_tasks(account):
    return sorted(account.tasks.filter(state="open").values_list("kind", flat=True))


def test_the_task_left_by_a_missed_request_says_when_the_data_has_come(world, georgia):
    by_hand = Delivery("courier", received_on=D("2025-02-03"))
    data_requests.request_data(world.actor("2025-02-03"), georgia, PIU, delivery=by_hand)
    world.sweep(georgia, "2025-05-01")
    task = georgia.tasks.get(kind="develop_factor", state="open")
    assert task.title.startswith("No data came for the originating PIU.")
    data_requests.supply_data(world.actor("2025-05-02"), georgia, PIU)
    task = georgia.tasks.get(kind="develop_factor", state="open")
    assert task.title.startswith("The data for the originating PIU came late. Until it accepts")


@pytest.mark.parametrize(("minutes", "status"), [(30, "met"), (61, "missed")])
def test_the_due_day_ends_at_midnight_in_the_companys_zone(world, minutes, status):
    account = world.account()
    data_requests.request_data(world.actor("2025-02-22"), account, PVU)  # due as the clocks change
    eleven_pm = datetime(2025, 3, 10, 3, tzinfo=UTC)
    data_requests.supply_data(
        world.actor(eleven_pm + timedelta(minutes=minutes), "customer"), account, PVU
    )
    assert account.deadlines.get(kind="data_response").status == status


def test_downtime_changes_no_factor_and_no_balance(world):
    watched, neglected = (world.audited_case().account for _ in range(2))
    for account in (watched, neglected):
        invoices.record_invoice(
            world.actor("2025-06-17"), account, "A", Decimal(5000), due=D("2025-06-30")
        )
    for days in range(46):
        world.sweep(watched, D("2025-06-25") + timedelta(days))
    world.sweep(neglected, "2025-08-09")
    drafts = [
        list(
            a.adjustments.filter(state="draft")
            .order_by("kind", "period")
            .values_list("kind", "period", "amount")
        )
        for a in (watched, neglected)
    ]
    assert drafts[0] == drafts[1]
    assert len(drafts[0]) == 4


def test_nobody_is_in_violation_until_receipt_is_proved(world, georgia):
    request = data_requests.request_data(
        world.actor("2025-02-03"), georgia, PIU, delivery=Delivery("certified_mail")
    )
    world.sweep(georgia, "2025-03-20")
    assert (open_tasks(georgia), georgia.flags.count()) == (["record_receipt"], 0)
    notice = request.case.notices.get()
    correspondence.record_delivery(world.actor("2025-03-20"), notice, received_on=D("2025-02-10"))
    assert request.deadlines.get(kind="data_violation").due == D("2025-03-12")
    assert (open_tasks(georgia), georgia.flags.get().kind) == (["develop_factor"], "violation")


def test_an_extension_keeps_the_original_date_and_lifts_the_violation(world, georgia):
    request = data_requests.request_data(
        world.actor("2025-02-03"), georgia, PIU, delivery=Delivery("portal")
    )
    response = request.deadlines.get(kind="data_response")
    extensions.extend_deadline(world.actor("2025-03-10"), response, D("2025-03-31"), "Storm.")
    assert set(request.deadlines.values_list("original_due", "due", "status")) == {
        (D("2025-03-05"), D("2025-03-31"), "open")
    }
    assert (open_tasks(georgia), georgia.flags.get().lowered_on) == ([], D("2025-03-10"))


def test_each_quarter_opens_a_window_and_silence_ends_in_a_task(world, georgia):
    world.sweep(georgia, "2025-07-10")
    reports = georgia.deadlines.filter(kind="report").values_list("due", "status")
    assert list(reports) == [
        (D("2025-01-16"), "met"),
        (D("2025-04-16"), "missed"),
        (D("2025-07-16"), "open"),
    ]
    assert open_tasks(georgia) == ["develop_factor"]
    filings.file_factor(world.actor("2025-07-11"), georgia, PIU, 80)
    assert open_tasks(georgia) == []


def test_no_report_is_owed_inside_a_lock(world):
    account = world.audited_case().account
    completion.complete_audit(world.actor("2025-06-20"), account, PVU, 45)
    world.sweep(account, "2026-01-02")
    reports = account.deadlines.filter(kind="report", due__gt="2025-06-20")
    assert [d.status for d in reports] == ["cancelled", "cancelled", "open"]
    assert list(account.deadlines.filter(kind="lock").values_list("due", "status")) == [
        (D("2025-12-31"), "passed")
    ]


def test_a_lapse_is_flagged_and_its_notice_drafted(world):
    account = world.account("earthlink-fcc", only_direction="originating")
    filings.file_factor(world.actor("2025-01-20"), account, PIU, 70)
    world.sweep(account, "2025-09-01")
    assert account.flags.get().raised_on == D("2025-05-01")
    assert account.notices.get(state="draft").subject == "Your originating PIU has lapsed"
    filings.file_factor(
        world.actor("2025-09-02"), account, FactorKey("piu", "originating", "8yy"), 70
    )
    assert account.notices.filter(state="draft").exists()  # the other minutes have no report yet
    filings.file_factor(world.actor("2025-09-03"), account, PIU, 70)
    assert not account.notices.filter(state="draft").exists()


def test_the_flat_rated_factor_is_developed_from_last_quarters_minutes(world):
    account, key = world.account("fusion-ok"), FactorKey("flat_piu")
    Facility.objects.create(
        account=account, end_office=world.office, element="port", starts=D("2025-01-01")
    )
    world.usage(account, "2025-01..2025-03", interstate=3000, intrastate=1000, unknown=50_000)
    world.sweep(account, "2025-04-01")
    assert [
        world.factor(account, key, period, "2025-04-01") for period in ("2025-03", "2025-04")
    ] == [None, 75]


def test_a_noncompliance_notice_must_go_as_the_tariff_says_and_run_out(world):
    account = world.account("fusion-ok")
    give = (world.actor("2025-02-03"), account, "thirty_days", "No payment.")
    with pytest.raises(Refusal, match=r"certified mail.*2\.1\.6"):
        noncompliance.give_notice(*give, delivery=Delivery("email"))
    case = noncompliance.give_notice(*give)
    with pytest.raises(Refusal) as early:
        noncompliance.record_enforcement(world.actor("2025-03-05"), case, "Orders refused.")
    assert early.value.allowed_from == D("2025-03-06")
    noncompliance.record_enforcement(world.actor("2025-03-06"), case, "Orders refused.")
    assert (case.outcome, open_tasks(account)) == ("enforced", [])


def test_a_refusal_changes_nothing(world, georgia):
    entries = HistoryEntry.objects.count()
    with pytest.raises(Refusal, match=r"62\.5.*2\.3\.11"):
        filings.file_factors(world.actor("2025-04-02"), georgia, {PVU: 10, PIU: Decimal("62.5")})
    assert (HistoryEntry.objects.count(), georgia.filings.count()) == (entries, 1)


def test_only_the_right_people_take_a_step(world, georgia):
    stranger = world.add_user("customer", "other", customer=world.add_customer("Other Carrier"))
    world.users["stranger"] = stranger
    for role in ("read_only", "stranger"):
        with pytest.raises(PermissionDenied):
            filings.file_factor(world.actor("2025-04-02", role), georgia, PIU, 70)
    with pytest.raises(PermissionDenied):
        data_requests.request_data(world.actor("2025-04-02", "customer"), georgia, PIU)
    with pytest.raises(Refusal, match="Only staff"):
        filings.file_factor(
            world.actor("2025-04-20", "customer"), georgia, PIU, 70, on=D("2025-04-16")
        )


def test_offers_say_why_not_and_from_when(world, georgia):
    case = data_requests.request_data(world.actor("2025-02-03"), georgia, PIU).case
    found = {
        offer.name: offer.refusal for offer in offers.for_case(world.actor("2025-02-04"), case)
    }
    assert found["supply_data"] is found["dispute"] is None
    assert found["develop_factor"].allowed_from == D("2025-03-06")
    assert found["request_data"].allowed_from == D("2026-02-03")
    assert "dispute" in found["open_audit"].reason


def test_a_customers_audit_needs_an_auditor_that_both_agree_on(world, georgia):
    development.develop_factor(world.actor("2025-07-20"), georgia, PIU, 50, "stale")
    conduct.open_audit(
        world.actor("2025-07-25", "customer"), georgia, PIU, by="customer", auditor="Tick & Tie"
    )
    with pytest.raises(Refusal, match="company has yet to agree"):
        conduct.agree_auditor(world.actor("2025-07-26", "customer"), georgia, PIU)
    with pytest.raises(Refusal, match="agree on the auditor"):
        completion.complete_audit(world.actor("2025-07-27"), georgia, PIU, 70)
    with pytest.raises(Refusal, match="now named is Tick & Tie"):
        conduct.agree_auditor(world.actor("2025-07-28"), georgia, PIU, auditor="Someone Else")
    conduct.agree_auditor(world.actor("2025-07-28"), georgia, PIU)
    assert (
        completion.complete_audit(world.actor("2025-07-29"), georgia, PIU, 70).paid_by == "customer"
    )


def test_a_customer_accepts_only_the_proposal_that_it_saw(world):
    account = world.audited_case().account
    disputes.propose_factor(world.actor("2025-06-17"), account, PVU, 30, retroactive=True)
    with pytest.raises(Refusal, match="now 30%"):
        disputes.accept_proposal(world.actor("2025-06-18", "customer"), account, PVU, 40)
    disputes.accept_proposal(world.actor("2025-06-18", "customer"), account, PVU, 30)
    assert [world.factor(account, PVU, p, "2025-09-01") for p in ("2025-04", "2025-08")] == [30, 30]


def test_the_limitation_period_caps_an_audits_reach(world):
    world.company.limitation_months = 6
    setup.save(world.actor(role="administrator"), world.company)
    account = world.account("earthlink-fcc")
    filings.file_factor(world.actor("2025-01-20"), account, PIU, 85)
    conduct.open_audit(
        world.actor("2025-04-01"),
        account,
        PIU,
        covers=(P("2025-02"), P("2025-03")),
        auditor="X",
        delivery=Delivery("mail"),
    )
    with pytest.raises(Refusal, match="August 2024"):
        completion.complete_audit(world.actor("2025-05-05"), account, PIU, 60, back_to=P("2024-07"))


def test_a_factor_is_developed_from_usage_or_from_other_customers(world, georgia):
    world.usage(
        georgia, "2025-01..2025-03", "2025-01-11", interstate=620, intrastate=380, unknown=9000
    )
    for name, piu, minutes in (("Big Carrier", 90, 300_000), ("Small Carrier", 50, 100_000)):
        other = world.account("blue-ridge-ga", customer=world.add_customer(name))
        world.usage(other, "2025-01..2025-03", unknown=minutes)
        filings.file_factor(world.actor("2025-01-10"), other, PIU, piu)
    actor = world.actor("2025-04-10")
    assert development.from_actual_usage(actor, georgia, PIU) == 62
    assert development.from_other_customers(actor, georgia, PIU) == 80
