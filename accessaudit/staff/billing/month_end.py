"""A customer's statement, the month-end workbook, and the ledger codes in its journal."""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Model, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from accessaudit.staff.common import address
from accessaudit.templatetags import ui
from accessaudit.web.downloads import serve_month_end
from accessaudit.web.forms import bind, form_page
from accessaudit.web.lists import Column, table
from accessaudit.web.pages import Request, fetch, form_view, page, rows
from accessaudit.web.statements import SpanForm, statement_page
from cases.models import (
    Adjustment,
    Customer,
    LedgerCode,
    Payment,
)
from cases.record import access
from cases.reports.month_end import MonthEnd, Table
from cases.workflows.company import setup
from tariffs.calendar import DAY
from tariffs.terms import BUCKETS

MOST_SHOWN = 25  # rows of each table; the workbook has them all


class CodesForm(forms.Form):
    """A code for each kind of adjustment, and for each jurisdiction where it differs."""

    def __init__(self, *args: Any, codes: QuerySet[LedgerCode], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial = {f"{code.kind}.{code.jurisdiction}": code.code for code in codes}
        self.fields[f"{LedgerCode.RECEIVABLE}."] = forms.CharField(
            label="Accounts receivable", max_length=60, required=False
        )
        for kind, name in Adjustment.Kind.choices:
            for bucket, label in {"": "any jurisdiction", **BUCKETS}.items():
                self.fields[f"{kind}.{bucket}"] = forms.CharField(
                    label=f"{name}, {label}", max_length=60, required=False
                )

    def receivable(self) -> forms.BoundField:
        return self[f"{LedgerCode.RECEIVABLE}."]

    def grid(self) -> list[tuple[Any, list[forms.BoundField]]]:
        kinds = Adjustment.Kind.choices
        return [(name, [self[f"{kind}.{b}"] for b in ("", *BUCKETS)]) for kind, name in kinds]


@page(access.STAFF)
@require_safe
def statement(request: Request, pk: int) -> HttpResponse:
    def link(row: Model) -> str:
        return address(row.invoice if isinstance(row, Payment) else row)

    customer = fetch(request, Customer, pk)
    return statement_page(request, customer, link, back=address(customer))


@page(access.STAFF)
@require_safe
def month_end(request: Request) -> HttpResponse:
    form = SpanForm(request.GET)
    given = form.cleaned_data if form.is_valid() else {}
    last_month = request.today.replace(day=1) - DAY
    day = min(
        given.get("last") or (request.today if given.get("first") else last_month), request.today
    )
    first = min(given.get("first") or day.replace(day=1), day)
    report = MonthEnd(request.company, day, first)
    if request.GET.get("export") == "xlsx":
        return serve_month_end(report)
    if request.GET.get("part") == "exposure":  # loaded by itself, since each open case is rated
        exposure = _shown(report.exposure_table())
        return render(request, "staff/billing/month_end_table.html", exposure)
    sheets = (report.aging_table(), report.roll_table(), report.journal_table())
    context = {
        "title": "Month-end",
        "form": form if form.errors else SpanForm(initial={"first": first, "last": day}),
        "report": report,
        "tables": [_shown(sheet) for sheet in sheets],
        "opening": sum(roll.opening for roll in report.roll_forward),
        "closing": sum(roll.closing for roll in report.roll_forward),
    }
    return render(request, "staff/billing/month_end.html", context)


@page(access.APPROVERS)
@form_view
def ledger_codes(request: Request) -> HttpResponse:
    def save(form: CodesForm) -> str:
        codes = {tuple(name.split(".")): code for name, code in form.cleaned_data.items()}
        setup.set_ledger_codes(request.actor, request.company, codes)  # type: ignore[arg-type]
        return reverse("staff:month_end")

    return form_page(
        request,
        bind(request, CodesForm, codes=rows(request, LedgerCode)),
        save,
        title="Ledger codes",
        lead="The journal puts each adjustment to these accounts of your general ledger. "
        "Fill in a jurisdiction only where its code differs.",
        button="Save the codes",
        back=reverse("staff:month_end"),
        done="The codes are saved.",
        template="staff/billing/ledger_codes.html",
        buckets=BUCKETS.values(),
    )


def _shown(sheet: Table) -> dict[str, Any]:
    by_column = zip(sheet.header, zip(*sheet.rows, strict=True), strict=False)
    columns = [
        Column(label, _cell(n), kind=_kind(label, cells))
        for n, (label, cells) in enumerate(by_column)
        if label != "Adjustments"
    ]
    shown = [*sheet.rows[:-1][:MOST_SHOWN], *sheet.rows[-1:]]
    more = len(sheet.rows) - len(shown)
    return {"title": sheet.title, "table": table(shown, columns), "more": more}


def _kind(label: str, cells: Sequence[Any]) -> Any:
    if any(isinstance(cell, Decimal) for cell in cells):
        return "money"
    return "code" if label in ("BAN", "Number", "Opened", "Posted") else "text"


def _cell(place: int) -> Callable[[Sequence[Any]], Any]:
    """A column of dates ends with the word Total, so each cell is drawn for what it is."""
    return lambda line: ui.day(line[place]) if isinstance(line[place], date) else line[place]
