"""What happens to a notice once it is drawn up: issuing a draft, receipt and acknowledgment."""

from datetime import date
from functools import partial

from django.db import transaction

from cases.models import Notice
from cases.record import access
from cases.record.access import Actor
from cases.workflows import values
from cases.workflows.change import AccountChange
from cases.workflows.deadlines import clocks
from cases.workflows.letters import by_hand, issuing, receipts
from cases.workflows.letters.issuing import BY_EMAIL, Delivery
from cases.workflows.step import step
from tariffs.calendar import spell
from tariffs.errors import Refusal


def issue_draft(actor: Actor, notice: Notice, delivery: Delivery = BY_EMAIL) -> Notice:
    with step(actor, notice.account, access.WORKERS) as change:
        _require(notice, Notice.State.DRAFT)
        issuing.issue(change, notice, delivery, change.today)
    return notice


def cancel_draft(actor: Actor, notice: Notice, reason: str) -> Notice:
    with step(actor, notice.account, access.WORKERS) as change:
        _require(notice, Notice.State.DRAFT)
        if notice.awaits_approval:
            raise Refusal(f"To stop notice {notice}, decline its credit or reopen its claim.")
        notice.state = Notice.State.CANCELLED
        notice.save(update_fields=["state"])
        summary = f"Draft {notice} will not be sent: {values.words(reason)}"
        change.log("notice_cancelled", summary, case=notice.case, subject=notice, internal=True)
    return notice


def record_delivery(
    actor: Actor, notice: Notice, *, received_on: date | None = None, tracking: str = ""
) -> Notice:
    """Note a tracking number, or the day of receipt or refusal, from which some clocks run."""
    with receipts.step_on(actor, notice, access.WORKERS) as change:
        _require(notice, Notice.State.ISSUED)
        if not (received_on or tracking.strip()):
            raise Refusal("Give the date of receipt or a tracking number.", field="received_on")
        before = {"received_on": notice.received_on, "tracking": notice.tracking}
        notice.tracking = (
            values.words(tracking, "tracking", 60) if tracking.strip() else notice.tracking
        )
        if received_on:
            notice.received_on = change.dated(received_on, notice.sent_on, "received_on")
        notice.save(update_fields=["received_on", "tracking"])
        facts = [f"was received on {spell(received_on)}"] if received_on else []
        facts += [f"has tracking number {notice.tracking}"] if tracking.strip() else []
        change.log(
            "delivery_recorded",
            f"Notice {notice} {' and '.join(facts)}.",
            case=notice.case,
            subject=notice,
            before=before,
            after={"received_on": notice.received_on, "tracking": notice.tracking},
        )
        if actor.user:  # the outbox records receipt too, and its other copies must still go
            by_hand.withdraw_copies(notice, f"The notice {' and '.join(facts)}.")
        _move_clocks(change, notice)
    return notice


@transaction.atomic
def record_sent(actor: Actor, notice: Notice, on: date) -> Notice:
    """Staff emailed it themselves. Like any email, it counts as received on the day it went."""
    with receipts.step_on(actor, notice, access.WORKERS) as change:
        _require(notice, Notice.State.ISSUED)
        if not notice.awaits_email:
            raise Refusal(f"Notice {notice} is not waiting to be sent.")
        on = change.dated(on, notice.sent_on, "sent_on")
        summary = f"Notice {notice} was sent by hand on {spell(on)}."
        change.log("notice_sent_by_hand", summary, case=notice.case, subject=notice)
        by_hand.withdraw_copies(notice, summary)
    return record_delivery(actor, notice, received_on=on)


def acknowledge(actor: Actor, notice: Notice) -> Notice:
    """A customer's acknowledgment is also proof of receipt, where none is known yet."""
    with receipts.step_on(actor, notice, access.CUSTOMERS) as change:
        _require(notice, Notice.State.ISSUED)
        if notice.acknowledged_at:
            return notice
        notice.acknowledged_by, notice.acknowledged_at = actor.user, actor.now
        if notice.method not in ("email", "portal") or notice.awaits_email:
            notice.received_on = notice.received_on or change.today
        notice.save(update_fields=["acknowledged_by", "acknowledged_at", "received_on"])
        summary = f"The customer acknowledged notice {notice}."
        change.log("notice_acknowledged", summary, case=notice.case, subject=notice)
        by_hand.withdraw_copies(notice, summary)
        _move_clocks(change, notice)
    return notice


def _require(notice: Notice, state: str) -> None:
    notice.refresh_from_db()
    if notice.state != state:
        raise Refusal(f"Notice {notice} is {notice.get_state_display().lower()}, not {state}.")


def _move_clocks(change: AccountChange, notice: Notice) -> None:
    assert notice.sent_on
    if notice.awaits_email:
        return
    pack = notice.case.revision.pack if notice.case else change.pack
    if received := clocks.deemed_receipt(pack, notice.method, notice.sent_on, notice.received_on):
        receipts.move_clocks(change, notice, partial(clocks.move_with_receipt, received=received))
