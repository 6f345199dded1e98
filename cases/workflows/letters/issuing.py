"""Drawing up a notice and issuing it, inside the step that calls for it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

from django.db.models import QuerySet

from cases.models import HistoryEntry, Notice
from cases.workflows import values
from cases.workflows.change import AccountChange
from cases.workflows.letters import by_hand, posting
from cases.workflows.letters.wording import Letter
from tariffs.calendar import spell
from tariffs.errors import Refusal
from tariffs.terms import DELIVERY_METHODS


@dataclass(frozen=True)
class Delivery:
    """How a notice goes, and what staff add to it."""

    method: str = "email"
    received_on: date | None = None
    tracking: str = ""
    added_text: str = ""


BY_EMAIL = Delivery()
_watcher: ContextVar[list[Notice] | None] = ContextVar("watcher", default=None)


@contextmanager
def watching() -> Iterator[list[Notice]]:
    """Collect the notices that are issued inside the block."""
    issued: list[Notice] = []
    token = _watcher.set(issued)
    try:
        yield issued
    finally:
        _watcher.reset(token)


def draft(change: AccountChange, letter: Letter, **links: Any) -> Notice:
    """Leave a notice for staff to read and issue."""
    notice = _draw_up(change, letter, links)
    notice.save()
    summary = f"Notice {notice} drafted: {notice.subject}"
    change.log("notice_drafted", summary, case=notice.case, subject=notice, internal=True)
    return notice


def send(
    change: AccountChange,
    letter: Letter,
    delivery: Delivery = BY_EMAIL,
    on: date | None = None,
    **links: Any,
) -> Notice:
    """Issue a notice at once. An earlier `on` records one that went out some other way."""
    return _issue(change, _draw_up(change, letter, links), delivery, on or change.today)


def hold(change: AccountChange, letter: Letter, delivery: Delivery, **links: Any) -> Notice:
    """Keep a letter, and how it is to go, until `release` issues it."""
    notice = _draw_up(change, letter, links)
    _address(notice, delivery)
    notice.save()
    _tell_watcher(notice)  # so that it can be previewed
    return notice


def reword(change: AccountChange, notice: Notice, letter: Letter) -> None:
    fresh = _draw_up(change, letter, {})
    notice.subject, notice.clause, notice.content = fresh.subject, fresh.clause, fresh.content


def release(
    change: AccountChange, notice: Notice, letter: Letter, delivery: Delivery | None = None
) -> Notice:
    """Issue a held letter, reworded for the facts as they now stand."""
    reword(change, notice, letter)
    delivery = delivery or Delivery(notice.method, None, notice.tracking, notice.added_text)
    return _issue(change, notice, delivery, change.today)


def cancel_drafts(notices: QuerySet[Notice]) -> None:
    """Letters that were never issued, and that events have overtaken."""
    notices.filter(state=Notice.State.DRAFT).update(state=Notice.State.CANCELLED)


def issue(change: AccountChange, notice: Notice, delivery: Delivery, on: date) -> Notice:
    if notice.awaits_approval:
        raise Refusal(f"Notice {notice} goes out when its credit is approved, and not before.")
    return _issue(change, notice, delivery, on)


def _issue(change: AccountChange, notice: Notice, delivery: Delivery, on: date) -> Notice:
    _address(notice, delivery)
    if delivery.received_on and delivery.received_on < on:
        raise Refusal(f"A notice sent on {spell(on)} is not received sooner.", field="received_on")
    notice.state, notice.issued_by = Notice.State.ISSUED, change.actor.user
    notice.dated, notice.sent_on = change.today, on
    notice.received_on = delivery.received_on
    notice.content |= _parties(change, notice) | {"tracking": notice.tracking}
    notice.save()
    method = notice.get_method_display().lower()
    how = HistoryEntry.NOT_EMAILED if by_hand.cannot_email(notice) else f"issued by {method}"
    change.log(
        "notice_issued",
        f"Notice {notice} {how}: {notice.subject}",
        case=notice.case,
        subject=notice,
        clause=notice.clause,
        after={"method": notice.method, "sent_on": on},
    )
    if on == change.today:
        posting.post(notice, change.actor.now)
    _tell_watcher(notice)
    return notice


def _address(notice: Notice, delivery: Delivery) -> None:
    notice.method = values.choice(delivery.method, DELIVERY_METHODS, "method")
    notice.tracking = delivery.tracking.strip() and values.words(delivery.tracking, "tracking", 60)
    notice.added_text = delivery.added_text.strip()


def _tell_watcher(notice: Notice) -> None:
    if (issued := _watcher.get()) is not None:
        issued.append(notice)


def _draw_up(change: AccountChange, letter: Letter, links: dict[str, Any]) -> Notice:
    content = asdict(letter)
    notice = Notice(
        account=change.account,
        kind=content.pop("kind"),
        subject=content.pop("subject"),
        clause=content.pop("clause")[:200],
        dated=change.today,
        **links,
    )
    notice.content = content | _parties(change, notice)
    return notice


def _parties(change: AccountChange, notice: Notice) -> dict[str, Any]:
    account, company, customer = change.account, change.account.company, change.account.customer
    letterhead = ("name", "address", "phone", "email", "signatory", "signatory_title")
    return {
        "company": {name: getattr(company, name) for name in letterhead},
        "customer": {
            "name": customer.name,
            "address": customer.address,
            "attention": [contact.name for contact in customer.contacts.filter(gets_notices=True)],
        },
        "account": {"ban": account.ban, "acna": customer.acna, "cics": account.cics},
        "tariff": account.tariff.name,
        "case": notice.case.number if notice.case else "",
    }
