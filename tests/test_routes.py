"""Every route, by every method, as every kind of visitor. The rules are in route_table.py."""

import re
from collections import defaultdict
from itertools import cycle, product
from unittest.mock import patch

import pytest
from django.http import QueryDict
from django.urls import NoReverseMatch, reverse

from accessaudit.people.two_factor import OPEN_MEANWHILE
from cases.models import Company, Notice
from cases.workflows.letters import pdf
from tests import furnished
from tests.route_table import RULES
from tests.route_walk import Forms, routes, visitors, walking

pytestmark = pytest.mark.django_db
# The routes that take API tokens have a walk of their own, in api/test_access.py.
ROUTES = [r for r in routes() if getattr(r.pattern.callback, "admits", None) != "tokens"]
each_route = pytest.mark.parametrize(
    "route", [route for route in ROUTES if route.name in RULES], ids=lambda route: route.name
)
SAFE, UNSAFE = ("GET", "HEAD", "OPTIONS"), ("POST", "PUT", "PATCH", "DELETE")
JUNK = ("\0", "9" * 30, "-1", "NaN", "²", "9999-12", "9999-12-31", "<x'\"%s{" * 40)
HIDDEN_FROM = {
    "customer": furnished.STAFF_ONLY,
    "customer_and_boss_elsewhere": furnished.STAFF_ONLY,
    "auditor": furnished.STAFF_ONLY + furnished.NOT_FOR_THE_AUDITOR,
    "other_auditor": (*furnished.STAFF_ONLY, "zqletter"),
} | dict.fromkeys(
    ("other_customer", "other_company", "no_role", "stranger"),
    furnished.STAFF_ONLY + furnished.NOT_FOR_THE_AUDITOR + furnished.NOT_FOR_OUTSIDERS,
)


@pytest.fixture(scope="module")
def site(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), walking():
        site = furnished.Furnished()
        site.visitors, site.pages, site.forms_tried = visitors(site), {}, set()
        site.rows["interstate_account"] = site.account("earthlink-fcc")
        for notice in Notice.objects.filter(state="issued"):  # or each bundle would make them anew
            pdf.notice_pdf(notice)
        yield site


def insider(site, route):
    """Someone whom the route admits."""
    return next(v for v in site.visitors.values() if v.here & route.rule.who)


def inside_view(site, route):
    """The route's page as an insider gets it, and the query parameters that it reads."""
    if route.name not in site.pages:
        with (
            patch.object(QueryDict, "get", autospec=True, side_effect=QueryDict.get) as one,
            patch.object(
                QueryDict, "getlist", autospec=True, side_effect=QueryDict.getlist
            ) as many,
        ):
            page = insider(site, route).ask("GET", route.address(site))
        site.pages[route.name] = page, {call.args[1] for call in one.mock_calls + many.mock_calls}
    return site.pages[route.name]


def is_refused(answer, address):
    to_sign_in = answer.location.startswith(f"{reverse('account_login')}?next={address[:8]}")
    return answer.status in (401, 403, 404) or to_sign_in


def addresses(site, route):
    """The route's address for every row of its kind, hidden ones among them."""
    ids = {
        name: type(row).objects.values_list("pk", flat=True)
        for name, row in route.rows(site).items()
    }
    return [
        route.address(site, **dict(zip(ids, pks, strict=True))) for pks in product(*ids.values())
    ]


def test_every_route_has_a_rule_and_a_guard():
    names = {route.name for route in ROUTES}
    assert names - RULES.keys() == set(), "Say in tests/route_table.py who these admit."
    assert RULES.keys() - names == set(), "These rules are for routes that are gone."
    assert [r.name for r in ROUTES if not hasattr(r.pattern.callback, "admits")] == []


@each_route
def test_it_admits_those_in_its_rule_and_no_one_else(site, route):
    address, rule = route.address(site), route.rule
    inside, (page, _) = insider(site, route), inside_view(site, route)
    first = {m: page if m == "GET" else inside.ask(m, address) for m in SAFE + UNSAFE}
    # A method that the view refuses even to an insider is closed to everyone.
    offered = [method for method, answer in first.items() if answer.status != 405]
    assert offered
    faults = []
    for (name, visitor), method in product(site.visitors.items(), offered):
        roles = visitor.here if route.rows(site) else visitor.anywhere
        admitted = roles & (rule.who if method in SAFE else rule.writers)
        if admitted and method == "HEAD":
            continue
        answer = first[method] if visitor is inside else visitor.ask(method, address)
        if not admitted:
            right = is_refused(answer, address) and not answer.written
        else:
            right = answer.status in rule.answers or not is_refused(answer, address)
            right &= method in UNSAFE or answer.written <= {"cases_historyentry"}
        if answer.status >= 500 or not right:
            faults.append((name, method, answer.status, answer.written, answer.problem))
    assert faults == []


@each_route
def test_it_shows_no_one_what_is_not_theirs(site, route):
    leaks = set()
    for name, markers in HIDDEN_FROM.items():
        visitor = site.visitors[name]
        if not (visitor.here if route.rows(site) else visitor.anywhere) & route.rule.who:
            continue  # refused, as the test above shows
        for address in addresses(site, route):
            text = visitor.ask("GET", address).text
            for query in ({"export": "csv"}, {"export": "xlsx"}) if "export=" in text else ():
                text += visitor.ask("GET", address, query).text
            if not route.parameters:
                text += visitor.ask("GET", address, {"q": "zq", "state": "draft"}).text
            leaks |= {(name, address, marker) for marker in markers if marker in text}
    assert leaks == set()


def test_staff_can_read_every_marker_so_the_search_for_leaks_can_fail(site):
    pages = [
        r for r in ROUTES if r.name in ("upload", "staff:history", "staff:notices", "staff:claim")
    ]
    staff = site.visitors["read_only"]
    text = " ".join(
        staff.ask("GET", address, {"export": "xlsx"}).text
        for route in pages
        for address in addresses(site, route)
    )
    assert [marker for marker in HIDDEN_FROM["stranger"] if marker not in text] == []


@pytest.mark.parametrize("name", ["customer", "auditor"])
def test_drafts_do_not_exist_for_the_other_side(site, name):
    for route in ROUTES:
        for parameter, row in route.rows(site).items() if route.name in RULES else ():
            if (draft := f"draft_{row._meta.model_name}") in site.rows:
                address = route.address(site, **{parameter: draft})
                for method in ("GET", "POST"):
                    assert site.visitors[name].ask(method, address).status in (403, 404, 405)
    pages = (r.address(site) for r in ROUTES if r.name.startswith(("portal:", "auditor:")))
    for address in pages:
        text = site.visitors[name].ask("GET", address).text
        assert site.rows["draft_adjustment"].number.lower() not in text, address


@each_route
def test_its_forms_change_nothing_here_when_an_outsider_sends_them(site, route):
    """A form may carry our rows' ids in its fields, where no rule about the address looks."""
    address, history = route.address(site), site.rows["account"].history
    before, counts = history.count(), {}
    page, _ = inside_view(site, route)
    for action, fields in Forms(address, page.body).found.items():
        for name in ("other_company", "other_customer", "read_only_and_boss_elsewhere"):

            def inspect(key=(name, action)):
                counts[key] = history.count()

            assert site.visitors[name].ask("POST", action, fields, inspect).status < 500
    assert [key for key, count in counts.items() if count != before] == []


def spoiled_one_at_a_time(fields):
    """Each field with some junk. A grid's rows repeat its columns, so a few rows will do."""
    columns = defaultdict(list)
    for name in fields:
        columns[re.sub(r"\d+", "", name)].append(name)
    return zip((name for alike in columns.values() for name in alike[: len(JUNK)]), cycle(JUNK))


@each_route
def test_junk_is_never_a_server_error(site, route):
    visitor, address = insider(site, route), route.address(site)
    page, read = inside_view(site, route)
    tries = [("GET", address, dict.fromkeys(read, junk)) for junk in JUNK if read]
    for parameter, junk in product(route.parameters, JUNK):
        try:
            tries.append(("GET", route.address(site, **{parameter: junk}), {}))
        except NoReverseMatch:
            continue
    forms = Forms(address, page.body).found
    for action, fields in forms.items():
        if action not in site.forms_tried:
            site.forms_tried.add(action)
            tries += [("POST", action, dict.fromkeys(fields, junk)) for junk in JUNK if fields]
            tries += [("POST", action, fields | {f: j}) for f, j in spoiled_one_at_a_time(fields)]
    answers = ((*asked, visitor.ask(*asked)) for asked in tries)
    assert [(*asked, a.problem) for *asked, a in answers if a.status >= 500] == []


def test_a_required_second_factor_closes_every_route(site):
    Company.objects.filter(pk=site.company.pk).update(require_two_factor=True)
    for route in ROUTES:
        if route.name in RULES.keys() - OPEN_MEANWHILE:
            answer = insider(site, route).ask("POST", route.address(site))
            assert answer.location == reverse("mfa_activate_totp"), route.name
