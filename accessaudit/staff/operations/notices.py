"""The list of notices, and the page of one."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe
from django_filters import ChoiceFilter

from accessaudit.staff.common import ACCOUNT_COLUMNS, AccountRows, address, address_of
from accessaudit.web.forms import attempt, bind, form_page
from accessaudit.web.lists import Column, list_page
from accessaudit.web.pages import Request, fetch, form_view, page, rows
from cases.forms.base import DeliveryForm
from cases.forms.fields import DayField
from cases.models import Notice
from cases.models.outbox import Mail
from cases.record import access
from cases.reports import notice_delivery
from cases.workflows.company import unsent_mail
from cases.workflows.letters import by_hand, correspondence

COLUMNS = (
    Column("Notice", "reference", "pk", "code", address),
    Column("Date", lambda notice: notice.sent_on or notice.dated, "dated", "date"),
    Column("Subject", "subject", "subject"),
    *ACCOUNT_COLUMNS,
    Column("Case", "case", "case", "code", address_of("case")),
    Column("Method", lambda n: n.get_method_display() if n.sent_on else None, "method"),
    Column("Delivery", "delivery", "delivery", "badge"),
)


class Filters(AccountRows):
    searched = ("subject", "tracking")

    kind = ChoiceFilter(label="Kind", choices=Notice.Kind.choices, empty_label="Any")
    state = ChoiceFilter(label="State", choices=Notice.State.choices, empty_label="Any")
    delivery = ChoiceFilter(
        label="Delivery",
        choices=lambda: [(s, s) for s in notice_delivery.stages()],
        empty_label="Any",
    )
    waiting = ChoiceFilter(
        label="Waiting",
        choices=[("by_hand", "To be sent by hand")],
        method="to_send",
        empty_label="Any",
    )

    def to_send(self, found: QuerySet, name: str, which: str) -> QuerySet:
        return found.filter(pk__in=by_hand.waiting(self.request.company))


class SentForm(forms.Form):
    sent_on = DayField(
        label="Emailed or handed over on", help_text="It counts as received on that day."
    )


class ReceiptForm(forms.Form):
    received_on = DayField(label="Received or refused on", required=False)
    tracking = forms.CharField(label="Tracking number", max_length=60, required=False)


class CancelForm(forms.Form):
    reason = forms.CharField(label="Why it will not be sent", max_length=500)


def listed(request: Request) -> QuerySet:
    found: QuerySet = rows(request, Notice).select_related("account__customer", "case")
    return notice_delivery.with_delivery(found.defer("content").order_by("-dated", "-pk"))


@page(access.STAFF)
@require_safe
def notices(request: Request) -> HttpResponse:
    return list_page(
        request,
        listed(request),
        COLUMNS,
        filters=Filters,
        template="staff/operations/notices.html",
        title="Notices",
        lead="Every letter to a customer, and how far it has got.",
        empty="No notices yet. Record a factor or request data on an account, and its letter "
        "appears here.",
    )


@page(access.STAFF)
@form_view
def notice(request: Request, pk: int) -> HttpResponse:
    """A draft is issued from here; an issued notice takes its tracking number and receipt."""
    found = fetch(request, Notice, pk, "account__customer", "account__company", "case", "claim")
    context = _context(found)
    if request.method == "POST":
        access.require(request.actor, access.WORKERS, request.company)
    if found.state == Notice.State.CANCELLED:
        return render(request, context.pop("template"), context)
    if found.state == Notice.State.DRAFT:

        def issue(form: DeliveryForm) -> str:
            # A preview or a refusal must not mark the page's copy.
            fresh = Notice.objects.get(pk=pk)
            return address(correspondence.issue_draft(request.actor, fresh, form.delivery))

        form = bind(request, DeliveryForm)
        return form_page(request, form, issue, button="Issue", done="Issued.", **context)
    if "method" in request.POST:  # the draft's form, sent from a page that was left open
        messages.error(request, f"Notice {found} has already been issued.")
        return redirect(address(found))

    def record_sent(form: SentForm) -> str:
        fresh = Notice.objects.get(pk=pk)
        on = form.cleaned_data["sent_on"]
        return address(correspondence.record_sent(request.actor, fresh, on))

    def record(form: ReceiptForm) -> str:
        fresh = Notice.objects.get(pk=pk)
        return address(correspondence.record_delivery(request.actor, fresh, **form.cleaned_data))

    known = {"received_on": found.received_on, "tracking": found.tracking}
    if "sent_on" in request.POST:
        if not found.awaits_email:  # from a page that was left open
            messages.error(request, f"Notice {found} is not waiting to be sent.")
            return redirect(address(found))
        sent = bind(request, SentForm)
        context |= {"sent_form": sent, "receipt_form": ReceiptForm(initial=known)}
        return form_page(request, sent, record_sent, button="", done="Recorded as sent.", **context)
    receipt = bind(request, ReceiptForm, initial=known)
    context |= {"sent_form": sent_form(request, found), "receipt_form": receipt}
    return form_page(request, receipt, record, button="", done="Recorded.", **context)


def sent_form(request: Request, notice: Notice) -> SentForm | None:
    """The "I sent this" form, for a notice whose email has not gone and is not on its way."""
    if not notice.awaits_email or notice.tracking:
        return None
    if notice.mails.filter(state__in=Mail.PENDING).exists():
        return None
    return SentForm(initial={"sent_on": request.today})


@page(access.WORKERS)
@form_view
def cancel(request: Request, pk: int) -> HttpResponse:
    found = fetch(request, Notice, pk)

    def act(form: CancelForm) -> str:
        return address(
            correspondence.cancel_draft(request.actor, found, form.cleaned_data["reason"])
        )

    return form_page(
        request,
        bind(request, CancelForm),
        act,
        title=f"Cancel draft {found}",
        lead=f"{found.subject}. The customer never sees a canceled draft.",
        button="Cancel the draft",
        back=address(found),
        done="The draft is canceled.",
    )


@page(access.WORKERS)
@require_POST
def resend(request: Request, pk: int) -> HttpResponse:
    found = fetch(request, Notice, pk)
    attempt(
        request,
        lambda: unsent_mail.retry(request.actor, request.company, found.mails.all()),
        "It is in the outbox again.",
    )
    return redirect(address(found))


def _context(found: Notice) -> dict[str, Any]:
    mails = list(found.mails.order_by("pk"))
    return {
        "template": "staff/operations/notice.html",
        "title": f"{found} · {found.subject}",
        "back": reverse("staff:notices"),
        "notice": found,
        "delivery": notice_delivery.with_delivery(Notice.objects.filter(pk=found.pk))
        .get()
        .delivery,
        "mails": mails,
        "can_resend": settings.MAIL_CONFIGURED
        and any(mail.state in unsent_mail.STUCK for mail in mails),
        "deadlines": found.deadlines.select_related("invoice"),
    }
