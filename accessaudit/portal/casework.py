"""The customer's cases and notices."""

from typing import Any

import django_filters as filters
from django.contrib import messages
from django.db.models import QuerySet, Sum
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from accessaudit.portal.common import BanFilter, account_column, address, address_of
from accessaudit.portal.threads import thread
from accessaudit.web.forms import attempt
from accessaudit.web.lists import Column, list_page
from accessaudit.web.pages import Request, fetch, page, rows
from accessaudit.web.selection import ticked
from cases.forms.steps import STEPS, offers
from cases.ledger.account import Ledger
from cases.models import Adjustment, Audit, Case, Deadline, Notice
from cases.record.access import CUSTOMERS
from cases.reports import case_summary, customer_todos
from cases.workflows import together
from cases.workflows.letters import correspondence
from tariffs.terms import counted


class CaseFilter(BanFilter):
    stage = filters.ChoiceFilter(
        "stage", choices=Case.Stage.choices, label="Stage", empty_label="All"
    )


class NoticeFilter(BanFilter):
    kind = filters.ChoiceFilter(
        "kind", choices=Notice.Kind.choices, label="Kind", empty_label="All"
    )
    show = filters.ChoiceFilter(
        choices=[("waiting", "To acknowledge")], label="Show", empty_label="All", method="waiting"
    )

    def waiting(self, notices: QuerySet[Notice], name: str, value: str) -> QuerySet[Notice]:
        return customer_todos.unacknowledged(notices)


def case_context(request: Request, case: Case, namespace: str) -> dict[str, Any]:
    """What the customer and the auditor both see of a case."""
    audit = rows(request, Audit).filter(case=case).last()
    pack, question = case.revision.pack, None
    if case.kind == Case.Kind.FACTOR:
        question = case_summary.question(case, Ledger(case.account, request.actor.now))
    return thread(request, case, namespace) | {
        "title": f"{case} · {case.title}",
        "today": request.today,
        "case": case,
        "pack": pack,
        "question": question,
        "procedure": case_summary.procedure(case),
        "audit": audit,
        "finding": audit and audit.finding is not None and pack.state(case.key, audit.finding),
        "result": audit and audit.result is not None and pack.state(case.key, audit.result),
        "clocks": rows(request, Deadline)
        .filter(case=case)
        .exclude(status=Deadline.Status.CANCELLED)
        .select_related("invoice"),
        "notices": rows(request, Notice).filter(case=case),
    }


@page(CUSTOMERS)
@require_safe
def cases(request: Request) -> HttpResponse:
    columns = [
        Column("Case", "number", "pk", "code", address),
        account_column(),
        Column("About", "title"),
        Column("Stage", "get_stage_display", "stage", "badge"),
        Column("Awaits you", lambda case: "; ".join(ask.text for ask in customer_todos.asks(case))),
        Column("Opened", "opened_on", "opened_on", "date"),
        Column("Outcome", "get_outcome_display", "outcome"),
    ]
    return list_page(
        request,
        customer_todos.with_asks(rows(request, Case)),
        columns,
        title="Cases",
        empty="None of your factors is in question. To ask for an audit or a verification, open "
        "the account.",
        filters=CaseFilter,
    )


@page(CUSTOMERS)
@require_safe
def case(request: Request, pk: int) -> HttpResponse:
    found = fetch(request, Case, pk, "account__company", "account__customer", "account__tariff")
    # Someone who is also staff takes the company's steps on the staff pages.
    steps = [o for o in offers.for_case(request.actor, found) if STEPS[o.name].roles & CUSTOMERS]
    asks = customer_todos.asks(found)
    asked = {ask.step for ask in asks}
    adjustments = rows(request, Adjustment).filter(case=found)
    context = case_context(request, found, "portal") | {
        "asks": asks,
        "steps": [offer for offer in steps if not offer.refusal and offer.name not in asked],
        "refused": [offer for offer in steps if offer.refusal],
        "adjustments": adjustments.select_related("invoice"),
        "posted": adjustments.aggregate(total=Sum("amount"))["total"],
    }
    return render(request, "portal/case.html", context)


def _acknowledgment(notice: Notice) -> str:
    if notice.acknowledged_at:
        return "Done"
    return "" if notice.kind == Notice.Kind.FILING_RECEIPT else "Waiting"


@page(CUSTOMERS)
@require_safe
def notices(request: Request) -> HttpResponse:
    columns = [
        Column("Notice", "reference", "pk", "code", address),
        Column("Sent", "sent_on", "sent_on", "date"),
        Column("Subject", "subject", link=address),
        account_column(),
        Column("Case", "case", "case", "code", address_of("case")),
        Column("Acknowledgment", _acknowledgment, "acknowledged_at", "badge"),
    ]
    return list_page(
        request,
        rows(request, Notice)
        .select_related("account", "case")
        .defer("content")
        .order_by("-sent_on", "-pk"),
        columns,
        title="Notices",
        empty="Letters from the company, and receipts for your filings, will appear here.",
        filters=NoticeFilter,
        template="portal/notices.html",
        any_waiting=customer_todos.unacknowledged(rows(request, Notice)).exists(),
    )


@page(CUSTOMERS)
@require_safe
def notice(request: Request, pk: int) -> HttpResponse:
    found = fetch(request, Notice, pk, "account", "case", "claim", "acknowledged_by")
    context = {
        "title": found.subject,
        "notice": found,
        "waiting": _acknowledgment(found) == "Waiting",
        "from_receipt": found.deadlines.filter(status="open", days_from_receipt__gt=0).exists(),
    }
    return render(request, "portal/notice.html", context)


@page(CUSTOMERS)
@require_POST
def acknowledge(request: Request, pk: int) -> HttpResponse:
    found = fetch(request, Notice, pk, "account")
    done = f"You have acknowledged notice {found}."
    attempt(request, lambda: correspondence.acknowledge(request.actor, found), done)
    return redirect(address(found))


@page(CUSTOMERS)
@require_POST
def acknowledge_many(request: Request) -> HttpResponse:
    waiting = customer_todos.unacknowledged(rows(request, Notice)).select_related("account")
    if chosen := list(ticked(request, waiting, "notice")):
        done = f"You have acknowledged {counted(len(chosen), 'notice')}."
        attempt(request, lambda: together.acknowledge(request.actor, chosen), done)
    else:
        messages.warning(request, "Select at least one notice that is waiting.")
    return redirect("portal:notices")
