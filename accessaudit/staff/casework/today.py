"""The first page of the day."""

from datetime import timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Count, Max, Q, QuerySet, Sum, Window
from django.db.models.functions import Abs, RowNumber
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from accessaudit.staff.casework.links import task_links
from accessaudit.web.pages import Request, page, rows
from cases.models import Account, Adjustment, Case, Claim, Deadline, Notice, Task
from cases.models.imports import Contradiction, Import
from cases.record import access
from cases.reports import agenda, at_risk, contradicted_factors, exposure

EACH_KIND = 3
SHOWN = 8
HELD_CALLS_SHOWN_FOR = timedelta(30)


@page(access.STAFF)
@require_safe
def today(request: Request) -> HttpResponse:
    if not rows(request, Account).exists():
        return render(request, "staff/casework/welcome.html")
    mine, user = _wants_own(request), request.user
    owned = agenda.owned_by(user) if mine else Q()
    owner = Q(owner=user) | Q(owner=None) if mine else Q()
    deadlines = rows(request, Deadline).filter(owned)
    late = at_risk.candidates(agenda.overdue(deadlines, request.today), EACH_KIND, "-due")
    near = at_risk.candidates(agenda.due_soon(deadlines, request.today), EACH_KIND, "due")
    tasks = rows(request, Task).filter(owner, state=Task.State.OPEN)
    task_rows = _first_tasks(tasks)
    at_risk.price([*near, *late, *task_rows], request.actor.now)
    overdue_rows, soon_rows = (
        at_risk.most_of_each_kind(found, EACH_KIND) for found in (late, near)
    )
    overdue, soon = at_risk.bundles(overdue_rows), at_risk.bundles(soon_rows)
    notices = rows(request, Notice).filter(owned, Notice.TO_ISSUE)
    drafts = rows(request, Adjustment).filter(state=Adjustment.State.DRAFT)
    approvals = _to_approve(request, drafts) if mine else drafts
    contradictions = rows(request, Contradiction).select_related("account__customer")
    if mine:
        contradictions = contradictions.filter(Q(account__owner=user) | Q(account__owner=None))
    held = _held_calls(request)
    counts = {
        "tasks": tasks.count(),
        "notices": notices.count(),
        "approvals": approvals.count(),
        "contradictions": contradictions.count(),
        "held": len(held),
    }
    most_to_recover = [Abs(name).desc(nulls_last=True) for name in ("rerating", "dollars")]
    context = {
        "title": "Today",
        "today": request.today,
        "mine": mine,
        "whose": "mine" if mine else "everyone",
        "overdue": overdue,
        "overdue_rows": overdue_rows,
        "overdue_count": sum(bundle.count for bundle in overdue),
        "soon": soon,
        "soon_rows": soon_rows,
        "soon_count": sum(bundle.count for bundle in soon),
        "soon_days": agenda.SOON.days,
        "counts": counts,
        "waiting_count": sum(counts.values()),
        "tasks": [
            (task, task_links(task))
            for task in at_risk.most_of_each_kind(task_rows, EACH_KIND)[:SHOWN]
        ],
        "notices": notices.select_related("account__customer", "case").defer("content")[:SHOWN],
        "approvals": _by_account(approvals),
        "contradictions": contradicted_factors.with_case(contradictions).order_by(*most_to_recover)[
            :SHOWN
        ],
        "held": held[:SHOWN],
        "money": _money(request, drafts),
    }
    return render(request, "staff/casework/today.html", context)


@page(access.STAFF)
@require_safe
def case_stakes(request: Request) -> HttpResponse:
    """Today loads this by itself, since each case's periods must be rated."""
    cases = rows(request, Case).filter(closed_on=None, kind=Case.Kind.FACTOR)
    if _wants_own(request):
        cases = cases.filter(Q(owner=request.user) | Q(owner=None))
    newest = list(cases.select_related("account__customer")[: at_risk.MOST_RATED])
    priced = exposure.current(newest, request.actor.now)
    context = {
        "priced": sorted(priced, key=lambda pair: abs(pair[1].amount or Decimal(0)), reverse=True),
        "total": exposure.total(exposure.amount for _, exposure in priced),
        "open_cases": cases.count(),
        "most": at_risk.MOST_RATED,
    }
    return render(request, "staff/casework/case_stakes.html", context)


def _wants_own(request: Request) -> bool:
    """Someone who owns nothing, such as a manager, starts with everyone's work."""
    if whose := request.GET.get("whose"):
        return whose == "mine"
    cases = rows(request, Case).filter(owner=request.user, closed_on=None)
    return cases.exists() or rows(request, Account).filter(owner=request.user).exists()


def _first_tasks(tasks: QuerySet[Task]) -> list[Any]:
    """Each kind's largest, and some on cases, whose amounts are not known yet."""
    order: list[Any] = [at_risk.MOST_FIRST, "opened_on", "pk"]
    place = Window(RowNumber(), partition_by="kind", order_by=order)
    ranked = at_risk.tasks(tasks).annotate(place=place).filter(place__lte=EACH_KIND)
    on_cases = tasks.exclude(case=None).values_list("pk", flat=True)[: at_risk.MOST_RATED]
    ids = [*ranked.values_list("pk", flat=True), *on_cases]
    chosen = at_risk.tasks(Task.objects.filter(pk__in=ids))
    return list(chosen.select_related("account__customer", "case", "deadline", "owner"))


def _to_approve(request: Request, drafts: QuerySet[Adjustment]) -> QuerySet[Adjustment]:
    if not access.may(request.user, access.APPROVERS, request.company):
        return drafts.none()
    return drafts.exclude(prepared_by=request.user) if request.company.second_approver else drafts


def _held_calls(request: Request) -> list[Import]:
    """Recent imports with calls that no account took. Some never will, so old ones drop off."""
    recent = rows(request, Import).filter(
        state=Import.State.IMPORTED, imported_at__gte=request.actor.now - HELD_CALLS_SHOWN_FOR
    )
    waiting = Sum("groups__calls", filter=Q(groups__account=None))
    return list(recent.only("title").annotate(calls=waiting).filter(calls__gt=0).order_by("-pk"))


def _by_account(drafts: QuerySet[Adjustment]) -> list[Any]:
    groups = drafts.values("account", "account__ban", "account__customer__name").annotate(
        count=Count("pk"),
        unpriced=Count("pk", filter=Q(amount=None)),
        total=Sum("amount"),
        at_risk=Sum(Abs("amount")),
        newest=Max("pk"),
    )
    return list(groups.order_by(at_risk.MOST_FIRST, "-newest")[:SHOWN])


def _money(request: Request, drafts: QuerySet[Adjustment]) -> dict[str, Decimal]:
    """The whole company's, each as a positive sum."""
    zero = Decimal(0)
    claims = rows(request, Claim).filter(state=Claim.State.OPEN)
    sums = drafts.aggregate(
        recover=Sum("amount", filter=Q(amount__gt=0), default=zero),
        credit=Sum("amount", filter=Q(amount__lt=0), default=zero),
    ) | claims.aggregate(claimed=Sum("amount", default=zero))
    found = {name: abs(amount) for name, amount in sums.items()}
    return found | {"total": sum(found.values(), zero)}
