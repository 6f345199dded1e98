"""A private calendar of deadlines, for Outlook or any other calendar to subscribe to."""

from datetime import date, datetime, timedelta
from urllib.parse import urlsplit

from django.conf import settings
from icalendar import Calendar, Event, Timezone, TimezoneStandard

from cases.models import Deadline
from cases.models.outbox import Subscription
from cases.record.outbox import link, one_line
from cases.reports import agenda
from cases.reports.reminder_items import outstanding, page_of
from tariffs.calendar import DAY

MOST_ALIKE = 5  # more routine deadlines of one kind on one day become one event
HORIZON = timedelta(days=366)


def calendar(feed: Subscription, now: datetime) -> bytes:
    company, today = feed.company, feed.company.date_at(now)
    deadlines = outstanding(company, today).filter(due__lte=today + HORIZON)
    if feed.only_mine:
        deadlines = deadlines.filter(agenda.owned_by(feed.user))
    single = list(deadlines.exclude(case=None))
    events = []
    for bundle in agenda.bundles(deadlines.filter(case=None), MOST_ALIKE):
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
    if not events:
        feed_calendar.add_component(_placeholder())
    return feed_calendar.to_ical()


def _placeholder() -> Timezone:
    """A calendar must have a component (RFC 5545, 3.6), and a time zone shows as nothing."""
    standard = TimezoneStandard()
    standard.add("dtstart", datetime.fromisoformat("1970-01-01"))
    standard.add("tzoffsetfrom", timedelta(0))
    standard.add("tzoffsetto", timedelta(0))
    zone = Timezone(tzid="UTC")
    zone.add_component(standard)
    return zone


def _deadline_event(deadline: Deadline, today: date, now: datetime) -> Event:
    account = deadline.account
    title = f"{deadline.title} ({account.customer})"
    if deadline.due < today:
        title = f"Overdue: {title}"
    facts = [f"BAN {account.ban}", f"section {deadline.clause}"]
    facts += [f"case {deadline.case}"] if deadline.case else []
    if deadline.awaits_receipt:
        facts.append("may be later: it runs from receipt of the notice")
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
