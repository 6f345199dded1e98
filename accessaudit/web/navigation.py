"""The menus of the three portals."""

from functools import cache
from typing import Any, NamedTuple

from django.http import HttpRequest
from django.urls import reverse

from cases.models import Membership, User
from cases.record import access
from cases.record.access import ADMINISTRATORS, STAFF, Roles


class Link(NamedTuple):
    label: str
    route: str
    roles: Roles = access.EVERYONE
    tabs: tuple["Link", ...] = ()  # other pages that share its entry in the menu
    own_tab: str = ""  # what its own page is called among those tabs, if not `label`


class Portal(NamedTuple):
    namespace: str
    name: str
    roles: Roles
    groups: dict[str, list[Link]]

    @property
    def home(self) -> str:
        return next(iter(self.groups.values()))[0].route


PORTALS = (
    Portal(
        "staff",
        "Staff portal",
        STAFF,
        {
            "Work": [
                Link("Today", "staff:today"),
                Link("Calendar", "staff:calendar"),
                Link("Filing board", "staff:board"),
                Link("Cases", "staff:cases"),
                Link("Accounts", "staff:accounts", tabs=(Link("Customers", "staff:customers"),)),
                Link(
                    "Mail",
                    "staff:inbox",
                    tabs=(Link("Notices", "staff:notices"), Link("Outbox", "staff:outbox")),
                    own_tab="Inbox",
                ),
            ],
            "Money": [
                Link("Bill audit", "staff:bill_audit"),
                Link(
                    "Adjustments", "staff:adjustments", tabs=(Link("Hand-off", "staff:handoffs"),)
                ),
                Link("Claims", "staff:claims", tabs=(Link("Batches", "staff:claimbatches"),)),
                Link(
                    "Invoices",
                    "staff:invoices",
                    tabs=(
                        Link("Remittances", "staff:remittances"),
                        Link("Settlements", "staff:settlements"),
                    ),
                ),
                Link(
                    "Reports",
                    "staff:reports",
                    tabs=(Link("Month-end", "staff:month_end"), Link("History", "staff:history")),
                ),
            ],
            "Evidence": [
                Link("Imports", "staff:imports"),
                Link(
                    "Studies",
                    "staff:studies",
                    tabs=(
                        Link("Comparisons", "staff:callcomparisons"),
                        Link("Calls behind a bill", "staff:callexports"),
                    ),
                ),
            ],
            "Company": [
                Link("Tariffs", "staff:tariffs"),
                Link(
                    "Set-up",
                    "staff:setup",
                    tabs=(
                        Link("People", "staff:people", ADMINISTRATORS),
                        Link("Status", "staff:status"),
                    ),
                ),
            ],
        },
    ),
    Portal(
        "portal",
        "Customer portal",
        access.CUSTOMERS,
        {
            "": [
                Link("What is due", "portal:home"),
                Link("File factors", "portal:file"),
                Link("Accounts", "portal:accounts"),
                Link("Cases", "portal:cases"),
                Link("Notices", "portal:notices"),
                Link(
                    "Invoices",
                    "portal:invoices",
                    tabs=(Link("Statement of account", "portal:statement"),),
                ),
                Link("Claims", "portal:claims"),
                Link("Adjustments", "portal:adjustments"),
                Link("Guide", "portal:guide"),
            ]
        },
    ),
    Portal(
        "auditor",
        "Auditor's pages",
        access.AUDITORS,
        {"": [Link("Audits", "auditor:home"), Link("Guide", "auditor:guide")]},
    ),
)


@cache
def _address(route: str) -> str:
    """Every page asks for some seventy of them."""
    return reverse(route)


def portals(memberships: list[Membership]) -> list[Portal]:
    return [
        portal
        for portal in PORTALS
        if any(membership.role in portal.roles for membership in memberships)
    ]


def context(request: HttpRequest) -> dict[str, Any]:
    """The frame of a page: its menu, and what this person may do at the company in view."""
    user = getattr(request, "user", None)
    memberships = access.memberships(user) if isinstance(user, User) else []
    if not memberships:
        return {}
    company = getattr(request, "company", None) or memberships[0].company
    here = [membership for membership in memberships if membership.company_id == company.pk]
    held = {membership.role for membership in here}
    namespace = request.resolver_match.namespace if request.resolver_match else ""
    mine = portals(here)
    portal = next((portal for portal in mine if portal.namespace == namespace), mine[0])
    menu = {
        group: [(link.label, _address(link.route)) for link in links if link.roles & held]
        for group, links in portal.groups.items()
    }
    current, tabs = _whereabouts(portal, held, request.path)
    return {
        "company": company,
        "companies": sorted({membership.company for membership in memberships}, key=str),
        "portal": portal,
        "other_portals": [other for other in mine if other is not portal],
        "menu": menu,
        "current_href": current,
        "section_tabs": tabs,
        "can_work": bool(held & access.WORKERS),
        "can_approve": bool(held & access.APPROVERS),
        "can_administer": bool(held & ADMINISTRATORS),
    }


def _whereabouts(portal: Portal, held: set[str], path: str) -> tuple[str, list[tuple[str, str]]]:
    """The menu entry that a page belongs to, and the entry's tabs if the page is one of them."""
    current, tabs, longest = "", [], 0
    for link in (link for links in portal.groups.values() for link in links):
        pages = [
            (page.own_tab or page.label, _address(page.route))
            for page in (link, *link.tabs)
            if page.roles & held
        ]
        for _, href in pages:
            if path.startswith(href) and len(href) > longest:
                current, longest = _address(link.route), len(href)
                tabs = pages if path == href and len(pages) > 1 else []
    return current, tabs
