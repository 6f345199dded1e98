"""Keeping one current draft adjustment for each thing that can need one."""

from decimal import Decimal
from typing import Any

from cases.models import Adjustment, User
from cases.workflows.work import Work
from tariffs.terms import dollars

State = Adjustment.State


def replace(
    work: Work,
    earlier: list[Adjustment],
    amount: Decimal | None,
    prepared_by: User | None,
    **fields: Any,
) -> Adjustment | None:
    """Make the draft among `earlier` say `amount`: None if unpriced, zero for no draft."""
    draft = next((a for a in earlier if a.state == State.DRAFT), None)
    if draft and draft.amount == amount and draft.trace == fields.get("trace"):
        return draft
    if draft:
        draft.state, draft.decided_on = State.SUPERSEDED, work.today
        draft.save(update_fields=["state", "decided_on"])
        summary = f"Draft {draft.number} for {draft.subject} is out of date, and was withdrawn."
        work.log("adjustment_superseded", summary, case=draft.case, subject=draft, internal=True)
        if draft.amount == amount:  # only its wording changed, so its author has not
            prepared_by = draft.prepared_by
    if amount == 0:
        return None
    posted = [a for a in earlier if a.state == State.POSTED]
    adjustment = Adjustment.objects.create(
        account=work.account,
        amount=amount,
        follows=posted[-1] if posted else None,
        drafted_on=work.today,
        prepared_by=prepared_by,
        **fields,
    )
    worth = "cannot be priced yet" if amount is None else dollars(amount)
    work.log(
        "adjustment_drafted",
        f"{adjustment.get_kind_display()} drafted for {adjustment.subject}: {worth}.",
        case=adjustment.case,
        subject=adjustment,
        clause=adjustment.clause,
        after={"amount": amount},
        internal=True,
    )
    return adjustment


def total(adjustments: list[Adjustment], state: str) -> Decimal:
    return sum((a.amount for a in adjustments if a.amount and a.state == state), Decimal("0.00"))
