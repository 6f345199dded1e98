"""Filing factors: the grid, the spreadsheet, the review and the receipt."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.text import capfirst
from django.views.decorators.http import require_POST, require_safe

from accessaudit.portal.common import BanFilter, account_column, format_of
from accessaudit.portal.previews import Preview, SheetPage
from accessaudit.web.forms import bind
from accessaudit.web.lists import Column, list_page, spreadsheet
from accessaudit.web.pages import Request, chosen, form_view, page, rows
from cases.forms.fields import NumberField
from cases.imports.portal import factors
from cases.models import Account, Filing, Notice
from cases.record.access import CUSTOMERS
from cases.reports.filing_options import FilingOptions, Slot
from tariffs.errors import Refusal

ACCOUNTS_ON_A_PAGE = 20
PREVIEW = Preview(factors.Entry)


class GridForm(forms.Form):
    """A box for each slot. One left blank is not filed."""

    note = forms.CharField(max_length=500, required=False)

    def __init__(self, *args: Any, slots: list[Slot], basis: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.basis = basis
        self.slots = {f"{slot.account.pk}-{slot.key}": slot for slot in slots}
        self.checked: list[factors.Checked] = []
        self.fields["note"].label = "Order number" if basis == Filing.Basis.ORDER else "Note"
        for name in self.slots:
            self.fields[name] = NumberField(required=False)

    def clean(self) -> None:
        for name, slot in self.slots.items():
            if (typed := self.cleaned_data.get(name)) is not None:
                try:
                    self.checked.append(factors.check(slot, typed, self.basis))
                except Refusal as refusal:
                    self.add_error(name, str(refusal))
        if self.errors:
            self.add_error(None, "Nothing is filed yet. Correct the values marked below.")
        elif not self.checked:
            self.add_error(None, "Enter at least one factor.")

    def accounts(self) -> list[tuple[Account, list[tuple[Slot, forms.BoundField]]]]:
        boxes = [(slot, self[name]) for name, slot in self.slots.items()]
        return [(a, list(group)) for a, group in groupby(boxes, lambda box: box[0].account)]


@page(CUSTOMERS)
@form_view
def grid(request: Request) -> HttpResponse:
    account = chosen(request, Account, "account")
    accounts = rows(request, Account).filter(**({"pk": account.pk} if account else {}))
    order = request.GET.get("basis") == Filing.Basis.ORDER
    basis = Filing.Basis.ORDER if order else Filing.Basis.QUARTERLY
    more = request.GET.get("more", "").split("-")  # the accounts opened to all their factors
    wanted = request.GET.get("ban", "").replace("\0", "").strip()
    listed = accounts.filter(active=True, ban__icontains=wanted).values_list("pk", flat=True)
    shown = Paginator(listed, ACCOUNTS_ON_A_PAGE).get_page(request.GET.get("page"))
    outlook = FilingOptions(request.actor, accounts.filter(pk__in=list(shown)), basis)
    in_full = {a.pk for a in outlook.accounts if account or str(a.pk) in more}
    slots = outlook.slots(in_full)
    slots.sort(key=lambda slot: (slot.account.ban, not slot.usual))
    if "carry" in request.POST or "change" in request.POST:
        form = GridForm(slots=slots, basis=basis, initial=request.POST.dict())
        for name, slot in form.slots.items():
            if "carry" in request.POST and slot.effect and not form.initial.get(name):
                form.initial[name] = slot.last_value
    else:
        form = bind(request, GridForm, slots=slots, basis=basis)
    if form.is_valid():
        typed = {name: request.POST[name] for name in form.fields if request.POST.get(name)}
        return _review(request, form.checked, form.cleaned_data["note"], typed=typed)
    context = {
        "title": "File factors",
        "form": form,
        "account": account,
        "tab": basis,
        "page": shown,
        "wanted": wanted,
        "in_full": in_full,
        "more": "".join(f"{pk}-" for pk in sorted(in_full)),
        "can_carry": any(slot.last and slot.effect for slot in slots),
    }
    return render(request, "portal/file.html", context)


@page(CUSTOMERS)
@form_view
def sheet(request: Request) -> HttpResponse:
    return SheetPage(
        "portal_factors",
        factors.COLUMNS,
        lambda sheet: factors.read(request.actor, rows(request, Account), sheet),
        lambda request, checked, name, shown: _review(request, checked, f"From {name}.", **shown),
        "portal/file_sheet.html",
        {"title": "File factors", "tab": "sheet"},
    ).respond(request)


@page(CUSTOMERS)
@require_safe
def template(request: Request) -> HttpResponse:
    lines = factors.template_rows(FilingOptions(request.actor, rows(request, Account)).slots())
    return spreadsheet("Factors", factors.TEMPLATE_HEADER, lines, format_of(request))


def _review(
    request: Request, checked: Sequence[factors.Checked], note: str, **context: Any
) -> HttpResponse:
    context |= {
        "title": "Review before filing",
        "checked": checked,
        "sealed": PREVIEW.seal(request, [item.entry for item in checked], note),
    }
    return render(request, "portal/file_review.html", context)


@page(CUSTOMERS)
@require_POST
def confirm(request: Request) -> HttpResponse:
    accounts = rows(request, Account)
    try:
        receipts = PREVIEW.confirm(
            request, lambda entries, note: factors.file_all(request.actor, accounts, entries, note)
        )
    except Refusal as refusal:
        messages.error(request, f"Nothing new was filed. {refusal}")
        return redirect("portal:file")
    messages.success(request, "Your factors are filed.")
    return redirect(f"{reverse('portal:receipt')}?first={receipts[0].pk}&last={receipts[-1].pk}")


@page(CUSTOMERS)
@require_safe
def receipt(request: Request) -> HttpResponse:
    """The receipts of one submission, together."""
    first, last = chosen(request, Notice, "first"), chosen(request, Notice, "last")
    if not (first and last):
        return redirect("portal:filings")
    receipts: QuerySet[Notice] = rows(request, Notice).filter(
        kind=Notice.Kind.FILING_RECEIPT, pk__range=(first.pk, last.pk), issued_by=first.issued_by_id
    )
    found = list(receipts.select_related("account").order_by("account__ban", "pk"))
    if not found:
        raise Http404
    context: dict[str, Any] = {
        "title": "Receipt for your filing",
        "first": first,
        "receipts": found,
    }
    context["unfiled"] = _next_page(request, {notice.account_id for notice in found})
    return render(request, "portal/receipt.html", context)


def _next_page(request: Request, filed: set[int]) -> dict[str, int] | None:
    """The page of the grid after the last one that these accounts are on."""
    listed = list(rows(request, Account).filter(active=True).values_list("pk", flat=True))
    last = max((at for at, pk in enumerate(listed) if pk in filed), default=len(listed))
    done = last // ACCOUNTS_ON_A_PAGE + 1
    count = len(listed[done * ACCOUNTS_ON_A_PAGE :][:ACCOUNTS_ON_A_PAGE])
    return {"page": done + 1, "count": count} if count else None


def _stated(filing: Filing) -> str:
    return filing.account.tariff.revision_on(filing.received_on).pack.state(
        filing.key, filing.value
    )


@page(CUSTOMERS)
@require_safe
def filed(request: Request) -> HttpResponse:
    found = rows(request, Filing).filter(party="customer", voided_at=None)
    columns = [
        Column("Received", "received_on", "received_on", "date"),
        account_column(),
        Column("Factor", lambda f: capfirst(f.key.label)),
        Column("Value", _stated),
        Column("Takes effect", "first_period.label", "first_period"),
        Column("Basis", "get_basis_display", "basis"),
        Column("Late", "late", "late"),
        Column("Clause", "clause", kind="code"),
    ]
    return list_page(
        request,
        found.select_related("account")
        .prefetch_related("account__tariff")
        .order_by("-received_on", "-pk"),
        columns,
        title="Past filings",
        empty="You have filed nothing yet. Start under Quarterly report.",
        filters=BanFilter,
        template="portal/filings.html",
        tab="filings",
    )
