"""The pages for the bill audit, remittances, settlements, statements and month-end."""

import io
from decimal import Decimal

import pytest
from django.urls import reverse
from python_calamine import CalamineWorkbook

from accessaudit.web import statements
from cases.ledger import receivable
from cases.models import Adjustment, Case, Remittance, Settlement
from cases.reports.month_end import MonthEnd
from cases.workflows.billing import claim_decisions, claims, corrections, invoices, settlements
from tests.workflows.billing.bills import bill, lines, open_account
from tests.world import D, P, World

pytestmark = pytest.mark.usefixtures("in_june_2025")


def url(name, *arguments):
    return reverse(f"staff:{name}", args=arguments)


@pytest.fixture
def bills(world):
    """January's and February's, each for $2,180."""
    account = open_account(world, more_rules="  back_billing: {clause: '7.6', months: 6}\n")
    return [bill(world, account, period) for period in ("2025-01", "2025-02")]


def test_from_an_unknown_name_to_a_drafted_correction(world, sign_in):
    account, client = open_account(world), sign_in("analyst")
    billed = lines(
        {"Local switching": None}, [("<b>LS2", "intrastate", 60_000, None, "0.025", 1500)]
    )
    bill(world, account, "2025-01", itemized=billed)
    assert "not checked yet: &lt;b&gt;LS2" in client.get(url("bill_audit")).text
    [(field, _)] = client.get(url("element_names")).context["form"].pairs()
    page = client.post(url("element_names"), {field.name: "switching"}, follow=True)
    [group] = page.context["page"]
    assert "$300.00</strong> too much" in page.text
    assert "Wrong rate" in client.get(url("period", account.pk, "2025-01")).text
    page = client.post(url("bill_finding", group["group"]), follow=True)
    assert page.context["adjustment"].amount == -300
    assert "$0.025" in page.text


def test_what_is_out_of_time_is_posted_only_with_a_reason(world, bills, sign_in, time_machine):
    time_machine.move_to("2026-12-15")
    account, client = bills[0].account, sign_in("manager")
    invoices.itemize(world.actor(), bills[0], Decimal(100))
    [draft] = corrections.draft_corrections(world.actor(), account, [P("2025-01")])
    address = f"{url('adjustments_approve')}?adjustment={draft.pk}"
    assert "is out of time" in client.get(address).text
    assert list(client.post(address, {"confirmed": draft.pk}).context["form"].errors) == ["reason"]
    client.post(address, {"confirmed": draft.pk, "reason": "Tolling agreement."})
    assert Adjustment.objects.get(pk=draft.pk).state == "posted"
    assert "Tolling" in account.history.get(action="approval_explained", internal=True).summary


def test_a_remittance_is_advised_questioned_when_repeated_and_found_by_its_check(
    world, bills, sign_in
):
    client, address = sign_in("analyst"), f"{url('remittance_new')}?customer={world.customer.pk}"
    typed = {"amount": "$2,500", "on": "3/2/2025", "reference": "CHK 1041"}
    page = client.post(address, typed | {f"invoice_{bills[1].pk}": "2,000"}, follow=True)
    assert "$500.00 is unapplied" in page.text
    assert [receivable.balance(invoice) for invoice in bills] == [2180, 180]
    again = typed | {"on": "3/9/2025", "reference": "chk 1041"}
    assert "already on file" in client.post(address, again).text
    client.post(address, again | {"repeat": "on"})
    assert [receivable.balance(invoice) for invoice in bills] == [0, 0]
    assert (
        len(client.get(url("remittances"), {"q": "1041"}).context["page"])
        == Remittance.objects.count()
        == 2
    )


def test_a_payment_equal_to_one_on_file_asks_first(bills, sign_in):
    client, typed = sign_in("analyst"), {"amount": "100", "on": "3/2/2025"}
    address = url("payment_new", bills[0].pk)
    client.post(address, typed)
    assert 'type="checkbox" name="repeat"' in client.post(address, typed).text
    assert bills[0].payments.count() == 1
    client.post(address, typed | {"repeat": "on"})
    assert bills[0].payments.count() == 2


def test_a_settlement_is_previewed_then_approved_whole(world, bills, sign_in):
    client, address = sign_in("analyst"), f"{url('settlement_new')}?customer={world.customer.pk}"
    typed = {
        "invoices": [b.pk for b in bills],
        "pays": "4,000.01",
        "pay_by": world.actor().today(world.company),
    }
    shares = [
        row for row, _ in client.post(address, typed | {"spread": ""}).context["table"]["rows"]
    ]
    assert [share.credit for share in shares] == [Decimal("180.00"), Decimal("179.99")]
    assert not Settlement.objects.exists()
    draft = client.post(address, typed, follow=True).context["draft"]
    manager, approval = sign_in("manager"), f"{url('adjustments_approve')}?adjustment={draft.pk}"
    shown = manager.get(approval).context
    assert (len(shown["table"]["rows"]), shown["statements"]) == (2, 1)
    manager.post(approval, {"confirmed": [row.pk for row, _ in shown["table"]["rows"]]})
    assert (
        "$4,000.01 is still to be paid" in client.get(url("settlement", draft.settlement_id)).text
    )


def test_both_sides_see_one_statement_and_no_credit_before_its_approval(world, bills, sign_in):
    invoices.record_payment(world.actor("2025-03-02"), bills[0], Decimal(2500), reference="=1+1")
    claim = claims.raise_claim(world.actor("2025-03-03"), bills[1], Decimal(77))
    claim_decisions.resolve_claim(world.actor("2025-03-04"), claim, Decimal(66), "Allowed.")
    span, customer = {"first": "1/1/2025", "last": "3/31/2025"}, sign_in("customer")
    ours = sign_in("read_only").get(url("statement", world.customer.pk), span).context
    theirs = customer.get(reverse("portal:statement"), span).context
    assert ours["balance"] == theirs["balance"]
    assert (ours["balance"].total, ours["balance"].credits) == (1860, -320)
    assert [row.balance for row, _ in theirs["table"]["rows"]] == [0, 2180, 4360, 1860]
    for name, row in (("claim", [claim.pk]), ("invoice", [bills[1].pk]), ("claims", [])):
        assert "$66.00" not in customer.get(reverse(f"portal:{name}", args=row)).text


def test_a_long_statement_brings_its_earlier_items_forward(world, bills, sign_in, monkeypatch):
    monkeypatch.setattr(statements, "MOST_SHOWN", 2)
    invoices.record_payment(world.actor("2025-03-02"), bills[0], Decimal(2500))
    span, client = {"first": "1/1/2025", "last": "3/31/2025"}, sign_in("customer")
    page = client.get(reverse("portal:statement"), span)
    shown = [row for row, _ in page.context["table"]["rows"]]
    assert [row.balance for row in shown] == [2180, 4360, 1860]
    assert shown[0].what == "Brought forward"
    assert "These are the latest items." in page.text
    exported = client.get(reverse("portal:statement"), span | {"export": "csv"})
    assert len(exported.text.splitlines()) == 5


def test_totals_leave_out_another_company(world, bills, sign_in):
    other = World("Other Telephone")
    invoices.record_invoice(other.actor(), other.account(), "X", Decimal(7), due=D("2025-12-01"))
    for client, owed in ((sign_in("read_only"), 4360), (sign_in(other.users["read_only"]), 7)):
        assert client.get(url("reports")).context["reports"]["receivables"].rows[-1].balance == owed


def test_the_month_end_workbook_and_the_aging_report_count_credit_balances(world, bills, sign_in):
    invoices.record_payment(world.actor("2025-03-02"), bills[0], Decimal(2500))
    claims.raise_claim(world.actor("2025-03-03"), bills[1], Decimal(77))
    client = sign_in("read_only")
    answer = client.get(url("month_end"), {"last": "3/31/2025", "export": "xlsx"})
    book = CalamineWorkbook.from_filelike(io.BytesIO(answer.content))
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    assert sheets["Aging"][-1] == ["Total", 2103, 0, 0, 0, 0, 77, 0, -320, 0, 1860]
    assert sheets["Roll-forward"][-1] == ["Total", 2180, 2180, 0, 0, 0, -2500, 1860, 0]
    assert sheets["Exposure"][-1][-1] == -77
    assert (
        "$1,860.00</strong> at the end of Mar 31"
        in client.get(url("month_end"), {"last": "3/31/2025"}).text
    )
    exposure = client.get(url("month_end"), {"last": "3/31/2025", "part": "exposure"})
    assert "-$77.00" in exposure.text.replace("−", "-")
    assert client.get(url("reports")).context["reports"]["receivables"].rows[-1].balance == 1860


def test_the_approver_of_a_settlement_is_told_of_the_late_charges_forgiven(world, bills, sign_in):
    account, today = bills[0].account, world.actor().today(world.company)
    world.sweep(account, "2025-03-10")
    world.approve(account, "2025-03-10")
    settlement = settlements.propose(world.actor(), bills[:1], Decimal(2000), today)
    approval = f"{url('adjustments_approve')}?adjustment={settlement.adjustments.get().pk}"
    assert "also forgives $21.80 of late charges" in sign_in("manager").get(approval).text


def test_month_end_counts_a_case_until_the_day_that_it_closed(world):
    case = world.audited_case()
    Case.objects.filter(pk=case.pk).update(
        closed_on=D("2025-07-10"), stage=Case.Stage.CLOSED, outcome=Case.Outcome.WITHDRAWN
    )
    assert [exposed.row for exposed in MonthEnd(world.company, D("2025-06-30")).exposure] == [case]
    assert MonthEnd(world.company, D("2025-07-31")).exposure == []
