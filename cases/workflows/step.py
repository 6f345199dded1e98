"""The frame around every change: permission, lock, clocks, and the money that follows."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet, prefetch_related_objects

from cases import access
from cases.access import Actor, Roles
from cases.imports import gaps
from cases.models import Account, Case, User
from cases.workflows import rerating, watch
from cases.workflows.work import Work

BOOKKEEPING = ("changed_at", "next_check_on", "rerate_due", "rerate_asked_by", "rules_revised")


@contextmanager
def step(
    actor: Actor, place: Account | Case, roles: Roles, rerate_later: bool = False
) -> Iterator[Work]:
    """Run a change in one transaction, holding the account's lock.

    Whatever fell due since the last visit is dealt with first, so a step never acts on a stale
    state, and the outcome is the same whether or not the sweep has been running.
    """
    access.require(actor, roles, place)
    with transaction.atomic():
        account = (
            Account.objects.select_for_update(of=("self",), no_key=True)
            .select_related("company", "customer", "tariff", "other_tariff")
            .get(pk=place.pk if isinstance(place, Account) else place.account_id)
        )
        work = Work(actor, account, _after(actor.now, account))
        _catch_up(work, rerate_later)
        yield work
        watch.tick(work)
        if work.needs_rerating:
            _rerate(work, work.prepared_by or actor.user, rerate_later)
        account.changed_at, account.rules_revised = work.now, False
        account.save(update_fields=BOOKKEEPING)


def bring_up_to_date(actor: Actor, account: Account) -> None:
    """Act on all that is due on an account: its clocks, and any re-rating that waits."""
    with step(actor, account, access.WORKERS):
        pass


def rerate_together(now: datetime, accounts: QuerySet[Account]) -> list[Account]:
    """Of these accounts, see to those that need only re-rating, and that nobody else holds.

    It re-rates as `bring_up_to_date` would, in one transaction and far fewer queries.
    """
    with transaction.atomic():
        waiting = accounts.filter(rerate_due=True, rules_revised=False).order_by("pk")
        held = list(waiting.select_for_update(of=("self",), no_key=True, skip_locked=True))
        prefetch_related_objects(held, "company")
        later = max((_after(now, account) for account in held), default=now)
        works = [Work(Actor(None, now), account, later) for account in held]
        works = [w for w in works if (day := w.account.next_check_on) and day > w.today]
        done = [work.account for work in works]
        if done:
            rerating.rerate_each(works)
            gaps.recheck(Actor(None, later), done)
            Account.objects.filter(pk__in=[account.pk for account in done]).update(
                changed_at=later, rerate_due=False, rerate_asked_by=None
            )
    return done


def _after(now: datetime, account: Account) -> datetime:
    """Whoever held the lock may have had a later clock; their facts must count as known."""
    if account.changed_at and account.changed_at >= now:
        return account.changed_at + timedelta(microseconds=1)
    return now


def _catch_up(work: Work, rerate_later: bool) -> None:
    account, system = work.account, Actor(None, work.actor.now)
    while account.next_check_on and account.next_check_on <= work.today:
        midnight = Work(system, account, account.company.start_of(account.next_check_on))
        watch.tick(midnight)
        account.rerate_due |= midnight.needs_rerating
    if account.rerate_due:
        _rerate(Work(system, account, work.now), account.rerate_asked_by, rerate_later)


def _rerate(work: Work, asked_by: User | None, later: bool) -> None:
    if not later:
        rerating.rerate(work, asked_by)
        gaps.recheck(Actor(work.actor.user, work.now), [work.account])
    work.account.rerate_due = later
    work.account.rerate_asked_by = asked_by if later else None
