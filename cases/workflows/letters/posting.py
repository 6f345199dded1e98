"""Leaving an issued notice in the outbox."""

from datetime import datetime

from cases.models import Notice
from cases.models.outbox import Mail
from cases.record.outbox import compose, home_link, queue_mail
from cases.workflows.letters import by_hand

KINDS = {"email": Mail.Kind.NOTICE, "portal": Mail.Kind.POINTER}


def addresses(notice: Notice) -> list[str]:
    contacts = notice.account.customer.contacts.filter(gets_notices=True).exclude(email="")
    return [contact.email.lower() for contact in contacts]


def post(notice: Notice, now: datetime) -> list[Mail]:
    """Queue a copy for each contact who has none. Paper is for staff to send."""
    if not (kind := KINDS.get(notice.method)):
        return []
    account = notice.account
    if kind == Mail.Kind.NOTICE:
        # A blank address leaves a failed row, which is how staff learn that nothing went.
        to, subject = addresses(notice) or [""], f"{notice.subject} (BAN {account.ban}, {notice})"
    else:
        to, subject = addresses(notice), f"Notice {notice} from {account.company} is in the portal"
    body = compose(kind, notice=notice, address=home_link())
    key = f"notice:{notice.pk}"
    owed = kind == Mail.Kind.NOTICE and by_hand.is_owed(notice)
    return queue_mail(
        account.company, to, subject, body, key=key, owed=owed, now=now, kind=kind, notice=notice
    )
