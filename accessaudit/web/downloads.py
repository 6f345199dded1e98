"""Stored files. Each is served only after a permission check, and each download is recorded."""

from django.http import FileResponse, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from accessaudit.web.pages import Request, fetch, page
from cases import access, history
from cases.access import Actor
from cases.models import Notice, Upload
from cases.notices import pdf


def attachment(content: bytes, filename: str, content_type: str) -> HttpResponse:
    disposition = content_disposition_header(True, filename) or "attachment"
    return HttpResponse(content, content_type, headers={"Content-Disposition": disposition})


def serve_upload(actor: Actor, upload: Upload) -> FileResponse:
    _record(actor, upload, upload.name)
    return FileResponse(
        upload.file.open("rb"),
        as_attachment=True,
        filename=upload.name,
        content_type="application/octet-stream",
    )


def serve_notice(actor: Actor, notice: Notice) -> HttpResponse:
    content = pdf.notice_pdf(notice)
    _record(actor, notice, f"notice {notice}")
    return attachment(content, f"{notice.reference}.pdf", "application/pdf")


@page(access.EVERYONE)
@require_safe
def upload(request: Request, pk: int) -> HttpResponseBase:
    return serve_upload(request.actor, fetch(request, Upload, pk))


@page(access.EVERYONE)
@require_safe
def notice_pdf(request: Request, pk: int) -> HttpResponseBase:
    try:
        return serve_notice(request.actor, fetch(request, Notice, pk))
    except pdf.PdfUnavailable as error:
        return render(request, "web/no_pdf.html", {"advice": str(error)}, status=503)


def _record(actor: Actor, row: Upload | Notice, name: str) -> None:
    history.record(
        actor,
        row.account or row.company,  # type: ignore[union-attr]
        "downloaded",
        f"Downloaded {name}.",
        case=row.case,
        subject=row,
        internal=True,
    )
