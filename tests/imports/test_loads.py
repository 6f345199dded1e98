"""Exports of several kinds, loaded together."""

from decimal import Decimal
from pathlib import Path

import pytest
import time_machine
from django.core.files.base import ContentFile
from django.urls import reverse
from django.utils.html import strip_tags

from cases.imports.import_jobs import TABLES
from cases.imports.loads.recognition import kinds_of
from cases.models import Account, Adjustment, BillFinding, Deadline, Invoice, Payment, Task, Upload
from cases.models.imports import Import
from cases.reports import first_findings
from cases.workflows.billing import invoices
from cases.workflows.imports import load_answers, loads
from sheets import write_csv
from tariffs.errors import Refusal
from tests.api.helpers import Api, failure
from tests.billing_exports import ELEMENTS, OFFICES, exports
from tests.imports.desk import HEADER, call, done, run_jobs
from tests.real_size import YEAR

BILLS = [
    "BAN,Customer,Invoice,Bill date,Due date,Amount",
    "B-1,Zenith Telecom,101,2025-02-05,2025-03-07,1000.00",
    "B-1,Zenith Telecom,102,2025-03-05,2025-04-04,2000.00",
]
PAID_LATE = ["Invoice,Date received,Amount paid", "101,2025-04-01,1000.00"]
FIGURES = {o: {"miles": str(m), "terminations": str(t)} for o, (m, t) in OFFICES.items()}


@pytest.fixture(autouse=True)
def _after_the_year(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    with time_machine.travel("2026-02-20 17:00Z"):
        yield


def files(**texts):
    joined = {name: t if isinstance(t, str) else "\n".join(t) for name, t in texts.items()}
    return [ContentFile(text.encode(), name) for name, text in joined.items()]


def head(world):
    return world.actor(role="administrator")


def preview(world, texts, **answers):
    answers = {"tariff": "lumos-va"} | answers
    return done(loads.start(head(world), world.company, files(**texts), answers))


def answer(world, load, **changes):
    loads.answer(head(world), load, changes)
    return done(load)


def confirm(world, load):
    loads.confirm(head(world), load)
    run_jobs()
    load = done(load)  # call records have a job of their own
    assert (load.state, load.problem) == ("loaded", "")
    return load


def listed(load, name):
    return next(file for file in load.result["files"] if file["name"] == name)


def late_charges():
    charges = Adjustment.objects.filter(kind="late_charge").order_by("pk")
    return list(charges.values_list("invoice__number", "state"))


@pytest.mark.parametrize(
    ("headings", "name", "kinds"),
    [
        ("BAN,Carrier,Invoice No,Date,Amount Due", "a.csv", ["invoices"]),
        ("BAN,Carrier,Invoice,Date,Amount", "a.csv", ["invoices", "payments"]),
        ("BAN,Carrier,Invoice,Date,Amount", "cash_receipts.csv", ["payments"]),
        ("BAN,Carrier,Invoice,Date,Amount", "invoices-2025.csv", ["invoices"]),
        ("BAN,Carrier,Invoice No,Invoice Total", "no date.csv", ["invoices"]),
        ("BAN,Invoice,Bill Date,Amount,Disputed", "aging.csv", ["invoices"]),
        ("Invoice,Paid On,Paid\n,(date),(USD)\n101,2025-04-01,10", "a.csv", ["payments"]),
        ("BAN,Invoice,Paid On,Paid\nB-1,,2025-04-01,10", "a.csv", ["remittances"]),
        ("Carrier,Check No,Deposit Date,Amount", "a.csv", ["remittances"]),
        ("Carrier,Invoice,Paid On,Paid,Check Total", "a.csv", ["remittances"]),
        ("BAN,Invoice,Bill Date,Amount Disputed,Reason", "a.csv", ["claims"]),
        ("BAN,Month,Direction,MOU,PIU,Amount", "a.csv", ["usage"]),
        ("BAN,Carrier", "a.csv", ["accounts"]),
        ("Carrier,Contact,Email", "a.csv", ["customers"]),
        ("CLLI,Miles", "a.csv", ["end_offices"]),
        ("Name,Shift,Desk", "a.csv", []),
        ("Date,Amount,Memo", "a.csv", []),
    ],
)
def test_a_table_is_known_by_its_headings(world, headings, name, kinds):
    data = f"{headings}\n".encode()
    assert kinds_of(world.company, data, name) == kinds


def test_each_template_is_known_for_what_it_is(world):
    for kind, table in TABLES.items():
        fields = [field for field in table.fields if not field.extra]
        cells = {field.name: field.example for field in fields}
        if kind == "remittances":  # with every invoice named, it would serve as payments
            cells["invoice"] = ""
        data = write_csv(list(cells), [list(cells.values())])
        assert kinds_of(world.company, data, "a.csv") == [kind]


def test_nothing_is_stored_until_it_is_confirmed_and_nothing_twice(world, settings):
    texts = exports(YEAR[5:7])
    load = preview(world, texts)
    asked = load.result["questions"]
    assert asked["elements"] == ["LS2", "TSW"]
    assert [(o["clli"], o["lacks"]) for o in asked["offices"]] == [
        (clli, ["miles", "terminations"]) for clli in ("EXMPVAXB", "EXMPVAXC")
    ]
    assert load.result["added"]["customers"] == ["Borealis Voice"]
    assert not (Account.objects.exists() or Import.objects.exists() or world.company.tariffs.all())
    kept = [path for path in Path(settings.MEDIA_ROOT).rglob("*") if path.is_file()]
    assert len(kept) == Upload.objects.count() == len(texts)

    load = answer(world, load, offices=FIGURES, elements=ELEMENTS)
    assert load.result["questions"]["offices"][-1]["fields"] == asked["offices"][-1]["fields"]
    load = confirm(world, load)
    assert [batch.kind for batch in load.imports.filter(state="imported").order_by("pk")] == [
        *("customers", "accounts", "end_offices", "factors"),
        *("usage", "invoices", "bill_lines", "payments"),
    ]
    # July's bill alone is wrong: 0.002 a minute on 47,000 minutes at each of three offices.
    found = BillFinding.objects.values_list("account__ban", "period", "amount")
    assert list(found) == [(ban, YEAR[6], 282) for ban in ("VA-0288", "VA-0432")]

    again = preview(world, texts)
    assert {(file["taken"], file["problem"]) for file in again.result["files"]} == {(0, "")}
    with pytest.raises(Refusal, match="nothing new"):
        loads.confirm(head(world), again)


def test_settled_history_never_bears_a_late_charge_but_what_is_open_does(world):
    accounts = ["BAN,Customer", "B-1,Zenith Telecom"]
    load = preview(world, {"paid": PAID_LATE, "bills": BILLS, "accounts": accounts})
    assert load.result["overdue"] == {"invoices": 1, "amount": "2000.00"}
    confirm(world, load)
    invoices.assess(world.actor(), Invoice.objects.get(number="101"))
    assert late_charges() == [("102", "draft")]
    assert not Task.objects.exists()
    assert Account.objects.get().bill_day == 5

    with time_machine.travel("2026-05-01 17:00Z"):  # a later load is no longer history
        bills = [BILLS[0], "B-1,Zenith Telecom,103,2026-03-05,2026-04-04,500.00"]
        paid = [PAID_LATE[0], "103,2026-04-20,500.00", "102,2026-04-20,2000.00"]
        confirm(world, preview(world, {"paid": paid, "bills": bills}))
    assert sorted(n for n, state in late_charges() if state == "draft") == ["102", "103"]


def test_checks_that_name_no_invoice_settle_history_too(world):
    checks = ["Carrier,Check No,Deposit date,Amount", "Zenith Telecom,88,2025-06-01,3000.00"]
    confirm(world, preview(world, {"checks": checks, "bills": BILLS}))
    assert Payment.objects.count() == 2
    assert not late_charges()


@pytest.mark.parametrize(("filed", "tasks"), [("B-1,2025-07-10,30,30", 0), ("", 1)])
def test_history_from_before_the_first_filing_stands_as_it_was_billed(world, filed, tasks):
    usage = ["BAN,Period,Direction,Minutes,Billed PIU"]
    usage += [f"B-1,{period},orig,1000,30" for period in YEAR[4:7]]
    texts = {"usage": usage, "factors": ["BAN,Date filed,Orig PIU,Term PIU", filed]}
    confirm(world, preview(world, texts, customers={"B-1": "Zenith Telecom"}))
    assert not Adjustment.objects.exists()
    assert Task.objects.filter(kind="find_factor").count() == tasks  # the next bill needs one


def test_bills_with_no_file_of_payments_can_be_stated_as_paid_and_that_withdrawn(world, desk):
    load = confirm(world, preview(world, {"bills": BILLS}, paid_through="2025-12-31"))
    assert not late_charges()
    assert not Deadline.objects.filter(status="missed").exists()
    desk.withdraw(load.imports.get(kind="payments"))
    assert not Payment.objects.live().exists()
    assert sorted(late_charges()) == [("101", "draft"), ("102", "draft")]


def test_what_an_account_cannot_change_later_must_be_answered(world):
    bills = ["BAN,Invoice,Bill date,Due date,Amount", "B-1,101,2026-02-01,2026-03-03,10.00"]
    accounts = ["BAN,Customer", "B-2,Zenith Telecom"]
    load = preview(world, {"bills": bills, "accounts": accounts}, tariff="")
    with pytest.raises(Refusal, match="Choose the tariff"):
        loads.confirm(head(world), load)
    load = answer(world, load, tariff="earthlink-fcc")
    with pytest.raises(Refusal, match=r"Choose the territory.* Name the customer of 1 account"):
        loads.confirm(head(world), load)
    said = {"territory": "windstream-ga", "customers": {"B-1": "acme long distance"}}
    confirm(world, answer(world, load, **said))
    assert list(Account.objects.values_list("ban", "customer__name", "territory")) == [
        ("B-1", "Acme Long Distance", "windstream-ga"),
        ("B-2", "Zenith Telecom", "windstream-ga"),
    ]


def test_bad_files_and_rows_are_named_and_the_rest_is_loaded(world):
    bills = [*BILLS, "B-1,Zenith Telecom,103,soon,2025-05-05,10.00"]
    texts = {"bills": bills, "notes": "Name,Shift,Desk\nPat,Early,4", "scan": "%PDF-1.7\n"}
    load = confirm(world, preview(world, texts))
    assert "not recognized" in listed(load, "notes")["problem"]
    assert "PDF" in listed(load, "scan")["problem"]
    assert [rejection["line"] for rejection in listed(load, "bills")["rejections"]] == [4]
    assert b"soon" in load.imports.get(kind="invoices").rejected_rows.read()
    assert Invoice.objects.count() == 2


def test_records_that_change_after_the_preview_bring_a_new_one(world):
    load = preview(world, {"bills": BILLS})
    world.account(ban="B-1")
    loads.confirm(head(world), load)
    load = done(load)
    assert (load.state, load.result["added"]["accounts"]) == ("preview", [])
    assert "changed after the preview" in load.problem
    assert not (Invoice.objects.exists() or Import.objects.exists())


def test_calls_go_to_the_accounts_that_the_same_load_adds(world):
    texts = {
        "calls": [HEADER, call(3, office="EXMPVAXZ"), call(4, cic="0999")],
        "accounts": ["BAN,Customer,CIC", "B-1,Zenith Telecom,288"],
    }
    load = preview(world, texts)
    assert load.result["added"]["end_offices"] == ["EXMPVAXZ"]
    assert "1 call will wait" in listed(load, "calls")["warnings"][-1]
    confirm(world, load)
    assert [row.end_office.clli for row in Account.objects.get().usage.all()] == ["EXMPVAXZ"]
    assert not preview(world, texts).result["is_new"]


def test_a_sum_that_is_about_to_go_out_of_time_is_found(world, sign_in):
    bills = [BILLS[0], "B-1,Zenith Telecom,7,2024-03-05,2024-04-04,750.00", BILLS[1]]
    world.company.limitation_months = 24
    world.company.save()
    load = confirm(world, preview(world, {"bills": bills}))
    expiring = first_findings.findings(world.company, world.moment()).expiring
    assert (expiring.count, expiring.amount) == (1, Decimal(750))
    page = sign_in("read_only").get(reverse("staff:load", args=[load.pk])).text
    assert "$750.00 goes out of time" in page
    assert "Collect invoice 7 by Mar 5, 2026" in strip_tags(page).replace("\xa0", " ")


def test_someone_who_works_alone_is_asked_once(world):
    assert not load_answers.asks_about_approver(head(world), world.company)
    world.company.memberships.filter(role__in=["manager", "analyst"]).delete()
    assert load_answers.asks_about_approver(head(world), world.company)
    confirm(world, preview(world, {"bills": BILLS}, second_approver=True))
    assert not load_answers.asks_about_approver(head(world), world.company)


def test_a_guess_and_its_columns_are_corrected_on_the_page(world, sign_in):
    bills = ["Ref,Who,Bill,On,By,Sum", BILLS[1]]
    load, client = preview(world, {"odd": bills}), sign_in("administrator")
    page, upload = reverse("staff:load", args=[load.pk]), load.files.get().pk
    (kind,) = client.get(page).context["form"].section(f"file {upload}")
    client.post(page, {kind.name: "invoices", "confirm": ""})
    assert listed(done(load), "odd")["needs_mapping"]

    names = ("account", "", "invoice", "bill_date", "due_date", "amount")
    columns = {f"column_{number}": name for number, name in enumerate(names, 1)}
    client.post(reverse("staff:load_columns", args=[load.pk, upload]), columns)
    confirm(world, answer(world, done(load), customers={"B-1": "Zenith Telecom"}))
    assert Invoice.objects.get().amount == 1000
    assert listed(preview(world, {"next": bills}), "next")["known"] == 1


def test_the_api_does_the_same(world):
    analyst, administrator = Api(world.users["analyst"]), Api(world.users["administrator"])
    usage = ["BAN,Period,CLLI,Direction,Minutes", "B-1,2025-01,EXMPVAXB,orig,100"]
    (bills,), (usage,) = files(bills=BILLS), files(usage=usage)
    address = f"loads/{analyst.do('loads/', files=bills)['id']}/"
    run_jobs()
    refused = failure(analyst.post(f"{address}answer/", {"tariff": "lumos-va"}), 422)
    assert refused["message"] == "Only an administrator can add a tariff."
    analyst.do(f"{address}add-files/", files=usage)
    run_jobs()
    figures = {"miles": 7, "terminations": 1, "billing_percent": "37.5"}
    administrator.do(f"{address}answer/", tariff="lumos-va", offices={"EXMPVAXB": figures})
    run_jobs()
    administrator.do(f"{address}confirm/")
    run_jobs()
    load = analyst.read(address)
    assert (load["state"], len(load["imports"])) == ("loaded", 5)
    assert [file["batch"] for file in load["result"]["files"]] == sorted(load["imports"])
    office = world.company.end_offices.get(clli="EXMPVAXB")
    assert (office.miles, office.terminations, office.billing_percent) == (7, 1, Decimal("37.5"))
