"""Finding BANs and invoice numbers whose case or leading zeros a spreadsheet has changed."""

import unicodedata
from collections.abc import Iterable


def folded(text: str) -> str:
    """A name without what differs between typists: case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


class Codes:
    def __init__(self, codes: Iterable[tuple[int, str]]) -> None:
        self._alike: dict[str, dict[int, str]] = {}
        for pk, code in codes:
            self._alike.setdefault(_loosely(code), {})[pk] = code

    def matches(self, typed: str) -> list[int]:
        """The ids of the codes that are exactly so, or else of those that are like it."""
        alike = self._alike.get(_loosely(typed), {})
        return [pk for pk, code in alike.items() if code == typed] or list(alike)


def _loosely(code: str) -> str:
    return folded(code).replace(" ", "").lstrip("0")
