"""Downloading a case's evidence bundle."""

from django.contrib import messages
from django.http import StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_GET

from accessaudit.staff.common import address
from accessaudit.web.pages import Request, fetch, page
from cases import access
from cases.bundle import make_bundle
from cases.models import Case
from cases.notices.pdf import PdfUnavailable
from tariffs.errors import Refusal


@page(access.STAFF)
@require_GET
def download(request: Request, pk: int) -> HttpResponseBase:
    case = fetch(request, Case, pk, "account__company", "account__customer")
    try:
        bundle = make_bundle(request.actor, case)
    except PdfUnavailable as error:
        return render(request, "web/no_pdf.html", {"advice": str(error)}, status=503)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(address(case))
    headers = {"Content-Disposition": content_disposition_header(True, bundle.name) or ""}
    return StreamingHttpResponse(bundle.chunks(), "application/zip", headers=headers)
