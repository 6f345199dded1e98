"""Today, the calendar and the filing board."""

from decimal import Decimal

import pytest
from django.core.files.base import ContentFile

from cases.models import Deadline, Task
from cases.models.base import about
from cases.models.imports import Contradiction, Import
from cases.models.outbox import Mail
from cases.reports import agenda
from cases.workflows.billing import invoices
from cases.workflows.casework import evidence
from cases.workflows.factors import data_requests, development, filings
from tariffs.terms import FactorKey
from tests.staff.casework.desk import href, url, words
from tests.world import PIU, PVU, D, P


def overdue(day):
    return {d.kind for d in agenda.overdue(Deadline.objects.all(), D(day))}


def test_an_empty_company_is_pointed_to_set_up(world, desk):
    assert href(desk.get("today"), f"Set up {world.company}") == url("setup")


def test_a_deadline_is_due_soon_and_then_overdue_even_before_the_sweep(world, desk):
    world.audited_case()
    assert "0 Overdue 1 Due in 14 days" in desk.on("2025-07-01").read("today")
    text = desk.on("2025-07-02").read("today")
    assert "1 Overdue" in text
    assert "Overdue Audit response due: originating PVU" in text


def test_drafts_wait_for_those_who_can_approve_them(world, desk):
    case = world.audited_case()
    world.sweep(case.account, "2025-07-02")
    text = desk.on("2025-07-02").read("today")
    assert "Draft letters" in text
    assert "Adjustments to approve" not in text
    assert "Drafted, to recover $6,494.70" in text
    assert "3 drafts, $6,494.70" in desk.on(desk.day, "manager").read("today", whose="mine")
    assert "In open cases: $8,659.60" in desk.get("case_stakes", whose="everyone").text


def test_a_cases_stake_follows_its_account(world, desk):
    account = world.audited_case().account
    assert "In open cases: $8,659.60" in desk.on("2025-07-02").get("case_stakes").text
    world.usage(account, "2025-04..2025-07", day="2025-07-02", intrastate=400_000)
    assert "In open cases: $17,319.20" in desk.get("case_stakes").text


def test_mine_leaves_out_other_peoples_work(world, desk):
    world.audited_case()
    desk.on("2025-06-20", "manager")
    assert "0 Due in 14 days" in desk.read("today", whose="mine")
    assert "1 Due in 14 days" in desk.read("today")


def test_a_miss_stops_being_overdue_once_it_is_dealt_with(world):
    account = world.account("blue-ridge-ga", only_direction="originating")
    filings.file_factor(world.actor("2025-01-10"), account, PIU, 80)
    world.sweep(account, "2025-07-20")
    assert overdue("2025-07-20") == {"report", "update"}
    assert agenda.overdue(Deadline.objects.all(), D("2025-07-20")).count() == 2  # not April's
    development.develop_factor(world.actor("2025-07-21"), account, PIU, 50, "stale")
    assert overdue("2025-07-21") == {"report"}
    filings.file_factor(world.actor("2025-07-22"), account, PIU, 70)
    assert overdue("2025-07-22") == set()


def test_an_unpaid_invoice_is_overdue_until_it_is_paid(world):
    account = world.account("fusion-ok")
    invoice = invoices.record_invoice(world.actor("2025-02-01"), account, "I-1", Decimal(100))
    assert overdue("2025-03-10") == {"payment"}
    invoices.record_payment(world.actor("2025-03-11"), invoice, Decimal(100))
    assert overdue("2025-03-11") == set()


def test_tasks_lead_to_the_step_that_does_them(world, desk):
    account = world.account("blue-ridge-ga")
    filings.file_factors(world.actor("2025-01-10"), account, {PIU: 80, PVU: 10})
    filings.file_factor(world.actor("2025-07-20"), account, PVU, 30)
    evidence.write_message(world.actor("2025-07-20", "customer"), account, "Hello")
    today = desk.on("2025-07-21").get("today", whose="everyone")
    assert href(today, "Reply") == url("account_messages", account)
    desk.submit(href(today, "Develop a factor"), value="50")
    desk.submit(href(today, "Accept the late report"), reason="A day's grace.")
    desk.submit(href(today, "Dispute the factor"), ground="change", contested_from="7/2025")
    desk.post("account_write", account, text="Hello to you", to="customer")
    assert set(account.tasks.values_list("state", flat=True)) == {"done"}
    assert account.tasks.count() == 4


@pytest.mark.parametrize(
    ("pack", "method", "label"),
    [
        ("fusion-ok", "email", "Record the customer's data"),
        ("blue-ridge-ga", "mail", "Record the receipt"),
    ],
)
def test_a_request_that_runs_out_leaves_a_task_with_a_page(world, desk, pack, method, label):
    account = world.account(pack)
    desk.on("2025-02-01").submit(url("factor_step", account, PIU, "request_data"), method=method)
    world.sweep(account, "2025-03-10")
    assert desk.client.get(href(desk.on("2025-03-10").get("today"), label)).status_code == 200


def test_declining_a_task_needs_a_reason_and_returns_to_today(world, desk):
    account = world.account()
    filings.file_factor(world.actor("2025-01-20"), account, PVU, 20)
    address = href(desk.on("2025-01-21").get("today"), "Decline")
    assert "came late" in desk.read("tasks")
    assert "required" in words(desk.client.post(address))
    assert "Nothing is waiting" in words(desk.submit(address, reason="It can wait."))
    assert Task.objects.get().state == "declined"


def test_contradicted_factors_are_listed_with_their_dollars(world, desk):
    account = world.account("blue-ridge-ga")
    gap = {"filed": 80, "measured": Decimal("61.5"), "minutes": 1} | about(PIU)
    gap |= {"dollars": 1234, "rerating": -500}
    span = {"first_period": P("2025-01"), "last_period": P("2025-03")}
    place = {"company": world.company, "account": account, "checked_at": world.moment()}
    Contradiction.objects.create(**gap, **span, **place)
    text = desk.on("2025-04-01").read("today")
    assert "is 80% interstate, but the traffic measures 61.5%." in text
    assert "would have a credit of $500.00" in text
    assert "1,234" not in text  # that prices minutes which no PIU moves


def test_many_reports_do_not_bury_one_request(world, desk):
    accounts = [world.account("blue-ridge-ga", "2024-12-01") for _ in range(5)]
    data_requests.request_data(world.actor("2024-12-17"), accounts[0], PIU)
    for account in accounts:
        world.sweep(account, "2025-01-10")
    today = desk.on("2025-01-10").get("today")
    assert "Data due: originating PIU" in words(today)
    assert "1–10 of 10" in words(desk.client.get(href(today, "Quarterly report: 7 more")))
    month = desk.read("calendar")
    assert "Quarterly report 10 deadlines" in month
    assert "Data due Acme" in month
    assert "1–10 of 10" in desk.read("deadlines", due="2025-01-16", kind="report")


def test_the_calendar_foresees_next_quarters_reports(world, desk):
    world.account("earthlink-fcc")
    month = desk.on("2025-12-20").read("calendar", month="2026-01")
    assert "January 16 PVU reports" in month
    assert "January 30 PIU, Inter-MTA percent reports" in month  # the 31st is a Saturday
    assert "This quarter opens on Jan 1, 2026" in desk.read("board", "2026-01")
    assert desk.get("calendar", month="2026-13").status_code == 404


def test_the_board_shows_who_has_filed_and_reminds_the_rest(world, desk):
    names = ("Early Carrier", "Tardy Carrier", "Silent Carrier", "Quiet Carrier")
    early, tardy, silent, _ = accounts = [
        world.account("blue-ridge-ga", customer=world.add_customer(n), only_direction="terminating")
        for n in names
    ]
    key = FactorKey("piu", "terminating")
    filings.file_factor(world.actor("2025-01-10"), early, key, 80)
    assert "3 Waiting 1 Filed" in desk.on("2025-01-16").read("board")
    filings.file_factor(world.actor("2025-01-17"), tardy, key, 60)
    for account in accounts:
        world.sweep(account, "2025-01-18")
    text = desk.on("2025-01-18").read("board")
    assert "2 Overdue 1 Late 1 Filed" in text
    assert "Late Jan 17, 2025 60% interstate" in text
    assert "Tardy" not in desk.read("board", state="overdue")

    def reminded(**pressed):
        before = list(Mail.objects.values_list("pk", flat=True))
        desk.post("board_remind", "2025-01", **pressed)
        return set(Mail.objects.exclude(pk__in=before).values_list("to", flat=True))

    assert reminded(report=["x", early.deadlines.get(kind="report").pk]) == set()
    assert reminded(report=silent.deadlines.get().pk) == {"pat@silent.example"}
    assert reminded(all="") == {"pat@quiet.example"}


def test_queries_do_not_grow_with_the_rows(world, desk):
    def add():
        account = world.audited_case(owner=world.users["analyst"]).account
        world.sweep(account, "2025-07-02")
        filings.file_factor(world.actor("2025-07-20"), account, PVU, 60)

    def counts():
        routes = ("today", "calendar", "board", "deadlines", "tasks", "cases", "accounts", "search")
        return {route: desk.queries(route, whose="", q="BAN") for route in routes}

    desk.on("2025-07-21", "manager")
    add()
    few = counts()
    add()
    add()
    assert counts() == few


def test_a_report_that_a_lock_would_refuse_is_not_chased(world):
    account = world.account("blue-ridge-ga", only_direction="originating")
    data_requests.request_data(world.actor("2025-01-05"), account, PIU)
    data_requests.supply_data(world.actor("2025-01-20"), account, PIU)
    assert overdue("2025-01-21") == {"report"}
    development.develop_factor(world.actor("2025-01-21"), account, PIU, 50, "inadequate_data")
    assert overdue("2025-01-21") == set()


def test_calls_that_wait_for_an_account_show_for_a_month(world, desk):
    account, actor = world.account(), world.actor("2025-02-01")
    batch = Import.objects.create(
        company=world.company,
        title="calls.csv",
        kind="calls",
        state="imported",
        original=evidence.keep_original(actor, world.company, ContentFile(b"x", "calls.csv")),
        started_at=actor.now,
        imported_at=actor.now,
    )
    for place, calls in ((account, 900), (None, 50), (None, 9)):
        batch.groups.create(direction="originating", calls=calls, seconds=1, account=place)
    assert "59 calls are not counted yet" in desk.on("2025-02-20").read("today")
    assert "not counted" not in desk.on("2025-03-10").read("today")


def test_factors_that_come_before_any_is_watched_are_listed_from_the_board(world, desk):
    account = world.account("blue-ridge-ga", opened="2025-02-10")
    filings.file_factor(world.actor("2025-02-11"), account, PVU, 35)
    board = desk.on("2025-02-12").get("board")
    assert "No report was being watched" in words(board)
    row = "BAN-1 Originating PVU Feb 11, 2025 35% April 2025"
    assert row in words(desk.client.get(href(board, "All factors received")))
    assert row in desk.read("board_received", "2025-04")
    assert "None has come" in desk.read("board_received", "2025-07")
