"""The visitors who walk every route, and how their requests are made and read."""

import logging
import re
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from html.parser import HTMLParser
from io import BytesIO
from typing import NamedTuple
from unittest.mock import patch
from urllib.parse import urljoin
from zipfile import ZipFile

import time_machine
from django.db import connection, transaction
from django.test import Client
from django.urls import URLPattern, get_resolver, reverse
from django.utils import timezone
from pypdf import PdfReader

from cases.models import User
from cases.workflows.letters import pdf
from tests.route_table import RULES
from tests.world import World

WRITE = re.compile(r'\s*(?:INSERT (?:OR IGNORE )?INTO|UPDATE|DELETE FROM) "?(\w+)')
RANDOM_TOKEN = re.compile(r"[A-Za-z0-9]{64}")  # sooner or later, a CSRF token spells a marker
SCRATCH_TABLES = {"accessaudit_cache", "django_session"}
_typeset, _typeset_already = pdf._typeset, {}


def _typeset_once(documents):
    if (key := tuple(documents)) not in _typeset_already:
        _typeset_already[key] = _typeset(documents)
    return _typeset_already[key]


@contextmanager
def walking():
    """Holds a walk's rows until it ends. Its clock stands still, so each PDF is typeset once."""
    logging.disable(logging.WARNING)  # thousands of refusals, each with a traceback
    try:
        with (
            transaction.atomic(),
            time_machine.travel(timezone.now(), tick=False),
            patch.object(pdf, "_typeset", _typeset_once),
        ):
            yield
            transaction.set_rollback(True)
    finally:
        logging.disable(logging.NOTSET)


class Route(NamedTuple):
    name: str
    pattern: URLPattern
    parameters: tuple[str, ...]

    @property
    def rule(self):
        return RULES[self.name]

    def arguments(self, site, **instead):
        given = {name: self.rule.arguments[name] for name in self.parameters} | instead
        values = {name: v(site) if callable(v) else v for name, v in given.items()}
        return {name: site.rows[v].pk if v in site.rows else v for name, v in values.items()}

    def address(self, site, **instead):
        return reverse(self.name, kwargs=self.arguments(site, **instead))

    def rows(self, site):
        given = {name: self.rule.arguments[name] for name in self.parameters}
        return {name: site.rows[value] for name, value in given.items() if value in site.rows}


def routes(resolver=None, namespace="", outer=()):
    for entry in (resolver or get_resolver()).url_patterns:
        parameters = (*outer, *entry.pattern.regex.groupindex)
        if isinstance(entry, URLPattern):
            yield Route(f"{namespace}{entry.name}", entry, parameters)
        else:
            inner = f"{namespace}{entry.namespace}:" if entry.namespace else namespace
            yield from routes(entry, inner, parameters)


class Answer(NamedTuple):
    status: int
    location: str
    body: bytes
    written: set[str]  # the tables that the request changed
    problem: str

    @property
    def text(self):
        return RANDOM_TOKEN.sub("", readable(self.body)).lower()


@dataclass
class Visitor:
    """`here` is what they are to the furnished rows, and `anywhere` what they are at all."""

    user: User | None
    here: set[str]
    anywhere: set[str]
    client: Client = field(default_factory=lambda: Client(raise_request_exception=False))

    def __post_init__(self):
        if self.user:
            self.client.force_login(self.user)

    def ask(self, method, address, data=None, inspect=lambda: None):
        """Make a request, and undo whatever it did."""
        written, cookies = set(), self.client.cookies.copy()

        def watch(execute, sql, *rest):
            written.update(WRITE.findall(sql)[:1])
            return execute(sql, *rest)

        with transaction.atomic():
            with connection.execute_wrapper(watch):
                response = getattr(self.client, method.lower())(address, data or {})
                body = response.getvalue()
            inspect()
            transaction.set_rollback(True)
        self.client.cookies = type(self.client.cookies)(cookies)
        problem = repr(response.exc_info[1])[:200] if response.exc_info else ""
        location = response.get("Location", "")
        return Answer(response.status_code, location, body, written - SCRATCH_TABLES, problem)


def visitors(site):
    elsewhere = World("Other Telephone")
    elsewhere.account()
    rival = site.add_customer("Rival Wireless")
    site.account(customer=rival)
    found = {role: Visitor(user, {role}, {role}) for role, user in site.users.items()}
    for name, role, user in (
        ("other_company", "administrator", elsewhere.users["administrator"]),
        ("other_customer", "customer", site.add_user("customer", "rival", customer=rival)),
        ("other_auditor", "auditor", site.add_user("auditor", "b", case=site.rows["other_case"])),
        ("no_role", "user", User.objects.create_user("left@example.example", "a password")),
        ("stranger", "stranger", None),
    ):
        found[name] = Visitor(user, set(), {role})
    # A strong role at one company must lend nothing to a weak one at another.
    for role, scope in (("read_only", {}), ("customer", {"customer": site.customer})):
        user = elsewhere.add_user("administrator", f"also_{role}")
        site.company.memberships.create(user=user, role=role, **scope)
        found[f"{role}_and_boss_elsewhere"] = Visitor(user, {role}, {role, "administrator"})
    return found


@lru_cache(maxsize=32)
def readable(body):
    """The words in a page, a PDF, a workbook or an archive of any of these."""
    if body.startswith(b"PK\3\4"):
        with ZipFile(BytesIO(body)) as archive:
            return " ".join(name + readable(archive.read(name)) for name in archive.namelist())
    if body.startswith(b"%PDF"):
        return " ".join(page.extract_text() for page in PdfReader(BytesIO(body)).pages)
    return body.decode(errors="replace")


class Forms(HTMLParser):
    """The forms that a page posts, by address, each field with a value that a person might send."""

    def __init__(self, address, body):
        super().__init__()
        self.address, self.found, self.fields, self.select = address, {}, {}, None
        self.feed(body.decode() if body.lstrip().startswith(b"<") else "")

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name, value = given.get("name"), given.get("value") or ""
        if tag == "form":
            self.fields = {}
            if given.get("method") == "post" and given.get("action") != reverse("account_logout"):
                self.found[urljoin(self.address, given.get("action", ""))] = self.fields
        elif tag == "option" and self.select and not self.fields[self.select]:
            self.fields[self.select] = value
        elif tag in ("input", "select", "textarea") and name not in (None, "csrfmiddlewaretoken"):
            self.select = name if tag == "select" else None
            self.fields.setdefault(name, value or ("Some words" if tag == "textarea" else ""))
