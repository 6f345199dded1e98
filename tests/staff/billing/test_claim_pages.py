import io
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from pypdf import PdfReader

from cases.models import Claim
from cases.workflows.billing import adjustments, claim_decisions, claims, usage
from cases.workflows.casework import evidence
from tests.world import PVU, D, P

pytestmark = pytest.mark.usefixtures("in_june_2025")


def at(claim, action=""):
    return reverse(f"staff:claim_{action}".rstrip("_"), args=[claim.pk])


@pytest.fixture
def typed(invoice):
    return {
        "ban": invoice.account.ban,
        "invoice": "INV-1",
        "billed_on": "2/1/2025",
        "reference": "ACME-7",
        "category": "usage",
        "element": "Local switching",
        "reason": "=Wrong rate",
        "amount": "$300",
        "withheld": "100",
        "on": "2/15/2025",
    }


def test_recording_and_exporting_a_claim_form(typed, sign_in, read_csv):
    client = sign_in("analyst")
    client.post(reverse("staff:claim_new"), typed)
    claim = Claim.objects.get()
    assert (claim.amount, claim.withheld, claim.received_on) == (300, 100, D("2025-02-15"))
    (row,) = read_csv(client.get(reverse("staff:claims"), {"q": "acme-7", "export": "csv"}).content)
    assert (row["Rate element or circuit"], row["Reason"]) == ("Local switching", "'=Wrong rate")


@pytest.mark.parametrize(
    ("field", "value", "error"),
    [
        ("ban", "NOPE", "No account has the BAN NOPE."),
        ("invoice", "INV-9", "has no invoice INV-9"),
        ("billed_on", "2/2/2025", "is dated February 1, 2025"),
        ("amount", "1,000.01", "Only $1,000.00"),
        ("withheld", "301", "More is withheld"),
        ("on", "1/1/2025", "cannot be before"),
    ],
)
def test_a_bad_claim_is_refused_at_its_field(typed, sign_in, field, value, error):
    form = (
        sign_in("analyst").post(reverse("staff:claim_new"), typed | {field: value}).context["form"]
    )
    assert list(form.errors) == [field]
    assert error in form.errors[field][0]
    assert not Claim.objects.exists()


def test_resolving_in_part_after_a_preview(world, claim, sign_in):
    client = sign_in("analyst")
    decision = {"credit": "$150", "decision": "One trunk was out.", "on": "2/20/2025"}
    preview = client.post(at(claim, "resolve"), decision | {"preview": ""})
    assert "allowed in part" in PdfReader(io.BytesIO(preview.content)).pages[0].extract_text()
    assert Claim.objects.get().state == "open"
    page = client.post(at(claim, "resolve"), decision, follow=True)
    assert (page.context["claim"].state, claim.adjustments.get().amount) == ("resolved", -150)
    letter = claim.notices.get()
    assert letter.awaits_approval
    world.approve(claim.account)
    assert reverse("notice_pdf", args=[letter.pk]) in client.get(page.wsgi_request.path).text
    assert "already resolved" in client.post(at(claim, "withdraw"), {"on": "2/21/2025"}).text


def test_withdrawing_and_assigning(world, claim, sign_in):
    client, manager = sign_in("analyst"), world.users["manager"]
    refused = client.post(at(claim, "assign"), {"owner": world.users["customer"].pk})
    assert list(refused.context["form"].errors) == ["owner"]
    client.post(at(claim, "assign"), {"owner": manager.pk})
    assert list(client.get(reverse("staff:claims"), {"owner": manager.pk}).context["page"]) == [
        claim
    ]
    client.post(at(claim, "withdraw"), {"on": "2/21/2025"})
    assert Claim.objects.values_list("state", "closed_on").get() == ("withdrawn", D("2025-02-21"))


def test_only_the_send_button_writes_to_the_customer(world, claim, sign_in):
    client = sign_in("analyst")
    client.post(at(claim, "write"), {"text": "<b>Between us</b>"})
    client.post(at(claim, "write"), {"text": "We are looking.", "to": "customer"})
    client.post(at(claim, "upload"), {"files": SimpleUploadedFile("a.txt", b"x"), "internal": "on"})
    evidence.write_message(world.actor(), claim.account, "About something else")
    assert list(claim.messages.values_list("internal", flat=True)) == [True, False]
    assert claim.uploads.get().internal
    page = client.get(at(claim)).text
    assert "&lt;b&gt;Between us" in page
    assert "About something else" not in page


def test_the_variance_is_kept_apart_from_the_factors_difference(world, claim, sign_in):
    charge = world.ledger(claim.account, "2025-02-10").rate(P("2025-01")).total
    usage.record_billed(world.actor("2025-02-11"), claim.account, P("2025-01"), {PVU: Decimal(0)})
    world.approve(claim.account, "2025-02-12")
    page = sign_in("read_only").get(at(claim))
    found = page.context["balance"]
    assert found.as_known.total == charge < found.as_billed.total
    assert found.differences == {"not_corrected": 1000 - found.as_billed.total}
    assert found.posted == charge - found.as_billed.total
    assert "Not yet corrected" in page.text


def test_billings_own_usage_amount_outranks_the_invoice_total(world, claim, sign_in):
    usage.record_billed(world.actor("2025-02-11"), claim.account, P("2025-01"), {}, Decimal(900))
    found = sign_in("read_only").get(at(claim)).context["balance"]
    assert found.invoiced == 900
    assert found.correction_due == found.as_billed.total - 900


def test_other_claims_have_no_comparison_and_add_no_queries(world, claim, sign_in, count_queries):
    client = sign_in("analyst")
    few = count_queries(client, reverse("staff:claims"))
    other = claims.raise_claim(world.actor(), claim.invoice, Decimal(1), category="facility")
    assert client.get(at(other)).context["balance"] is None
    assert count_queries(client, reverse("staff:claims")) == few


def test_a_claim_says_that_its_reopening_awaits_approval(world, claim, sign_in):
    claim_decisions.resolve_claim(world.actor("2025-02-12"), claim, Decimal(100))
    world.approve(claim.account, "2025-02-13")
    client = sign_in("analyst")
    assert at(claim, "reopen") in client.get(at(claim)).text
    reversal = claim_decisions.reopen_claim(world.actor(), claim, "Wrongly decided.")
    page = client.get(at(claim)).text
    assert f">{reversal}</a>, is approved. Until then its decision stands." in page
    assert at(claim, "reopen") not in page
    adjustments.approve(world.actor(role="manager"), [reversal])
    assert "This claim reopens" not in client.get(at(claim)).text
