"""Approving and declining adjustments. Nothing is posted any other way."""

from collections import defaultdict
from collections.abc import Iterable

from django.db import transaction

from cases import access
from cases.access import Actor
from cases.models import Account, Adjustment, Notice
from cases.notices import issuing, letters
from cases.notices.issuing import BY_EMAIL, Delivery
from cases.workflows import claims, rerating, values
from cases.workflows.step import step
from cases.workflows.work import Work
from tariffs.errors import Refusal
from tariffs.terms import dollars

State = Adjustment.State


def check_approval(actor: Actor, adjustment: Adjustment) -> None:
    _check_draft(adjustment)
    if adjustment.amount is None:
        missing = " ".join(adjustment.trace["missing"])
        raise Refusal(f"{adjustment.number} cannot be posted yet. {missing}")
    if actor.user is None:
        raise Refusal("An adjustment is posted only when a person approves it.")
    if adjustment.prepared_by_id == actor.user.pk and adjustment.account.company.second_approver:
        raise Refusal(
            f"{adjustment.number} follows from your own step, so someone else approves it."
        )


def approve(
    actor: Actor, adjustments: Iterable[Adjustment], delivery: Delivery = BY_EMAIL
) -> list[Notice]:
    """Post all of these or none, with one statement for each account and case."""
    by_account: dict[Account, set[int]] = defaultdict(set)
    for adjustment in adjustments:
        by_account[adjustment.account].add(adjustment.pk)
    statements = []
    with transaction.atomic():
        for account in sorted(by_account, key=lambda account: account.pk):  # one lock order
            with step(actor, account, access.APPROVERS) as work:
                chosen = work.account.adjustments.filter(pk__in=by_account[account])
                by_case = defaultdict(list)
                for adjustment in chosen:
                    check_approval(actor, adjustment)
                    by_case[adjustment.case_id].append(adjustment)
                statements += [_post(work, batch, delivery) for batch in by_case.values()]
    return statements


def decline(actor: Actor, adjustment: Adjustment, reason: str) -> None:
    """Turn a draft down. The same sum is not drafted again; a declined credit reopens its claim."""
    with step(actor, adjustment.account, access.APPROVERS) as work:
        adjustment.refresh_from_db()
        _check_draft(adjustment)
        reason = values.words(reason)
        _decide(work, adjustment, State.DECLINED)
        work.log(
            "adjustment_declined",
            f"{adjustment.number} for {adjustment.subject} declined: {reason}",
            case=adjustment.case,
            subject=adjustment,
            before={"state": State.DRAFT},
            after={"state": State.DECLINED},
            internal=True,
        )
        if adjustment.claim:
            claims.reopen(work, adjustment.claim)


def rerate_account(actor: Actor, account: Account) -> None:
    with step(actor, account, access.WORKERS) as work:
        rerating.rerate(work, actor.user)


def _check_draft(adjustment: Adjustment) -> None:
    if adjustment.state == State.SUPERSEDED:
        raise Refusal(f"{adjustment.number} is out of date: the facts behind it have changed.")
    if adjustment.state != State.DRAFT:
        raise Refusal(f"{adjustment.number} is already {adjustment.state}.")


def _decide(work: Work, adjustment: Adjustment, state: str) -> None:
    adjustment.state = state
    adjustment.decided_on, adjustment.decided_by = work.today, work.actor.user
    adjustment.save()


def _post(work: Work, batch: list[Adjustment], delivery: Delivery) -> Notice:
    batch.sort(key=lambda adjustment: (str(adjustment.period or ""), adjustment.pk))
    statement = issuing.send(work, letters.statement(batch), delivery, case=batch[0].case)
    for adjustment in batch:
        assert adjustment.amount is not None
        adjustment.statement = statement
        _decide(work, adjustment, State.POSTED)
        work.log(
            "adjustment_posted",
            f"{adjustment.get_kind_display()} {adjustment.number} posted for "
            f"{adjustment.subject}: {dollars(adjustment.amount)}.",
            case=adjustment.case,
            subject=adjustment,
            clause=adjustment.clause,
            before={"state": State.DRAFT},
            after={"state": State.POSTED, "amount": adjustment.amount},
        )
    return statement
