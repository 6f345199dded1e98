"""A private calendar of deadlines, for Outlook or any other calendar to subscribe to."""

import secrets
from datetime import date, datetime, timedelta
from hashlib import sha256
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.db import transaction
from icalendar import Calendar, Event

from cases import access, agenda, history
from cases.access import Actor
from cases.models import Company, Deadline
from cases.models.outbox import Subscription
from cases.outbox.queue import link, one_line
from cases.reminders.digest import page_of
from cases.reminders.items import outstanding
from tariffs.calendar import DAY

MOST_ALIKE = 5  # more routine deadlines of one kind on one day become one event
HORIZON = timedelta(days=366)


def subscription(actor: Actor, company: Company) -> Subscription:
    """This person's choices, which are not stored until one is made."""
    access.require(actor, access.STAFF, company)
    whose = {"company": company, "user": actor.user}
    return Subscription.objects.filter(**whose).first() or Subscription(**whose)


def choose(actor: Actor, company: Company, *, digest: bool, only_mine: bool) -> None:
    summary = "Changed their digest and calendar feed."
    choices = {"digest": digest, "only_mine": only_mine}
    _store(actor, company, "subscription_changed", summary, choices, after=choices)


def issue(actor: Actor, company: Company) -> str:
    """A new token, which ends any earlier one. Only its hash is kept."""
    token = secrets.token_urlsafe(32)
    summary = "Made a calendar feed address."
    _store(actor, company, "feed_issued", summary, {"feed_sha256": _hash(token)})
    return token


def revoke(actor: Actor, company: Company) -> None:
    _store(actor, company, "feed_revoked", "Turned off their calendar feed.", {"feed_sha256": ""})


def find(token: str) -> Subscription | None:
    """A feed stops the moment its owner leaves the company's staff."""
    known = Subscription.objects.select_related("company", "user")
    found = known.filter(feed_sha256=_hash(token)).first()
    return found if found and access.may(found.user, access.STAFF, found.company) else None


def calendar(feed: Subscription, now: datetime) -> bytes:
    company, today = feed.company, feed.company.date_at(now)
    deadlines = outstanding(company, today).filter(due__lte=today + HORIZON)
    if feed.only_mine:
        deadlines = deadlines.filter(agenda.owned_by(feed.user))
    single = list(deadlines.exclude(case=None))
    events = []
    for bundle in agenda.bundles(deadlines.filter(case=None), MOST_ALIKE, by_day=True):
        first = bundle.shown[0]
        if bundle.more:
            name = f"{first.kind}-{first.due}-{company.pk}"
            title = f"{first.get_kind_display()}: {bundle.count:,} deadlines"
            events.append(_event(name, first.due, title, "", link("staff:calendar"), now))
        else:
            single += bundle.shown
    events += [_deadline_event(deadline, today, now) for deadline in single]

    feed_calendar = Calendar()
    feed_calendar.add("prodid", "-//AccessAudit//Deadlines//EN")
    feed_calendar.add("version", "2.0")
    feed_calendar.add("x-wr-calname", one_line(f"{company} deadlines"))
    for event in events:
        feed_calendar.add_component(event)
    return feed_calendar.to_ical()


def _deadline_event(deadline: Deadline, today: date, now: datetime) -> Event:
    account = deadline.account
    title = f"{'Overdue: ' * (deadline.due < today)}{deadline.title} ({account.customer})"
    facts = [f"BAN {account.ban}", f"section {deadline.clause}"]
    facts += [f"case {deadline.case}"] if deadline.case else []
    facts += ["may be later: it runs from receipt of the notice"] * deadline.awaits_receipt
    name = f"deadline-{deadline.pk}"
    return _event(name, deadline.due, title, ", ".join(facts), page_of(deadline), now)


def _event(name: str, day: date, title: str, facts: str, address: str, now: datetime) -> Event:
    event = Event()
    event.add("uid", f"{name}@{urlsplit(settings.SITE_URL).hostname}")
    event.add("dtstamp", now)
    event.add("dtstart", day)
    event.add("dtend", day + DAY)
    event.add("summary", one_line(title))
    event.add("description", f"{one_line(facts)}\n{address}".strip())
    event.add("url", address)
    event.add("transp", "TRANSPARENT")
    return event


@transaction.atomic
def _store(
    actor: Actor, company: Company, action: str, summary: str, values: dict[str, Any], **entry: Any
) -> None:
    access.require(actor, access.STAFF, company)
    Subscription.objects.update_or_create(values, company=company, user=actor.user)
    history.record(actor, company, action, summary, **entry)


def _hash(token: str) -> str:
    return sha256(token.encode()).hexdigest()
