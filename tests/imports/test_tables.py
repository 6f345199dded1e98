from dataclasses import replace
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from cases.imports import import_jobs, tables
from cases.models import Account, Customer, HistoryEntry, Invoice, Notice, Payment
from cases.workflows.billing import invoices
from cases.workflows.factors import data_requests
from cases.workflows.imports import batches
from tariffs.errors import Refusal
from tariffs.terms import FactorKey
from tests.imports.desk import done, minutes, reasons
from tests.world import PIU, D, P

pytestmark = pytest.mark.usefixtures("in_june_2025")
USAGE = "account,period,direction,jurisdiction,minutes"
FACTORS = "account,factor,direction,value,received"
INVOICES = "account,invoice,bill_date,amount,due_date"
PAYMENTS = "invoice,received,amount,reference"


def test_customers_with_contacts(desk):
    lines = (
        "Carrier,ACNA,Contact,Email,Notices",
        "Bolt Voice,,Ann Lee,ann@bolt.example,",
        "bolt  voice,blt,Bo Ray,bo@bolt.example,no",
        "Acme Long Distance,,Cy Fox,cy@acme.example,",
        "Cove Tel,,Di Orr,not an address,",
        "Acme Long Distance,XYZ,,,",
    )
    batch = desk.load("customers", *lines)
    bolt = Customer.objects.get(name="Bolt Voice")
    assert bolt.acna == "BLT"
    assert list(bolt.contacts.values_list("name", "gets_notices")) == [
        ("Ann Lee", True),
        ("Bo Ray", False),
    ]
    assert reasons(batch)[5].startswith('In column "email", "not an address" is not an email')
    assert batch.result["rejections"][0]["name"] == "Cove Tel"
    assert 'differs in its ACNA: "" there, "XYZ" here' in reasons(batch)[6]
    assert Customer.objects.count() == 2
    again = desk.preview("customers", *lines).result
    assert (again["taken"], again["known"], again["rejected"]) == (0, 3, 2)
    desk.withdraw(batch)
    assert [c.name for c in Customer.objects.get().contacts.all()] == ["Pat Doe"]


def test_accounts_close_on_withdrawal_and_reopen_corrected(desk):
    desk.world.tariff("lumos-va")
    header = "BAN,customer,CIC,OCN,bill day"
    batch = desk.load(
        "accounts",
        header,
        "A1,acme long distance,288 732,226,5",
        "A2,Nobody,,,",
        "A3,Acme Long Distance,,,31",
        "a1,Acme Long Distance,0222,,",
    )
    account = Account.objects.get()
    assert (account.cics, account.ocn, account.bill_day) == ("0288 0732", "0226", 5)
    assert 'No customer is named "Nobody"' in reasons(batch)[3]
    assert reasons(batch)[4].startswith('The bill day "31":')
    assert "differs in its CICs" in reasons(batch)[5]
    desk.withdraw(batch)
    assert not Account.objects.get().active
    batch = desk.load("accounts", header, "A1,Acme Long Distance,0222,,7")
    account = Account.objects.get()
    assert (account.active, account.cics, account.bill_day) == (True, "0222", 7)
    desk.load("usage", USAGE, "A1,2025-01,O,,10")
    with pytest.raises(Refusal, match="Account A1 has usage"):
        desk.withdraw(batch)


def test_a_preview_leaves_no_trace_on_the_account(desk):
    account = desk.account()
    before = HistoryEntry.objects.filter(account=account).count()
    batch = desk.preview("invoices", INVOICES, "BAN-1,I1,2/1/2025,$100,3/1/2025")
    assert batch.result["rows"] == [
        [2, "BAN-1", "I1", "February 1, 2025", "$100.00", "March 1, 2025"]
    ]
    assert (Invoice.objects.count(), account.deadlines.filter(kind="payment").count()) == (0, 0)
    assert HistoryEntry.objects.filter(account=account).count() == before


def test_usage_with_what_was_billed(desk):
    account = desk.account(piu=80)
    desk.load(
        "usage",
        "account,period,direction,class,minutes,queries,piu,amount",
        "BAN-1,Feb-25,Originating,non-8YY,1000.5,,70%,$12.00",
        "BAN-1,Feb-25,Originating,8YY,200,40,50,3.50",
    )
    ledger = desk.world.ledger(account, "2089-01-01")
    assert [(t.traffic_class, t.seconds, t.queries) for t in ledger.traffic[P("2025-02")]] == [
        ("non_8yy", 60030, 0),
        ("8yy", 12000, 40),
    ]
    billed = ledger.billed[P("2025-02")]
    assert billed.factors == {"piu.originating": "70", "piu.originating.8yy": "50"}
    assert billed.amount == Decimal("15.50")
    assert "billed at 70% interstate and is now 80%" in account.adjustments.get().reason


def test_usage_by_its_first_day_goes_to_the_period_that_holds_that_day(desk):
    account = desk.world.account(bill_day=15)
    desk.load(
        "usage",
        "BAN,From Date,Thru Date,Direction,MOU",
        "BAN-1,06/15/2025,06/30/2025,ORIG,100",
        "BAN-1,07/01/2025,07/14/2025,ORIG,50",
    )
    traffic = desk.world.ledger(account, "2089-01-01").traffic
    assert sum(total.seconds for total in traffic[P("2025-06")]) == 9000


def test_a_corrected_total_replaces_the_first_until_it_is_withdrawn(desk):
    account = desk.account()
    lines = (USAGE, "BAN-1,2025-01,O,,100", "BAN-1,2025-02,O,,200")
    desk.load("usage", *lines)
    assert desk.preview("usage", *lines).result["taken"] == 0
    batch = desk.load("usage", *lines[:2], "BAN-1,2025-02,O,,250")
    assert (batch.result["taken"], batch.result["known"]) == (1, 1)
    assert "250 minutes replace the 200 on file" in batch.result["warnings"][0]

    def february():
        return [
            t.seconds / 60 for t in desk.world.ledger(account, "2089-01-01").traffic[P("2025-02")]
        ]

    assert february() == [250]
    desk.withdraw(batch)
    assert february() == [200]


def test_a_total_is_never_stored_in_part(desk):
    account = desk.account()
    batch = desk.load(
        "usage",
        USAGE,
        "BAN-1,2025-01,O,interstate,ten",
        "BAN-1,2025-01,O,intrastate,20",
        "BAN-1,2025-01,T,unknown,30",
    )
    assert reasons(batch)[3] == "It is part of one total with line 2, which is rejected."
    assert minutes(account) == {"unknown": 30}
    assert batch.rejected_rows.read().decode("utf-8-sig").splitlines()[2] == (
        '3,"It is part of one total with line 2, which is rejected.",BAN-1,2025-01,O,intrastate,20'
    )


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (["BAN-9,2025-01,O,,1,,"], 'No account has the BAN "BAN-9"'),
        (["BAN-1,2025-01,sideways,,1,,"], "is not one of originating, terminating"),
        (["BAN-1,2025-01,O,,-1,,"], "is below zero"),
        (["BAN-1,2025-01,O,,,,"], 'Column "minutes" is blank'),
        (["BAN-1,2088-01,O,,1,,"], "has not begun"),
        (["BAN-1,2025-01,O,,1,0.4,"], "could mean 40% or 0.4%"),
        (["BAN-1,2025-01,O,,1,,1.005"], "is not dollars and cents"),
        (["BAN-1,2025-01,O,inter,1,40,", "BAN-1,2025-01,O,intra,1,50,"], "two values"),
        (["BAN-1,2025-01,O,,1,,9", "BAN-1,2025-01,T,,2,,9"], "give it on one row only"),
    ],
)
def test_usage_rows_that_are_rejected(desk, rows, reason):
    desk.account()
    batch = desk.preview("usage", f"{USAGE},piu,amount", *rows)
    assert (batch.result["taken"], batch.result["rejected"]) == (0, len(rows))
    assert reason in reasons(batch)[2]
    with pytest.raises(Refusal, match="nothing new"):
        desk.confirm(batch)


def test_factor_history_sends_and_rerates_nothing_even_when_withdrawn_and_corrected(desk):
    account = desk.account()
    desk.world.usage(account, "2025-01..2025-06", unknown=1000)
    batch = desk.load(
        "factors",
        FACTORS,
        "BAN-1,PIU,orig,60,4/10/2025",
        "BAN-1,PIU,both,80,1/10/2025",
        "BAN-1,PIU,orig,61,4/10/2025",
        "BAN-1,SPIU,,10,4/10/2025",
        "BAN-1,PIU,term,60.5,4/10/2025",
    )
    assert "on an earlier line, as 60% interstate" in reasons(batch)[4]
    assert "has no SPIU" in reasons(batch)[5]
    assert "whole number" in reasons(batch)[6]
    assert desk.world.factor(account, PIU, "2025-05", "2025-06-01") == 60
    assert (
        desk.world.factor(account, FactorKey("piu", "terminating"), "2025-05", "2025-06-01") == 80
    )
    desk.withdraw(batch)
    batch = desk.load("factors", FACTORS, "BAN-1,PIU,orig,30,1/5/2025")
    assert desk.world.factor(account, PIU, "2025-05", "2025-06-01") == 30
    assert not account.adjustments.exists()
    assert not Notice.objects.exists()
    case = data_requests.request_data(desk.actor, account, PIU).case
    with pytest.raises(Refusal, match=f"Case {case} rests on the originating PIU"):
        desk.withdraw(batch)


def test_a_piu_is_read_in_the_tariffs_own_terms_unless_the_file_says(desk):
    account = desk.account(pack="fusion-ok")
    batch = desk.load(
        "factors",
        f"{FACTORS},stated_as",
        "BAN-1,PIU,O,30,2025-01-10,",
        "BAN-1,PIU,T,30,2025-01-10,interstate",
    )
    assert [filing.value for filing in account.filings.all()] == [70, 30]
    assert "percent intrastate" in batch.result["warnings"][0]


def test_invoices_and_payments_count_once_and_withdraw_in_order(desk):
    desk.account()
    bills = desk.load(
        "invoices",
        INVOICES,
        "BAN-1,I1,2025-02-01,100,2025-03-01",
        "BAN-1,I2,2025-03-01,200,",
        "BAN-1,I1,2025-02-01,150,2025-03-01",
    )
    assert "needs its own due date" in reasons(bills)[3]
    assert "for $100.00" in reasons(bills)[4]
    lines = (PAYMENTS, *["I1,2025-02-20,40,A"] * 2, "I1,2025-02-20,40,B", "I1,2025-01-20,5,")
    paid = desk.load("payments", *lines, "I9,2025-02-20,5,")
    assert "repeats line 2" in reasons(paid)[3]
    assert "cannot be before February 1, 2025" in reasons(paid)[5]
    assert 'no invoice "I9"' in reasons(paid)[6]
    assert [payment.amount for payment in Payment.objects.all()] == [40, 40]
    assert desk.preview("payments", *lines).result["taken"] == 0
    with pytest.raises(Refusal, match="Invoice I1 has a payment of"):
        desk.withdraw(bills)
    desk.withdraw(paid)
    desk.withdraw(bills)
    assert not Invoice.objects.live().exists()
    assert not Payment.objects.live().exists()


def test_nothing_is_stored_if_the_records_changed_after_the_preview(desk):
    _, second = desk.account(), desk.account()
    rows = [f"BAN-{n},I1,2025-02-01,100,2025-03-01" for n in (1, 2)]
    batch = desk.preview("invoices", INVOICES, *rows)
    invoices.record_invoice(desk.actor, second, "I1", Decimal(5), due=D("2089-01-01"))
    batch = desk.confirm(batch)
    assert (batch.state, batch.problem) == ("preview", batches.CHANGED)
    assert (batch.result["rejected"], Invoice.objects.count()) == (1, 1)


def test_a_spreadsheets_way_of_saving_gives_the_same_rows(desk):
    account = desk.account(ban="00417")
    text = "Usage report\r\n\r\nMOU;BAN;Direction;Month\r\n1.234,5;417;ORIG;Jan-25\r\nTotal;;;\r\n"
    file = SimpleUploadedFile("usage.txt", text.encode("utf-16"))
    desk.confirm(done(batches.start(desk.actor, desk.world.company, "usage", [file])))
    assert minutes(account) == {"unknown": Decimal("1234.5")}


def test_a_file_that_cannot_be_read_says_why(desk, monkeypatch):
    assert (
        'no column "minutes"' in desk.preview("usage", "account,period,direction", "a,b,c").problem
    )
    monkeypatch.setattr(tables, "LIMITS", replace(tables.LIMITS, rows=1))
    batch = desk.preview("customers", "customer", "One", "Two")
    assert (batch.status, "limit of 1 rows" in batch.problem) == ("Failed", True)


def test_another_spelling_of_an_end_office_makes_no_second_one(desk):
    account = desk.account()
    rows = [f"BAN-1,2025-0{n},O,,1,{name}" for n, name in enumerate(("exmpvaxa.", "ＥXMPVAXA"), 1)]
    desk.load("usage", f"{USAGE},clli", *rows)
    assert [row.end_office for row in account.usage.all()] == [desk.world.office] * 2


@pytest.mark.skipif(connection.vendor != "sqlite", reason="only SQLite has one writer at a time")
def test_a_long_import_warns_that_others_must_wait(desk, monkeypatch):
    monkeypatch.setattr(import_jobs, "monotonic", iter([0, 150]).__next__)
    assert desk.load("customers", "customer", "Bolt Voice").result["blocks_minutes"] == 3


@pytest.mark.parametrize(
    "cell, emails",
    [
        ("N/A", [""]),
        ("tbd", [""]),
        ("a@b.example; c@b.example", ["a@b.example", "c@b.example"]),
        ("a@b.example and c@b.example,", ["a@b.example", "c@b.example"]),
        ("Al Roe <a@b.example>, Cy <c@b.example>", ["a@b.example", "c@b.example"]),
    ],
)
def test_an_email_cell_may_hold_no_address_or_several(desk, cell, emails):
    lines = ("Carrier,ACNA,Billing Contact,Billing E-mail", f'Total Telecom,n/a,Al Roe,"{cell}"')
    desk.load("customers", *lines, "Total carriers: 1,,,")
    customer = Customer.objects.exclude(pk=desk.world.customer.pk).get()
    assert (customer.name, customer.acna) == ("Total Telecom", "")
    assert sorted(customer.contacts.values_list("name", "email")) == [("Al Roe", e) for e in emails]
    assert desk.preview("customers", *lines).result["known"] == 1


def test_unread_columns_are_named(desk):
    batch = desk.preview("customers", "Carrier,Email,Rep,BAN", "Bolt,a@b.example,Al,B1")
    [warning] = batch.result["warnings"]
    assert 'not read: "Rep", "BAN".' in warning and "Import accounts" in warning


def test_a_new_account_takes_the_only_schedule_and_an_old_one_is_left_alone(desk):
    desk.account(other_rate=None)
    schedule = desk.account().other_tariff
    rows = ("BAN-1,Acme Long Distance", "N1,Acme Long Distance")
    assert desk.load("accounts", "BAN,customer", *rows).result["known"] == 1
    others = {account.ban: account.other_tariff for account in Account.objects.all()}
    assert others == {"BAN-1": None, "BAN-2": schedule, "N1": schedule}
