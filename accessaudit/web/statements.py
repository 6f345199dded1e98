"""A customer's statement of account, as both portals show it."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.db.models import Model
from django.http import HttpResponse
from django.shortcuts import render

from accessaudit.web.lists import EXPORTS, Column, export, table
from accessaudit.web.pages import Request
from cases.forms.fields import DayField
from cases.models import Customer
from cases.reports.customer_balances import BANDS, Entry, statement
from tariffs.calendar import add_months

MONTHS_SHOWN = 3
MOST_SHOWN = 100  # the latest items; an export has them all


class SpanForm(forms.Form):
    first = DayField(label="From", required=False)
    last = DayField(label="Through", required=False)

    def clean_last(self) -> Any:
        first, last = self.cleaned_data.get("first"), self.cleaned_data["last"]
        if first and last and last < first:
            raise forms.ValidationError("The last day cannot be before the first.")
        return last


def statement_page(
    request: Request, customer: Customer, link: Callable[[Model], str | None], **context: Any
) -> HttpResponse:
    form = SpanForm(request.GET)
    given = form.cleaned_data if form.is_valid() else {}
    last = given.get("last") or max(request.today, given.get("first") or request.today)
    first = given.get("first") or add_months(last, -MONTHS_SHOWN).replace(day=1)
    wanted = request.GET.get("export", "")
    found = statement(customer, first, last, None if wanted in EXPORTS else MOST_SHOWN)
    columns = (
        Column("Date", "on", kind="date"),
        Column("Item", "what", link=lambda entry: link(entry.row) if entry.row else None),
        Column("BAN", "account", kind="code"),
        Column("Amount", "amount", kind="money"),
        Column("Balance", "balance", kind="money"),
    )
    opening = Entry(first, None, None, "Opening balance", None, found.opening)
    if found.is_cut:
        opening = opening._replace(on=found.entries[0].on, what="Brought forward")
    entries = [opening, *found.entries]
    if wanted in EXPORTS:
        return export(f"Statement of {customer} to {last}", entries, columns, wanted)
    context |= {
        "is_cut": found.is_cut,
        "title": "Statement of account",
        "customer": customer,
        "form": form,
        "last": last,
        "balance": found.closing,
        "aged": [
            (band, owed) for band, owed in zip(BANDS, found.closing.aged, strict=True) if owed
        ],
        "table": table(entries, columns),
    }
    return render(request, "web/statement.html", context)
