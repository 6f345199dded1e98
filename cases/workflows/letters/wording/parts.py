"""The parts of a letter, and the phrases that several kinds share."""

from dataclasses import dataclass, field

from cases.models import (
    Deadline,
    Notice,
)
from tariffs.calendar import spell

Kind = Notice.Kind
ANY_REMEDY = "We may use the remedies that the tariff gives us."


@dataclass(frozen=True)
class Letter:
    kind: str
    subject: str
    clause: str
    paragraphs: list[str]
    required: str = ""
    by_when: str = ""
    otherwise: str = ""
    particulars: list[tuple[str, str]] = field(default_factory=list)


def when(deadline: Deadline) -> str:
    if deadline.days_from_receipt:
        return f"Within {deadline.time_from_receipt} after you receive this notice."
    return f"No later than {spell(deadline.due)}."


def under(clause: str) -> str:
    return f"section {clause} of the tariff"
