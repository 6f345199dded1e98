"""A case's steps, in words that address the customer."""

from collections.abc import Iterable
from typing import NamedTuple

from django.http import Http404, HttpResponse

from accessaudit.portal.common import address
from accessaudit.steps.base import Target
from accessaudit.steps.pages import step_page
from accessaudit.web.pages import Request, fetch, form_view, page, rows
from cases.access import CUSTOMERS
from cases.models import Account, Case, Upload
from cases.workflows.offers import Offer
from tariffs.terms import FactorKey


class Wording(NamedTuple):
    label: str
    explanation: str


WORDING = {
    "supply_data": Wording(
        "Mark your response complete",
        "Tells the company that you have sent everything, and stops the clock as of today.",
    ),
    "accept_proposal": Wording(
        "Accept the proposed factor",
        "You agree to this factor, and the case closes. You cannot take it back here.",
    ),
    "agree_auditor": Wording(
        "Agree to the auditor", "You agree that the auditor named by the company does this audit."
    ),
    "name_auditor": Wording(
        "Name an auditor", "Put forward an independent auditor. The company must then agree."
    ),
    "request_independent_auditor": Wording(
        "Ask for an independent auditor",
        "An independent auditor takes over this audit. You bear the cost, whatever the result.",
    ),
    "request_audit": Wording(
        "Ask for an audit",
        "You contest the factor that the company developed, by an independent audit at your cost.",
    ),
    "request_verification": Wording(
        "Ask the company to verify",
        "You ask for the records behind the company's own share of this factor.",
    ),
    "withdraw_audit": Wording(
        "Withdraw your audit",
        "The audit ends with no result. It still counts toward any limit on audits.",
    ),
}


def worded(offers: Iterable[Offer]) -> list[tuple[Offer, Wording]]:
    by_name = {offer.name: offer for offer in offers}
    return [(by_name[name], wording) for name, wording in WORDING.items() if name in by_name]


@page(CUSTOMERS)
@form_view
def case_step(request: Request, pk: int, name: str) -> HttpResponse:
    case = fetch(request, Case, pk, "account__company")
    return _step(request, Target(request.actor, case.account, case.key, case), name)


@page(CUSTOMERS)
@form_view
def factor_step(request: Request, pk: int, key: str, name: str) -> HttpResponse:
    account = fetch(request, Account, pk, "company")
    try:
        factor = FactorKey.parse(key)
    except ValueError as error:
        raise Http404(str(error)) from None
    return _step(request, Target(request.actor, account, factor), name)


def _step(request: Request, target: Target, name: str) -> HttpResponse:
    if name not in WORDING:
        raise Http404("This step is not open to you here.")
    case = target.case
    return step_page(
        request,
        target,
        name,
        back=address(case or target.account),
        case_address=address,
        template="portal/step.html",
        wording=WORDING[name],
        proposal=case and case.revision.pack.state(case.key, case.proposed_value),
        sent=case and rows(request, Upload).filter(case=case),
    )
