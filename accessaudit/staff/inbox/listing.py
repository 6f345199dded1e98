"""The Inbox: every email that has come in, with those to deal with first."""

from django.conf import settings
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.views.decorators.http import require_safe
from django_filters import CharFilter, ChoiceFilter, FilterSet

from accessaudit.staff.common import address, address_of, one_of_mine
from accessaudit.web.lists import Column, list_page
from accessaudit.web.pages import Request, page, rows
from cases.background import fetching
from cases.models import Account, Case, Claim, Customer
from cases.models.inbox import IncomingMail
from cases.record import access

COLUMNS = (
    Column("Subject", str, "subject", link=address),
    Column("From", lambda mail: mail.sender or mail.sender_name, "sender"),
    Column("Received", "received_on", "received_on", "date"),
    Column("Customer", "customer", "customer__name", link=address_of("customer")),
    Column("Filed on", "topic", kind="code", link=address_of("topic")),
    Column("Files", lambda mail: len(mail.attachments.all()) or None, kind="number"),
    Column("Kind", "get_kind_display", "kind"),
    Column("State", "status", kind="badge"),
)
STATES = {
    "to_do": ("Not done", IncomingMail.TO_DO),
    "waiting": ("Waiting to be filed", IncomingMail.TO_DO & Q(customer=None)),
    "done": ("Done", ~IncomingMail.TO_DO),
}


class Filters(FilterSet):
    q = CharFilter(label="Sender, subject or words", method="search", max_length=100)
    state = ChoiceFilter(
        label="State",
        choices=[(name, label) for name, (label, _) in STATES.items()],
        method="in_state",
        empty_label="Any",
    )
    kind = ChoiceFilter(label="Kind", choices=IncomingMail.Kind.choices, empty_label="Any")
    customer = one_of_mine(Customer)
    account = one_of_mine(Account)
    case = one_of_mine(Case)
    claim = one_of_mine(Claim)

    def search(self, found: QuerySet, _: str, text: str) -> QuerySet:
        matches = Q()
        for field in ("sender", "sender_name", "subject", "text", "customer__name"):
            matches |= Q(**{f"{field}__icontains": text})
        return found.filter(matches)

    def in_state(self, found: QuerySet, _: str, state: str) -> QuerySet:
        return found.filter(STATES[state][1])


@page(access.STAFF)
@require_safe
def inbox(request: Request) -> HttpResponse:
    found = (
        rows(request, IncomingMail)
        .select_related("customer", "account", "case", "claim")
        .prefetch_related("attachments")
        .defer("text")
        .alias(is_done=Q(done_at__isnull=False))
    )
    return list_page(
        request,
        found.order_by("is_done", "-received_on", "-pk"),
        COLUMNS,
        filters=Filters,
        title="Mail",
        lead="Email that has come in. Only staff see it, until they share it.",
        empty="No email yet. Drop one above, and it is filed with its customer, case or claim.",
        template="staff/inbox/inbox.html",
        mailbox=fetching.current_mailbox() if settings.INBOX_URL else None,
    )
