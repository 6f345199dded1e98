"""Adjustments: the list, one with its arithmetic, and approving or declining."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.db import models
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe
from django_filters import ChoiceFilter

from accessaudit.staff.common import ACCOUNT_COLUMNS, AccountRows, address, one_of_mine, timeline_of
from accessaudit.web.forms import ReasonForm, attempt, bind, form_page
from accessaudit.web.lists import Column, PeriodFilter, list_page, table
from accessaudit.web.pages import Request, fetch, form_view, ids, page, rows
from cases.forms.base import DeliveryForm
from cases.forms.billing import ManualAdjustmentForm
from cases.forms.fields import ParagraphField
from cases.ledger import receivable
from cases.models import Account, Adjustment, Case, Settlement
from cases.record import access
from cases.record.access import Actor
from cases.workflows.billing import adjustments, claim_replies, manual, settlements
from tariffs.errors import Refusal
from tariffs.payments import ZERO
from tariffs.terms import counted, dollars

State = Adjustment.State


def standing(adjustment: Adjustment) -> str:
    blocked = adjustment.state == State.DRAFT and adjustment.amount is None
    return "Blocked" if blocked else adjustment.get_state_display()


NUMBER = Column("Adjustment", "number", "pk", "code", address)
KIND = Column("Kind", "get_kind_display", "kind", "code")
SUBJECT = Column("For", "subject", "period", "code")
AMOUNT = Column("Amount", "amount", "amount", "money")
STANDING = Column("State", standing, "state", "badge")
DRAFTED = Column("Drafted", "drafted_on", "drafted_on", "date")
SUMMARY = (NUMBER, *ACCOUNT_COLUMNS, KIND, SUBJECT, AMOUNT)
RELATED = (NUMBER, KIND, DRAFTED, AMOUNT, STANDING)


class AdjustmentFilters(AccountRows):
    prefix = "A"
    searched = ("invoice__number",)

    case = one_of_mine(Case)
    state = ChoiceFilter(
        choices=[*State.choices, ("blocked", "Blocked"), ("waiting", "Posted, not handed off")],
        method="in_state",
        empty_label="All but superseded",
    )
    kind = ChoiceFilter(choices=Adjustment.Kind.choices, empty_label="Any")
    period = PeriodFilter()

    def in_state(self, found: QuerySet, name: str, state: str) -> QuerySet:
        if state == "blocked":
            return found.filter(state=State.DRAFT, amount=None)
        if state == "waiting":
            return found.filter(state=State.POSTED, handed_off=None).exclude(amount=0)
        return found.filter(state=state)


class ApprovalForm(DeliveryForm):
    """It posts back exactly the drafts that the page showed, whatever has been drafted since."""

    confirmed: forms.Field = forms.ModelMultipleChoiceField(None, widget=forms.MultipleHiddenInput)

    reason = ParagraphField(
        label="Reason for posting what is out of time",
        required=False,
        help_text="Such as a tolling agreement. With no reason, the rest is posted without these.",
    )

    def __init__(self, *args: Any, among: QuerySet, statements: int, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["confirmed"].queryset = among  # type: ignore[attr-defined]
        if statements > 1:  # these describe one envelope
            del self.fields["tracking"], self.fields["received_on"]


@page(access.STAFF)
@require_safe
def adjustment_list(request: Request) -> HttpResponse:
    found = rows(request, Adjustment)
    has_drafts = found.filter(state=State.DRAFT).exists()
    if not request.GET.get("state"):
        found = found.exclude(state=State.SUPERSEDED)
    drafts_first = models.Case(models.When(state=State.DRAFT, then=0), default=1)
    return list_page(
        request,
        for_listing(found).order_by(drafts_first, "-pk"),
        (*SUMMARY, STANDING, DRAFTED),
        title="Adjustments",
        lead="A positive amount is owed by the customer. Nothing is posted until it is approved.",
        empty="No adjustments yet. They are drafted for you when a billed period's factor "
        "changes, a payment is late, or a claim or an outage earns a credit.",
        filters=AdjustmentFilters,
        template="staff/billing/adjustments.html",
        has_drafts=has_drafts,
    )


@page(access.STAFF)
@require_safe
def adjustment_page(request: Request, pk: int) -> HttpResponse:
    adjustment = fetch(
        request,
        Adjustment,
        pk,
        *("account__customer", "account__company", "case", "invoice", "claim", "statement"),
        *("follows", "prepared_by", "decided_by", "handed_off__handoff"),
    )
    chain = list(_same_subject(request, adjustment))
    obstacle = _obstacle(request.actor, adjustment) if adjustment.state == State.DRAFT else ""
    context = {
        "title": f"Adjustment {adjustment}",
        "adjustment": adjustment,
        "standing": standing(adjustment),
        "obstacle": obstacle,
        "out_of_time": adjustment.state == State.DRAFT
        and adjustments.out_of_time(adjustment, request.today),
        "age_warning": adjustment.state == State.DRAFT
        and adjustments.age_warning(adjustment, request.today),
        "can_apply": adjustments.can_apply(adjustment),
        "unpaid": receivable.unpaid(adjustment)
        if adjustment.effective_on and not adjustment.applied_to_id
        else ZERO,
        "followers": [other for other in chain if other.follows_id == pk],
        "table": table(chain, RELATED) if any(other != adjustment for other in chain) else None,
        "posted": sum((a.amount for a in chain if a.amount and a.state == State.POSTED), ZERO),
        "timeline": timeline_of(request, adjustment.account, [adjustment]),
    }
    return render(request, "staff/billing/adjustment.html", context)


@page(access.APPROVERS)
@form_view
def approve(request: Request) -> HttpResponse:
    back = reverse("staff:adjustments")
    chosen = rows(request, Adjustment).filter(pk__in=ids(request, "adjustment"))
    settled = chosen.exclude(settlement=None).values("settlement")  # approved whole, or not at all
    chosen |= rows(request, Adjustment).filter(settlement__in=settled, state=State.DRAFT)
    replies = chosen.filter(claim__reply__state="draft").values("claim__reply")  # and so is a reply
    chosen |= rows(request, Adjustment).filter(claim__reply__in=replies, state=State.DRAFT)
    chosen = chosen.select_related(
        "account__customer", "account__company", "invoice", "claim__reply"
    )
    chosen = chosen.prefetch_related("account__tariff", "account__invoices")
    obstacles = {adjustment: _obstacle(request.actor, adjustment) for adjustment in chosen}
    if not obstacles:
        messages.warning(request, "Select the drafts to approve first.")
        return redirect(back)
    if len(obstacles) == 1:
        back = address(next(iter(obstacles)))
    ready = [adjustment for adjustment, obstacle in obstacles.items() if not obstacle]
    late = {a: why for a in ready if (why := adjustments.out_of_time(a, request.today))}
    statements = len({_letter_of(a) for a in ready if a.kind != Adjustment.Kind.WRITE_OFF})
    form = bind(request, ApprovalForm, among=chosen, statements=statements)
    if not late:
        form.drop("reason")

    def post(form: ApprovalForm) -> str:
        reason = form.cleaned_data.get("reason", "")
        posted = [a for a in form.cleaned_data["confirmed"] if reason or a not in late]
        if not posted:
            raise Refusal("Give a reason to post what is out of time.", field="reason")
        issued = adjustments.approve(request.actor, posted, form.delivery, reason)
        if "preview" not in request.POST:
            letters = counted(len(issued), "statement")
            messages.success(
                request, f"Posted {counted(len(posted), 'adjustment')}, with {letters}."
            )
        return back

    return form_page(
        request,
        form,
        post,
        title="Approve adjustments",
        button=f"Approve {counted(len(ready), 'adjustment')}",
        back=back,
        template="staff/billing/approve.html",
        table=table(ready, SUMMARY),
        left_out={adjustment: why for adjustment, why in obstacles.items() if why},
        statements=statements,
        late=late.values(),
        warnings=_warnings(ready, request.today),
        **_totals(ready),
    )


@page(access.APPROVERS)
@form_view
def decline(request: Request, pk: int) -> HttpResponse:
    adjustment = fetch(request, Adjustment, pk)

    def turn_down(form: ReasonForm) -> str:
        adjustments.decline(request.actor, adjustment, form.cleaned_data["reason"])
        return address(adjustment)

    return form_page(
        request,
        bind(request, ReasonForm),
        turn_down,
        title=f"Decline adjustment {adjustment}",
        lead="Its claim is opened again for a new decision."
        if adjustment.claim_id and not adjustment.follows_id
        else "The same sum is not drafted again. Only staff see the reason.",
        button="Decline",
        back=address(adjustment),
        done=f"{adjustment} is declined.",
    )


@page(access.APPROVERS)
@require_POST
def apply_credit(request: Request, pk: int) -> HttpResponse:
    credit = fetch(request, Adjustment, pk)
    attempt(
        request, lambda: adjustments.apply_credit(request.actor, credit), "The credit is applied."
    )
    return redirect(address(credit))


@page(access.WORKERS)
@form_view
def adjust_by_hand(request: Request, pk: int) -> HttpResponse:
    account = fetch(request, Account, pk, "customer")
    return form_page(
        request,
        bind(request, ManualAdjustmentForm),
        lambda form: address(manual.adjust(request.actor, account, **form.given())),
        title="Make a manual adjustment",
        lead=f"{account.customer} · {account}. For a wrong rate or count, use the bill audit.",
        button="Draft the adjustment",
        back=address(account),
        done="The adjustment is drafted for approval.",
    )


def _letter_of(adjustment: Adjustment) -> object:
    """Adjustments that have the same value here go in one letter."""
    shared = adjustment.settlement_id or claim_replies.waiting(adjustment.claim)
    return shared or (adjustment.account_id, adjustment.case_id)


def for_listing(found: QuerySet[Adjustment]) -> QuerySet[Adjustment]:
    return found.select_related("account__customer", "invoice").defer("trace")


def _obstacle(actor: Actor, adjustment: Adjustment) -> str:
    try:
        adjustments.check_approval(actor, adjustment)
    except Refusal as refusal:
        return str(refusal)
    return ""


def _same_subject(request: Request, adjustment: Adjustment) -> QuerySet[Adjustment]:
    """The adjustments of its kind for its period, invoice or claim, oldest first."""
    same = {name: getattr(adjustment, name) for name in ("account", "kind", "invoice", "claim")}
    found = rows(request, Adjustment).filter(period=adjustment.period, **same)
    return for_listing(found.exclude(state=State.SUPERSEDED))


def _warnings(ready: list[Adjustment], today: date) -> list[str]:
    found = [adjustments.age_warning(adjustment, today) for adjustment in ready]
    settled = {adjustment.settlement_id for adjustment in ready if adjustment.settlement_id}
    for settlement in Settlement.objects.filter(pk__in=settled):
        if forgiven := settlements.late_charges_to_forgive(settlement):
            found.append(
                f"Settlement {settlement} also forgives {dollars(forgiven)} of late charges, "
                "which the totals below leave out."
            )
    return list(dict.fromkeys(filter(None, found)))


def _totals(ready: Iterable[Adjustment]) -> dict[str, Any]:
    amounts = [adjustment.amount or ZERO for adjustment in ready]
    return {
        "charges": sum((amount for amount in amounts if amount > 0), ZERO),
        "credits": sum((amount for amount in amounts if amount < 0), ZERO),
        "net": sum(amounts, ZERO),
    }
