"""The scale benchmark's visitors: one at a time, and then a crowd."""

import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection, HTTPException
from math import ceil
from random import Random
from typing import Any, NamedTuple
from urllib.parse import urlencode

import beside
from django.test import Client
from django.urls import reverse
from scale_data import person

from cases.models import Adjustment, Case, Company, Message, Role
from cases.record.access import Actor
from cases.workflows.company import tokens

USERS, VISITS = 20, 20
WARM_UPS = 4  # each web process compiles a page's templates on its first visit
CSRF = "x" * 32


class Page(NamedTuple):
    name: str
    path: str
    headers: dict[str, str]


def main_pages(company: Company) -> list[Page]:
    analyst, customer = person(Role.ANALYST), person(Role.CUSTOMER)
    headers = {
        "staff": _signed_in(Role.ANALYST),
        "portal": _signed_in(Role.CUSTOMER),
        "api": {"Authorization": f"Bearer {tokens.make(Actor(analyst), 'Benchmark')}"},
    }

    def page(route: str, *args: Any, **query: str) -> Page:
        tail = f"?{urlencode(query)}" if query else ""
        return Page(route + tail, reverse(route, args=args) + tail, headers[route.split(":")[0]])

    theirs = {"account__customer": customer.memberships.get().customer}
    case = Case.objects.filter(closed_on=None, **theirs).earliest("pk")
    adjustment = Adjustment.objects.filter(kind="rerate", **theirs).earliest("pk")
    account, invoice = case.account, case.account.invoices.earliest("pk")
    lists = {
        "staff": "today case_stakes calendar deadlines board tasks cases accounts customers "
        "adjustments invoices claims notices outbox history reports status",
        "portal": "home file accounts cases notices invoices claims adjustments",
        "api": "accounts-list cases-list deadlines-list invoices-list adjustments-list",
    }
    if not beside.is_first_release():
        lists["staff"] += " bill_audit claimbatches remittances settlements month_end inbox setup"
        lists["portal"] += " statement"
        lists["api"] += " bill-findings-list claims-list"
    return [
        *(page(f"{area}:{name}") for area, names in lists.items() for name in names.split()),
        page("staff:today", whose="everyone"),
        page("staff:search", q="carrier 00"),
        page("staff:search", q=invoice.number[:-1]),
        page("staff:invoices", state="overdue"),
        page("staff:account_periods", account.pk),
        *(
            page(f"{area}:{name}", *args)
            for area in ("staff", "portal")
            for name, *args in (
                ("account", account.pk),
                ("period", account.pk, invoice.period),
                ("case", case.pk),
                ("invoice", invoice.pk),
                ("adjustment", adjustment.pk),
            )
        ),
    ]


def percentile_95(port: int, page: Page, requests: int) -> float:
    """In milliseconds, with nobody else on the site."""
    visits = [_visit(port, page) for _ in range(WARM_UPS + requests)]
    if wrong := {status for status, _ in visits} - {200}:
        raise SystemExit(f"{page.path} answered {wrong}.")
    return _95th([ms for _, ms in visits[WARM_UPS:]])


def crowd(port: int, pages: list[Page], company: Company) -> tuple[int, str]:
    """Users who never pause. Each reads pages at random, and every fifth time writes a note."""
    staff = _signed_in(Role.ANALYST)
    cases = list(Case.objects.filter(account__company=company, closed_on=None)[:3])

    def user(number: int) -> list[tuple[bool, float]]:
        random, results = Random(number), []
        for visit in range(VISITS):
            if visit % 5:
                status, ms = _visit(port, random.choice(pages))
                results.append((status == 200, ms))
            else:
                path = reverse("staff:case_write", args=[random.choice(cases).pk])
                status, ms = _visit(port, Page("", path, staff), text="Noted.")
                results.append((status == 302, ms))
        return results

    began, notes = time.perf_counter(), Message.objects.count()
    with ThreadPoolExecutor(USERS) as pool:
        results = [result for each in pool.map(user, range(USERS)) for result in each]
    rate = len(results) / (time.perf_counter() - began)
    lost = USERS * VISITS // 5 - (Message.objects.count() - notes)
    slowest = _95th([ms for _, ms in results])
    summary = f"{len(results)} requests, {rate:.0f} a second, 95% within {slowest:,.0f} ms"
    return sum(not right for right, _ in results) + abs(lost), summary


def _signed_in(role: str) -> dict[str, str]:
    client = Client()
    client.force_login(person(role))
    return {"Cookie": f"sessionid={client.session.session_key}; csrftoken={CSRF}"}


def _visit(port: int, page: Page, **form: str) -> tuple[int, float]:
    """The status, or 0 for no answer, and the milliseconds to the last byte."""
    headers = page.headers
    if form:
        headers = headers | {
            "Content-Type": "application/x-www-form-urlencoded",
            "X-CSRFToken": CSRF,
        }
    connection, began = HTTPConnection("127.0.0.1", port, timeout=60), time.perf_counter()
    try:
        connection.request("POST" if form else "GET", page.path, urlencode(form) or None, headers)
        response = connection.getresponse()
        response.read()
        status = response.status
    except (OSError, HTTPException):
        status = 0
    finally:
        connection.close()
    return status, 1000 * (time.perf_counter() - began)


def _95th(values: list[float]) -> float:
    return sorted(values)[ceil(0.95 * len(values)) - 1]
