import pytest

from tests.inbox.emails import eml

pytestmark = pytest.mark.browser


def test_an_email_dropped_on_a_case_opens_and_loads_nothing(site, world, visitor):
    case = world.audited_case()
    html = f'<p>Our PVU records are attached.</p><img src="{site.url}/seen.gif">'
    date = "Wed, 18 Jun 2025 10:00:00 -0400"
    text = eml("RE: Audit", html=html, files={"records.csv": b"a"}, Date=date).read().decode()
    asked = []
    visitor.page.on("request", lambda request: asked.append(request.url))
    visitor.sign_in(world.users["analyst"])
    visitor.open(f"/staff/cases/{case.pk}/")
    visitor.drop("reply.eml", text)
    visitor.sees(f"Filed on {case}", "Our PVU records are attached.", "records.csv")
    assert not [url for url in asked if "seen.gif" in url]
    visitor.follow("Record the data as received on June 18")
    assert visitor.field("Date").input_value() == "6/18/2025"
    visitor.menu("Mail")
    visitor.sees("RE: Audit")
