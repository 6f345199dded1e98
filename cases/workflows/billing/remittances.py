"""A customer's check or transfer, and applying it to invoices and charges."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from cases.ledger import receivable
from cases.models import (
    Adjustment,
    ChargePayment,
    Customer,
    Invoice,
    Remittance,
    Settlement,
    Upload,
)
from cases.record import access, history
from cases.record.access import Actor
from cases.workflows import values
from cases.workflows.billing import invoices
from cases.workflows.change import EARLIEST, AccountChange
from cases.workflows.step import lock_accounts, step
from tariffs.calendar import spell
from tariffs.errors import Refusal
from tariffs.payments import ZERO
from tariffs.terms import dollars


class Advice(NamedTuple):
    """How much of a remittance goes to one invoice, or to one posted charge."""

    pays: Invoice | Adjustment
    amount: Decimal


def record_remittance(
    actor: Actor,
    customer: Customer,
    amount: Decimal,
    *,
    on: date | None = None,
    reference: str = "",
    advice: Sequence[Advice] = (),
    source: Upload | None = None,
) -> Remittance:
    """It follows its advice; with none, it pays the oldest invoices. The rest is unapplied."""
    company = customer.company
    access.require(actor, access.WORKERS, company)
    today = actor.today(company)
    if not EARLIEST <= (on := on or today) <= today:
        raise Refusal(f"The date must be from {spell(EARLIEST)} to today.", field="on")
    with transaction.atomic():
        remittance = customer.remittances.create(
            received_on=on,
            amount=values.money(amount),
            reference=reference.strip() and values.words(reference, "reference", 60),
            source=source,
            known_at=actor.now,
            entered_by=actor.user,
        )
        summary = f"Remittance {remittance}: {dollars(remittance.amount)} from {customer}."
        after = {"received_on": on, "amount": remittance.amount, "reference": remittance.reference}
        history.record(
            actor, company, "remittance_recorded", summary, subject=remittance, after=after
        )
        _apply(actor, remittance, advice, billed_by=on)
    return remittance


def apply_cash(actor: Actor, remittance: Remittance, advice: Sequence[Advice] = ()) -> Remittance:
    """Use what is still unapplied, as advised or else on the oldest invoices."""
    company = remittance.customer.company
    access.require(actor, access.WORKERS, company)
    with transaction.atomic():
        if not _apply(actor, _locked(remittance), advice, billed_by=actor.today(company)):
            raise Refusal("There is no unapplied cash, or no unpaid invoice to apply it to.")
    return remittance


def void_remittance(actor: Actor, remittance: Remittance, reason: str) -> None:
    """Strike out a remittance, such as a check that bounced, with all that it paid."""
    company, reason = remittance.customer.company, values.words(reason)
    access.require(actor, access.WORKERS, company)
    with transaction.atomic():
        remittance = _locked(remittance)
        summary = f"Remittance {remittance} of {dollars(remittance.amount)} is void: {reason}"
        history.record(actor, company, "remittance_voided", summary, subject=remittance)
        lock_accounts(remittance.customer.accounts.values_list("pk", flat=True))
        for payment in remittance.payments.live():
            invoices.void(actor, payment, reason)
        remittance.charge_payments.live().update(voided_at=actor.now)
        remittance.voided_at = actor.now
        remittance.save(update_fields=["voided_at"])


def oldest_first(customer: Customer, cash: Decimal, billed_by: date) -> list[Advice]:
    """How cash with no advice is applied. It passes over what open claims withhold."""
    billed = Invoice.objects.live().filter(account__customer=customer, billed_on__lte=billed_by)
    unpaid = receivable.with_balance(_settled_for(customer, cash, billed)).filter(balance__gt=0)
    advice = []
    for invoice in unpaid.order_by("due", "billed_on", "pk"):
        if not cash:
            break
        payable = receivable.exact(invoice.balance) - receivable.withheld(invoice)
        if (part := min(cash, payable)) > 0:
            advice.append(Advice(invoice, part))
            cash -= part
    return advice


def _settled_for(customer: Customer, cash: Decimal, billed: QuerySet[Invoice]) -> QuerySet[Invoice]:
    """The invoices of a settlement that has exactly this sum left to pay, or else all of them.

    A settlement puts its invoices' due date off, so other bills would take its money first.
    """
    for settlement in customer.settlements.filter(state=Settlement.State.APPROVED).order_by(
        "pay_by", "pk"
    ):
        settled = billed.filter(pk__in=settlement.adjustments.values("invoice"))
        unpaid = receivable.with_balance(settled).filter(balance__gt=0)
        if sum(receivable.exact(invoice.balance) for invoice in unpaid) == cash:
            return settled
    return billed


def _locked(remittance: Remittance) -> Remittance:
    fresh = Remittance.objects.select_for_update(no_key=True).get(pk=remittance.pk)
    if fresh.voided_at:
        raise Refusal(f"Remittance {fresh} is void.")
    return fresh


def _apply(actor: Actor, remittance: Remittance, advice: Sequence[Advice], billed_by: date) -> bool:
    customer, cash = remittance.customer, receivable.unapplied(remittance)
    lock_accounts(customer.accounts.values_list("pk", flat=True))
    advice = advice or oldest_first(customer, cash, billed_by)
    if (advised := sum((values.money(line.amount) for line in advice), ZERO)) > cash:
        text = (
            f"The advice comes to {dollars(advised)}, but there is only {dollars(cash)} to apply."
        )
        raise Refusal(text, field="advice")
    for pays, amount in advice:
        if pays.account.customer_id != customer.pk:
            raise Refusal(f"{pays} is another customer's.", field="advice")
        with step(actor, pays.account, access.WORKERS) as change:
            if isinstance(pays, Adjustment):
                _pay_charge(change, remittance, pays, amount)
            else:
                # Cash that was in hand before the bill pays it on the day that it is billed.
                on = max(remittance.received_on, pays.billed_on)
                invoices.add_payment(
                    change, pays, amount, on, remittance.reference, remittance=remittance
                )
    return bool(advice)


def _pay_charge(
    change: AccountChange, remittance: Remittance, charge: Adjustment, amount: Decimal
) -> None:
    charge.refresh_from_db()
    if not charge.effective_on or charge.applied_to_id or (charge.amount or ZERO) <= 0:
        raise Refusal(
            f"{charge} is not a posted charge that can be paid by itself.", field="advice"
        )
    if amount > (unpaid := receivable.unpaid(charge)):
        raise Refusal(f"Only {dollars(unpaid)} of {charge} is unpaid.", field="advice")
    payment = ChargePayment.objects.create(
        remittance=remittance,
        adjustment=charge,
        received_on=max(remittance.received_on, charge.effective_on),
        amount=amount,
        **change.stamp,
    )
    change.log(
        "charge_paid", f"{charge} was paid {payment}.", subject=charge, after={"amount": amount}
    )
