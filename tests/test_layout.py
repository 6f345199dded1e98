"""What import-linter cannot hold about the layout."""

import re
from pathlib import Path

import pytest

CASES = Path(__file__).parents[1] / "cases"
WRITE = re.compile(r"(?<!setup)\.(save|create|delete|bulk_create|bulk_update|\w+_or_create)\(")


@pytest.mark.parametrize("folder", ["imports", "forms", "reports", "ledger"])
def test_only_workflows_write_rows(folder):
    modules = list((CASES / folder).rglob("*.py"))
    assert modules
    assert [str(module) for module in modules if WRITE.search(module.read_text())] == []


def test_no_pattern_repeats_a_group_possessively():
    """Before 3.11.5, as on Debian 12, Python can end such a match in the wrong place."""
    possessive = re.compile(r"\)(?:[*+?]|\{+[^}]*\}+)\+")
    assert possessive.search("(?:a|b)*+")
    packages = ("accessaudit", "cases", "sheets", "tariffs")
    files = [path for name in packages for path in (Path(__file__).parents[1] / name).rglob("*.py")]
    assert len(files) > 500
    assert [path for path in files if possessive.search(path.read_text())] == []
