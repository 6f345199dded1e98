"""The pages of an import: choosing the file, the preview, the result and the withdrawal."""

from collections.abc import Callable
from typing import Any

from django.forms import Form
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe
from django_filters import ChoiceFilter, FilterSet

from accessaudit.staff.common import address
from accessaudit.staff.imports import calls, common, flags
from accessaudit.staff.imports.forms import CallsForm, ClaimsForm, TableForm
from accessaudit.web.column_forms import ColumnsForm
from accessaudit.web.downloads import may_be_unavailable, serve_rejected_rows
from accessaudit.web.forms import ReasonForm, attempt, bind, form_page
from accessaudit.web.lists import Column, list_page, spreadsheet, table
from accessaudit.web.pages import Request, View, fetch, form_view, page, rows
from cases.imports import import_jobs
from cases.imports.calls import FIELDS as CALL_FIELDS
from cases.imports.cells import Field
from cases.ledger import measured_gaps
from cases.models.imports import Import
from cases.record import access
from cases.record.access import Actor
from cases.workflows.imports import batches, withdrawal
from cases.workflows.imports.call_settings import Reading

Kind, State = Import.Kind, Import.State
PURPOSES = {
    Kind.CALLS: "From the switch. They measure each carrier's PIU.",
    Kind.USAGE: "Minutes from the billing system, and what they were billed at.",
    Kind.CUSTOMERS: "Carriers, with their contacts.",
    Kind.ACCOUNTS: "BANs, with their CICs and tariffs.",
    Kind.FACTORS: "Past reports. No receipts are sent, and nothing is re-rated.",
    Kind.INVOICES: "Bills as rendered. Import their payments next.",
    Kind.PAYMENTS: "Money received against invoices.",
    Kind.END_OFFICES: "Switches, with their miles to the tandem.",
    Kind.BILL_LINES: "Each charge on a bill. The bill audit checks them against the tariff.",
    Kind.REMITTANCES: "Checks and transfers, with or without invoice numbers.",
    Kind.CLAIMS: "A carrier's own spreadsheet of disputes.",
}
FORMS: dict[str, type[Form]] = {Kind.CALLS: CallsForm, Kind.CLAIMS: ClaimsForm}
FOLLOWED_BY: dict[str, tuple[Import.Kind, ...]] = {
    Kind.CUSTOMERS: (Kind.ACCOUNTS,),
    Kind.ACCOUNTS: (Kind.FACTORS,),
    Kind.FACTORS: (Kind.CALLS, Kind.USAGE),
    Kind.USAGE: (Kind.INVOICES, Kind.BILL_LINES),
    Kind.INVOICES: (Kind.PAYMENTS, Kind.BILL_LINES),
}
COLUMNS = (
    Column("Import", "pk", "pk", "code", address),
    Column("File", "title", "title", link=address),
    Column("Kind", "get_kind_display", "kind"),
    Column("Status", "status", "state", "badge"),
    Column("Rows", lambda batch: batch.result.get("taken"), kind="number"),
    Column("Rejected", lambda batch: batch.result.get("rejected"), kind="number"),
    Column("Uploaded", "started_at", "started_at", "moment"),
    Column("By", "started_by"),
)


class Filters(FilterSet):
    kind = ChoiceFilter(choices=Kind.choices, empty_label="Any")
    state = ChoiceFilter(label="Status", choices=State.choices, empty_label="Any")


@page(access.STAFF)
@require_safe
def imports(request: Request) -> HttpResponse:
    return list_page(
        request,
        rows(request, Import).select_related("job", "started_by").defer("sample", "added"),
        COLUMNS,
        title="Imports",
        empty="Nothing has been imported. To get started, load your exports all at once.",
        filters=Filters,
        template="staff/imports/imports.html",
        kinds=[(kind, Kind(kind).label, purpose) for kind, purpose in PURPOSES.items()],
    )


@page(access.WORKERS)
@form_view
def new(request: Request, kind: str) -> HttpResponse:
    fields, limits = _fields(kind), batches.limits(kind)

    def act(form: Any) -> str:
        files = form.cleaned_data["files"]
        return address(batches.start(request.actor, request.company, kind, files, form.how))

    form_class = FORMS.get(kind, TableForm)
    return form_page(
        request,
        bind(request, form_class, company=request.company, limits=limits),
        act,
        title=f"Import {Kind(kind).label.lower()}",
        button="Upload and preview",
        back=reverse("staff:imports"),
        template="staff/imports/new.html",
        lead=f"{PURPOSES[Kind(kind)]} You see a preview before anything is stored.",
        kind=kind,
        columns=fields,
        limits=common.limits_text(limits) + (f", {limits.rows:,} rows" if limits.rows else ""),
    )


@page(access.STAFF)
@require_safe
def template(request: Request, kind: str) -> HttpResponse:
    fields = _fields(kind)
    form = "xlsx" if request.GET.get("export") == "xlsx" else "csv"
    example = [field.example for field in fields]
    return spreadsheet(f"{kind} template", [field.name for field in fields], [example], form)


@page(access.STAFF)
@require_safe
def detail(request: Request, pk: int) -> HttpResponse:
    batch = fetch(request, Import, pk, "job", "company", "started_by")
    context: dict[str, Any] = {"row": batch, "title": batch.title, "result": batch.result}
    context |= {
        "files": batch.files.all(),
        "next_kinds": FOLLOWED_BY.get(batch.kind, ()),
        **common.how_read(batch),
    }
    if batch.result and not batch.busy and batch.state != State.WITHDRAWN:
        context |= _offices(batch) | (calls.in_brief(batch) if batch.kind == Kind.CALLS else {})
        if batch.state == State.IMPORTED and batch.kind in import_jobs.MEASURED:
            flagged = flags.flagged(request).filter(account__imports=batch)
            context |= {"flags": table(flagged[: common.SHOWN], flags.columns(request, batch))}
            context |= {"flagged": flagged.count(), "threshold": measured_gaps.THRESHOLD}
            context["missing"] = common.unpriced(flagged)
    return render(request, "staff/imports/import.html", context)


def _button(step: Callable[[Actor, Import], None]) -> View:
    @page(access.WORKERS)
    @require_POST
    def view(request: Request, pk: int) -> HttpResponse:
        batch = fetch(request, Import, pk)
        attempt(request, lambda: step(request.actor, batch), "")
        return redirect(address(batch))

    return view


confirm = _button(batches.confirm)
check = _button(batches.read_again)
discard = _button(batches.discard)
match_again = _button(batches.bring_in)


@page(access.WORKERS)
@form_view
def reading(request: Request, pk: int) -> HttpResponse:
    batch = fetch(request, Import, pk)
    if batch.kind != Kind.CALLS:
        return _columns_page(request, batch)
    return common.reading_page(
        request,
        batch,
        address(batch),
        lambda how: batches.read_again(request.actor, batch, how),
    )


@page(access.STAFF)
@require_safe
@may_be_unavailable
def rejected(request: Request, pk: int) -> HttpResponseBase:
    return serve_rejected_rows(request.actor, fetch(request, Import, pk))


@page(access.WORKERS)
@form_view
def withdraw(request: Request, pk: int) -> HttpResponse:
    batch = fetch(request, Import, pk)

    def act(form: ReasonForm) -> str:
        batches.withdraw(request.actor, batch, form.cleaned_data["reason"])
        return address(batch)

    return form_page(
        request,
        bind(request, ReasonForm),
        act,
        title=f"Withdraw {batch.title}",
        button="Withdraw the import",
        back=address(batch),
        template="staff/imports/withdraw.html",
        row=batch,
        obstacles=withdrawal.obstacles(batch),
    )


def _fields(kind: str) -> tuple[Field, ...]:
    if kind not in Kind.values:
        raise Http404("There is no such kind of import.")
    fields = CALL_FIELDS if kind == Kind.CALLS else import_jobs.TABLES[kind].fields
    return tuple(field for field in fields if not field.extra)


def _columns_page(request: Request, batch: Import) -> HttpResponse:
    if not batch.sample:  # The file could not be opened, so it has no columns to show.
        return redirect(address(batch))

    def act(form: ColumnsForm) -> str:
        batches.read_again(request.actor, batch, Reading(mapping=form.mapping.as_json()))
        return address(batch)

    wanted = import_jobs.TABLES[batch.kind].fields
    return form_page(
        request,
        bind(request, ColumnsForm, sample=batch.sample, wanted=wanted),
        act,
        title="How to read the file",
        button="Read the file",
        back=address(batch),
        template="staff/imports/columns.html",
        row=batch,
    )


def _offices(batch: Import) -> dict[str, Any]:
    """The end offices that the import will create, or that still cannot price transport."""
    names = batch.result.get("offices", [])
    known = {office.clli: office for office in batch.company.end_offices.all()} if names else {}
    return {
        "new_offices": [name for name in names if name not in known],
        "bare_offices": [
            office
            for name in names
            if (office := known.get(name)) and office.tandem_routed and office.rated_miles is None
        ],
    }
