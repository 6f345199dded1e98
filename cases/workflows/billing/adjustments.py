"""Approving and declining adjustments. Nothing is posted any other way."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from itertools import groupby

from django.db import transaction

from cases.ledger import receivable, time_limits
from cases.models import Account, Adjustment, Notice, Task
from cases.record import access
from cases.record.access import Actor
from cases.workflows import values
from cases.workflows.billing import claim_decisions, claim_replies, posting, rerating, settlements
from cases.workflows.change import AccountChange
from cases.workflows.letters import issuing, statement_workbook, wording
from cases.workflows.letters.issuing import BY_EMAIL, Delivery
from cases.workflows.step import step
from tariffs.calendar import add_months, spell
from tariffs.errors import Refusal
from tariffs.terms import dollars

Kind, State = Adjustment.Kind, Adjustment.State


def check_approval(actor: Actor, adjustment: Adjustment) -> None:
    """Whatever stands in the way, except the time limit, which a reason can overcome."""
    posting.check_approver(actor, adjustment)
    if adjustment.kind == Kind.WRITE_OFF and adjustment.invoice and adjustment.amount:
        unpaid = receivable.balance(adjustment.invoice)
        if unpaid < -adjustment.amount:
            raise Refusal(f"Only {dollars(unpaid)} of invoice {adjustment.invoice} is now unpaid.")


def out_of_time(adjustment: Adjustment, today: date) -> Refusal | None:
    """Why a charge for a past period can be posted only with a reason."""
    billed_on, limit = _bill_date(adjustment), time_limits.limit_on(adjustment.account, today)
    if not (billed_on and limit and today > limit.last_day(billed_on)):
        return None
    return Refusal(
        f"{adjustment.number} is out of time: the last day to bill {adjustment.subject} was "
        f"{spell(limit.last_day(billed_on))}. To post it anyway, give a reason, such as a "
        "tolling agreement.",
        clause=limit.clause,
        field="reason",
    )


def age_warning(adjustment: Adjustment, today: date) -> str:
    """For a charge on an old period, where neither the tariff nor the company sets a limit."""
    billed_on = _bill_date(adjustment)
    if not billed_on or today <= add_months(billed_on, time_limits.WARN_AFTER_MONTHS):
        return ""
    if time_limits.limit_on(adjustment.account, today):
        return ""
    return (
        f"{adjustment.subject} was billed over two years ago, on {spell(billed_on)}. Check that "
        "the law still lets you bill it. You can enter a limitation period under Set-up."
    )


def approve(
    actor: Actor, adjustments: Iterable[Adjustment], delivery: Delivery = BY_EMAIL, reason: str = ""
) -> list[Notice]:
    """Post all of these or none, with one statement for each account and case.

    Approving any part of a settlement, or of a reply to several claims, approves all of it.
    """
    by_account: dict[Account, set[int]] = defaultdict(set)
    settled, replies = set(), {}
    for adjustment in adjustments:
        if adjustment.settlement:
            settled.add(adjustment.settlement)
        elif reply := claim_replies.waiting(adjustment.claim):
            replies[reply] = adjustment
        else:
            by_account[adjustment.account].add(adjustment.pk)
    reason = reason.strip()
    with transaction.atomic():
        # Posting a settlement or a reply redrafts what depends on it, such as a late charge.
        others = [pk for pks in by_account.values() for pk in pks] if settled or replies else []
        were_drafts = set(Adjustment.objects.filter(pk__in=others, state=State.DRAFT))
        letters = [settlements.approve(actor, s, delivery) for s in sorted(settled, key=str)]
        letters += [_post_reply(actor, credit, delivery) for credit in replies.values()]
        for account in sorted(by_account, key=lambda account: account.pk):  # one lock order
            with step(actor, account, access.APPROVERS) as change:
                found = change.account.adjustments.filter(pk__in=by_account[account])
                chosen = [_as_redrafted(a) if a in were_drafts else a for a in found]
                letters += _post_all(change, chosen, delivery, reason)
    return letters


@transaction.atomic
def decline(actor: Actor, adjustment: Adjustment, reason: str) -> None:
    """Turn a draft down. The same sum is not drafted again; a declined credit reopens its claim."""
    if adjustment.settlement:
        settlements.decline(actor, adjustment.settlement, reason)
        return
    reply = claim_replies.lock_waiting(adjustment.claim)
    with step(actor, adjustment.account, access.APPROVERS) as change:
        adjustment.refresh_from_db()
        posting.check_draft(adjustment)
        posting.turn_down(change, adjustment, values.words(reason))
        if adjustment.claim and not adjustment.follows_id:
            claim_decisions.reopen(change, adjustment.claim, "its credit was not approved.")
    if reply:
        claim_replies.release(actor, reply)


def can_apply(credit: Adjustment) -> bool:
    is_credit = credit.state == State.POSTED and (credit.amount or 0) < 0
    return is_credit and credit.kind == Kind.RERATE and not credit.reduces_invoice


def apply_credit(actor: Actor, credit: Adjustment) -> None:
    """Have a credit from release 1 reduce its period's invoice, as a new one would."""
    with step(actor, credit.account, access.APPROVERS) as change:
        credit.refresh_from_db()
        if not can_apply(credit):
            raise Refusal(f"{credit.number} is not a posted credit that waits to be applied.")
        if not (invoice := posting.invoice_for(change, credit.period)):
            raise Refusal(f"{credit.subject} has no invoice on file.")
        Adjustment.objects.filter(pk=credit.pk).update(reduces_invoice=True, applied_to=invoice)
        change.invoices.add(invoice.pk)
        change.close_tasks(Task.Kind.APPLY_CREDIT, adjustment=credit)
        change.log("credit_applied", f"{credit} now reduces invoice {invoice}.", subject=credit)


def rerate_account(actor: Actor, account: Account) -> None:
    with step(actor, account, access.WORKERS) as change:
        rerating.rerate(change, actor.user)


def _bill_date(adjustment: Adjustment) -> date | None:
    """When the period was billed, if the adjustment bills it more."""
    period, account = adjustment.period, adjustment.account
    if not (period and adjustment.amount and adjustment.amount > 0):
        return None
    if adjustment.kind not in (Kind.RERATE, Kind.CORRECTION, Kind.MANUAL):
        return None
    dates = [i.billed_on for i in account.invoices.all() if i.period == period and not i.voided_at]
    return min(dates, default=period.billed_on(account.bill_day))


def _as_redrafted(chosen: Adjustment) -> Adjustment:
    """The draft that now stands for one that was chosen, if the sum is still the one approved."""
    if chosen.state != State.SUPERSEDED:
        return chosen
    same = chosen.account.adjustments.filter(
        state=State.DRAFT,
        kind=chosen.kind,
        period=chosen.period,
        invoice=chosen.invoice_id,
        claim=chosen.claim_id,
        amount=chosen.amount,
    )
    if redrafted := same.first():
        return redrafted
    raise Refusal(
        f"{chosen.number} changes once the others are posted. Select them again without it."
    )


def _post_reply(actor: Actor, chosen: Adjustment, delivery: Delivery) -> Notice:
    """Post every credit of the reply that `chosen` is in. The reply is their statement."""
    reply = claim_replies.lock_waiting(chosen.claim)
    chosen.refresh_from_db()
    posting.check_draft(chosen)
    assert reply
    credits = claim_replies.draft_credits(reply).select_related("account").order_by("account", "pk")
    for account, its_credits in groupby(credits, lambda credit: credit.account):
        with step(actor, account, access.APPROVERS) as change:
            for credit in its_credits:
                assert credit.claim
                check_approval(actor, credit)
                posting.post(change, credit, reply)
                claim_decisions.follow_posting(change, credit.claim, credit)
    claim_replies.release(actor, reply, None if delivery == BY_EMAIL else delivery)
    return reply


def _post_all(
    change: AccountChange, chosen: list[Adjustment], delivery: Delivery, reason: str
) -> list[Notice]:
    chosen.sort(key=lambda adjustment: (str(adjustment.period or ""), adjustment.pk))
    by_case = defaultdict(list)
    for adjustment in chosen:
        check_approval(change.actor, adjustment)
        if not reason and (refusal := out_of_time(adjustment, change.today)):
            raise refusal
        if adjustment.kind != Kind.WRITE_OFF:  # the company's own affair, which needs no letter
            by_case[adjustment.case].append(adjustment)
    statements = []
    for case, batch in by_case.items():
        letter, workbook = wording.statement(batch), statement_workbook.enclose(change, batch, case)
        statements.append(issuing.send(change, letter, delivery, case=case, enclosure=workbook))
        for adjustment in batch:
            posting.post(change, adjustment, statements[-1], reason)
            if adjustment.claim:
                claim_decisions.follow_posting(change, adjustment.claim, adjustment)
    for write_off in (a for a in chosen if a.kind == Kind.WRITE_OFF):
        check_approval(change.actor, write_off)  # again, after the others have had their effect
        posting.post(change, write_off, None, reason)
    return statements
