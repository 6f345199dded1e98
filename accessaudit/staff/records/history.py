"""The history, as staff read it."""

import json
from datetime import date
from typing import Any

import django_filters as filters
from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.text import Truncator
from django.views.decorators.http import require_safe

from accessaudit.web.lists import EXPORTS, Column, DayFilter, list_page
from accessaudit.web.pages import Request, chosen, fetch, page, rows
from cases.models import Account, Case, HistoryEntry
from cases.record import access

Entries = QuerySet[HistoryEntry]
PEOPLE = r"^(person|invitation|role|work|password|two_factor|recovery|single_sign_on|tokens?|feed)_"
SHORT = forms.TextInput({"class": "short"})
KINDS = {
    "changes": ("Changes", ~Q(action__in=["downloaded", "notice_frozen"])),
    "downloads": ("Downloads", Q(action="downloaded")),
    "people": ("People and sign-in", Q(account=None, action__regex=PEOPLE)),
    "automatic": ("Done automatically", Q(user=None)),
}


class IdFilter(filters.Filter):
    field_class = forms.IntegerField

    def __init__(self) -> None:
        super().__init__(widget=forms.HiddenInput, min_value=1, max_value=2**63 - 1)


class HistoryFilters(filters.FilterSet):
    words = filters.CharFilter("summary", "icontains", label="Words")
    who = filters.CharFilter(label="Who", method="by_person", widget=SHORT)
    ban = filters.CharFilter("account__ban", "iexact", label="BAN", widget=SHORT)
    kind = filters.ChoiceFilter(
        label="Kind",
        choices=[(kind, label) for kind, (label, _) in KINDS.items()],
        empty_label="Everything",
        method="of_kind",
    )
    since = DayFilter(label="From", method="from_day")
    until = DayFilter(label="To", method="to_day")
    account = IdFilter()
    case = IdFilter()

    def by_person(self, entries: Entries, _: str, text: str) -> Entries:
        return entries.filter(Q(who__icontains=text) | Q(user__email__iexact=text))

    def of_kind(self, entries: Entries, _: str, kind: str) -> Entries:
        return entries.filter(KINDS[kind][1])

    def from_day(self, entries: Entries, _: str, day: date) -> Entries:
        return entries.filter(at__gte=self.request.company.start_of(day))

    def to_day(self, entries: Entries, _: str, day: date) -> Entries:
        return entries.filter(at__lte=self.request.company.end_of(day))


def _link(route: str, pk: int | None) -> str | None:
    return reverse(route, args=[pk]) if pk else None


def _case_number(entry: HistoryEntry) -> str:
    return Case(pk=entry.case_id).number if entry.case_id else ""


WHEN = Column("When", "at", "at", "moment", lambda e: _link("staff:history_entry", e.pk))
PLACE = (
    Column(
        "BAN",
        lambda e: e.account and e.account.ban,
        kind="code",
        link=lambda e: _link("staff:account", e.account_id),
    ),
    Column("Case", _case_number, kind="code", link=lambda e: _link("staff:case", e.case_id)),
)
SHOWN = (
    WHEN,
    Column("Who", "who", "who"),
    Column("What", lambda e: Truncator(e.summary).chars(200)),
    Column("Before → after", lambda e: Truncator(_in_brief(e)).chars(100)),
    *PLACE,
)
EXPORTED = (
    WHEN,
    Column("Who", "who", "who"),
    Column("Login", lambda e: e.user and e.user.email),
    Column("Action", "action"),
    Column("What", "summary"),
    *PLACE,
    Column("Clause", "clause"),
    Column("Before", lambda e: _text(e.before or None)),
    Column("After", lambda e: _text(e.after or None)),
    Column("Staff only", "internal"),
    Column("Chain", "chain"),
    Column("Position", "position"),
    Column("Digest", "digest"),
)


@page(access.STAFF)
@require_safe
def history(request: Request) -> HttpResponse:
    about = chosen(request, Case, "case") or chosen(request, Account, "account")
    return list_page(
        request,
        rows(request, HistoryEntry).prefetch_related("account", "user").order_by("-pk"),
        EXPORTED if request.GET.get("export") in EXPORTS else SHOWN,
        title=f"History of {about}" if about else "History",
        lead="Every change and every download of evidence. Entries cannot be edited or deleted.",
        empty="Nothing has happened yet.",
        filters=HistoryFilters,
    )


@page(access.STAFF)
@require_safe
def entry(request: Request, pk: int) -> HttpResponse:
    found = fetch(request, HistoryEntry, pk, "account__customer", "case", "user")
    context = {
        "title": found.action.replace("_", " ").capitalize(),
        "entry": found,
        "changes": _changes(found),
        "sealed": found.digest == found.compute_digest(),
    }
    return render(request, "staff/records/entry.html", context)


def _changes(entry: HistoryEntry) -> list[tuple[str, str, str]]:
    return [
        (name.replace("_", " "), _text(entry.before.get(name)), _text(entry.after.get(name)))
        for name in entry.before | entry.after
    ]


def _in_brief(entry: HistoryEntry) -> str:
    if not entry.before or not entry.after:
        return ""
    changed = (change for change in _changes(entry) if change[1] != change[2])
    return "; ".join(f"{name}: {old or '—'} → {new or '—'}" for name, old, new in changed)


def _text(value: Any) -> str:
    if isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False, sort_keys=True)
    if isinstance(value, bool):
        return "Yes" if value else "No"
    return "" if value is None else str(value)
