"""Keeping one current draft adjustment for each thing that can need one."""

from collections.abc import Iterable
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from django.db.models import prefetch_related_objects

from cases import history
from cases.models import Adjustment, HistoryEntry, User
from cases.workflows.work import Work
from tariffs.terms import dollars

State = Adjustment.State


class Wanted(NamedTuple):
    """What the draft among `earlier` should say. Its amount: None if unpriced, zero for none."""

    earlier: list[Adjustment]
    amount: Decimal | None
    fields: dict[str, Any]


def replace(
    work: Work,
    earlier: list[Adjustment],
    amount: Decimal | None,
    prepared_by: User | None,
    **fields: Any,
) -> Adjustment | None:
    """The draft that stands afterwards, if any."""
    return replace_all(work, [Wanted(earlier, amount, fields)], prepared_by)[0]


def replace_all(
    work: Work, wanted: Iterable[Wanted], prepared_by: User | None
) -> list[Adjustment | None]:
    """As `replace`, in the same few queries however many there are."""
    standing: list[Adjustment | None] = []
    changed: list[Adjustment] = []
    for want in wanted:
        draft = next((a for a in want.earlier if a.state == State.DRAFT), None)
        same_sum = draft and draft.amount == want.amount
        if not (draft and same_sum and draft.trace == want.fields.get("trace")):
            author = prepared_by.pk if prepared_by else None
            if draft:
                draft.state, draft.decided_on = State.SUPERSEDED, work.today
                changed.append(draft)
                if same_sum:  # only its wording changed, so its author has not
                    author = draft.prepared_by_id
            if draft := _draw_up(work, want, author):
                changed.append(draft)
        standing.append(draft)
    if changed:
        _store(work, changed)
    return standing


def total(adjustments: list[Adjustment], state: str) -> Decimal:
    return sum((a.amount for a in adjustments if a.amount and a.state == state), Decimal("0.00"))


def _draw_up(work: Work, want: Wanted, author: int | None) -> Adjustment | None:
    if want.amount == 0:
        return None
    posted = [a for a in want.earlier if a.state == State.POSTED]
    return Adjustment(
        account=work.account,
        amount=want.amount,
        follows=posted[-1] if posted else None,
        drafted_on=work.today,
        prepared_by_id=author,
        **want.fields,
    )


def _store(work: Work, changed: list[Adjustment]) -> None:
    withdrawn = Adjustment.objects.filter(pk__in=[a.pk for a in changed if a.pk])
    withdrawn.update(state=State.SUPERSEDED, decided_on=work.today)
    Adjustment.objects.bulk_create([a for a in changed if not a.pk], batch_size=100)
    prefetch_related_objects(changed, "case")
    history.append(work.account, [_entry(work, draft) for draft in changed], locked=True)


def _entry(work: Work, draft: Adjustment) -> HistoryEntry:
    entry = partial(
        history.compose, work.actor, work.account, case=draft.case, subject=draft, internal=True
    )
    if draft.state == State.SUPERSEDED:
        summary = f"Draft {draft.number} for {draft.subject} is out of date, and was withdrawn."
        return entry("adjustment_superseded", summary)
    worth = "cannot be priced yet" if draft.amount is None else dollars(draft.amount)
    summary = f"{draft.get_kind_display()} drafted for {draft.subject}: {worth}."
    return entry("adjustment_drafted", summary, clause=draft.clause, after={"amount": draft.amount})
