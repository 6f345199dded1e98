"""From an empty installation to a first finding, on a year of exports."""

import pytest

from cases.models import Adjustment, Company, Notice, Task
from cases.models.outbox import Mail
from tests.billing_exports import OFFICES, exports
from tests.browser.test_setup import NEW_PASSWORD
from tests.browser.visitor import PHONE

pytestmark = pytest.mark.browser
MOST_PAGES = 15


def test_a_first_finding_is_at_most_fifteen_pages_from_an_empty_installation(site, visitor):
    site.set_day("2026-02-20")
    pages = []
    visitor.page.on("load", lambda page: pages.append(page.url))

    visitor.open("/")
    visitor.fill({"Company name": "Example Telephone", "Your name": "Avery"} | NEW_PASSWORD)
    visitor.fill({"Your email": "avery@telephone.example"})
    visitor.press("Create the company")
    visitor.follow("Load your exports")
    visitor.attach("Files", exports() | {"staff.csv": "Name,Shift,Desk\nPat,Early,4\n"})
    visitor.field("Tariff").select_option("lumos-va")
    visitor.main.get_by_role("radio", name="I work alone").check()
    visitor.press("Upload and preview")
    visitor.go(site.run_jobs)

    visitor.sees("Acme Long Distance; Borealis Voice", "1 file cannot be read")
    for clli, (miles, terminations) in OFFICES.items():
        office = visitor.main.get_by_role("group", name=clli)
        office.get_by_label("Miles to the tandem").fill(str(miles))
        office.get_by_label("Terminations").fill(str(terminations))
    visitor.field("LS2").select_option(label="Local switching")
    visitor.field("TSW").select_option(label="Tandem switching")
    visitor.field("staff.csv").select_option(label="Leave it out")
    visitor.press("Update the preview")
    visitor.go(site.run_jobs)
    visitor.page.set_viewport_size(PHONE)
    visitor.check()
    visitor.press("Load the files")
    visitor.go(site.run_jobs)

    # 0.002 too much on 47,000 minutes, for two accounts at three offices over six months.
    visitor.sees("12 bills charged $3,384.00 too much.", "contradicts 4 factors")
    visitor.go(visitor.main.get_by_role("link", name="Local switching").click)
    visitor.sees("0.0293", "0.0273", "$3,384.00")
    assert len(pages) <= MOST_PAGES, pages
    visitor.open("/staff/setup/")
    visitor.open("/")

    # Twenty-three bills were paid late, and only the one that is still unpaid bears a charge.
    drafts = Adjustment.objects.values_list("kind", "invoice__number")
    assert list(drafts) == [("late_charge", "0432-2025-12")]
    assert list(Task.objects.values_list("kind", flat=True)) == ["correct_bills"] * 2
    assert not (Notice.objects.exists() or Mail.objects.exists())
    assert not Company.objects.get().second_approver
