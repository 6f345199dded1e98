"""One step on many rows: the board's factors, tasks, drafts and notices."""

from decimal import Decimal
from hashlib import sha256
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.core.files.base import ContentFile
from django.urls import reverse

from cases.models import Adjustment, Contact, Filing, Notice, Task, Upload
from cases.workflows import together
from cases.workflows.billing import claims, handoffs, invoices, settlements
from cases.workflows.casework import evidence
from cases.workflows.factors import data_requests, development, filing_batches, filings
from tariffs.errors import Refusal
from tests.staff.casework.desk import url, words
from tests.workflows.billing.bills import bill, open_account
from tests.world import PIU, PVU, D, P

SIX_MONTHS_BACK = "  back_billing: {clause: '7.6', months: 6}\n"


def reporting(world, *names):
    return [
        world.account("blue-ridge-ga", customer=world.add_customer(n), only_direction="originating")
        for n in names
    ]


def box(account):
    return f"value-{account.deadlines.get(kind='report', factor_kind='piu').pk}"


def confirm(desk, route, name, rows, **data):
    """Open the page for these rows, and send it as a browser would."""
    page = desk.get(route, **{name: [row.pk for row in rows]})
    shown = [row.pk for row, _ in page.context["table"]["rows"]]
    address = page.wsgi_request.get_full_path()
    return words(page), words(desk.client.post(address, data | {"shown": shown}, follow=True))


def test_factors_typed_on_the_board_keep_the_email_that_they_came_in(world, desk):
    one, two, silent = reporting(world, "One", "Two", "Silent")
    assert box(one) in desk.on("2025-01-20").get("board").text
    typed = {box(one): "80%", box(two): "140", box(silent): "", "on": "1/15/2025"}
    page = desk.post("board", file=ContentFile(b"Subject: PIU", "factors.eml"), **typed)
    assert "BAN-2, originating PIU: A factor is a whole number from 0 to 100" in words(page)
    assert 'value="80%"' in page.text
    assert not Filing.objects.exists()

    source = Upload.objects.get()
    assert f'name="source" value="{source.pk}"' in page.text
    typed |= {box(two): "40", "source": source.pk}
    assert desk.post("board", **typed).status_code == 302
    assert list(Filing.objects.values_list("account", "value", "received_on", "source")) == [
        (one.pk, 80, D("2025-01-15"), source.pk),
        (two.pk, 40, D("2025-01-15"), source.pk),
    ]
    assert Notice.objects.filter(kind="filing_receipt").count() == 2
    assert source.internal
    board = desk.get("board")
    assert "1 Overdue 2 Filed" in words(board)
    assert reverse("upload", args=[source.pk]) in board.text
    assert "filed or locked since the page was opened" in words(desk.post("board", **typed))
    assert Filing.objects.count() == 2


def test_one_refused_factor_files_none_and_names_its_account(world):
    one, two = reporting(world, "One", "Two")
    reports = [filing_batches.Reported(a, PIU, Decimal(v)) for a, v in ((one, 80), (two, 101))]
    actor = world.actor("2025-01-10")
    with pytest.raises(Refusal, match="BAN-2: A factor is a whole number"):
        filing_batches.record(actor, reports)
    theirs = evidence.attach(actor, two, ContentFile(b"x", "two.eml"))
    with pytest.raises(Refusal, match="is not on file for One"):
        filing_batches.record(actor, reports[:1], source=theirs)
    assert not Filing.objects.exists()


def test_a_locked_factor_is_not_overdue_on_the_board(world, desk):
    [account] = reporting(world, "One")
    data_requests.request_data(world.actor("2025-01-05"), account, PIU)
    data_requests.supply_data(world.actor("2025-01-20"), account, PIU)
    assert "1 Overdue" in desk.on("2025-01-21").read("board")
    development.develop_factor(world.actor("2025-01-21"), account, PIU, 50, "inadequate_data")
    text = desk.read("board", state="locked")
    assert "1 Locked" in text
    assert "None is taken: the factor holds through" in text
    assert "1 Overdue" not in text
    assert "Remind all" not in text


def test_reminding_says_why_some_were_left_out(world, desk):
    first, *_ = reporting(world, "First", "Second", "Unreachable")
    Contact.objects.filter(customer__name="Unreachable").update(email="")
    desk.on("2025-01-10").post("board_remind", "2025-01", report=first.deadlines.get().pk)
    desk.read("board")
    desk.post("board_remind", "2025-01", all="")
    text = desk.read("board")
    assert "1 reminder queued in the outbox, about 1 report." in text
    assert "No reminder was sent for 1 report that had one today; 1 report with no contact" in text
    assert "(Unreachable)" in text


def claim_on(world, account, amount):
    actor = world.actor("2025-02-01")
    number, due = f"I-{account.pk}", D("2025-03-01")
    invoice = invoices.record_invoice(actor, account, number, Decimal(amount), due=due)
    return claims.raise_claim(actor, invoice, Decimal(amount), reason="Wrong rate")


def test_many_tasks_are_assigned_and_declined_but_not_one_that_a_customer_waits_on(world, desk):
    for _ in range(2):
        filings.file_factor(world.actor("2025-01-20"), world.account(), PVU, 20)
    claim_on(world, world.account(), 100)
    tasks, manager = list(Task.objects.all()), world.users["manager"]
    desk.on("2025-02-02")
    assert "Assigned 3 tasks" in confirm(desk, "tasks_assign", "task", tasks, owner=manager.pk)[1]
    assert manager.tasks.count() == 3
    with pytest.raises(Refusal, match="on BAN-3: This cannot be declined"):
        together.decline_tasks(world.actor("2025-02-02"), tasks, "No")
    assert Task.objects.filter(state="open").count() == 3
    before, after = confirm(desk, "tasks_decline", "task", tasks, reason="Not worth it")
    assert "Left out: BAN-3" in before
    assert "Declined 2 tasks" in after
    assert Task.objects.get(state="open").kind == "decide_claim"


def test_many_drafts_are_declined_only_as_the_page_showed_them(world, desk):
    account = world.audited_case().account
    world.sweep(account, "2025-07-02")
    first, *rest = drafts = list(account.adjustments.filter(state="draft"))
    desk.on("2025-07-02", "manager")
    assert url("adjustments_decline") in desk.get("adjustments").text
    stale = f"{url('adjustments_decline')}?adjustment={first.pk}&adjustment={rest[0].pk}"
    page = desk.client.post(stale, {"reason": "No", "shown": first.pk})
    assert "have changed since the page was opened" in words(page)
    _, after = confirm(desk, "adjustments_decline", "adjustment", drafts, reason="Too small")
    assert "Declined 3 drafts" in after
    assert Adjustment.objects.filter(state="declined").count() == 3


def test_a_settlement_is_declined_whole_however_many_of_its_drafts_are_ticked(world, desk):
    bills = [bill(world, open_account(world), "2025-01") for _ in range(3)]
    actor = world.actor("2025-02-02")
    settlement = settlements.propose(actor, bills, Decimal(3000), D("2025-03-01"))
    two = settlement.adjustments.all()[:2]
    desk.on("2025-02-03", "manager")
    before, after = confirm(desk, "adjustments_decline", "adjustment", two, reason="Too low")
    assert "A settlement is declined whole" in before
    assert "Declined 3 drafts" in after
    assert set(settlement.adjustments.values_list("state", flat=True)) == {"declined"}


@pytest.fixture
def letters(world, settings):
    settings.MAIL_CONFIGURED = False
    for _ in range(2):
        data_requests.request_data(world.actor("2025-02-01"), world.account(), PVU)
    return list(Notice.objects.order_by("pk"))


def test_many_notices_download_as_they_are_on_record_and_are_marked_as_sent(desk, letters):
    download = desk.on("2025-02-03").get("notices_download", notice=[n.pk for n in letters])
    archive = ZipFile(BytesIO(download.content))
    assert {name: sha256(archive.read(name)).hexdigest() for name in archive.namelist()} == {
        f"acme-long-distance/{notice}.pdf": notice.sha256 for notice in Notice.objects.all()
    }
    _, after = confirm(desk, "notices_sent", "notice", letters, sent_on="2/2/2025")
    assert "Recorded 2 notices as sent" in after
    assert set(Notice.objects.values_list("received_on", flat=True)) == {D("2025-02-02")}
    assert "cannot be taken on any" in desk.read("notices_sent", notice=letters[0].pk)


def test_a_customer_acknowledges_many_but_only_its_own(world, desk, letters):
    other = world.account(customer=world.add_customer("Other"))
    data_requests.request_data(world.actor("2025-02-01"), other, PVU)
    client = desk.on("2025-02-03", "customer").client
    assert "Acknowledge selected" in client.get(reverse("portal:notices")).text
    every = list(Notice.objects.values_list("pk", flat=True))
    page = client.post(reverse("portal:notices_acknowledge"), {"notice": every}, follow=True)
    assert "You have acknowledged 2 notices" in page.text
    assert set(Notice.objects.exclude(acknowledged_at=None)) == set(letters)


def test_today_puts_the_most_money_first(world, desk):
    for amount in (10, 9000, 20, 30):
        account = world.account("fusion-ok")
        invoices.record_invoice(world.actor("2025-02-01"), account, f"I-{amount}", Decimal(amount))
    for amount in (5, 700, 1, 6):
        claim_on(world, world.account(), amount)
    page = desk.on("2025-04-10").get("today", whose="everyone")
    unpaid = [row.at_risk for row in page.context["overdue_rows"] if row.kind == "payment"]
    assert unpaid == [9000, 700, 30]
    assert [task.at_risk for task, _ in page.context["tasks"]] == [700, 6, 5]
    assert "$9,000.00 at risk" in words(page)


def test_a_cases_deadline_shows_its_exposure(world, desk):
    world.audited_case()
    assert "$6,494.70 at risk" in desk.on("2025-06-30").read("today")


def test_the_last_day_to_bill_shows_what_was_underbilled(world, desk):
    account = open_account(world, more_rules=SIX_MONTHS_BACK)
    bill(world, account, "2025-01", 2000)  # the tariff makes it $2,180
    rows = desk.on("2025-07-01").get("today").context["soon_rows"]
    assert [row.at_risk for row in rows if row.kind == "back_billing"] == [180]


def test_a_large_sum_is_shown_though_others_of_its_kind_fall_due_first(world, desk):
    for billed in (2170, 2160, 2150):
        bill(world, open_account(world, more_rules=SIX_MONTHS_BACK), "2025-01", billed)
    bill(world, open_account(world, more_rules=SIX_MONTHS_BACK), "2025-02", 1000)
    page = desk.on("2025-07-01").get("today")
    rows = page.context["soon_rows"]
    assert [row.at_risk for row in rows if row.kind == "back_billing"] == [1180, 30, 20]
    assert "Last day to bill: 1 more" in words(page)


def test_set_up_is_not_done_while_a_rate_needs_a_blank_figure(world, desk):
    world.account()

    def offices():
        return next(i for i, _ in desk.get("setup").context["items"] if i.title == "End offices")

    assert offices().done
    world.office.terminations = None
    world.office.save()
    assert not offices().done
    assert "EXMPVAXA cannot be priced without the number of terminations" in offices().detail
    assert offices().links[0][1] == f"{url('end_office_edit', world.office)}#id_terminations"


def test_the_hand_off_does_not_say_that_a_report_came_late_when_it_was_entered_late(world, desk):
    account = world.account()
    filings.file_factor(world.actor("2025-01-10"), account, PVU, 20)
    batch = handoffs.hand_off(world.actor("2025-05-02"), world.company, P("2025-04"))
    filings.file_factor(world.actor("2025-05-03"), account, PVU, 25, on=D("2025-04-10"))
    text = desk.on("2025-05-04").read("handoff", batch)
    assert "That was not yet on record here when the bill day began" in text
