"""Forms that show what they would change before anything is stored."""

import base64
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, TypeVar

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect, render

from accessaudit.staff.tariffs.tables import differences
from accessaudit.web.forms import show_refusal
from accessaudit.web.pages import Request
from cases.models import Tariff
from cases.workflows.company.tariff_cautions import cautions
from cases.workflows.values import full_stop
from sheets.archives import MB
from sheets.limits import size_text
from tariffs.errors import FileError, Refusal
from tariffs.idle import idle_parts
from tariffs.pack import Pack
from tariffs.packfile import File

F = TypeVar("F", bound=forms.Form)
# Packed, since a file comes back in a hidden field, and Django takes 2.5 MB of those.
LARGEST_PACKED = MB
LARGEST_FILE = 10 * MB


class HeldFileInput(forms.FileInput):
    """Browsers forget a chosen file, so the page carries it from the preview to the next post."""

    template_name = "staff/tariffs/held_file.html"

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> File | None:
        if upload := files.get(name):
            upload.seek(0)
            return File(upload.name, upload.read(LARGEST_FILE + 1))
        try:
            packed = base64.b64decode(data.get(f"{name}_held", ""))
            content = zlib.decompressobj().decompress(packed, LARGEST_FILE + 1)
        except (ValueError, zlib.error):
            return None
        return File(data.get(f"{name}_name", ""), content) if content else None

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        held = _hold(name, value)
        return super().get_context(name, value, attrs) | {"held": held, "file": held and value}


class HeldFileField(forms.Field):
    def __init__(self, accept: str, **options: Any) -> None:
        super().__init__(widget=HeldFileInput({"accept": accept}), **options)

    def validate(self, value: File | None) -> None:
        super().validate(value)
        if value and not _hold("", value):
            raise ValidationError(
                f"{value.name} is too large. The limit is {size_text(LARGEST_FILE)}, "
                f"or {size_text(LARGEST_PACKED)} for a workbook or a zip. Split it."
            )


def _hold(name: str, file: File | None) -> dict[str, str]:
    if not file or len(file.content) > LARGEST_FILE:
        return {}
    packed = zlib.compress(file.content)
    if len(packed) > LARGEST_PACKED:
        return {}
    return {f"{name}_name": file.name, f"{name}_held": base64.b64encode(packed).decode()}


@dataclass(frozen=True)
class Proposal:
    pack: Pack
    store: Callable[[], str]  # returns the address to go to
    tariff: Tariff | None = None  # the one that it revises
    effective_on: date | None = None
    warnings: list[str] = field(default_factory=list)


def review_page(
    request: Request,
    form: F,
    propose: Callable[[F], Proposal],
    template: str = "staff/tariffs/review.html",
    **context: Any,
) -> HttpResponse:
    """The first post shows the differences, with a button that posts the same values to store."""
    if form.is_valid():
        try:
            proposal = propose(form)
            if "store" in request.POST:
                address = proposal.store()
                messages.success(request, full_stop(f"Stored {proposal.pack.rules.name}"))
                return redirect(address)
        except (Refusal, FileError) as refusal:
            show_refusal(form, refusal)
        else:
            context |= _preview(form, proposal)
    return render(request, template, context | {"form": form, "button": "Check and preview"})


def _preview(form: forms.Form, proposal: Proposal) -> dict[str, Any]:
    tariff, warnings = proposal.tariff, proposal.warnings
    values: dict[str, Any] = {}
    for bound in form:
        if isinstance(bound.field, HeldFileField):
            values |= _hold(bound.name, bound.data)
        elif isinstance(bound.field, forms.MultipleChoiceField):
            values[bound.name] = bound.data
        else:
            values[bound.name] = form.data.get(bound.name, "")
    if not tariff:
        warnings = warnings + idle_parts(proposal.pack)
    else:
        values["based_on"] = values.get("based_on") or tariff.latest.number
        warnings = warnings + cautions(tariff, proposal.pack, proposal.effective_on)
    return {
        "proposal": proposal,
        "previewed": values,
        "hidden": [
            (name, item)
            for name, value in values.items()
            for item in (value if isinstance(value, list) else [value])
        ],
        "warnings": warnings,
        "changes": differences(tariff.latest.pack if tariff else None, proposal.pack),
    }
