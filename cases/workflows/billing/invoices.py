"""Invoices and payments, as the billing system reports them."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.forms import model_to_dict

from cases.models import Account, Adjustment, Deadline, Invoice, Payment, Remittance, Task, Upload
from cases.record import access
from cases.record.access import Actor
from cases.workflows import values
from cases.workflows.billing import posting
from cases.workflows.change import AccountChange, logging_together
from cases.workflows.deadlines import clocks
from cases.workflows.step import step
from sheets.codes import Codes
from tariffs import payments
from tariffs.calendar import spell
from tariffs.errors import Refusal
from tariffs.payments import ZERO
from tariffs.periods import Period
from tariffs.schema import Billing
from tariffs.terms import dollars

ON_ONE_INVOICE = (Adjustment.Kind.MANUAL, Adjustment.Kind.WRITE_OFF, Adjustment.Kind.SETTLEMENT)


def record_invoice(
    actor: Actor, account: Account, number: str, amount: Decimal, **details: Any
) -> Invoice:
    """`details` are those of `draw_up`."""
    with step(actor, account, access.WORKERS) as change:
        return add_invoice(change, number, amount, **details)


def add_invoice(
    change: AccountChange, number: str, amount: Decimal, *args: Any, **details: Any
) -> Invoice:
    """The other arguments are those of `draw_up`."""
    invoice = draw_up(change, number, amount, *args, **details)
    if same := find_invoice(change.account, invoice.number):
        raise Refusal(f"This account already has an invoice {same}.", field="number")
    add_invoices(change, [invoice])
    return invoice


def draw_up(
    change: AccountChange,
    number: str,
    amount: Decimal,
    on: date | None = None,
    due: date | None = None,
    period: Period | None = None,
    local_taxes: Decimal = Decimal(0),
    final: bool = False,
    source: Upload | None = None,
    other_charges: Decimal | None = None,
    carried_adjustments: Decimal = ZERO,
) -> Invoice:
    """An unsaved invoice, checked in all but whether its number is taken.

    Unless told otherwise, it bills the period that ended before its date.
    """
    account, on = change.account, change.dated(on)
    revision = account.tariff.revision_on(on)
    rules = revision.pack.rules
    if not rules.billing:
        raise Refusal("This tariff has no billing rules.")
    number = values.words(number, "number", 40)
    # An invoice can allow more time than the tariff does, but never less.
    by_tariff = payments.due_date(rules.billing.due, rules.conventions, on)
    due = max(filter(None, (due, by_tariff)), default=None)
    if not due or due < on:
        reason = "The invoice needs its own due date, on or after its bill date."
        raise Refusal(reason, clause=rules.billing.due.clause, field="due")
    amount = values.money(amount, zero=True)
    if values.money(local_taxes, "local_taxes", zero=True) > amount:
        raise Refusal("The local taxes are more than the invoice.", field="local_taxes")
    invoice = Invoice(
        account=account,
        number=number,
        billed_on=on,
        due_on=due,
        period=period or account.period_of(on) - 1,
        amount=amount,
        local_taxes=local_taxes,
        final=final,
        revision=revision,
        source=source,
        **change.stamp,
    )
    _divide(invoice, other_charges, carried_adjustments)
    return invoice


def add_invoices(change: AccountChange, invoices: Sequence[Invoice]) -> None:
    """Store what `draw_up` made. The caller has seen to it that their numbers are new."""
    if not invoices:
        return
    Invoice.objects.bulk_create(invoices)
    Deadline.objects.bulk_create(clock for each in invoices for clock in _clocks(change, each))
    posting.apply_waiting_credits(change, (invoice.period for invoice in invoices))
    change.needs_rerating = True  # which also audits the bills
    change.invoices |= {invoice.pk for invoice in invoices}
    with logging_together(change):
        for invoice in invoices:
            change.log(
                "invoice_recorded",
                f"Invoice {invoice} of {spell(invoice.billed_on)} for {dollars(invoice.amount)} "
                f"is due {spell(invoice.due_on)}.",
                subject=invoice,
                clause=_billing(invoice).due.clause,
                after={"amount": invoice.amount, "due": invoice.due_on},
            )


def _clocks(change: AccountChange, invoice: Invoice) -> Iterator[Deadline]:
    rules, due = _billing(invoice), invoice.due_on
    yield clocks.draw_up(
        change, Deadline.Kind.PAYMENT, due, rules.due, invoice=invoice, owed_by="customer"
    )
    if last := payments.last_day_to_claim(rules.claims, invoice.billed_on, due):
        yield clocks.draw_up(change, Deadline.Kind.OBJECTION, last, rules.claims, invoice=invoice)


def _billing(invoice: Invoice) -> Billing:
    rules = invoice.revision.pack.rules.billing
    assert rules  # or `draw_up` would have refused
    return rules


def find_invoice(account: Account, number: str) -> Invoice | None:
    """By its number, whatever its case or leading zeros."""
    found = Codes(account.invoices.live().values_list("pk", "number")).matches(number)
    return account.invoices.get(pk=min(found)) if found else None


def itemize(
    actor: Actor,
    invoice: Invoice,
    other_charges: Decimal = ZERO,
    carried_adjustments: Decimal = ZERO,
) -> Invoice:
    """Say how much of an invoice is not usage, which confirms that the rest is."""
    with step(actor, invoice.account, access.WORKERS) as change:
        invoice = touch(change, invoice)
        set_parts(change, invoice, other_charges, carried_adjustments)
    return invoice


def set_parts(
    change: AccountChange, invoice: Invoice, other_charges: Decimal, carried: Decimal
) -> None:
    parts = ["other_charges", "carried_adjustments"]
    before = model_to_dict(invoice, parts)
    _divide(invoice, other_charges, carried)
    invoice.save(update_fields=parts)
    change.needs_rerating = True
    summary = f"{dollars(invoice.usage_amount)} of invoice {invoice} is confirmed as usage."
    after = model_to_dict(invoice, parts)
    change.log(
        "invoice_itemized", summary, subject=invoice, before=before, after=after, internal=True
    )


def _divide(invoice: Invoice, other_charges: Decimal | None, carried: Decimal) -> None:
    if other_charges is not None:
        invoice.other_charges = values.money(other_charges, "other_charges", zero=True)
    invoice.carried_adjustments = values.signed_money(carried, "carried_adjustments", zero=True)
    if invoice.usage_amount < 0:
        raise Refusal("These parts come to more than the invoice.", field="other_charges")


def record_payment(
    actor: Actor, invoice: Invoice, amount: Decimal, *, on: date | None = None, reference: str = ""
) -> Payment:
    with step(actor, invoice.account, access.WORKERS) as change:
        return add_payment(change, invoice, amount, on, reference)


def add_payment(
    change: AccountChange,
    invoice: Invoice,
    amount: Decimal,
    on: date | None = None,
    reference: str = "",
    source: Upload | None = None,
    remittance: Remittance | None = None,
) -> Payment:
    invoice = touch(change, invoice)
    payment = invoice.payments.create(
        received_on=change.dated(on, invoice.billed_on),
        amount=values.money(amount),
        reference=reference.strip() and values.words(reference, "reference", 60),
        source=source,
        remittance=remittance,
        **change.stamp,
    )
    summary = f"Invoice {invoice} was paid {payment}."
    change.log("payment_recorded", summary, subject=payment, after={"amount": payment.amount})
    return payment


def void(actor: Actor, entry: Invoice | Payment, reason: str) -> None:
    """Strike out an invoice or a payment that was entered by mistake."""
    invoice = entry if isinstance(entry, Invoice) else entry.invoice
    with step(actor, invoice.account, access.WORKERS) as change:
        strike_out(change, entry, values.words(reason))


def strike_out(change: AccountChange, entry: Invoice | Payment, reason: str) -> None:
    entry.refresh_from_db()
    if entry.voided_at:
        raise Refusal("This is already void.")
    if isinstance(entry, Payment):
        what = f"The payment of {entry} on invoice {touch(change, entry.invoice)}"
    elif entry.payments.live().exists() or entry.claims.exclude(state="withdrawn").exists():
        raise Refusal(f"Invoice {entry} has payments or claims. Void or withdraw those first.")
    elif entry.adjustments.filter(kind__in=ON_ONE_INVOICE, state__in=["draft", "posted"]).exists():
        raise Refusal(f"Invoice {entry} has been adjusted by hand, written off or settled.")
    else:
        what = f"Invoice {entry}"
        change.invoices.add(entry.pk)
    change.void(entry)
    if isinstance(entry, Invoice):
        entry.credits.update(applied_to=None)
        posting.apply_waiting_credits(change, [entry.period])
        change.close_tasks(Task.Kind.SAME_INVOICE, invoice=entry)
    action = f"{entry._meta.model_name}_voided"
    change.log(action, f"{what} is void: {reason}", subject=entry, before={"amount": entry.amount})


def assess(actor: Actor, invoice: Invoice) -> None:
    """Draft the late charge that has accrued through today, without waiting for a bill day."""
    with step(actor, invoice.account, access.WORKERS) as change:
        touch(change, invoice)


def touch(change: AccountChange, invoice: Invoice) -> Invoice:
    """A fresh copy of an invoice, whose clock and charges are reassessed as the step ends."""
    fresh = change.account.invoices.live().filter(pk=invoice.pk).first()
    if not fresh:
        raise Refusal(f"Invoice {invoice} is void.", field="invoice")
    change.invoices.add(fresh.pk)
    return fresh
