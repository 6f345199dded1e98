"""The state of one change to one account."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, Self

from cases.ledger.account import Ledger
from cases.models import Account, Case, Flag, HistoryEntry, TariffRevision, Task, User
from cases.models.base import Fact, about
from cases.record import access, history
from cases.record.access import Actor
from tariffs.calendar import spell
from tariffs.errors import Refusal
from tariffs.pack import Pack
from tariffs.terms import FactorKey

EARLIEST = date(1984, 1, 1)  # access charges began that year


@dataclass
class AccountChange:
    actor: Actor
    account: Account
    # When its facts count as known: the actor's clock, but midnight for a deadline that passed.
    now: datetime
    needs_rerating: bool = False
    prepared_by: User | None = field(init=False)  # who may not approve the drafts that follow
    invoices: set[int] = field(default_factory=set)  # those to reassess
    _unlogged: list[HistoryEntry] | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        self.prepared_by = self.actor.user

    @classmethod
    def preview(cls, actor: Actor, account: Account) -> Self:
        """For running a step's checks without taking it. No lock is held, so write nothing."""
        return cls(actor, account, actor.now)

    @property
    def today(self) -> date:
        return self.account.company.date_at(self.now)

    @property
    def revision(self) -> TariffRevision:
        return self.account.tariff.revision_on(self.today)

    @property
    def pack(self) -> Pack:
        return self.revision.pack

    @property
    def party(self) -> str:
        staff = access.may(self.actor.user, access.STAFF, self.account)
        return "company" if staff else "customer"

    @property
    def stamp(self) -> dict[str, Any]:
        """The columns that every `Fact` has."""
        return {"known_at": self.now, "entered_by": self.actor.user}

    def ledger(self) -> Ledger:
        return Ledger(self.account, self.now)

    def dated(self, on: date | None, not_before: date | None = None, field: str = "on") -> date:
        """The legal date of a step. Only staff may give an earlier one than today."""
        on = on or self.today
        if on > self.today:
            raise Refusal(f"{spell(on)} is in the future.", field=field)
        if on < self.today and self.party != "company":
            raise Refusal("Only staff can enter an earlier date.", field=field)
        if on < (earliest := not_before or EARLIEST):
            raise Refusal(f"The date cannot be before {spell(earliest)}.", field=field)
        return on

    def log(self, action: str, summary: str, **details: Any) -> None:
        entry = history.compose(self.actor, self.account, action, summary, **details)
        if self._unlogged is None:
            history.append([entry])
        else:
            self._unlogged.append(entry)

    def void(self, fact: Fact) -> None:
        fact.voided_at = self.now
        fact.save(update_fields=["voided_at"])
        self.needs_rerating = True

    def flag(self, kind: str, key: FactorKey, text: str, clause: str, **links: Any) -> None:
        Flag.objects.create(
            account=self.account,
            kind=kind,
            raised_on=self.today,
            text=text,
            clause=clause,
            **about(key),
            **links,
        )

    def open_task(
        self,
        kind: str,
        title: str,
        clause: str = "",
        *,
        key: FactorKey | None = None,
        case: Case | None = None,
        **links: Any,
    ) -> None:
        """Give staff a task, unless the same one is already open."""
        same = {"kind": kind, "case": case, "state": "open", **about(key), **links}
        if not self.account.tasks.filter(**same).exists():
            owner_id = (case.owner_id if case else None) or self.account.owner_id
            self.account.tasks.create(
                title=title,
                clause=clause,
                owner_id=owner_id or self.any_worker(),
                opened_on=self.today,
                **same,
            )

    def close_tasks(self, *kinds: str, key: FactorKey | None = None, **links: Any) -> None:
        tasks = self.account.tasks.filter(state="open", **about(key), **links)
        if kinds:
            tasks = tasks.filter(kind__in=kinds)
        tasks.update(state=Task.State.DONE, closed_on=self.today)

    def any_worker(self) -> int | None:
        staff = self.account.company.memberships.filter(role__in=access.WORKERS)
        return staff.values_list("user", flat=True).first()


@contextmanager
def logging_together(*changes: AccountChange) -> Iterator[None]:
    """Store a block's history in one insert. Nothing inside may be rolled back by itself."""
    entries: list[HistoryEntry] = []
    for change in changes:
        change._unlogged = entries
    try:
        yield
    finally:
        for change in changes:
            change._unlogged = None
    history.append(entries)
