"""Turning letters into PDFs, and keeping an issued notice's PDF unchanged."""

from collections.abc import Callable
from contextlib import redirect_stdout
from functools import cache
from hashlib import sha256
from importlib import import_module
from io import StringIO
from typing import Any
from uuid import uuid4

from django.core.files.base import ContentFile
from django.db import transaction
from django.template.loader import render_to_string

from cases.models import Account, Notice
from cases.record import history
from cases.record.access import Actor
from cases.workflows.letters import by_hand, enclosures, issuing
from tariffs.errors import Refusal

MOST_PREVIEWED = 20
PANGO_ADVICE = (
    "PDF letters need the Pango library, which is not installed. Install it, then restart "
    "AccessAudit.\n"
    "Debian or Ubuntu: sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0\n"
    "Fedora: sudo dnf install pango\n"
    "macOS: brew install pango"
)


class PdfUnavailable(Exception):
    """The PDF cannot be had. The message says why, and what to do."""


@cache
def missing_pango_advice() -> str:
    """How to install Pango; blank if it is there."""
    try:
        with redirect_stdout(StringIO()):  # WeasyPrint prints a banner of its own
            import_module("cases.workflows.letters.typesetting")
    except (OSError, ImportError):
        return PANGO_ADVICE
    return ""


def render_pdf(template: str, context: dict[str, Any]) -> bytes:
    return _typeset([render_to_string(template, context)])


def notice_pdf(notice: Notice) -> bytes:
    """An issued notice's frozen PDF, made now if need be; or a draft's, marked as such."""
    if notice.state != Notice.State.ISSUED:
        return _typeset([_html(notice, mark=notice.get_state_display())])
    freeze(notice)
    try:
        with notice.pdf.storage.open(str(notice.pdf.name)) as file:
            content = file.read()
    except FileNotFoundError:
        content = b""
    if sha256(content).hexdigest() != notice.sha256:
        raise PdfUnavailable(
            f"The stored PDF of notice {notice} is missing or has been altered. "
            f"Restore {notice.pdf.name} from a backup."
        )
    return content


def freeze(notice: Notice) -> None:
    """Store an issued notice's PDF. If two processes race, both use the winner's file."""
    if not notice.sha256:
        notice.refresh_from_db(fields=["pdf", "sha256"])
    if notice.sha256:
        return
    content = _typeset([_html(notice)])
    storage, digest = notice.pdf.storage, sha256(content).hexdigest()
    name = storage.save(f"notices/{notice}-{uuid4().hex[:12]}.pdf", ContentFile(content))
    with transaction.atomic():
        account = Account.objects.select_for_update(no_key=True).get(pk=notice.account_id)
        won = Notice.objects.filter(pk=notice.pk, sha256="").update(pdf=name, sha256=digest)
        if won:
            history.record(
                Actor(None),
                account,
                "notice_frozen",
                f"The PDF of notice {notice} was stored.",
                subject=notice,
                after={"sha256": digest},
                internal=True,
                locked=True,
            )
    if not won:
        storage.delete(name)
    notice.refresh_from_db(fields=["pdf", "sha256"])


def preview(take_step: Callable[[], object]) -> bytes:
    """The letters that a step would issue, as one PDF. The step itself is rolled back."""
    with enclosures.discarding(), transaction.atomic(), issuing.watching() as issued:
        take_step()
        letters = [_html(notice, "Draft", preview=True) for notice in issued[:MOST_PREVIEWED]]
        transaction.set_rollback(True)
    if not letters:
        raise Refusal("This step sends no letter, so there is nothing to preview.")
    return _typeset(letters)  # the slow part, once the account's lock is free


def _html(notice: Notice, mark: str = "", preview: bool = False) -> str:
    context = {"notice": notice, "letterhead": notice.content["company"]}
    context["names_method"] = notice.sent_on and not by_hand.cannot_email(notice)
    return render_to_string("letters/notice.html", context | {"mark": mark, "preview": preview})


def _typeset(documents: list[str]) -> bytes:
    if advice := missing_pango_advice():
        raise PdfUnavailable(advice)
    from cases.workflows.letters.typesetting import typeset

    return typeset(documents)
