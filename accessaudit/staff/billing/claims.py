"""Billing claims: the list, recording one, and working it to a decision."""

from itertools import chain

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe
from django_filters import ChoiceFilter

from accessaudit.staff.billing import forms
from accessaudit.staff.billing.adjustments import RELATED
from accessaudit.staff.casework.deadlines import with_extensions
from accessaudit.staff.casework.filters import OwnerFilter, workers
from accessaudit.staff.common import ACCOUNT_COLUMNS, AccountRows, address, address_of, timeline_of
from accessaudit.web.forms import ReasonForm, bind, form_page
from accessaudit.web.lists import EXPORTS, Column, list_page, table
from accessaudit.web.pages import Request, fetch, form_view, page, rows
from cases.forms.billing import ContestForm
from cases.ledger import claim_proposals
from cases.ledger.account import Ledger
from cases.ledger.balance import PeriodBalance
from cases.models import Account, Adjustment, Claim
from cases.record import access
from cases.reports import agenda
from cases.workflows.billing import claim_clocks, claim_contests, claim_decisions, claims
from cases.workflows.casework import assignments
from tariffs.terms import dollars


def standing(claim: Claim) -> str:
    return "Awaits approval" if claim.awaits_approval else claim.get_state_display()


NUMBER = Column("Claim", "number", "pk", "code", address)
PARTICULARS = (
    Column("Received", "received_on", "received_on", "date"),
    Column("Disputed", "amount", "amount", "money"),
    Column("Withheld", "withheld", "withheld", "money"),
    Column("Credited", lambda c: c.credit if c.closed_on else None, "credit", "money"),
    Column("State", standing, "state", "badge"),
)
SHORT_COLUMNS = (NUMBER, *PARTICULARS)
COLUMNS = (
    NUMBER,
    *ACCOUNT_COLUMNS,
    Column("Invoice", "invoice.number", "invoice__number", "code", address_of("invoice")),
    *PARTICULARS,
    Column("Owner", "owner", "owner__name"),
)
EXPORTED = (
    Column("Customer's claim number", "reference"),
    Column("Bill date", "invoice.billed_on"),
    Column("Category", "get_category_display"),
    Column("Rate element or circuit", "element"),
    Column("Reason", "reason"),
    Column("Closed", "closed_on"),
    Column("Decision", "decision"),
    Column("Customer's reason code", "reason_code"),
)


class ClaimFilters(AccountRows):
    prefix = "CL"
    searched = ("reference", "invoice__number")

    state = ChoiceFilter(choices=Claim.State.choices, empty_label="Any")
    category = ChoiceFilter(choices=Claim.Category.choices, empty_label="Any")
    owner = OwnerFilter()


@page(access.STAFF)
@require_safe
def claim_list(request: Request) -> HttpResponse:
    return list_page(
        request,
        rows(request, Claim).select_related("account__customer", "invoice", "owner"),
        COLUMNS + EXPORTED if request.GET.get("export") in EXPORTS else COLUMNS,
        title="Claims",
        empty="No claims. Customers raise them in their portal; record here any that come by "
        "mail or email.",
        filters=ClaimFilters,
        template="staff/billing/claims.html",
    )


@page(access.STAFF)
@require_safe
def claim_page(request: Request, pk: int) -> HttpResponse:
    claim = _claim(request, pk)
    parts = (claim.messages, claim.uploads, claim.notices, claim.adjustments)
    context = {
        "title": f"Claim {claim}",
        "claim": claim,
        "rule": claim_clocks.claim_rule(claim.invoice),
        "balance": _balance(request, claim),
        "proposal": _proposal(request, claim),
        "reversal": claim.adjustments.filter(state="draft", follows__isnull=False).first(),
        "can_contest": claim_contests.can_contest(claim),
        "siblings": claim.parent.claims.exclude(pk=pk).order_by("pk") if claim.parent else (),
        "clocks": with_extensions(agenda.uncanceled(claim.deadlines.all())),
        "table": table(_credits(claim), RELATED),
        "timeline": timeline_of(request, claim.account, [claim, *chain(*(p.all() for p in parts))]),
        "owner_form": forms.OwnerForm(
            staff=workers(request.company), initial={"owner": claim.owner}
        ),
        "today": request.today,
    }
    return render(request, "staff/billing/claim.html", context)


@page(access.WORKERS)
@form_view
def record(request: Request) -> HttpResponse:
    def raise_claim(form: forms.ClaimForm) -> str:
        return address(claims.raise_claim(request.actor, **form.given("ban")))

    initial = {"on": request.today, **request.GET.dict()}
    return form_page(
        request,
        bind(request, forms.ClaimForm, accounts=rows(request, Account), initial=initial),
        raise_claim,
        title="Record a claim",
        lead="Copy it from the customer's claim form. You can attach the form next.",
        button="Record the claim",
        back=reverse("staff:claims"),
        done="The claim is recorded.",
    )


@page(access.WORKERS)
@form_view
def resolve(request: Request, pk: int) -> HttpResponse:
    claim = _claim(request, pk)

    def decide(form: forms.ResolutionForm) -> str:
        claim_decisions.resolve_claim(request.actor, claim, **form.given())
        if "preview" not in request.POST:
            letter = "awaits the approval of its credit" if claim.awaits_approval else "is issued"
            messages.success(request, f"The claim is resolved, and its letter {letter}.")
        return address(claim)

    initial: dict[str, object] = {"on": request.today}
    if proposal := _proposal(request, claim):
        initial |= {"credit": proposal.credit, "decision": proposal.decision}
    return form_page(
        request,
        bind(request, forms.ResolutionForm, initial=initial | request.GET.dict()),
        decide,
        title=f"Resolve claim {claim}",
        lead=f"{claim.account.customer} disputes {dollars(claim.amount)} of "
        f"{claim.subject}. If you allow a credit, the letter waits for its approval. What "
        "corrections and re-rating have already credited is not credited again.",
        button="Resolve the claim",
        back=address(claim),
    )


@page(access.WORKERS)
@form_view
def withdraw(request: Request, pk: int) -> HttpResponse:
    claim = _claim(request, pk)
    return form_page(
        request,
        bind(request, forms.WithdrawalForm, initial={"on": request.today}),
        lambda form: address(claims.withdraw_claim(request.actor, claim, **form.given())),
        title=f"Withdraw claim {claim}",
        lead="For a claim that the customer has dropped. Nothing is credited, and any sum that "
        "is still withheld counts as late.",
        button="Withdraw the claim",
        back=address(claim),
        done="The claim is withdrawn.",
    )


@page(access.WORKERS)
@form_view
def reopen(request: Request, pk: int) -> HttpResponse:
    claim = _claim(request, pk)

    def act(form: ReasonForm) -> str:
        if reversal := claim_decisions.reopen_claim(
            request.actor, claim, form.cleaned_data["reason"]
        ):
            messages.success(request, f"The claim reopens when reversal {reversal} is approved.")
        return address(claim)

    return form_page(
        request,
        bind(request, ReasonForm),
        act,
        title=f"Reopen claim {claim}",
        lead="The old decision stays in the history. If its credit was posted, a reversal is "
        "drafted, and the claim reopens when that is approved.",
        button="Reopen the claim",
        back=address(claim),
    )


@page(access.WORKERS)
@form_view
def contest(request: Request, pk: int) -> HttpResponse:
    claim = _claim(request, pk)
    return form_page(
        request,
        bind(request, ContestForm, initial={"on": request.today}),
        lambda form: address(claim_contests.contest_claim(request.actor, claim, **form.given())),
        title=f"Record a rebuttal of claim {claim}",
        lead="What was denied needs a new decision. What was allowed stands.",
        button="Record the rebuttal",
        back=address(claim),
        done="The rebuttal is recorded.",
    )


@page(access.WORKERS)
@require_POST
def assign(request: Request, pk: int) -> HttpResponse:
    claim = _claim(request, pk)

    def hand_over(form: forms.OwnerForm) -> str:
        assignments.assign(request.actor, claim, form.cleaned_data["owner"])
        return address(claim)

    return form_page(
        request,
        bind(request, forms.OwnerForm, staff=workers(request.company)),
        hand_over,
        title=f"Assign claim {claim}",
        button="Assign",
        back=address(claim),
        done="The claim has its new owner.",
    )


def _proposal(request: Request, claim: Claim) -> claim_proposals.Proposal | None:
    return None if claim.closed_on else claim_proposals.propose([claim], request.actor.now)[claim]


def _balance(request: Request, claim: Claim) -> PeriodBalance | None:
    """That of a usage claim's period, if there is anything to rate in it."""
    ledger, period = Ledger(claim.account, request.actor.now), claim.invoice.period
    live_usage = claim.category == Claim.Category.USAGE and not claim.invoice.voided_at
    return PeriodBalance(ledger, period) if live_usage and period in ledger.periods() else None


def _credits(claim: Claim) -> QuerySet[Adjustment]:
    """With any interest on a refund, which is worked out for the invoice as a whole."""
    interest = claim.invoice.adjustments.filter(kind=Adjustment.Kind.REFUND_INTEREST)
    earned = claim.credit and not claim.on_late_charge
    standing = interest.exclude(state=Adjustment.State.SUPERSEDED) if earned else interest.none()
    return claim.adjustments.all() | standing


def _claim(request: Request, pk: int) -> Claim:
    related = ("account__customer", "account__company", "account__tariff", "invoice", "owner")
    return fetch(request, Claim, pk, *related)
