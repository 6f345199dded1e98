"""Importing bill lines and remittances."""

from decimal import Decimal

import pytest

from cases.ledger import receivable
from cases.models import BillFinding, Invoice, Remittance
from cases.reports.search import search
from tests.imports.desk import reasons
from tests.workflows.billing.bills import RIGHT, bill, open_account

pytestmark = pytest.mark.usefixtures("in_june_2025")
LINES = "BAN,Invoice No,Bill Date,CLLI,O/T,Juris,Rate Element,MOU,Miles,Rate,Charge"
CHECKS = "Carrier,Check No,Date Received,Invoice,Amount Paid"


def exported(account, number, day, changed=None):
    start = f"{account.ban},{number},{day},EXMPVAXA,O"
    return [
        f"{start},{bucket},{name},{count},{miles or ''},{rate},{sum_}"
        for name, (bucket, count, miles, rate, sum_) in (RIGHT | (changed or {})).items()
    ]


@pytest.fixture
def account(world):
    return open_account(world)


def test_lines_make_their_invoice_and_a_wrong_rate_is_found(desk, account):
    wrong = {"Local switching": ("intrastate", 60_000, None, "0.025", 1500)}
    rows = [*exported(account, "A1", "2/1/2025", wrong), *exported(account, "A2", "3/1/2025")]
    batch = desk.load("bill_lines", LINES, *rows)
    assert dict(Invoice.objects.values_list("number", "amount")) == {"A1": 2480, "A2": 2180}
    assert [(f.cause, f.amount) for f in BillFinding.objects.all()] == [("rate", 300)]
    again = desk.preview("bill_lines", LINES, *rows)
    assert (again.result["taken"], again.result["known"]) == (0, 8)
    assert desk.withdraw(batch).state == "withdrawn"
    assert not Invoice.objects.live().exists() and not BillFinding.objects.exists()


def test_one_bad_line_keeps_its_whole_invoice_out(desk, account):
    bad = {"Transport": ("intrastate", "many", 12, "0.001", 720)}
    rows = [*exported(account, "A1", "2/1/2025", bad), *exported(account, "A2", "3/1/2025")]
    batch = desk.load("bill_lines", LINES, *rows)
    assert sorted(reasons(batch)) == [2, 3, 4, 5]
    assert reasons(batch)[2] == "Line 3 of the same invoice is rejected."
    assert Invoice.objects.get().number == "A2"


def test_a_total_row_is_no_line_and_an_invoice_on_file_is_kept(desk, world, account):
    invoice = bill(world, account, "2025-01", 2200, local_taxes=Decimal(20))
    total = f"{account.ban},{invoice},,,,,Invoice total,,,,2180"
    batch = desk.load("bill_lines", LINES, *exported(account, invoice, ""), total)
    assert (invoice.lines.count(), batch.result["rejected"]) == (4, 0)
    desk.withdraw(batch)
    assert (Invoice.objects.live().get(), invoice.lines.live().count()) == (invoice, 0)


def test_checks_follow_their_advice_or_pay_the_oldest(desk, world, account):
    bills = [bill(world, account, period) for period in ("2025-01", "2025-02", "2025-03")]
    rows = [
        f",1041,4/10/2025,{bills[1]},2180",
        f",1041,4/10/2025,{bills[2]},180",
        f"{world.customer},1042,4/20/2025,,5000",
    ]
    batch = desk.load("remittances", CHECKS, *rows)
    first, second = Remittance.objects.order_by("pk")
    assert (first.amount, receivable.unapplied(second)) == (2360, 820)
    assert [receivable.balance(invoice) for invoice in bills] == [0, 0, 0]
    [hits] = search(lambda model: model.objects.all(), "01041")
    assert hits.rows == [first]
    assert desk.preview("remittances", CHECKS, *rows).result["known"] == 3
    desk.withdraw(batch)
    assert [receivable.balance(invoice) for invoice in bills] == [2180] * 3


def test_a_check_is_not_taken_in_part_or_twice(desk, world, account):
    invoice = bill(world, account, "2025-01")
    desk.load("payments", "invoice,received,amount,reference", f"{invoice},3/1/2025,100,77")
    rows = [f",77,3/1/2025,{invoice},100", f",78,3/2/2025,{invoice},5", ",78,3/2/2025,NONE,5"]
    batch = desk.preview("remittances", CHECKS, *rows)
    assert (batch.result["taken"], batch.result["known"]) == (0, 1)
    assert reasons(batch)[3] == "Line 4 of the same check is rejected."
