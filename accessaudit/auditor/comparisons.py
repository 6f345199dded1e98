"""An auditor's comparison of the two parties' calls, from the evidence in the case."""

from urllib.parse import urlencode

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe
from django_htmx.http import HttpResponseClientRefresh

from accessaudit.web.comparisons import ComparisonForm, piu_choices, result_context
from accessaudit.web.forms import bind, form_page
from accessaudit.web.pages import Request, fetch, form_view, page, rows
from cases.forms.steps import offers
from cases.forms.steps.base import Target
from cases.models import Case, Upload
from cases.models.comparisons import CallComparison
from cases.record.access import AUDITORS
from cases.workflows.imports import comparisons


@page(AUDITORS)
@form_view
def new(request: Request, pk: int) -> HttpResponse:
    case = fetch(request, Case, pk)
    uploads, back = rows(request, Upload).filter(case=case), reverse("auditor:case", args=[case.pk])
    lead = "Choose each party's call records from the files on the case."
    if uploads.count() < 2:
        lead = "This needs a file of calls from each party. Ask for them in a message on the case."

    def start(form: ComparisonForm) -> str:
        row = comparisons.compare(request.actor, case, **form.cleaned_data)
        return reverse("auditor:comparison", args=[row.pk])

    return form_page(
        request,
        bind(request, ComparisonForm, uploads=uploads),
        start,
        title="Compare calls",
        lead=f"{lead} Both parties will see the result.",
        button="Compare the calls",
        back=back,
    )


@page(AUDITORS)
@require_safe
def detail(request: Request, pk: int) -> HttpResponse:
    row = fetch(request, CallComparison, pk, "job", "case", "account__customer")
    if request.headers.get("HX-Request") and not row.busy:
        return HttpResponseClientRefresh()
    case = row.case
    assert case  # an auditor sees no other
    offer = offers.find(Target(request.actor, row.account, case.key, case), "submit_finding")
    form = reverse("auditor:finding", args=[case.pk])
    steps = [
        (f"Submit a finding of {label}", f"{form}?{urlencode(filled)}")
        for label, filled in piu_choices(row)
        if offer and not offer.refusal
    ]
    return render(request, "auditor/comparison.html", result_context(row) | {"steps": steps})
