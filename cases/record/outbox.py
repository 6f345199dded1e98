"""Putting messages in the outbox."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any
from urllib.parse import urlsplit
from uuid import uuid4

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from cases.models import Company
from cases.models.outbox import Mail
from cases.record import broker

NO_ADDRESS = "There is no email address to send it to."


def queue_mail(
    company: Company | None,
    to: Iterable[str],
    subject: str,
    body: str,
    *,
    key: str = "",
    secret: bool = False,
    owed: bool = False,
    now: datetime | None = None,
    **fields: Any,
) -> list[Mail]:
    """Queue a copy for each address, except one that has already had a message with this `key`."""
    now = now or timezone.now()
    key = key and f"{company.pk if company else ''}:{key}"
    queued = []
    for address in dict.fromkeys(one_line(address).lower() for address in to):
        values = fields | {
            "company": company,
            "subject": one_line(subject)[:200],
            "body": body.replace("\0", ""),
            "secret": secret,
            "message_id": f"<{uuid4().hex}@{urlsplit(settings.SITE_URL).hostname}>",
            "queued_at": now,
            "next_attempt_at": now,
            "owed": owed,
            **first_state(address),
        }
        if key:
            mail, is_new = Mail.objects.get_or_create(key=key, to=address, defaults=values)
        else:
            mail, is_new = Mail.objects.create(to=address, **values), True
        if is_new:
            queued.append(mail)
    if any(mail.state == Mail.State.QUEUED for mail in queued):
        broker.wake_on_commit(broker.SEND_MAIL)
    return queued


def first_state(address: str) -> dict[str, str]:
    try:
        validate_email(address)
    except ValidationError:
        error = f"{address!r} is not an email address." if address else NO_ADDRESS
        return {"state": Mail.State.FAILED, "error": error}
    return {
        "state": Mail.State.QUEUED if settings.MAIL_CONFIGURED else Mail.State.HELD,
        "error": "",
    }


def one_line(text: str) -> str:
    """Text that cannot end one header and begin another."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def link(route: str, *args: Any) -> str:
    return settings.SITE_URL + reverse(route, args=args)


def home_link() -> str:
    """Without `reverse`, for which a worker or a replay would have to load every page's code."""
    return f"{settings.SITE_URL}/"


def compose(template: str, **context: Any) -> str:
    return render_to_string(f"mail/{template}.txt", context).strip() + "\n"
