"""The manual's links lead somewhere, and so do the source's mentions of its pages."""

import re
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

from tariffs.glossary import TERMS

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
SOURCE_FOLDERS = ("accessaudit", "benchmarks", "cases", "docker", "sheets", "tariffs", "templates")


def tokens(page):
    return MarkdownIt("js-default").parse(page.read_text())


def links(page):
    """Each link and picture within the project, as a path and an anchor."""
    for token in tokens(page):
        for child in token.children or ():
            address = child.attrs.get("href") or child.attrs.get("src")
            if address and "://" not in address:
                name, _, anchor = address.partition("#")
                yield (page.parent / name).resolve() if name else page, anchor


def anchors(page):
    parsed = tokens(page)
    headings = (parsed[n + 1] for n, token in enumerate(parsed) if token.type == "heading_open")
    return {re.sub(r"[^\w -]", "", each.content.lower()).replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_and_anchor_resolves(page):
    broken = [
        (target, anchor)
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_readme_leads_to_every_page():
    readme = ROOT / "README.md"
    assert set(PAGES) - {target for target, _ in links(readme)} - {readme} == set()


def test_every_page_that_the_source_names_exists():
    named = {
        name
        for folder in SOURCE_FOLDERS
        for path in (ROOT / folder).rglob("*")
        if path.suffix in (".py", ".html", ".yaml", ".dockerignore")
        for name in re.findall(r"docs/[\w/-]+\.md", path.read_text())
    }
    assert named
    assert {name for name in named if not (ROOT / name).exists()} == set()


def test_the_glossary_agrees_with_the_letters():
    page = " ".join((ROOT / "docs/guide/glossary.md").read_text().split())
    assert [term for term, meaning in TERMS.items() if f"**{term}**: {meaning}" not in page] == []
