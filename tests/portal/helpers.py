import csv
import html
import io
import re

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils.html import strip_tags


def url(name, *args):
    return reverse(name if ":" in name else f"portal:{name}", args=args)


def words(response):
    """What a reader sees on a page."""
    assert response.status_code == 200
    return " ".join(html.unescape(strip_tags(response.text.replace("<", " <"))).split())


def file(text, name="sheet.csv"):
    return SimpleUploadedFile(name, text.encode() if isinstance(text, str) else text)


def table(response):
    return list(csv.reader(io.StringIO(response.content.decode("utf-8-sig"))))


def problems(response):
    return list(response.context["form"].non_field_errors())


def confirm(client, review):
    """Press the button under a preview."""
    action = re.search(r'action="([^"]+/confirm/)"', review.text)[1]
    return client.post(action, {"sealed": review.context["sealed"]}, follow=True)
