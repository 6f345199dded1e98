"""What wraps every change to an account: permission, its lock, its clocks and re-rating."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, timedelta

from django.db import transaction
from django.db.models import Q, QuerySet, prefetch_related_objects

from cases.models import Account, Case, Company, User
from cases.record import access
from cases.record.access import Actor, Roles
from cases.workflows.billing import rerating
from cases.workflows.change import AccountChange
from cases.workflows.deadlines import scheduled_checks
from cases.workflows.factors import contradictions

BOOKKEEPING = ("changed_at", "next_check_on", "rerate_due", "rerate_asked_by", "rules_revised")


@contextmanager
def step(
    actor: Actor, place: Account | Case, roles: Roles, rerate_later: bool = False
) -> Iterator[AccountChange]:
    """Run a change in one transaction, holding the account's lock.

    Whatever fell due since the last visit is dealt with first, so a step never acts on a stale
    state, and the outcome is the same whether or not the sweep has been running.
    """
    with _locked(actor, place, roles) as change:
        _catch_up(change, rerate_later)
        yield change
        _conclude(change, rerate_later)


@contextmanager
def _locked(actor: Actor, place: Account | Case, roles: Roles) -> Iterator[AccountChange]:
    access.require(actor, roles, place)
    with transaction.atomic():
        account = (
            Account.objects.select_for_update(of=("self",), no_key=True)
            .select_related("company", "customer", "tariff", "other_tariff")
            .get(pk=place.pk if isinstance(place, Account) else place.account_id)
        )
        change = AccountChange(actor, account, _after(actor.now, account))
        yield change
        account.changed_at, account.rules_revised = change.now, False
        account.save(update_fields=BOOKKEEPING)


def lock_accounts(ids: Iterable[int]) -> None:
    """For a change to several accounts. They are locked in one order, so no two can deadlock."""
    rows = Account.objects.filter(pk__in=list(ids)).order_by("pk")
    list(rows.select_for_update(no_key=True).values_list("pk"))


def bring_up_to_date(actor: Actor, account: Account) -> None:
    """Act on all that is due on an account: its clocks, and any re-rating that waits."""
    with _locked(actor, account, access.WORKERS) as change:
        if not _catch_up(change, rerate_later=False):
            _conclude(change, rerate_later=False)


def bring_up_together(now: datetime, accounts: QuerySet[Account]) -> list[Account]:
    """The same for many accounts, in far fewer queries. Returns those that it saw to.

    It leaves out any that is locked, or was last changed by a faster clock.
    """
    with transaction.atomic():
        behind = accounts.exclude(changed_at__gte=now).order_by("pk")
        held = list(behind.select_for_update(of=("self",), no_key=True, skip_locked=True))
        prefetch_related_objects(held, "company", "customer", "tariff", "other_tariff")
        changes = [AccountChange(Actor(None, now), account, now) for account in held]
        checked_on = _pass_midnights(changes)
        unchecked = [
            change
            for change in changes
            if change.account.rules_revised
            or not change.account.next_check_on
            or checked_on.get(change.account.pk, change.today) < change.today
        ]
        scheduled_checks.tick(*unchecked)
        if waiting := [c for c in changes if c.account.rerate_due or c.needs_rerating]:
            rerating.rerate_each(waiting)
            contradictions.recheck(Actor(None, now), [change.account for change in waiting])
        for day in {account.next_check_on for account in held}:
            alike = [account.pk for account in held if account.next_check_on == day]
            Account.objects.filter(pk__in=alike).update(
                changed_at=now,
                next_check_on=day,
                rerate_due=False,
                rerate_asked_by=None,
                rules_revised=False,
            )
    return held


def _after(now: datetime, account: Account) -> datetime:
    """A moment after the account's last change, even if that came from a faster clock."""
    if account.changed_at and account.changed_at >= now:
        return account.changed_at + timedelta(microseconds=1)
    return now


def _catch_up(change: AccountChange, rerate_later: bool) -> bool:
    """True if the last thing that it did was to check today's clocks, so they need no more."""
    account, system = change.account, Actor(None, change.actor.now)
    checked_on = _pass_midnights([change]).get(account.pk)
    if account.rerate_due:
        _rerate(AccountChange(system, account, change.now), account.rerate_asked_by, rerate_later)
        return False
    return checked_on == change.today and not account.rules_revised


def _pass_midnights(changes: list[AccountChange]) -> dict[int, date]:
    """Check the clocks at each midnight that they waited for. Gives each account's last one."""
    checked_on = {}
    while due := [c for c in changes if (c.account.next_check_on or date.max) <= c.today]:
        midnights = [_at_next_check(change) for change in due]
        scheduled_checks.tick(*midnights)
        for midnight in midnights:
            midnight.account.rerate_due |= midnight.needs_rerating
            checked_on[midnight.account.pk] = midnight.today
    return checked_on


def _at_next_check(change: AccountChange) -> AccountChange:
    account = change.account
    assert account.next_check_on
    midnight = account.company.start_of(account.next_check_on)
    return AccountChange(Actor(None, change.actor.now), account, midnight)


def _conclude(change: AccountChange, rerate_later: bool) -> None:
    scheduled_checks.tick(change)
    if change.needs_rerating:
        _rerate(change, change.prepared_by, rerate_later)


def _rerate(change: AccountChange, asked_by: User | None, later: bool) -> None:
    if not later:
        rerating.rerate(change, asked_by)
        contradictions.recheck(Actor(change.actor.user, change.now), [change.account])
    change.account.rerate_due = later
    change.account.rerate_asked_by = asked_by if later else None


def accounts_due(now: datetime, failed_too: bool = False) -> QuerySet[Account]:
    """The accounts with a deadline that has passed, or with a re-rating waiting.

    One on which the sweep has just failed waits for its retry, unless `failed_too`.
    """
    due = Q(rerate_due=True) | Q(next_check_on=None) | Q(sweep_failure__isnull=False)
    for company in Company.objects.all():
        due |= Q(company=company, next_check_on__lte=company.date_at(now))
    found = Account.objects.filter(due).order_by("pk")
    return found if failed_too else found.exclude(sweep_failure__retry_at__gt=now)
