"""Drawing up the day's messages: at most one for each person."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, timedelta

from django.db import transaction
from django.db.models import Q, QuerySet

from cases.background import digest
from cases.models import Company, Contact, Deadline, Job, Role, User
from cases.models.outbox import Mail, Reminder, ReminderRound
from cases.record import access, history, jobs, locks
from cases.record.access import Actor
from cases.record.outbox import compose, home_link, link, queue_mail
from cases.reports import reminder_items
from cases.reports.agenda import TIME_LIMIT_WARNINGS
from cases.reports.reminder_items import Item, outstanding, owner_id, stage
from tariffs.calendar import spell
from tariffs.terms import counted

logger = logging.getLogger(__name__)

CIVIL_HOURS = range(8, 18)  # in the company's time zone
ESCALATE_AFTER = timedelta(days=3)
MOST_LISTED = 25  # in each part of a message to staff
Inbox = dict[str, list[Item]]


def remind_all(now: datetime) -> None:
    """Give each company its round, once a day. One company's failure leaves the others alone."""
    done = dict(ReminderRound.objects.values_list("company", "day"))
    for company in Company.objects.all():
        today = company.date_at(now)
        if done.get(company.pk) != today and now.astimezone(company.zone).hour in CIVIL_HOURS:
            problems: list[str] = []
            with _noting(problems, str(company)):
                _round(company, now, problems)
            ReminderRound.objects.update_or_create({"day": today}, company=company)
            if problems:  # shown on the status page, from which it can be run again
                company.jobs.create(
                    title=f"Reminders of {spell(today)}",
                    handler=Job.Handler.REOPEN_REMINDERS,
                    state=Job.State.FAILED,
                    error="\n".join(problems[:10]),
                    queued_at=now,
                    finished_at=now,
                )


def reopen_round(job: Job) -> None:
    """Have the next sweep write to whoever has not had today's message."""
    ReminderRound.objects.filter(company=job.company).delete()


def remind_now(actor: Actor, deadlines: Iterable[Deadline]) -> int:
    """Remind customers of these, unless it was done today. Returns the number of messages."""
    chosen = [deadline.pk for deadline in deadlines]
    sent = 0
    with transaction.atomic():
        for company in Company.objects.filter(accounts__deadlines__in=chosen).distinct():
            access.require(actor, access.WORKERS, company)
            locks.hold(company)
            today = actor.today(company)
            owed = outstanding(company, today).filter(pk__in=chosen, owed_by="customer")
            told = _told(company).filter(mail__queued_at__gte=company.start_of(today))
            had = set(told.values_list("mail__to", "deadline"))
            items = [Item(d, stage(d.due, today, company.reminder_days)) for d in owed]
            count = 0
            for address, theirs in _for_customers(company, items).items():
                if fresh := [item for item in theirs if (address, item.deadline.pk) not in had]:
                    _write_customer(company, address, fresh, actor.now)
                    count += 1
            if count:
                summary = f"{counted(count, 'reminder')} queued for customers."
                history.record(actor, company, "reminders_sent", summary)
            sent += count
    return sent


def withdraw_if_stale(mail: Mail, now: datetime) -> bool:
    """Cancel a delayed reminder that is no longer true; the next round writes a current one."""
    assert mail.company
    company, today = mail.company, mail.company.date_at(now)
    said = set(mail.reminders.values_list("deadline", "due"))
    still = outstanding(company, today).filter(reminders__mail=mail).values_list("pk", "due")
    if company.date_at(mail.queued_at) == today and said == set(still):
        return False
    with transaction.atomic():
        error = "It was out of date before it could be sent."
        Mail.objects.filter(pk=mail.pk).update(state=Mail.State.CANCELLED, error=error)
        ReminderRound.objects.filter(company=company).delete()
    return True


@contextmanager
def _noting(problems: list[str], whose: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        logger.exception("A reminder could not be written")
        problems.append(f"{whose}: {jobs.describe(error)}")


def _round(company: Company, now: datetime, problems: list[str]) -> None:
    """Each message commits by itself, so a round that is cut short picks up where it stopped."""
    today, offsets = company.date_at(now), company.reminder_days
    early = [*offsets, *TIME_LIMIT_WARNINGS]
    near = outstanding(company, today).filter(
        Q(due__lte=today + timedelta(max(offsets, default=0)))
        | Q(due__lte=today + timedelta(max(early)), kind__in=Deadline.TIME_LIMITS)
    )
    reached = [
        Item(d, stage(d.due, today, early if d.kind in Deadline.TIME_LIMITS else offsets))
        for d in near
    ]
    items = [item for item in reached if item.stage is not None]
    told = _told(company).filter(deadline__in=near.order_by().values("pk"))
    had = set(told.values_list("mail__to", "deadline", "due", "stage"))
    written = company.mails.filter(kind=Mail.Kind.REMINDER, queued_at__gte=company.start_of(today))
    served = set(written.exclude(state=Mail.State.CANCELLED).values_list("to", flat=True))

    def news(address: str, theirs: list[Item]) -> list[Item]:
        return [i for i in theirs if (address, i.deadline.pk, i.deadline.due, i.stage) not in had]

    memberships = company.memberships.filter(role__in=access.WORKERS, user__is_active=True)
    staff = {membership.user: membership.role for membership in memberships.select_related("user")}
    for_staff, summary = _for_staff(staff, items, today), digest.Digest(company, today)
    for user, role in staff.items():
        if (address := user.email.lower()) not in served:
            theirs = news(address, for_staff[address])
            with _noting(problems, address):
                _write_staff(company, address, theirs, summary.lines(user, role), now)
    for address, theirs in _for_customers(company, items).items():
        if address not in served and (fresh := news(address, theirs)):
            with _noting(problems, address):
                _write_customer(company, address, fresh, now)


def _told(company: Company) -> QuerySet[Reminder]:
    told = Reminder.objects.filter(mail__company=company)
    return told.exclude(mail__state=Mail.State.CANCELLED)


def _for_customers(company: Company, items: list[Item]) -> Inbox:
    addresses = defaultdict(set)
    contacts = Contact.objects.filter(customer__company=company, gets_notices=True)
    for customer_id, email in contacts.exclude(email="").values_list("customer", "email"):
        addresses[customer_id].add(email.lower())
    inbox: Inbox = defaultdict(list)
    for item in items:
        if item.deadline.owed_by == "customer":
            for address in addresses[item.deadline.account.customer_id]:
                inbox[address].append(item)
    return inbox


def _for_staff(staff: dict[User, str], items: list[Item], today: date) -> Inbox:
    """Owners hear of their own. Managers hear of cases with no owner, and of what stays overdue."""
    emails = {user.pk: user.email.lower() for user in staff}
    managers = [emails[user.pk] for user, role in staff.items() if role == Role.MANAGER] or [
        emails[user.pk] for user, role in staff.items() if role == Role.ADMINISTRATOR
    ]
    inbox: Inbox = defaultdict(list)
    for item in items:
        deadline = item.deadline
        if deadline.optional:
            continue
        grace = timedelta(days=1) if deadline.owed_by == "company" else ESCALATE_AFTER
        escalated = managers if today >= deadline.due + grace else []
        for address in escalated:
            inbox[address].append(Item(deadline, Reminder.ESCALATED))
        owner = emails.get(owner_id(deadline) or 0)
        needs_someone = (
            deadline.case_id or deadline.claim_id or deadline.kind in Deadline.TIME_LIMITS
        )
        unowned = managers if needs_someone else []
        for address in [owner] if owner else unowned:
            if address not in escalated:
                inbox[address].append(item)
    return inbox


def _write_customer(company: Company, address: str, items: list[Item], now: datetime) -> None:
    today, first = company.date_at(now), items[0].deadline
    overdue = [item.deadline for item in items if item.stage == Reminder.OVERDUE]
    coming = [item.deadline for item in items if item.stage != Reminder.OVERDUE]
    about = first.title if len(items) == 1 else f"{len(items)} deadlines"
    subject = f"{'Overdue' if overdue else 'Reminder'} from {company}: {about}"
    parts = {"Overdue": overdue, "Coming up": coming}
    body = compose("customer", company=company, today=today, parts=parts, address=home_link())
    _queue(company, address, subject, body, items, now)


def _write_staff(
    company: Company, address: str, items: list[Item], summary: list[digest.Line], now: datetime
) -> None:
    if not (items or summary):
        return
    headings = {Reminder.ESCALATED: "Escalated to you", Reminder.OVERDUE: "Overdue"}
    grouped: dict[str, list[Deadline]] = {name: [] for name in (*headings.values(), "Coming up")}
    for deadline, reached in sorted(items, key=lambda item: item.deadline.case is None):
        grouped[headings.get(reached or 0, "Coming up")].append(deadline)
    parts = [
        (
            heading,
            [(d, reminder_items.page_of(d)) for d in found[:MOST_LISTED]],
            len(found[MOST_LISTED:]),
        )
        for heading, found in grouped.items()
        if found
    ]
    counts = ", ".join(f"{len(found)} {name.lower()}" for name, found in grouped.items() if found)
    today = company.date_at(now)
    body = compose(
        "staff",
        company=company,
        today=today,
        parts=parts,
        summary=summary,
        address=link("staff:feed"),
    )
    _queue(company, address, f"{company}: {counts or 'daily digest'}", body, items, now)


@transaction.atomic
def _queue(
    company: Company, address: str, subject: str, body: str, items: list[Item], now: datetime
) -> None:
    [mail] = queue_mail(company, [address], subject, body, now=now, kind=Mail.Kind.REMINDER)
    Reminder.objects.bulk_create(
        Reminder(mail=mail, deadline=deadline, due=deadline.due, stage=reached)
        for deadline, reached in items
    )
