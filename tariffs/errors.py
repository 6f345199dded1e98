"""The two ways in which input is turned away."""

from collections.abc import Iterable
from datetime import date

from tariffs.calendar import spell


class Refusal(Exception):
    """A step that the tariff forbids or does not provide for, or a value that cannot be right."""

    def __init__(
        self, reason: str, *, clause: str = "", allowed_from: date | None = None, field: str = ""
    ) -> None:
        super().__init__(reason)
        self.reason = reason
        self.clause = clause
        self.allowed_from = allowed_from
        self.field = field

    def __str__(self) -> str:
        parts = [self.reason]
        if self.allowed_from:
            parts.append(f"Allowed from {spell(self.allowed_from)}.")
        if self.clause:
            parts.append(f"(Clause {self.clause})")
        return " ".join(parts)


class FileError(ValueError):
    """Everything that is wrong with a pack or a case file, each with its line."""

    def __init__(self, filename: str, problems: Iterable[tuple[int | None, str]]) -> None:
        self.problems = [
            f"{filename}, line {line}: {text}" if line else f"{filename}: {text}"
            for line, text in problems
        ]
        super().__init__("\n".join(self.problems))
