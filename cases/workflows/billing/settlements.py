"""Settling invoices for less than their balances, and undoing a settlement that was not paid."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction

from cases.ledger import receivable
from cases.models import (
    Account,
    Adjustment,
    Case,
    ChargePayment,
    Claim,
    Invoice,
    Notice,
    Settlement,
    Task,
)
from cases.record import access
from cases.record.access import Actor
from cases.workflows import values
from cases.workflows.billing import claim_decisions, claims, drafts, invoices, late_charges, posting
from cases.workflows.casework import noncompliance
from cases.workflows.change import AccountChange
from cases.workflows.deadlines import clocks
from cases.workflows.factors import disputes
from cases.workflows.letters import issuing, wording
from cases.workflows.letters.issuing import BY_EMAIL, Delivery
from cases.workflows.step import bring_up_to_date, lock_accounts, step
from tariffs import payments
from tariffs.calendar import add_months, spell
from tariffs.errors import Refusal
from tariffs.payments import ZERO
from tariffs.terms import dollars

Kind, State = Adjustment.Kind, Settlement.State


class Share(NamedTuple):
    """One invoice's part in a settlement."""

    invoice: Invoice
    balance: Decimal
    credit: Decimal
    late_charges: Decimal  # posted, and neither paid nor credited

    @property
    def pays(self) -> Decimal:
        return max(self.balance, ZERO) - self.credit


def spread(chosen: Collection[Invoice], pays: Decimal) -> list[Share]:
    """Credit what is not paid, in proportion to the balances. Odd cents go to the oldest."""
    ordered = sorted(set(chosen), key=lambda invoice: (invoice.billed_on, invoice.pk))
    if not ordered:
        raise Refusal("Choose the invoices to settle.", field="invoices")
    if len({invoice.account.customer_id for invoice in ordered}) > 1:
        raise Refusal("A settlement is with one customer.", field="invoices")
    balances = [receivable.balance(invoice) for invoice in ordered]
    owed = [max(balance, ZERO) for balance in balances]
    if values.money(pays, "pays", zero=True) > sum(owed):
        raise Refusal(f"Only {dollars(sum(owed, ZERO))} is unpaid on these invoices.", field="pays")
    credits = payments.spread(sum(owed) - pays, owed)
    late = map(_late_charges_owed, ordered)
    return [Share(*parts) for parts in zip(ordered, balances, credits, late, strict=True)]


def propose(
    actor: Actor,
    invoices: Collection[Invoice],
    pays: Decimal,
    pay_by: date,
    *,
    keeps_late_charges: bool = False,
    cases: Collection[Case] = (),
    terms: str = "",
) -> Settlement:
    """Draft a settlement for approval. Until then it changes nothing."""
    with transaction.atomic():
        lock_accounts(invoice.account_id for invoice in invoices)
        shares = spread(invoices, pays)
        customer = shares[0].invoice.account.customer
        access.require(actor, access.WORKERS, customer.company)
        today = actor.today(customer.company)
        if not today <= pay_by <= add_months(today, 60):
            raise Refusal("The payment date must be from today to five years on.", field="pay_by")
        for case in cases:
            if case.closed_on or case.account.customer_id != customer.pk:
                raise Refusal(f"{case} is not an open case of this customer.", field="cases")
        settlement = customer.settlements.create(
            pays=pays,
            pay_by=pay_by,
            keeps_late_charges=keeps_late_charges,
            terms=terms.strip(),
            drafted_on=today,
        )
        settlement.cases.set(cases)
        for share in shares:
            with step(actor, share.invoice.account, access.WORKERS) as change:
                _draft_share(change, settlement, share)
    return settlement


def approve(actor: Actor, settlement: Settlement, delivery: Delivery = BY_EMAIL) -> Notice:
    """Post a settlement, or its undoing, with one letter for all of its accounts."""
    with transaction.atomic():
        waiting = _waiting(actor, settlement)
        undoing = settlement.state == State.APPROVED
        for draft in waiting:
            posting.check_approver(actor, draft)
        if undoing:
            letter = wording.settlement_undone(settlement, waiting)
        else:
            letter = wording.settlement(
                settlement, waiting, _check_still_true(settlement, waiting, actor)
            )
        today = actor.today(settlement.customer.company)
        for account in _by_account(waiting):  # so that what fell due does so under the old terms
            bring_up_to_date(actor, account)
        with step(actor, waiting[0].account, access.APPROVERS) as change:
            notice = issuing.send(change, letter, delivery)
        if undoing:
            settlement.state, settlement.undone_on = State.UNDONE, today
        else:
            settlement.state, settlement.approved_on, settlement.letter = (
                State.APPROVED,
                today,
                notice,
            )
        settlement.save()
        for account, its_drafts in _by_account(waiting).items():
            with step(actor, account, access.APPROVERS) as change:
                for draft in its_drafts:
                    posting.post(change, draft, notice)
                    if undoing:
                        _restore(change, settlement, draft)
                    else:
                        _release(change, settlement, draft, notice)
        for case in () if undoing else settlement.cases.filter(closed_on=None):
            _close_case(actor, settlement, case)
    return notice


def decline(actor: Actor, settlement: Settlement, reason: str) -> None:
    """Turn down a draft settlement, or the undoing of one."""
    with transaction.atomic():
        for draft in _waiting(actor, settlement):
            with step(actor, draft.account, access.APPROVERS) as change:
                posting.turn_down(change, draft, values.words(reason))
        if settlement.state == State.DRAFT:
            settlement.state = State.DECLINED
            settlement.save()


def undo(actor: Actor, settlement: Settlement, reason: str) -> None:
    """Draft the reversal of a settlement's credits. It is undone when that is approved."""
    access.require(actor, access.WORKERS, settlement.customer.company)
    with transaction.atomic():
        lock_accounts(settlement.adjustments.values_list("account", flat=True))
        settlement.refresh_from_db()
        if settlement.state != State.APPROVED:
            raise Refusal(
                f"Settlement {settlement} is {settlement.state}, so there is nothing to undo."
            )
        if settlement.adjustments.filter(state=Adjustment.State.DRAFT).exists():
            raise Refusal(f"The undoing of settlement {settlement} already awaits approval.")
        reason = values.words(reason)
        for credit in settlement.adjustments.filter(
            kind=Kind.SETTLEMENT, state=Adjustment.State.POSTED
        ):
            with step(actor, credit.account, access.WORKERS) as change:
                amount = credit.amount or ZERO
                drafts.replace(
                    change,
                    [credit],
                    ZERO - amount,
                    actor.user,
                    kind=Kind.SETTLEMENT,
                    settlement=settlement,
                    invoice=credit.invoice,
                    period=credit.period,
                    reason=f"Undoes settlement {settlement}. {reason}",
                    trace=drafts.in_words([f"Credited by {credit}: {dollars(amount)}"], why=reason),
                )


def late_charges_to_forgive(settlement: Settlement) -> Decimal:
    """What approving it would credit beyond its drafts."""
    if settlement.keeps_late_charges or settlement.state != State.DRAFT:
        return ZERO
    settled = Invoice.objects.filter(pk__in=settlement.adjustments.values("invoice"))
    return sum(map(_late_charges_owed, settled), ZERO)


def _late_charges_owed(invoice: Invoice) -> Decimal:
    paid = receivable.total_of(ChargePayment.objects.live().filter(adjustment__invoice=invoice))
    return max(
        receivable.late_charges(invoice) - late_charges.credited_on_claims(invoice) - paid, ZERO
    )


def _check_free(invoice: Invoice, settlement: Settlement) -> None:
    others = Settlement.objects.filter(state__in=[State.DRAFT, State.APPROVED]).exclude(
        pk=settlement.pk
    )
    if other := others.filter(adjustments__invoice=invoice).first():
        raise Refusal(f"Invoice {invoice} is already in settlement {other}.", field="invoices")
    kinds = (Kind.CLAIM_CREDIT, Kind.WRITE_OFF)
    if draft := invoice.adjustments.filter(kind__in=kinds, state=Adjustment.State.DRAFT).first():
        raise Refusal(f"First approve or decline {draft}, on invoice {invoice}.", field="invoices")


def _draft_share(change: AccountChange, settlement: Settlement, share: Share) -> None:
    invoice = invoices.touch(change, share.invoice)
    _check_free(invoice, settlement)
    clock = invoice.deadlines.filter(kind__in=receivable.PAYABLE).first()
    steps = [
        f"Unpaid on the invoice: {dollars(share.balance)}",
        f"Its share of the {dollars(settlement.pays)} to be paid: {dollars(share.pays)}",
    ]
    drafts.replace(
        change,
        [],
        ZERO - share.credit,
        change.actor.user,
        kind=Kind.SETTLEMENT,
        settlement=settlement,
        invoice=invoice,
        period=invoice.period,
        reason=f"Settlement {settlement}, payable by {spell(settlement.pay_by)}.",
        trace=drafts.in_words(
            steps,
            balance=str(share.balance),
            due=str(clock.due if clock else invoice.due_on),
            terms=f"Pay {dollars(share.pays)}; {dollars(share.credit)} is credited",
        ),
    )


def _waiting(actor: Actor, settlement: Settlement) -> list[Adjustment]:
    access.require(actor, access.APPROVERS, settlement.customer.company)
    lock_accounts(settlement.adjustments.values_list("account", flat=True))
    settlement.refresh_from_db()
    if waiting := list(settlement.adjustments.filter(state=Adjustment.State.DRAFT)):
        return waiting
    raise Refusal(f"Settlement {settlement} is already {settlement.state}.")


def _by_account(waiting: list[Adjustment]) -> dict[Account, list[Adjustment]]:
    found = defaultdict(list)
    for draft in waiting:
        found[draft.account].append(draft)
    return found


def _check_still_true(settlement: Settlement, waiting: list[Adjustment], actor: Actor) -> Decimal:
    """Returns the late charges that there are to forgive."""
    again = "Decline this settlement, and draw it up again."
    if settlement.pay_by < actor.today(settlement.customer.company):
        raise Refusal(f"Its payment date, {spell(settlement.pay_by)}, has passed. {again}")
    late = ZERO
    for draft in waiting:
        assert draft.invoice
        _check_free(draft.invoice, settlement)
        if (balance := receivable.balance(draft.invoice)) != Decimal(draft.trace["balance"]):
            raise Refusal(
                f"The balance of invoice {draft.invoice} is now {dollars(balance)}. {again}"
            )
        late += _late_charges_owed(draft.invoice)
    return late


def _release(
    change: AccountChange, settlement: Settlement, credit: Adjustment, letter: Notice
) -> None:
    assert credit.invoice
    invoice = invoices.touch(change, credit.invoice)
    for claim in invoice.claims.filter(state=Claim.State.OPEN):
        claims.close(
            change, claim, Claim.State.RESOLVED, None, f"Closed by settlement {settlement}."
        )
        claim.settlement = settlement
        claim.save(update_fields=["settlement"])
        change.log("claim_settled", f"Settlement {settlement} closed claim {claim}.", subject=claim)
    for clock in invoice.deadlines.filter(
        kind__in=receivable.PAYABLE, due__lt=settlement.pay_by, done_on=None
    ):
        clock.due = settlement.pay_by
        clocks.settle(change, clock)
    if not settlement.keeps_late_charges:
        earlier = list(invoice.adjustments.filter(kind=Kind.LATE_CHARGE))
        owed = _late_charges_owed(invoice)
        forgiven = drafts.replace(
            change,
            earlier,
            -owed,
            None,
            kind=Kind.LATE_CHARGE,
            settlement=settlement,
            invoice=invoice,
            reason=f"Settlement {settlement} forgives the late charges on invoice {invoice}.",
            trace=drafts.in_words([f"Late charges posted and unpaid: {dollars(owed)}"]),
        )
        if forgiven:
            posting.post(change, forgiven, letter)


def _restore(change: AccountChange, settlement: Settlement, reversal: Adjustment) -> None:
    assert reversal.invoice and reversal.follows
    invoice = invoices.touch(change, reversal.invoice)
    for clock in invoice.deadlines.filter(kind__in=receivable.PAYABLE):
        clock.due = date.fromisoformat(reversal.follows.trace["due"])
        clocks.settle(change, clock)
    for claim in invoice.claims.filter(settlement=settlement):
        claim_decisions.reopen(change, claim, f"settlement {settlement} is undone.")
    change.close_tasks(Task.Kind.CHASE_SETTLEMENT, settlement=settlement)


def _close_case(actor: Actor, settlement: Settlement, case: Case) -> None:
    reason = f"It is ended by settlement {settlement}."
    if case.kind == Case.Kind.NONCOMPLIANCE:
        noncompliance.withdraw_notice(actor, case, reason)
    else:
        disputes.withdraw(actor, case.account, case.key, reason)
