"""Keeping one current draft adjustment for each thing that can need one."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from cases.models import Adjustment, User
from cases.record import history
from cases.workflows import values
from cases.workflows.change import AccountChange
from tariffs.payments import ZERO
from tariffs.terms import clause_list, dollars

State = Adjustment.State
TOO_LARGE = "The sum is too large to be believed. Check the amounts and dates behind it."


class Wanted(NamedTuple):
    """The draft that should follow `earlier`. Its amount is None if unpriced, or zero for none."""

    earlier: list[Adjustment]
    amount: Decimal | None
    fields: dict[str, Any]


class _Redrafts(NamedTuple):
    change: AccountChange
    withdrawn: list[Adjustment]
    drafted: list[Adjustment]


def replace(
    change: AccountChange,
    earlier: list[Adjustment],
    amount: Decimal | None,
    prepared_by: User | None,
    **fields: Any,
) -> Adjustment | None:
    """The draft that stands afterwards, if any."""
    batch = Batch()
    draft = batch.replace(change, Wanted(earlier, amount, fields), prepared_by)
    batch.store()
    return draft


class Batch:
    """Changes to the drafts of any number of locked accounts, with one insert for them all."""

    def __init__(self) -> None:
        self._redrafts: dict[int, _Redrafts] = {}

    def replace(
        self, change: AccountChange, want: Wanted, prepared_by: User | None
    ) -> Adjustment | None:
        if want.amount is not None and abs(want.amount) >= values.MAX_MONEY:
            trace = want.fields["trace"] | {"missing": [TOO_LARGE]}
            want = Wanted(want.earlier, None, want.fields | {"trace": trace})
        draft = next((a for a in want.earlier if a.state == State.DRAFT), None)
        same_sum = draft and draft.amount == want.amount
        if draft and same_sum and draft.trace == want.fields.get("trace"):
            return draft
        redrafts = self._redrafts.setdefault(change.account.pk, _Redrafts(change, [], []))
        author = prepared_by.pk if prepared_by else None
        if draft:
            draft.state, draft.decided_on = State.SUPERSEDED, change.today
            redrafts.withdrawn.append(draft)
            if same_sum:  # only its wording changed, so its author has not
                author = draft.prepared_by_id
        if draft := _draw_up(change, want, author):
            redrafts.drafted.append(draft)
        return draft

    def store(self) -> None:
        redrafts = self._redrafts.values()
        for change, withdrawn, _ in redrafts:
            if withdrawn:
                outdated = Adjustment.objects.filter(pk__in=[a.pk for a in withdrawn])
                outdated.update(
                    state=State.SUPERSEDED,
                    decided_on=change.today,
                    effective_on=None,
                    applied_to=None,
                )
        Adjustment.objects.bulk_create([a for c in redrafts for a in c.drafted], batch_size=500)
        history.append(
            [
                history.compose(change.actor, change.account, internal=True, **describe(batch))
                for change, withdrawn, drafted in redrafts
                for describe, drafts in ((_withdrawn, withdrawn), (_drafted, drafted))
                for batch in _by_case(drafts)
            ]
        )


def withdraw(change: AccountChange, adjustments: Iterable[Adjustment]) -> None:
    """Supersede those that are drafts, with nothing in their place."""
    for adjustment in adjustments:
        if adjustment.state == State.DRAFT:
            replace(change, [adjustment], ZERO, None, kind="")


def in_words(steps: list[str], **more: Any) -> dict[str, Any]:
    """The trace of an adjustment that needs no rating."""
    return {"steps": steps, "missing": [], "readings": []} | more


def total(adjustments: list[Adjustment], state: str) -> Decimal:
    return sum((a.amount for a in adjustments if a.amount and a.state == state), Decimal("0.00"))


def _draw_up(change: AccountChange, want: Wanted, author: int | None) -> Adjustment | None:
    if want.amount == 0 and want.fields["kind"] != Adjustment.Kind.SETTLEMENT:
        return None  # but a settlement's draft also says which invoice it releases
    posted = [a for a in want.earlier if a.state == State.POSTED]
    return Adjustment(
        account_id=change.account.pk,
        amount=want.amount,
        follows=posted[-1] if posted else None,
        drafted_on=change.today,
        prepared_by_id=author,
        **want.fields,
    )


def _by_case(drafts: list[Adjustment]) -> Iterable[list[Adjustment]]:
    """A case's drafts share one history entry, so that they do not flood its timeline.

    A draft on an invoice has an entry of its own, which names the invoice.
    """
    batches = defaultdict(list)
    for draft in drafts:
        batches[draft.case_id, draft.pk if draft.invoice_id else None].append(draft)
    return batches.values()


def _withdrawn(batch: list[Adjustment]) -> dict[str, Any]:
    first = batch[0]
    summary = f"Draft {first.number} for {first.subject} is out of date, and was withdrawn."
    if len(batch) > 1:
        summary = f"The drafts for {_periods(batch)} are out of date, and were withdrawn."
    return _about(batch) | {
        "action": "adjustment_superseded",
        "summary": summary,
        "before": {draft.number: draft.amount for draft in batch},
    }


def _drafted(batch: list[Adjustment]) -> dict[str, Any]:
    first = batch[0]
    worth, unpriced = dollars(total(batch, State.DRAFT)), sum(a.amount is None for a in batch)
    if unpriced == len(batch):
        worth = "cannot be priced yet"
    elif unpriced:
        worth += f", and {unpriced} cannot be priced yet"
    subject = _periods(batch) if len(batch) > 1 else first.subject
    return _about(batch) | {
        "action": "adjustment_drafted",
        "summary": f"{first.get_kind_display()} drafted for {subject}: {worth}.",
        "clause": clause_list(draft.clause for draft in batch),
        "after": {draft.number: draft.amount for draft in batch},
    }


def _about(batch: list[Adjustment]) -> dict[str, Any]:
    return {"case": batch[0].case_id, "subject": batch[0] if len(batch) == 1 else None}


def _periods(batch: list[Adjustment]) -> str:
    return f"{len(batch)} periods from {batch[0].subject} to {batch[-1].subject}"
