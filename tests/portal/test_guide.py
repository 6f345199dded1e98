from django.urls import reverse

from tariffs.glossary import terms_in
from tests.portal.helpers import url, words


def test_the_guide_is_in_the_portal(sign_in):
    client, guide = sign_in("customer"), reverse("portal:guide")
    assert f'href="{guide}"' in client.get(reverse("portal:home")).text
    text = client.get(guide).text
    assert "<h2>File factors</h2>" in text
    assert "<td>BAN</td>" in text
    assert "Percent VoIP Usage" in text


def test_an_auditor_reads_only_its_own_part_of_the_guide(world, sign_in):
    auditor = world.add_user("auditor", case=world.audited_case())
    text = sign_in(auditor).get(reverse("auditor:guide")).text
    assert "If you are the auditor" in text
    assert "<h2>File factors</h2>" not in text


def test_only_whole_terms_are_explained():
    found = terms_in("The SPIU, two CICs and a re-rating of an urban ban.")
    assert [term for term, _ in found] == ["SPIU", "CIC", "Re-rating"]


def test_the_portals_pages_explain_the_terms_that_they_use(world, visit):
    case = world.audited_case()
    client, notice = visit("2025-06-20"), case.notices.filter(state="issued").first()
    for page in (
        url("home"),
        url("account", case.account_id),
        url("file"),
        url("notice", notice.pk),
    ):
        assert "PVU: Percent VoIP Usage" in words(client.get(page))
