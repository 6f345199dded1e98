"""The reports page: each report as a chart, the same figures as a table, and an export."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from accessaudit.staff.billing.charts import column_chart
from accessaudit.web.lists import EXPORTS, Column, export, table
from accessaudit.web.pages import Request, page, rows
from cases.models import Adjustment, Case, Claim, Customer, Deadline
from cases.record import access
from cases.reports import figures
from tariffs.periods import Period

QUARTERS = 8


@dataclass
class Report:
    title: str
    method: str
    empty: str
    read: Callable[[], Sequence[Any]]
    columns: Sequence[Column]
    charted: slice  # of the columns
    has_total: bool = False  # as its last row, which is left off the chart

    @cached_property
    def rows(self) -> Sequence[Any]:
        return self.read()

    @property
    def table(self) -> dict[str, Any]:
        return table(self.rows, self.columns)

    @cached_property
    def chart(self) -> dict[str, Any] | None:
        charted = self.rows[:-1] if self.has_total else self.rows
        return column_chart(charted, self.columns[self.charted], self.columns[0].read)


@page(access.STAFF)
@require_safe
def report_page(request: Request) -> HttpResponse:
    last = current = Period.of_month(request.today).quarter
    with suppress(ValueError):
        last = min(Period.parse(request.GET.get("through", "")).quarter, current)
    found = _reports(request, figures.quarters_through(last, QUARTERS))
    if (form := request.GET.get("export", "")) in EXPORTS:
        if not (report := found.get(request.GET.get("report", ""))):
            raise Http404("There is no such report.")
        return export(report.title, report.rows, report.columns, form)
    context = {
        "title": "Reports",
        "reports": found,
        "span": f"{(last - 3 * (QUARTERS - 1)).quarter_label} through {last.quarter_label}",
        "earlier": str(last - 12),
        "later": str(last + 12) if last < current else "",
        "today": request.today,
    }
    return render(request, "staff/billing/reports.html", context)


def _reports(request: Request, quarters: list[Period]) -> dict[str, Report]:
    quarter = Column("Quarter", "quarter.quarter_label", kind="code")
    return {
        "recoveries": Report(
            "Recovered and credited",
            "Posted adjustments, by the quarter of approval. Recovered means charged to the "
            "customer, whether or not it has been paid.",
            "No adjustment was posted in these quarters.",
            lambda: figures.recoveries(rows(request, Adjustment), quarters),
            (
                quarter,
                Column("Recovered", "recovered", kind="money"),
                Column("Credited", "credited", kind="money"),
                Column("Net", "net", kind="money"),
                Column("Net from re-rating", "rerated", kind="money"),
            ),
            slice(1, 3),
        ),
        "receivables": Report(
            "Aging of receivables",
            "Unpaid invoice balances today, by days past the due date as extended. Disputed is "
            "the part under an open claim. The row before the total has credit balances, "
            "unapplied cash and charges not yet invoiced; Month-end shows these by customer.",
            "No invoice is unpaid.",
            lambda: figures.aged_receivables(rows(request, Customer), request.today),
            (
                Column("Days past due", "band", kind="code"),
                Column("Invoices", "invoices", kind="number"),
                Column("Undisputed", "undisputed", kind="money"),
                Column("Disputed", "disputed", kind="money"),
                Column("Balance", "balance", kind="money"),
            ),
            slice(2, 4),
            has_total=True,
        ),
        "backlog": Report(
            "Aging of open cases and claims",
            "What is open today, by days since it was opened or received.",
            "No case or claim is open.",
            lambda: figures.aged_backlog(rows(request, Case), rows(request, Claim), request.today),
            (
                Column("Days open", "band", kind="code"),
                Column("Cases", "cases", kind="number"),
                Column("Claims", "claims", kind="number"),
                Column("Amount claimed", "disputed", kind="money"),
            ),
            slice(1, 3),
        ),
        "compliance": Report(
            "Filing compliance",
            "The quarterly reports that a tariff required, one for each account, factor and "
            "direction. Optional updates are left out.",
            "No report was required in these quarters.",
            lambda: figures.compliance(rows(request, Deadline), quarters, request.today),
            (
                quarter,
                Column("On time", "on_time", kind="number"),
                Column("Late", "late", kind="number"),
                Column("Not filed", "not_filed", kind="number"),
                Column("Not yet due", "not_yet_due", kind="number"),
                Column("% on time", "percent_on_time", kind="number"),
            ),
            slice(1, 5),
        ),
    }
