"""Turning letters into PDFs."""

from collections.abc import Callable
from typing import Any

from django.template.loader import render_to_string

from cases.models import Notice


class PdfUnavailable(Exception):
    """WeasyPrint cannot run here. The message says how to install what it needs."""


def render_pdf(template: str, context: dict[str, Any]) -> bytes:
    from weasyprint import HTML

    return HTML(string=render_to_string(template, context)).write_pdf()


def notice_pdf(notice: Notice) -> bytes:
    """An issued notice's frozen PDF, made now if need be; or a draft's, marked as such."""
    return render_pdf("letters/notice.html", {"notice": notice})


def preview(take_step: Callable[[], object]) -> bytes:
    """The letters that a step would issue, as one PDF. The step itself is rolled back."""
    raise NotImplementedError
