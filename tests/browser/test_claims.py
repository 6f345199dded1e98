"""From an email with forty claims to one approval and one reply."""

import pytest

from cases.models import Claim, Notice
from tests.imports.test_claims import HEAD, WRONG_RATE
from tests.inbox.emails import eml
from tests.workflows.billing.bills import bill, lines, open_account
from tests.world import P

pytestmark = pytest.mark.browser
COMPLAINTS = (
    "300.00,RT01,Local switching,The switching rate is above the tariff",
    "84.20,MI02,Transport,We measure fewer miles",
    "19.75,TM03,Termination,Too many terminations",
    "41.00,JU04,Flat rate,The interstate share is too high",
)


def test_forty_emailed_claims_are_answered_within_ten_pages(site, world, visitor):
    site.set_day("2025-11-20")
    account = open_account(world, "2025-01..2025-10")
    world.company.second_approver = False
    world.company.save()
    rows = []
    for period in P("2025-01").through(P("2025-10")):
        invoice = bill(world, account, str(period), itemized=lines(WRONG_RATE))
        rows += [f"D{len(rows) + n},{invoice},{said}" for n, said in enumerate(COMPLAINTS)]
    sheet = {"disputes.csv": "\n".join([HEAD, *rows]).encode()}

    def send_and_preview(subject):
        text = eml(subject, files=sheet, Date="Tue, 18 Nov 2025 10:00:00 -0500").read().decode()
        visitor.open("/staff/inbox/")
        visitor.drop("claims.eml", text)
        visitor.press("Import these claims")
        visitor.go(site.run_jobs)

    visitor.sign_in(world.users["manager"])
    loads = []
    visitor.page.on("load", loads.append)
    send_and_preview("November disputes")
    visitor.press("Import 40 rows")
    visitor.go(site.run_jobs)
    visitor.follow("Decide the claims")
    visitor.sees("Of $4,449.50 in dispute, the records support $3,000.00")
    visitor.press("Record these decisions")
    visitor.follow("Review and approve the credits")
    visitor.press("Approve 10 adjustments")
    assert len(loads) <= 10
    assert Claim.objects.filter(state="resolved", awaits_approval=False).count() == 40
    reply = Notice.objects.exclude(kind__in=["filing_receipt", "claim_receipt"]).get()
    assert (reply.state, reply.subject) == ("issued", "Decisions on 40 claims")

    send_and_preview("Second request")
    visitor.sees("There is nothing new to import.")
    assert Claim.objects.count() == 40
