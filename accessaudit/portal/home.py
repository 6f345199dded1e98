"""What is due, and what awaits the customer."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any, NamedTuple

from django.db.models import BooleanField, ExpressionWrapper, Min, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.views.decorators.http import require_safe

from accessaudit.portal.common import BanFilter, account_column, address
from accessaudit.web.lists import Column, list_page
from accessaudit.web.pages import Request, page, rows
from cases.ledger.receivable import balance
from cases.models import Account, Case, Deadline, Message, Notice
from cases.record import access
from cases.record.access import CUSTOMERS
from cases.reports import customer_todos
from cases.reports.filing_options import sample_slots
from tariffs.terms import clause_list, dollars

Kind = Deadline.Kind
SHOWN = 10
STALE_WARNING = timedelta(45)


class Due(NamedTuple):
    day: date
    title: str
    detail: str
    href: str
    clause: str
    firm: bool = True  # not while it waits for a notice to be received


@page(CUSTOMERS)
@require_safe
def home(request: Request) -> HttpResponse:
    deadlines = customer_todos.outstanding(rows(request, Deadline), request.today)
    clocks = deadlines.exclude(kind__in=[Kind.REPORT, Kind.UPDATE])
    due = [*_reports(request), *_lapses(deadlines, request.today), *_clocks(clocks)]
    cases = customer_todos.with_asks(rows(request, Case).filter(closed_on=None))
    notices = customer_todos.unacknowledged(rows(request, Notice)).order_by("-sent_on", "-pk")
    written = rows(request, Message).exclude(author=request.user).order_by("-pk")
    context = {
        "title": "What is due",
        "today": request.today,
        "due": sorted(due),
        "more_due": max(clocks.count() - SHOWN, 0),
        "asks": [(case, ask) for case in cases for ask in customer_todos.asks(case)],
        "notices": notices.select_related("account")[:5],
        "notice_count": notices.count(),
        "written": [
            (message, topic, address(topic))
            for message in written.select_related("author", "account", "case", "claim")[:5]
            for topic in [message.case or message.claim or message.account]
        ],
        "elsewhere": list(_elsewhere(request)),
    }
    return render(request, "portal/home.html", context)


def _factors(count: int, accounts: int) -> str:
    return f"{count:,} factor{pluralize(count)} on {accounts:,} account{pluralize(accounts)}"


def _reports(request: Request) -> Iterator[Due]:
    """From the tariff's calendar, since a report has no deadline row until its quarter begins."""
    groups = defaultdict(list)
    for slot, alike in sample_slots(request.actor, rows(request, Account)):
        if slot.due and not slot.filed and not slot.key.traffic_class:
            groups[slot.due, slot.required].append((slot, alike))
    for (day, required), slots in groups.items():
        accounts = {slot.account.pk: alike for slot, alike in slots}
        yield Due(
            day,
            "Quarterly report" if required else "Quarterly update, if anything has changed",
            _factors(sum(alike for _, alike in slots), sum(accounts.values())),
            reverse("portal:file"),
            clause_list(slot.effect.clause for slot, _ in slots if slot.effect),
        )


def _lapses(deadlines: QuerySet[Deadline], today: date) -> Iterator[Due]:
    missed = deadlines.filter(kind=Kind.REPORT, optional=False, due__lt=today)
    stale = deadlines.filter(kind=Kind.UPDATE, due__lte=today + STALE_WARNING)
    for title, found in (("Quarterly report", missed), ("Refile before a factor is stale", stale)):
        if lapses := list(found.values_list("due", "account", "clause")):
            days, accounts, clauses = zip(*lapses, strict=True)
            detail, cited = _factors(len(days), len(set(accounts))), ", ".join(sorted(set(clauses)))
            yield Due(min(days), title, detail, reverse("portal:file"), cited)


def _clocks(deadlines: QuerySet[Deadline]) -> Iterator[Due]:
    """The soonest of each sort, so that old unpaid invoices never push a case's clock off."""
    payments_last = ExpressionWrapper(Q(kind=Kind.PAYMENT), BooleanField())
    soonest = deadlines.order_by(payments_last, "due", "pk").values_list("pk", flat=True)
    shown = _loaded(Deadline.objects.filter(pk__in=list(soonest[:SHOWN])))
    for deadline in shown.prefetch_related("invoice__payments", "invoice__credits"):
        facts = [deadline.account.ban]
        facts += [f"{dollars(balance(deadline.invoice))} unpaid"] if deadline.invoice else []
        detail = " · ".join(facts)
        firm = not deadline.awaits_receipt
        yield Due(deadline.due, deadline.title, detail, _where(deadline), deadline.clause, firm)


def _elsewhere(request: Request) -> Iterator[dict[str, Any]]:
    """The next date at each other company, which would otherwise pass unseen."""
    deadlines = access.visible(request.user, Deadline, request.memberships).filter(optional=False)
    for company in sorted(
        {membership.company for membership in request.memberships} - {request.company}, key=str
    ):
        there = deadlines.filter(account__company=company)
        soonest = customer_todos.outstanding(there, request.actor.today(company)).aggregate(
            due=Min("due")
        )
        yield {"company": company, "due": soonest["due"]}


def _loaded(deadlines: QuerySet[Deadline]) -> QuerySet[Deadline]:
    return deadlines.select_related("account", "invoice", "case")


def _where(deadline: Deadline) -> str:
    if topic := deadline.invoice or deadline.case:
        return address(topic)
    return f"{reverse('portal:file')}?account={deadline.account_id}"


@page(CUSTOMERS)
@require_safe
def deadlines(request: Request) -> HttpResponse:
    columns = [
        Column("Due", "due", "due", "date"),
        Column("What", "title", "kind", link=_where),
        account_column(),
        Column("State", lambda d: _standing(d, request.today), kind="badge"),
        Column("Clause", "clause", kind="code"),
    ]
    return list_page(
        request,
        _loaded(customer_todos.outstanding(rows(request, Deadline), request.today)),
        columns,
        title="Your deadlines",
        empty="No clock is running. A quarter's reports appear here once it begins.",
        filters=BanFilter,
    )


def _standing(deadline: Deadline, today: date) -> str:
    if deadline.optional:
        return "Optional"
    return "Overdue" if deadline.due < today and not deadline.awaits_receipt else "Open"
