"""Carrying what a preview showed to its confirmation, unchanged and only once."""

from collections.abc import Callable, Sequence
from datetime import timedelta
from secrets import token_urlsafe
from typing import Any, Generic, TypeVar

from django import forms
from django.core import signing
from django.http import HttpResponse
from django.shortcuts import render
from pydantic import TypeAdapter

from accessaudit.web.forms import bind, show_refusal
from accessaudit.web.pages import Request
from sheets import LIMITS
from tariffs.errors import FileError, Refusal

T = TypeVar("T")
R = TypeVar("R")
LIFETIME = timedelta(hours=12)
SPENT = "confirmed_previews"


class SheetForm(forms.Form):
    file = forms.FileField(label="Spreadsheet", help_text="An .xlsx workbook or a CSV file.")


def sheet_page(
    request: Request, review: Callable[[bytes, str], HttpResponse], template: str, **context: Any
) -> HttpResponse:
    """Ask for a file, then show its `review` or everything that is wrong with it."""
    form = bind(request, SheetForm)
    if form.is_valid():
        file = form.cleaned_data["file"]
        try:
            # One byte past the limit is enough for the reader to refuse a file that is too large.
            return review(file.read(LIMITS.file + 1), file.name)
        except FileError as error:
            show_refusal(form, error)
    return render(request, template, context | {"form": form})


class Preview(Generic[T]):
    """Entries travel in the page, signed, so an abandoned preview leaves nothing behind."""

    def __init__(self, entry: type[T]) -> None:
        self._entries: TypeAdapter[list[T]] = TypeAdapter(list[entry])  # type: ignore[valid-type]
        self._purpose = entry.__module__

    def seal(self, request: Request, entries: Sequence[T], remark: str) -> str:
        listed = self._entries.dump_python(list(entries), mode="json")
        return self._signer(request).sign_object([token_urlsafe(9), listed, remark], compress=True)

    def confirm(self, request: Request, act: Callable[[list[T], str], R]) -> R:
        try:
            nonce, listed, remark = self._signer(request).unsign_object(
                request.POST.get("sealed", ""), max_age=LIFETIME
            )
        except signing.BadSignature:
            raise Refusal("This preview has expired. Start again.") from None
        spent = request.session.get(SPENT, [])
        if nonce in spent:
            raise Refusal("You have already sent these.")
        outcome = act(self._entries.validate_python(listed), remark)
        request.session[SPENT] = [*spent[-99:], nonce]
        return outcome

    def _signer(self, request: Request) -> signing.TimestampSigner:
        return signing.TimestampSigner(salt=f"{self._purpose}:{request.session.session_key}")
