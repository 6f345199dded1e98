"""Many notices as one download."""

from collections.abc import Iterable
from io import BytesIO
from zipfile import ZipFile

from django.http import HttpResponse
from django.utils.text import slugify

from accessaudit.web.downloads import attachment, serve_notice, serve_upload
from cases.models import Notice
from cases.record.access import Actor

MOST_NOTICES = 100  # a PDF that is not stored yet is typeset while the person waits


def serve_notices(actor: Actor, notices: Iterable[Notice]) -> HttpResponse:
    """A ZIP with a folder for each customer, in which each PDF is the one on record.

    A letter's workbook comes with it, since the letter says that it is enclosed.
    """
    content = BytesIO()
    with ZipFile(content, "w") as archive:
        for notice in dict.fromkeys(notices):
            folder = slugify(notice.account.customer.name) or "customer"
            archive.writestr(f"{folder}/{notice}.pdf", serve_notice(actor, notice).content)
            if enclosure := notice.enclosure:
                with enclosure.file:  # closes it, as sending the response would have
                    workbook = serve_upload(actor, enclosure).getvalue()
                archive.writestr(f"{folder}/{notice} {enclosure.name}", workbook)
    return attachment(content.getvalue(), "notices.zip", "application/zip")
