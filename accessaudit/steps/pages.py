"""The page on which anyone, in any portal, takes a step."""

from collections.abc import Callable
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render

from accessaudit.steps.base import Target
from accessaudit.steps.forms import FORMS
from accessaudit.web.forms import bind, form_page
from accessaudit.web.pages import Request
from cases.models import Case
from cases.workflows import offers
from cases.workflows.offers import Offer
from tariffs.errors import Refusal


def find_offer(target: Target, name: str) -> Offer | None:
    """The step of this name, if it is one that this person could be offered here."""
    if target.case:
        found = offers.for_case(target.actor, target.case)
    else:
        found = offers.for_factor(target.actor, target.account, target.key)
    return next((offer for offer in found if offer.name == name), None)


def step_page(
    request: Request,
    target: Target,
    name: str,
    *,
    back: str,
    case_address: Callable[[Case], str],
    template: str = "web/step.html",
    **context: Any,
) -> HttpResponse:
    try:
        offer = find_offer(target, name)
    except Refusal as refusal:  # the tariff has no such factor
        raise Http404(str(refusal)) from None
    if not offer:
        raise Http404("This step is not open to you here.")
    context |= {"target": target, "offer": offer, "title": offer.label, "back": back}
    if offer.refusal and request.method != "POST":
        return render(request, template, context)
    form = bind(request, FORMS[name], target=target, initial=request.GET.dict())
    return form_page(
        request,
        form,
        lambda form: case_address(form.take()),
        button=offer.label,
        done="Done. The step is in the case's timeline.",
        template=template,
        **context,
    )
