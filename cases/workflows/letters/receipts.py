"""The clocks that run from a notice's receipt. One reply can start them on several accounts."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.db import transaction

from cases.models import Account, Deadline, Notice
from cases.record import access
from cases.record.access import Actor, Roles
from cases.workflows.change import AccountChange
from cases.workflows.step import lock_accounts, step

Move = Callable[[AccountChange, Deadline], None]


@contextmanager
def step_on(actor: Actor, notice: Notice, roles: Roles) -> Iterator[AccountChange]:
    """A step on the notice's own account, with those of its clocks locked too."""
    access.require(actor, roles, notice.account)
    with transaction.atomic():
        lock_accounts([notice.account_id, *notice.deadlines.values_list("account", flat=True)])
        with step(actor, notice.account, roles) as change:
            yield change


def move_clocks(change: AccountChange, notice: Notice, move: Move) -> None:
    """Call `move` for each clock, with a change to that clock's own account."""
    running = notice.deadlines.filter(days_from_receipt__isnull=False)

    def move_on(change: AccountChange) -> None:
        for deadline in running.filter(account=change.account):
            move(change, deadline)
            if deadline.invoice_id:
                change.invoices.add(deadline.invoice_id)

    move_on(change)
    others = Account.objects.filter(pk__in=running.values("account")).exclude(pk=change.account.pk)
    for account in others.order_by("pk"):
        with step(Actor(None, change.actor.now), account, access.WORKERS) as other:
            move_on(other)
