"""A notice that came back."""

from typing import Any

from cases.emails.content import Email
from cases.models import Company, Deadline, Notice, Task
from cases.models.inbox import IncomingMail
from cases.models.outbox import Mail
from cases.record import access
from cases.record.access import Actor
from cases.workflows.change import AccountChange
from cases.workflows.deadlines import clocks
from cases.workflows.letters import receipts
from cases.workflows.step import step
from tariffs.calendar import spell
from tariffs.errors import Refusal


def failed_addresses(company: Company, email: Email) -> list[str]:
    """The address that we wrote to, if the bounce shows which copy it was, or those it names."""
    if email.kind != "bounce":
        return []
    copies = company.mails.filter(message_id__in=email.thread[:1])
    return list(copies.values_list("to", flat=True)) or list(dict.fromkeys(email.failed_addresses))


def returned_notice(mail: IncomingMail) -> Notice | None:
    """A notice that went on paper or to the portal does not depend on any email."""
    notice = mail.notice if mail.kind == IncomingMail.Kind.BOUNCE else None
    if notice and notice.method == "email" and notice.state == Notice.State.ISSUED:
        return notice
    return None


def is_marked(mail: IncomingMail) -> bool:
    entries = mail.company.history.filter(account=mail.account, action="notice_not_delivered")
    return entries.filter(after__bounce=mail.pk).exists()


def raise_task(actor: Actor, mail: IncomingMail) -> None:
    if not (notice := returned_notice(mail)) or is_marked(mail):
        return
    with step(actor, notice.account, access.WORKERS) as change:
        title = f"Notice {notice} bounced. Mark it as not delivered, and send it again."
        links: dict[str, Any] = {"claim": notice.claim, "incoming_mail": mail}
        change.open_task(Task.Kind.BOUNCE, title, notice.clause[:60], case=notice.case, **links)


def mark_not_delivered(actor: Actor, mail: IncomingMail) -> IncomingMail:
    """Fail the copy that bounced. If no other arrived, its clocks wait for a receipt again."""
    access.require(actor, access.WORKERS, mail.company)
    if not (notice := returned_notice(mail)):
        raise Refusal("This email is not the bounce of a notice that was emailed.")
    with receipts.step_on(actor, notice, access.WORKERS) as change:
        if is_marked(mail):
            return mail
        notice.refresh_from_db()
        before = {"received_on": notice.received_on}
        copies = notice.mails.filter(kind=Mail.Kind.NOTICE)
        named = copies.filter(to__in=mail.failed_addresses.split())
        bounced = named if named.exists() else copies
        summary = f"The email of notice {notice} bounced on {spell(mail.received_on)}."
        bounced.update(state=Mail.State.FAILED, sent_at=None, error=summary)
        # A tracking number means that it also went on paper, and its receipt is of that copy.
        on_paper = notice.tracking and notice.received_on
        if notice.acknowledged_at or on_paper or copies.filter(state=Mail.State.SENT).exists():
            summary += " It reached the customer another way, so its clocks stand."
        else:
            summary += " It was not delivered."
            _await_receipt(change, notice)
        change.log(
            "notice_not_delivered",
            summary,
            case=notice.case,
            subject=notice,
            before=before,
            after={"received_on": notice.received_on, "bounce": mail.pk},
        )
        change.close_tasks(Task.Kind.BOUNCE, incoming_mail=mail)
        mail.done_at = actor.now
        mail.save(update_fields=["done_at"])
    return mail


def _await_receipt(change: AccountChange, notice: Notice) -> None:
    notice.received_on = None
    notice.save(update_fields=["received_on"])
    receipts.move_clocks(change, notice, _hold)


def _hold(change: AccountChange, deadline: Deadline) -> None:
    if deadline.status != Deadline.Status.CANCELLED:
        deadline.awaits_receipt = True
        clocks.settle(change, deadline)
