"""The customer's guide, drawn from the manual's own page so that the two never differ."""

from functools import cache
from pathlib import Path

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.safestring import mark_safe
from django.views.decorators.http import require_safe
from markdown_it import MarkdownIt

from accessaudit.web.pages import Request, page
from cases.record.access import AUDITORS, CUSTOMERS
from tariffs.glossary import TERMS

PACKAGE = Path(__file__).parents[1]
# A wheel carries the page inside the package, and a checkout has it under docs/.
SOURCES = (PACKAGE / "customers.md", PACKAGE.parent / "docs" / "customers.md")
AUDITORS_PART = "## If you are the auditor"  # the last on the page


@cache
def _guide(from_heading: str = "") -> str:
    source = next(path for path in SOURCES if path.exists())
    _title, _, text = source.read_text(encoding="utf-8").partition("\n")
    text = text[max(text.find(from_heading), 0) :]
    markdown = MarkdownIt("js-default")  # tables, and no raw HTML
    for rule in ("link_open", "link_close"):  # the manual's other pages are not served
        markdown.add_render_rule(rule, lambda *args: "")
    return mark_safe(markdown.render(text))


def _show(request: Request, from_heading: str = "") -> HttpResponse:
    context = {"title": "Guide", "guide": _guide(from_heading), "terms": TERMS.items()}
    return render(request, "portal/guide.html", context)


@page(CUSTOMERS)
@require_safe
def for_customers(request: Request) -> HttpResponse:
    return _show(request)


@page(AUDITORS)
@require_safe
def for_auditors(request: Request) -> HttpResponse:
    return _show(request, AUDITORS_PART)
