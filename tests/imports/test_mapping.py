"""Mapping any table on its preview, the account of its rows, wide factors and end offices."""

from collections import Counter
from decimal import Decimal
from random import Random

import pytest

from cases.models import Claim, Customer, EndOffice, HistoryEntry, Invoice
from cases.models.imports import SavedMapping
from cases.workflows.billing import invoices
from tariffs.errors import Refusal
from tests.api.helpers import Api
from tests.calls.test_switches import FAULTS
from tests.imports.desk import done, reasons, run_jobs, upload
from tests.imports.test_pages import text, url
from tests.portal import helpers as portal
from tests.world import D

pytestmark = pytest.mark.usefixtures("in_june_2025")
ODD = ("Acct,Doc,Cut,Owed,Pay by", "BAN-1,I1,2025-02-01,100,2025-03-01")
FIELDS = ("account", "invoice", "bill_date", "amount", "due_date")
CHOICES = {f"column_{number}": name for number, name in enumerate(FIELDS, 1)}


def typed(page):
    return {field.name: field.value() or "" for field in page.context["form"]}


def test_a_table_is_mapped_once_and_its_columns_may_then_move(desk, sign_in):
    desk.account()
    analyst, batch = sign_in("analyst"), desk.preview("invoices", *ODD)
    assert batch.status == "Needs a mapping"
    assert "Map the columns" in text(analyst.get(url("import", batch.pk)))
    address = url("import_reading", batch.pk)
    assert "chosen twice" in text(analyst.post(address, CHOICES | {"column_5": "amount"}))
    assert "each of these: Amount" in text(analyst.post(address, CHOICES | {"column_4": ""}))
    analyst.post(address, CHOICES)
    assert desk.confirm(done(batch)).state == "imported"
    assert HistoryEntry.objects.filter(action="mapping_saved").count() == 1
    later = desk.load("invoices", "Owed,Acct,Doc,Cut,Pay by", "7,BAN-1,I2,2025-02-01,2025-03-01")
    assert Invoice.objects.get(number="I2").amount == 7
    assert "chosen earlier" in text(analyst.get(url("import", later.pk)))
    assert desk.preview("payments", *ODD).needs_mapping
    assert "amount: Owed" in text(analyst.get(url("import_settings")))
    analyst.post(url("mapping_delete", SavedMapping.objects.get().pk))
    assert desk.preview("invoices", *ODD).needs_mapping


def test_a_first_row_that_is_data_can_be_said_to_be(desk, sign_in):
    batch = desk.preview("customers", "Bolt Voice,Al Roe", "Cove Tel,Di Orr")
    choices = {"column_1": "customer", "column_2": "contact", "no_header": "on"}
    sign_in("analyst").post(url("import_reading", batch.pk), choices)
    assert desk.confirm(done(batch)).result["taken"] == 2
    assert Customer.objects.get(name="Bolt Voice").contacts.get().name == "Al Roe"
    assert not SavedMapping.objects.exists()


def test_the_api_settles_two_columns_that_compete(desk):
    desk.account()
    api = Api(desk.world.users["analyst"])
    file = upload("BAN,Invoice,Date,Due,Invoice Amount,Total", "BAN-1,I1,2/1/25,3/1/25,100,105")
    pk = api.do("imports/", company=desk.world.company.pk, kind="invoices", files=file)["id"]
    run_jobs()
    asked = api.read(f"imports/{pk}/")
    assert (asked["needs_mapping"], asked["headings"][-1]) == (True, "Total")
    assert '"Invoice Amount" and "Total" differ' in asked["problem"]
    api.do(f"imports/{pk}/read-again/", mapping={"columns": {"amuont": "Total"}})
    run_jobs()
    assert '"amuont" is not a field' in api.read(f"imports/{pk}/")["problem"]
    api.do(f"imports/{pk}/read-again/", mapping={"columns": {"amount": "Total"}})
    run_jobs()
    result = api.read(f"imports/{pk}/")["result"]
    assert {"field": "amount", "column": "Total"} in result["read_as"][0]["columns"]
    assert (result["row_counts"]["in_file"], result["row_counts"]["taken"]) == (1, 1)


def test_the_api_takes_a_layout_and_a_fixed_width_mapping(desk):
    api, company = Api(desk.world.users["analyst"]), desk.world.company.pk
    file = upload(*(FAULTS / "genband.txt").read_text().splitlines())
    pk = api.do("studies/", company=company, files=file, layout="genband")["id"]
    run_jobs()
    assert api.read(f"studies/{pk}/")["result"]["read_as"][0]["layout"] == "genband"
    columns = {"start": [37, 55], "end": [75, 93], "calling": [154, 173], "called": [264, 283]}
    mapping = {"columns": columns, "keep": {"column": [3, 6], "values": ["0002"]}}
    api.do(f"studies/{pk}/run-again/", mapping=mapping, direction="originating")
    run_jobs()
    counts = api.read(f"studies/{pk}/")["result"]["row_counts"]
    assert (counts["taken"], counts["passed_over"]) == (1, 1)


@pytest.mark.parametrize("name", ["broadworks.csv", "sansay.cdr", "genband.txt", "twilio.csv"])
def test_a_ready_layout_can_be_adjusted_on_its_page(desk, sign_in, name):
    analyst, lines = sign_in("analyst"), (FAULTS / name).read_text().splitlines()
    batch = desk.preview("calls", *lines, direction="originating")
    before, address = batch.result["row_counts"], url("import_reading", batch.pk)
    analyst.post(address, typed(analyst.get(address)) | {"time_zone": "America/Chicago"})
    batch = done(batch)
    assert (batch.sample["layout"], batch.result["taken"]) == ("mapped", before["taken"])
    assert batch.result["row_counts"]["passed_over"] == before["passed_over"]


def test_an_unknown_fixed_width_file_is_mapped_by_bytes(desk, sign_in):
    analyst = sign_in("analyst")
    batch = desk.preview("calls", "20250301100000706555010121255501040060")
    address = url("import_reading", batch.pk)
    spans = {"start": "1-14", "calling": "15-24", "called": "25-34", "duration": "35-38"}
    form = typed(analyst.get(address)) | {f"column_{name}": at for name, at in spans.items()}
    analyst.post(address, form | {"direction": "originating"})
    assert done(batch).groups.get().seconds == 60


def test_a_customer_maps_a_sheet_of_claims_once(world, sign_in):
    invoices.record_invoice(
        world.actor("2025-03-01"), world.account("earthlink-fcc"), "71", Decimal(90)
    )
    customer, address = sign_in("customer"), portal.url("claim_sheet")
    content = "Bill,Short paid,Why\n0071,40,Rate\n71,,"
    asked = customer.post(address, {"file": portal.file(content)})
    assert "Say what each column" in portal.words(asked)
    answers = {"column_1": "Invoice", "column_2": "Amount disputed", "column_3": "Reason"}
    carried = {"carried": asked.context["carried"], "name": "sheet.csv"}
    review = customer.post(address, carried | answers | {"step": "mapped"})
    assert "Passed over: No amount is disputed 1" in portal.words(review)
    assert typed(customer.post(address, carried | {"step": "map"}))["column_2"] == "Amount disputed"
    portal.confirm(customer, customer.post(address, {"file": portal.file(content)}))
    assert Claim.objects.get().amount == 40
    other = world.add_user("customer", "other", customer=world.add_customer("Bolt Voice"))
    page = sign_in(other).post(address, {"file": portal.file(content)})
    assert "Say what each column" in portal.words(page)


def test_the_portal_refuses_a_file_past_the_limits_of_a_page(world, sign_in):
    content = "Invoice,Amount disputed,Reason\n" + "1,,\n" * 26_000
    page = sign_in("customer").post(portal.url("claim_sheet"), {"file": portal.file(content)})
    assert "limit of 20,000 rows" in portal.problems(page)[0]


def test_a_wide_sheet_of_factors(desk):
    account = desk.account()
    lines = ("BAN,Filed,Orig PIU,Term PIU,SPIU", "BAN-1,1/10/2025,80,60,0", "BAN-1,4/10/2025,70,,")
    batch = desk.load("factors", *lines, "BAN-1,7/10/2025,,-,", "BAN-1,10/10/2025,0.8,1,")
    assert sorted((f.direction, f.value) for f in account.filings.all()) == [
        ("originating", 70),
        ("originating", 80),
        ("terminating", 60),
    ]
    assert (list(reasons(batch)), batch.result["row_counts"]["passed_over"]) == ([5], 1)


def test_end_offices_are_added_or_completed_and_can_be_withdrawn(desk):
    desk.account()
    desk.load("usage", "account,period,direction,minutes,clli", "BAN-1,2025-01,O,5,BAREVAXA")
    lines = (
        "CLLI,Office Name,Miles,V,H,Tandem V,Tandem H,BP",
        "barevaxa,Bare,7,,,,,50%",
        "NEWOVAXA,,,6000,1500,6030,1540,",
        "EXMPVAXA,,13,,,,,",
        "HALFVAXA,,,6000,,,,",
        "BAREVAXA,,8,,,,,",
    )
    batch = desk.load("end_offices", *lines)

    def offices():
        return {o.clli: (o.rated_miles, o.billing_percent) for o in EndOffice.objects.all()}

    assert offices() == {"BAREVAXA": (7, 50), "EXMPVAXA": (12, 100), "NEWOVAXA": (16, 100)}
    assert list(reasons(batch)) == [4, 5, 6]
    assert desk.preview("end_offices", *lines).result["known"] == 2
    desk.withdraw(batch)
    assert offices() == {"BAREVAXA": (None, 100), "EXMPVAXA": (12, 100)}
    batch = desk.load("end_offices", *lines)
    desk.load("usage", "account,period,direction,minutes,clli", "BAN-1,2025-01,O,5,NEWOVAXA")
    with pytest.raises(Refusal, match="NEWOVAXA has usage"):
        desk.withdraw(batch)


# The header, and a row for each number. A row with "?" for its number is bad.
ROWS = {
    "customers": ("customer,email", "Carrier {0},{0}@b.example"),
    "accounts": ("account,customer,bill_day", "N{0},Acme Long Distance,{0}"),
    "usage": ("account,period,direction,minutes", "BAN-1,2025-{0},O,5"),
    "factors": ("account,factor,direction,value,received", "BAN-1,PIU,O,5,2025-01-{0}"),
    "invoices": ("account,invoice,bill_date,amount,due_date", "BAN-1,N{0},2/1/25,{0},3/1/25"),
    "payments": ("invoice,received,amount", "I1,2025-03-01,{0}"),
    "end_offices": ("clli,miles", "OFFICE{0},{0}"),
}


@pytest.mark.parametrize("kind", ROWS)
def test_every_row_is_accounted_for(desk, kind):
    actor = desk.world.actor("2025-02-01")
    invoices.record_invoice(actor, desk.account(), "I1", Decimal(900), due=D("2025-03-01"))
    (header, row), random = ROWS[kind], Random(kind)
    desk.load(kind, header, row.format(1))
    lines, wanted, new = ["Fictional export", header], Counter(passed_over=1), iter(range(2, 13))
    for outcome in random.choices(["taken", "rejected", "duplicates", "passed_over", ""], k=25):
        other = random.choice([header, "Total,5", ",,"])
        given = {"rejected": row.format("? ?"), "duplicates": row.format(1), "passed_over": other}
        lines.append(row.format(next(new)) if outcome == "taken" else given.get(outcome, ""))
        wanted[outcome] += 1
    del wanted[""]
    counts = desk.preview(kind, *lines).result["row_counts"]
    assert {outcome: counts[outcome] for outcome in wanted} == wanted
    assert counts["in_file"] == sum(map(bool, lines)) - 1 == wanted.total()
    assert sum(r["rows"] for r in counts["reasons"]) == wanted["duplicates"] + wanted["passed_over"]
