"""The history as a timeline: filings, letters, uploads, messages and notes in one stream."""

from dataclasses import dataclass

from django.db.models import Q, QuerySet

from cases.models import Case, HistoryEntry
from cases.models.base import about

# Kept in the history, but left off timelines.
ROUTINE = ("downloaded",)
ALERTS = ("deadline_missed", "fallback_applied", "records_inadequate", "noncompliance_noticed")
WITH_A_PAGE = ("notice", "adjustment", "invoice", "claim", "study", "incomingmail")
HEADINGS = {
    "message_written": "Message",
    "note_written": "Internal note",
    "file_uploaded": "File",
    "mail_received": "Email",
    "notice_issued": "Letter",
    "notice_drafted": "Draft letter",
    "factor_filed": "Filing",
}


@dataclass(frozen=True)
class Event:
    entry: HistoryEntry

    @property
    def heading(self) -> str:
        return HEADINGS.get(self.entry.action, "")

    @property
    def alert(self) -> bool:
        return self.entry.action in ALERTS

    @property
    def about(self) -> str:
        """The kind of row that the entry concerns, such as `notice`."""
        return self.entry.subject.partition(":")[0]

    @property
    def opens(self) -> bool:
        """Whether staff have a page for that row."""
        return self.about in WITH_A_PAGE

    @property
    def about_id(self) -> int | None:
        number = self.entry.subject.partition(":")[2]
        return int(number) if number.isdecimal() else None


def about_case(case: Case) -> Q:
    """A case's own entries, and the earlier filings that it questions with the one before them."""
    first = case.contested_from or case.account.period_of(case.opened_on)
    filings = case.account.filings.live().filter(
        party="customer", received_on__lte=case.opened_on, **about(case.key)
    )
    leading_up = filings.filter(first_period__lte=first).reverse()[:2]
    subjects = [f"filing:{f.pk}" for f in (*leading_up, *filings.filter(first_period__gt=first))]
    return Q(account=case.account) & (Q(case=case) | Q(subject__in=subjects))


def case_timeline(
    history: QuerySet[HistoryEntry], *, newest_first: bool = True, limit: int | None = None
) -> list[Event]:
    """What `web/timeline.html` draws. `history` must hold only rows that the reader may see."""
    entries = list(history.exclude(action__in=ROUTINE).order_by("-pk")[:limit])
    return [Event(entry) for entry in (entries if newest_first else reversed(entries))]
