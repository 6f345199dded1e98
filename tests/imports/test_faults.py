"""Tables that were misread, each with its right value, and others of their kinds."""

from decimal import Decimal
from pathlib import Path

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from cases.models import Account, Customer, Invoice, Payment
from cases.reports.search import search, sole_exact
from cases.workflows.billing import invoices
from cases.workflows.imports import batches
from tests.imports.desk import done, minutes, reasons
from tests.world import D

FAULTS = Path(__file__).parents[1] / "faults"
LINES = "account,invoice,bill_date,due_date"


@pytest.fixture(autouse=True)
def billed(desk):
    with time_machine.travel("2026-12-15"):
        accounts = [
            desk.account(ban=ban, opened="2026-11-01") for ban in ("BAN-1", "BAN-2", "000417")
        ]
        for account, number, amount in (
            (accounts[0], "INV-101", 5000),
            (accounts[2], "000981", 8000),
            *((accounts[1], number, 900) for number in ("INV-102", "INV-103")),
        ):
            actor = desk.world.actor("2026-11-01")
            invoices.record_invoice(actor, account, number, Decimal(amount), due=D("2026-12-01"))
        yield accounts[0]


def sample(name):
    return SimpleUploadedFile(name, (FAULTS / name).read_bytes())


def preview(desk, kind, name):
    return done(batches.start(desk.actor, desk.world.company, kind, [sample(name)]))


def load(desk, kind, name):
    batch = desk.confirm(preview(desk, kind, name))
    assert (batch.state, batch.result["rejections"]) == ("imported", [])
    return batch


def amounts(batch):
    stored = Invoice.objects.filter(source=batch.original).order_by("number")
    return [(invoice.number, invoice.amount) for invoice in stored]


def payments():
    return [(p.invoice.number, p.amount) for p in Payment.objects.order_by("invoice__number")]


@pytest.mark.parametrize(
    ("name", "number", "amount"),
    [
        ("invoice-line-items.csv", "INV-301", "200"),
        ("formula-cents.xlsx", "1001", "1524.06"),
        ("accounting-zero.csv", "INV-305", "1250.75"),
        ("amount-due.csv", "1001", "100"),
    ],
)
def test_invoices(desk, name, number, amount):
    assert amounts(load(desk, "invoices", name)) == [(number, Decimal(amount))]


def test_an_invoice_spelled_another_way_is_already_on_file(desk):
    result = preview(desk, "invoices", "invoice-doubled.csv").result
    assert (result["taken"], result["known"]) == (0, 2)


@pytest.mark.parametrize(
    ("name", "paid"),
    [
        ("amount-beats-amount-paid.csv", [("INV-101", 1200)]),
        ("payment-invoice-spelling.csv", [("000981", 100), ("INV-101", 100)]),
        ("negative-payments.csv", [("INV-101", 100), ("INV-102", 100), ("INV-103", 100)]),
    ],
)
def test_payments(desk, name, paid):
    warnings = " ".join(load(desk, "payments", name).result["warnings"])
    assert (payments(), "below zero" in warnings) == (paid, name.startswith("negative"))


def test_a_credit_among_payments_is_no_payment(desk):
    rows = [f"INV-101,2026-11-2{n},{amount}" for n, amount in enumerate(("5", "6", "(7)"))]
    assert list(reasons(desk.preview("payments", "invoice,received,amount", *rows))) == [4]


def test_a_payment_is_dated_when_paid_and_known_by_its_check(desk):
    header = "Invoice #,Date,Paid Date,Amount,Check No"
    desk.load("payments", header, "INV-101,2026-11-01,2026-11-20,50,00123")
    assert str(Payment.objects.get().received_on) == "2026-11-20"
    batch = desk.preview("payments", header, "inv-101,2026-11-01,2026-11-20,50,123")
    assert batch.result["known"] == 1


def test_a_number_that_lost_its_zeros_needs_its_ban_if_two_accounts_have_it(desk, billed):
    invoices.record_invoice(
        desk.actor, billed, "981", Decimal(5), on=D("2026-11-01"), due=D("2026-12-01")
    )
    rows = ("981,2026-11-24,5,", "981,2026-11-24,5,417")
    batch = desk.load("payments", "invoice,received,amount,ban", *rows)
    assert ("Give the BAN" in reasons(batch)[2], payments()) == (True, [("000981", 5)])


def test_customers(desk):
    load(desk, "customers", "address-parts.csv")
    load(desk, "customers", "name-beats-company.csv")
    cove = Customer.objects.exclude(pk=desk.world.customer.pk).get()
    assert (cove.name, cove.address) == ("Cove Telecom", "12 Harbor Road\nAnytown, VA 00000")
    assert {"Di Orr", "Ed Poe"} < set(cove.contacts.values_list("name", flat=True))


def test_accounts(desk):
    assert "has lost digits" in reasons(preview(desk, "accounts", "ban-scientific.csv"))[2]
    rows = [f"{ban},Acme Long Distance" for ban in ("417", "ban-1", "0055", "55")]
    assert desk.load("accounts", "BAN,customer", *rows).result["known"] == 3
    assert Account.objects.count() == 4


@pytest.mark.parametrize(
    ("text", "found"), [("981", "000981"), ("00inv-101", "INV-101"), ("00000417", "000417")]
)
def test_search_follows_the_rule_for_ids(text, found):
    assert str(sole_exact(search(lambda model: model.objects.all(), text))[1]) == found


def test_usage_by_element(desk, billed):
    load(desk, "usage", "usage-by-element.csv")
    assert (minutes(billed), billed.billed_periods.get().amount) == ({"unknown": 10000}, 200)


@pytest.mark.parametrize(
    ("heading", "rows", "wanted"),
    [
        ("Charge", ["Switching,100,1", "Transport,100,1"], 100),
        ("Description", ["Local switching,100,1", "Transport facility,1200,2"], 100),
        ("Element", ["LS2,60,1", "LS2,40,2", "CCL,100,3", "Query,0,4"], 100),
        ("Trunk group", ["North,60,1", "South,40,2"], 100),
        ("Element", ["Tandem,60,1", "CCL,100,2"], None),
    ],
)
def test_the_minutes_of_rate_elements_count_once(desk, billed, heading, rows, wanted):
    header = f"account,period,direction,{heading},minutes,amount"
    batch = desk.preview("usage", header, *(f"BAN-1,2025-01,O,{row}" for row in rows))
    if wanted:
        desk.confirm(batch)
        assert minutes(billed) == {"unknown": wanted}
        assert billed.billed_periods.get().amount == sum(int(row[-1]) for row in rows)
    else:
        assert "different minutes" in reasons(batch)[2]


def test_usage_with_merged_cells(desk, billed):
    load(desk, "usage", "merged-cells.xlsx")
    assert [row.traffic_class for row in billed.usage.all()] == ["8yy", "8yy"]


def test_intralata_is_intrastate(desk, billed):
    load(desk, "usage", "intralata.csv")
    assert minutes(billed) == {"intrastate": 400}


def test_one_is_as_doubtful_as_the_fraction_beside_it(desk):
    assert "could mean 100% or 1%" in reasons(preview(desk, "factors", "fraction-one.csv"))[3]


def test_a_hidden_claim_is_left_out_with_a_warning(sign_in):
    page = sign_in("customer").post(
        reverse("portal:claim_sheet"), {"file": sample("hidden-rows.xlsx")}
    )
    assert (page.context["disputed"], "Hidden" in page.context["warnings"][0]) == (100, True)
    assert "A hidden row of the worksheet" in page.text


@pytest.mark.parametrize(
    ("headings", "rows", "amount"),
    [
        ("Amount,Tax,Total", ["100,5,105"], 105),
        ("Amount,Amount Due", ["100,40"], 100),
        ("Charge,Amount", ["Switching,100", "Credit,(30)", "Invoice total,70"], 70),
        ("Line,Amount", ["1,100", "2,100", "2,100"], 200),
        ("Charge,Invoice Total", ["Switching,200", "Transport,200"], 200),
        ("Row,Amount", ["1,100", "2,100"], 100),
    ],
)
def test_an_invoices_amount(desk, headings, rows, amount):
    lines = (f"{LINES},{headings}", *(f"BAN-1,I1,2025-03-01,2025-03-31,{row}" for row in rows))
    assert amounts(desk.load("invoices", *lines)) == [("I1", amount)]
    assert desk.preview("invoices", *lines).result["taken"] == 0


@pytest.mark.parametrize("last", ["Transport,ten", "Total,250"])
def test_an_invoice_is_never_stored_in_part_and_its_rejected_rows_can_be_corrected(desk, last):
    rows = [f"BAN-1,I1,2025-03-01,2025-03-31,{row}" for row in ("Port,100", "CCL,100", last)]
    batch = desk.preview("invoices", f"{LINES},Charge,Amount", *rows)
    assert (batch.result["taken"], batch.result["rejected"]) == (0, 3)
    corrected = (
        batch.rejected_rows.read().decode().replace(",ten,", ",0,").replace(",250,", ",200,")
    )
    assert amounts(desk.load("invoices", corrected)) == [("I1", 200)]
