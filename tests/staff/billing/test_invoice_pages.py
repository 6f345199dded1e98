from decimal import Decimal

import pytest
from django.urls import reverse

from cases.ledger import receivable
from cases.models import Adjustment, Invoice
from cases.workflows.billing import claim_decisions, claims, invoices
from cases.workflows.deadlines import extensions
from tests.world import D, P

pytestmark = pytest.mark.usefixtures("in_june_2025")


def numbers(client, **query):
    return {row.number for row in client.get(reverse("staff:invoices"), query).context["page"]}


@pytest.fixture
def add(world, invoice):
    def add(number, amount, *payments, due="2025-03-03"):
        actor = world.actor("2025-02-20")
        added = invoices.record_invoice(actor, invoice.account, number, Decimal(amount), due=D(due))
        for payment in payments:
            invoices.record_payment(actor, added, Decimal(payment))
        return added

    return add


def test_list_balances_and_filters(world, claim, add, sign_in, read_csv):
    add("EXACT", "0.30", "0.10", "0.20")
    add("OVER", 10, 15)
    add("LATER", 10, due="2080-01-01")
    invoices.void(world.actor("2025-02-21"), add("VOID", 10), "Typo")
    client = sign_in("read_only")
    assert numbers(client, state="unpaid") == {"INV-1", "LATER"}
    assert numbers(client, state="overdue") == numbers(client, state="disputed") == {"INV-1"}
    assert numbers(client, state="paid") == {"EXACT", "OVER"}
    assert numbers(client, state="overpaid") == numbers(client, q="ove") == {"OVER"}
    assert numbers(client, until="2/1/2025") == {"INV-1"}
    export = client.get(reverse("staff:invoices"), {"export": "csv", "sort": "balance"})
    assert [(r["Invoice"], r["Balance"], r["State"]) for r in read_csv(export.content)] == [
        ("OVER", "-5.00", "Overpaid"),
        ("EXACT", "0.00", "Paid"),
        ("VOID", "0.00", "Void"),
        ("LATER", "10.00", "Open"),
        ("INV-1", "1000.00", "Overdue"),
    ]


def test_the_databases_balance_is_the_workflows(world, invoice, claim):
    actor = world.actor("2025-02-20")
    invoices.record_payment(actor, invoice, Decimal("100.10"))
    invoices.void(actor, invoices.record_payment(actor, invoice, Decimal(5)), "Bounced")
    claim_decisions.resolve_claim(actor, claim, Decimal("250.25"))
    assert receivable.balance(invoice) == Decimal("899.90")  # a draft changes no balance
    world.approve(invoice.account, "2025-02-20")
    extensions.extend_deadline(actor, invoice.deadlines.get(), D("2025-04-01"), "Asked")
    row = receivable.with_balance(Invoice.objects.all()).get()
    assert row.balance == receivable.balance(invoice) == Decimal("649.65")
    assert (row.disputed, row.due) == (0, D("2025-04-01"))


def test_recording_an_invoice_takes_what_analysts_type(world, sign_in):
    account, client = world.account("fusion-ok"), sign_in("analyst")
    url = client.post(reverse("staff:invoice_account"), {"ban": account.ban.lower()}).url
    typed = {"number": "F-1", "on": "3/1/2025", "amount": "$1,234.50"}
    client.post(url, typed)
    invoice = account.invoices.get()
    assert (invoice.amount, invoice.due_on, invoice.period) == (
        Decimal("1234.50"),
        D("2025-03-31"),
        P("2025-02"),
    )
    again = client.post(url, typed)
    assert again.context["form"].errors == {"number": ["This account already has an invoice F-1."]}
    assert "$1,234.50" in again.text


def test_a_late_payment_shows_its_charge_and_an_extension_lifts_it(invoice, sign_in):
    client = sign_in("analyst")
    paid = {"amount": "1,000", "on": "3/13/2025"}
    page = client.post(reverse("staff:payment_new", args=[invoice.pk]), paid, follow=True)
    assert "$1,000.00 × ((1 + 0.000590)^10 − 1) = $5.92" in page.text
    url = reverse("staff:deadline_extend", args=[invoice.deadlines.get().pk])
    page = client.post(url, {"due": "3/15/2025", "reason": "Storm"}, follow=True)
    assert page.context["charges"] == []
    assert "originally Mar 3, 2025" in page.text


def test_assessing_says_what_it_found(invoice, add, sign_in):
    client = sign_in("analyst")
    for row, outcome in ((add("PAID", 5, 5), "nothing to charge"), (invoice, "awaits approval")):
        url = reverse("staff:invoice_assess", args=[row.pk])
        assert outcome in client.post(url, follow=True).text


def test_an_invoice_is_voided_only_after_its_payments(add, sign_in):
    invoice, client, why = add("PAID", 5, 5), sign_in("analyst"), {"reason": "Wrong account"}
    url = reverse("staff:invoice_void", args=[invoice.pk])
    assert "has payments or claims" in client.post(url, why).text
    client.post(reverse("staff:payment_void", args=[invoice.payments.get().pk]), why)
    assert client.post(url, why, follow=True).context["standing"] == "Void"


@pytest.mark.parametrize("restored", ["2025-03-04T12:00", "3/4/2025 12:00 PM"])
def test_an_outage_is_credited_in_the_companys_time_zone(world, sign_in, restored):
    url = reverse("staff:outage_new", args=[world.account("fusion-ok").pk])
    typed = {"service": "DS1/42", "billed_as": "monthly", "monthly_charge": "1,440"}
    typed |= {"reported_at": "2025-03-04T09:00", "restored_at": restored}
    client = sign_in("analyst")
    early = client.post(url, typed | {"reported_at": "0001-01-01T00:00"})
    assert list(early.context["form"].errors) == ["reported_at"]
    client.post(url, typed)
    credit = Adjustment.objects.get()
    assert (credit.amount, credit.trace["since"]) == (-5, "2025-03-04T14:00:00+00:00")


def test_no_outage_form_where_the_tariff_gives_no_credit(invoice, sign_in):
    page = sign_in("analyst").get(reverse("staff:outage_new", args=[invoice.account_id]))
    assert "gives no outage credit" in page.text
    assert "Draft the credit" not in page.text


def test_queries_do_not_grow_with_the_list(add, sign_in, count_queries):
    client = sign_in("analyst")
    few = count_queries(client, reverse("staff:invoices"))
    for number in "ABC":
        add(number, 10, 4)
    assert count_queries(client, reverse("staff:invoices")) == few


def test_an_overpayment_is_pointed_out_and_a_claim_shows_its_interest(world, sign_in):
    actor, client = world.actor("2025-04-01"), sign_in("analyst")
    invoice = invoices.record_invoice(
        actor, world.account(), "A", Decimal(1200), due=D("2025-05-01")
    )
    typed = {"amount": "1250", "on": "2025-05-01"}
    page = client.post(reverse("staff:payment_new", args=[invoice.pk]), typed, follow=True)
    assert "That is $50.00 more than was owed." in page.text
    claim = claims.raise_claim(world.actor(), invoice, Decimal(1000), on=D("2025-05-01"))
    claim_decisions.resolve_claim(world.actor(), claim, Decimal(1000), on=D("2025-05-02"))
    world.approve(invoice.account)
    page = client.get(reverse("staff:claim", args=[claim.pk]))
    assert invoice.adjustments.get(kind="refund_interest").amount == Decimal("-0.59")
    assert all(draft.number in page.text for draft in invoice.adjustments.filter(state="draft"))
    assert len(page.context["table"]["rows"]) == 2
