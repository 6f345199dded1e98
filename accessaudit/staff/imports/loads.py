"""Loading several exports at once: the files, one preview with its questions, and the findings."""

from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accessaudit.staff.casework.links import deadline_address
from accessaudit.staff.common import address
from accessaudit.staff.imports.load_forms import AnswersForm, FilesForm
from accessaudit.web.column_forms import ColumnsForm
from accessaudit.web.forms import attempt, bind, form_page, show_refusal
from accessaudit.web.pages import Request, fetch, form_view, page, rows
from cases.imports.import_jobs import TABLES
from cases.models import Job
from cases.models.imports import Load
from cases.record import access, jobs
from cases.reports import first_findings
from cases.workflows.imports import loads
from cases.workflows.imports.load_answers import KINDS
from tariffs.errors import Refusal
from tariffs.periods import span_label

State = Load.State
LISTED = 5  # earlier loads


@page(access.WORKERS)
@form_view
def new(request: Request) -> HttpResponse:
    def act(form: FilesForm) -> str:
        answers = dict(form.cleaned_data)
        return address(loads.start(request.actor, request.company, answers.pop("files"), answers))

    return form_page(
        request,
        bind(request, FilesForm, actor=request.actor, company=request.company),
        act,
        title="Load your exports",
        button="Upload and preview",
        back=reverse("staff:setup"),
        template="staff/imports/load_new.html",
        earlier=rows(request, Load).exclude(state=State.DISCARDED).select_related("job")[:LISTED],
    )


@page(access.STAFF)
@form_view
def detail(request: Request, pk: int) -> HttpResponse:
    load = fetch(request, Load, pk, "job", "company", "started_by")
    form = bind(request, AnswersForm, load=load)
    if request.method == "POST":
        access.require(request.actor, access.WORKERS, request.company)
    if form.is_valid():
        try:
            _act(request, load, form)
        except Refusal as refusal:
            show_refusal(form, refusal)
        else:
            return redirect(address(load))
    if load.state == State.LOADED and not form.is_bound:
        return _findings(request, load)
    form.mark_needed()
    context = {"title": "Load your exports", "row": load, "result": load.result, "form": form}
    if load.result:
        context |= _preview(load, form)
    return render(request, "staff/imports/load.html", context)


@page(access.WORKERS)
@require_POST
def discard(request: Request, pk: int) -> HttpResponse:
    load = fetch(request, Load, pk)
    if attempt(request, lambda: loads.discard(request.actor, load), "Nothing was stored."):
        return redirect("staff:load_new")
    return redirect(address(load))


@page(access.WORKERS)
@form_view
def columns(request: Request, pk: int, upload: int) -> HttpResponse:
    load = fetch(request, Load, pk)
    if not load.files.filter(pk=upload).exists():
        raise Http404("This load has no such file.")
    file = next((f for f in load.result.get("files", ()) if f["upload"] == upload), None)
    if load.state != State.PREVIEW or not (file and file["sample"]):
        return redirect(address(load))

    def act(form: ColumnsForm) -> str:
        key = str(upload)
        said = {"kinds": {key: file["kind"]}, "mappings": {key: form.mapping.as_json()}}
        loads.answer(request.actor, load, said)
        return address(load)

    return form_page(
        request,
        bind(request, ColumnsForm, sample=file["sample"], wanted=TABLES[file["kind"]].fields),
        act,
        title=f"How to read {file['name']}",
        button="Read the file",
        back=address(load),
        template="staff/imports/columns.html",
        row=load,
    )


def _act(request: Request, load: Load, form: AnswersForm) -> None:
    """Only what was previewed is ever stored, so a changed answer brings a new preview first."""
    changes, files = form.changes(), form.cleaned_data["files"]
    if "confirm" in request.POST and not (changes or files):
        loads.confirm(request.actor, load)
        return
    loads.answer(request.actor, load, changes, files)
    if "confirm" in request.POST:
        messages.info(request, "Nothing is stored yet. Check the preview with your new answers.")


def _preview(load: Load, form: AnswersForm) -> dict[str, Any]:
    result, asked = load.result, load.result["questions"]
    files = [
        file | {"choice": form.section(f"file {file['upload']}"), "label": KINDS.get(file["kind"])}
        for file in result["files"]
    ]
    unsaid = [name for name in asked["elements"] if not form.answers.elements.get(name)]
    unpriced = [office["clli"] for office in asked["offices"] if office["lacks"]]
    return {
        "files": [file for file in files if file["upload"] or file["rejected"] or file["problem"]],
        "rows": sum(file["taken"] for file in files if file["upload"]),
        "left_out": sum(bool(file["problem"]) for file in files),
        "rejected": sum(file["rejected"] for file in files),
        "terms": form.section("terms"),
        "offices": [(o["clli"], form.section(f"office {o['clli']}")) for o in asked["offices"]],
        "elements": form.section("elements"),
        "payments": form.section("payments"),
        "overdue": Decimal(result["overdue"]["amount"]),
        "unsaid": unsaid,
        "unpriced": unpriced,
        "can_load": result["is_new"] and not result["unanswered"],
        "works_alone": asked["second_approver"] and form.answers.second_approver is False,
    }


def _findings(request: Request, load: Load) -> HttpResponse:
    batches = list(load.imports.select_related("job").defer("sample", "added").order_by("pk"))
    ids = list(filter(None, [load.job_id, *(batch.job_id for batch in batches)]))
    context: dict[str, Any] = {
        "title": "What your exports show",
        "row": load,
        "batches": batches,
        "left_out": [file for file in load.result["files"] if file["problem"]],
        "job": Job.objects.filter(pk__in=ids, state__in=jobs.UNFINISHED).order_by("pk").first(),
    }
    if not context["job"]:
        found = first_findings.findings(load.company, request.actor.now)
        context |= {
            "found": found,
            "mistakes": [(m, span_label(m["first"], m["last"])) for m in found.mistakes.first],
            "limits": [(limit, deadline_address(limit)) for limit in found.expiring.first],
            "soon": first_findings.SOON.days,
            "unchecked": first_findings.unchecked(load.company, request.today),
        }
    return render(request, "staff/imports/load_findings.html", context)
