"""The page of one email, and what staff do on it."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from accessaudit.staff.common import address
from accessaudit.staff.inbox import offers
from accessaudit.web.forms import attempt, bind, form_page
from accessaudit.web.pages import Request, fetch, form_view, ids, page, rows
from cases.models import Account, Case, Claim, Customer, Notice
from cases.models.imports import Import
from cases.models.inbox import IncomingMail
from cases.record import access
from cases.reports import search
from cases.workflows.imports import batches
from cases.workflows.imports.call_settings import Reading
from cases.workflows.inbox import bounces, handling, placing
from cases.workflows.inbox.placing import Target

SHEETS = (".csv", ".tsv", ".xlsx")


class PlaceForm(forms.Form):
    number = forms.CharField(
        label="Case, claim or notice number, or BAN",
        max_length=40,
        required=False,
        help_text="Such as C-00012, CL-00034 or N-000056.",
    )
    customer = forms.ModelChoiceField(
        Customer.objects.none(), label="Or only the customer", required=False
    )

    def __init__(self, *args: Any, viewer: Request, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.viewer = viewer
        self.fields["customer"].queryset = rows(viewer, Customer)  # type: ignore[attr-defined]

    def clean_number(self) -> Target | None:
        if not (text := self.cleaned_data["number"]):
            return None
        found: list[Any] = list(rows(self.viewer, Account).filter(ban__iexact=text))
        for prefix, model in (("C", Case), ("CL", Claim), ("N", Notice)):
            found += rows(self.viewer, model).filter(search.numbered(prefix, text, bare=False))
        if not found:
            raise forms.ValidationError(f"No case, claim, notice or account is numbered {text}.")
        return found[0]

    def clean(self) -> None:
        if not self.errors and not any(self.cleaned_data.values()):
            self.add_error("number", "Give a number, or choose a customer.")


@page(access.STAFF)
@require_safe
def show(request: Request, pk: int) -> HttpResponse:
    mail = _fetch(request, pk)
    returned = bounces.returned_notice(mail)
    stored = Import.objects.filter(original__in=mail.attachments.all(), state=Import.State.IMPORTED)
    imported = {batch.original_id: batch for batch in stored}
    context = {
        "title": str(mail),
        "mail": mail,
        "attachments": [(file, imported.get(file.pk)) for file in mail.attachments.all()],
        "sheets": [file for file in mail.attachments.all() if file.name.lower().endswith(SHEETS)],
        "topic_address": mail.topic and address(mail.topic),
        "from_contact": mail.customer in placing.customers_of(mail.company, mail.sender),
        "offers": offers.offered_steps(request.actor, mail),
        "unconfirmed": offers.unconfirmed_notice(mail),
        "returned": returned,
        "is_marked": returned and bounces.is_marked(mail),
        "place_form": None if mail.customer else PlaceForm(viewer=request),
    }
    return render(request, "staff/inbox/message.html", context)


@page(access.WORKERS)
@form_view
def file_on(request: Request, pk: int) -> HttpResponse:
    mail = _fetch(request, pk)

    def act(form: PlaceForm) -> str:
        target = form.cleaned_data["number"] or form.cleaned_data["customer"]
        return address(handling.file_on(request.actor, mail, target))

    return form_page(
        request,
        bind(request, PlaceForm, viewer=request),
        act,
        title="File an email",
        lead=f"{mail}, from {mail.author}.",
        button="File it",
        back=address(mail),
        done="The email is filed.",
    )


@page(access.WORKERS)
@require_POST
def share(request: Request, pk: int) -> HttpResponse:
    mail = _fetch(request, pk)
    done = "The customer can now read this email and its files in the portal."
    attempt(request, lambda: handling.share(request.actor, mail), done)
    return redirect(address(mail))


@page(access.WORKERS)
@require_POST
def import_claims(request: Request, pk: int) -> HttpResponse:
    mail = _fetch(request, pk)
    sheet = get_object_or_404(mail.attachments, pk__in=ids(request, "upload")[:1])
    reading = Reading(customer=mail.customer_id, received_on=mail.received_on.isoformat())
    return redirect(address(batches.start_from(request.actor, sheet, Import.Kind.CLAIMS, reading)))


@page(access.WORKERS)
@require_POST
def mark_done(request: Request, pk: int) -> HttpResponse:
    mail, done = _fetch(request, pk), "undo" not in request.POST
    said = "The email is marked as done." if done else "The email is marked as not done."
    attempt(request, lambda: handling.mark_done(request.actor, mail, done), said)
    return redirect("staff:inbox" if done else address(mail))


@page(access.WORKERS)
@require_POST
def mark_not_delivered(request: Request, pk: int) -> HttpResponse:
    mail = _fetch(request, pk)
    done = "The email that bounced is marked as not delivered."
    marked = attempt(request, lambda: bounces.mark_not_delivered(request.actor, mail), done)
    return redirect(address(mail.notice if marked and mail.notice else mail))


def _fetch(request: Request, pk: int) -> IncomingMail:
    related = ("company", "customer", "account", "case", "claim", "notice", "original")
    return fetch(request, IncomingMail, pk, *related)
