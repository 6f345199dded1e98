from decimal import Decimal
from types import SimpleNamespace

import pytest
from django.urls import reverse

from accessaudit.staff.billing.charts import column_chart
from accessaudit.web.lists import Column
from cases.models import Case, Claim, Customer, Deadline
from cases.reports import figures
from cases.workflows.audits import completion
from cases.workflows.billing import invoices
from cases.workflows.factors import filings
from tests.world import PIU, PVU, D, P, World


def test_recovered_and_credited_by_quarter_of_approval(world, drafted, sign_in, read_csv):
    charged = sum(a.amount for a in drafted.adjustments.filter(state="draft"))
    world.approve(drafted.account, "2025-07-03")
    completion.complete_audit(world.actor("2025-07-20"), drafted.account, PVU, 45)
    world.approve(drafted.account, "2025-10-01")
    other = World("Other Telephone")
    other.sweep(theirs := other.audited_case().account, "2025-07-02")
    other.approve(theirs, "2025-07-03")
    client, query = sign_in("read_only"), {"through": "2025-12", "report": "recoveries"}
    rows = read_csv(client.get(reverse("staff:reports"), query | {"export": "csv"}).content)
    assert [(r["Quarter"], r["Recovered"], r["Credited"]) for r in rows[-3:]] == [
        ("Q2 2025", "0.00", "0.00"),
        ("Q3 2025", str(charged), "0.00"),
        ("Q4 2025", "0.00", str(-charged)),
    ]
    page = client.get(reverse("staff:reports"), query).text
    assert f"<title>Q3 2025, recovered: ${charged:,}</title>" in page


@pytest.mark.parametrize(
    ("today", "band"),
    [
        ("2025-03-03", "Not due"),
        ("2025-03-04", "1–30"),
        ("2025-04-02", "1–30"),
        ("2025-04-03", "31–60"),
        ("2025-06-01", "61–90"),
        ("2025-06-02", "Over 90"),
    ],
)
def test_receivables_age_from_the_due_date(world, claim, today, band):
    invoices.record_payment(world.actor("2025-02-20"), claim.invoice, Decimal("100.50"))
    found = figures.aged_receivables(Customer.objects.all(), D(today))
    assert [row for row in found[:-1] if row.invoices] == [
        figures.Receivable(band, 1, Decimal("499.50"), Decimal(400))
    ]


def test_no_more_is_disputed_than_is_unpaid(world, claim):
    invoices.record_payment(world.actor("2025-02-20"), claim.invoice, Decimal(900))
    row = figures.aged_receivables(Customer.objects.all(), D("2025-03-01"))[0]
    assert (row.undisputed, row.disputed) == (0, 100)


def test_open_cases_and_claims_age_from_their_start(world, claim, drafted):
    found = figures.aged_backlog(Case.objects.all(), Claim.objects.all(), D("2025-06-04"))
    assert [(row.band, row.cases, row.claims, row.disputed) for row in found] == [
        ("0–30", 1, 0, 0),
        ("31–60", 0, 0, 0),
        ("61–90", 0, 0, 0),
        ("Over 90", 0, 1, 400),
    ]


def test_compliance_counts_required_reports(world):
    for day in ("2025-01-16", "2025-01-17", None):
        account = world.account("blue-ridge-ga", only_direction="originating")
        if day:
            filings.file_factor(world.actor(day), account, PIU, 50)
        world.sweep(account, "2025-04-02")
    quarters = [P("2025-01"), P("2025-04")]
    first, second = figures.compliance(Deadline.objects.all(), quarters, D("2025-04-02"))
    assert first == figures.Compliance(P("2025-01"), on_time=1, late=1, not_filed=1)
    assert first.percent_on_time == Decimal("33.3")
    assert second == figures.Compliance(P("2025-04"), on_time=1, not_yet_due=2)


@pytest.mark.parametrize("through", ["", "soon", "1900-01", "2099-12"])
def test_an_empty_company_gets_words_and_no_chart(sign_in, through):
    page = sign_in("analyst").get(reverse("staff:reports"), {"through": through}).text
    assert "No invoice is unpaid." in page
    assert '<svg class="chart"' not in page


def test_columns_stack_up_and_down_from_zero():
    series = [Column(name, name, kind="money") for name in "abc"]
    chart = column_chart([SimpleNamespace(a=1000, b=2000, c=-1000)], series, str)
    ticks = {tick["label"]: tick["y"] for tick in chart["ticks"]}
    assert list(ticks) == ["−$1k", "$0", "$1k", "$2k", "$3k"]
    assert [(m["y"], m["y"] + m["height"]) for m in chart["columns"][0]["marks"]] == [
        (ticks["$1k"], ticks["$0"]),
        (ticks["$3k"], ticks["$1k"]),
        (ticks["$0"], ticks["−$1k"]),
    ]


def test_receivables_add_whole_and_part_paid_invoices_of_one_day(world, claim):
    actor, bill = world.actor("2025-02-20"), claim.invoice
    dates = {"on": bill.billed_on, "due": bill.due_on}
    _, part, paid, void = (
        invoices.record_invoice(actor, claim.account, number, Decimal(50), **dates)
        for number in "WXYZ"
    )
    invoices.record_payment(actor, part, Decimal(20))
    invoices.record_payment(actor, paid, Decimal(50))
    invoices.void(actor, void, "Entered twice.")
    row = figures.aged_receivables(Customer.objects.all(), D("2025-03-01"))[0]
    assert row == figures.Receivable("Not due", 3, Decimal(600 + 50 + 30), Decimal(400))
