"""The checklist, and the company's own details."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from accessaudit.staff.setup.checklist import checklist
from accessaudit.staff.setup.forms import CompanyForm, ProceduresForm
from accessaudit.web.downloads import may_be_unavailable
from accessaudit.web.forms import bind, form_page
from accessaudit.web.pages import SESSION_COMPANY, Request, fetch, form_view, page, rows
from cases.models import Company, Usage
from cases.record import access
from cases.workflows.company import setup
from cases.workflows.letters import pdf

SAMPLE_LETTER = {
    "customer": {"name": "Sample Long Distance", "address": "1 Sample Street\nAnytown, ST 00000"},
    "account": {"ban": "SAMPLE-1"},
    "tariff": "Your access tariff",
    "paragraphs": [
        "This is how your notices will look. A real one says what is asked of the customer, "
        "by when, and under which section of the tariff."
    ],
}


def record_page(
    request: Request,
    form: forms.ModelForm,
    *,
    title: str,
    back: str,
    then: Callable[[Any], str] | None = None,
    **options: Any,
) -> HttpResponse:
    """The form for one record. After saving it goes to `then(record)`, or else back."""

    def save(form: forms.ModelForm) -> str:
        record = setup.save(request.actor, form.instance)
        return then(record) if then else back

    return form_page(
        request, form, save, title=title, button="Save", back=back, done="Saved.", **options
    )


@page(access.STAFF)
@require_safe
def overview(request: Request) -> HttpResponse:
    held = access.roles(request.user, request.company)
    items = checklist(request.company)
    context = {
        "title": "Set-up",
        "items": [
            (item, [(label, href) for label, href, roles in item.links if roles & held])
            for item in items
        ],
        "done": sum(item.done for item in items),
        "next": next((item for item in items if not item.done), None),
    }
    if held & access.WORKERS and not rows(request, Usage).exists():
        context["load"] = reverse("staff:load_new")
    return render(request, "staff/setup/checklist.html", context)


@page(access.ADMINISTRATORS)
@form_view
@may_be_unavailable
def edit(request: Request) -> HttpResponse:
    form = bind(request, CompanyForm, instance=fetch(request, Company, request.company.pk))
    if "sample" in request.POST and form.is_valid():
        return _sample(request, form.instance)
    return record_page(
        request,
        form,
        title="Company and letterhead",
        back=reverse("staff:setup"),
        template="staff/setup/company.html",
    )


@page(access.ADMINISTRATORS)
@form_view
def procedures(request: Request) -> HttpResponse:
    form = bind(request, ProceduresForm, instance=fetch(request, Company, request.company.pk))
    title = "Approvals, reminders and late charges"
    return record_page(request, form, title=title, back=reverse("staff:setup"))


@page(access.ADMINISTRATORS)
@form_view
def new(request: Request) -> HttpResponse:
    def create(form: CompanyForm) -> str:
        request.session[SESSION_COMPANY] = setup.create_company(request.actor, form.instance).pk
        return reverse("staff:setup")

    return form_page(
        request,
        bind(request, CompanyForm, initial={"time_zone": request.company.time_zone}),
        create,
        title="Add another company",
        lead="It has its own tariffs, customers and people. You will be its administrator.",
        button="Add the company",
        back=reverse("staff:setup"),
        done="Company added. Switch between companies from the menu under your name.",
    )


@page(access.STAFF)
@require_safe
@may_be_unavailable
def sample_letter(request: Request) -> HttpResponse:
    return _sample(request, request.company)


def _sample(request: Request, company: Company) -> HttpResponse:
    notice = {"subject": "A sample letter", "dated": request.today, "content": SAMPLE_LETTER}
    context = {"letterhead": company, "notice": notice, "mark": "Sample", "preview": True}
    return HttpResponse(pdf.render_pdf("letters/notice.html", context), "application/pdf")
