"""Invoices and payments, as the billing system reports them."""

from datetime import date
from decimal import Decimal
from typing import Any

from cases import access
from cases.access import Actor
from cases.models import Account, Deadline, Invoice, Payment, Upload
from cases.workflows import clocks, values
from cases.workflows.step import step
from cases.workflows.work import Work
from tariffs import payments
from tariffs.calendar import add_months, spell
from tariffs.errors import Refusal
from tariffs.periods import Period
from tariffs.terms import dollars


def record_invoice(
    actor: Actor, account: Account, number: str, amount: Decimal, **details: Any
) -> Invoice:
    """`details` are those of `add_invoice`."""
    with step(actor, account, access.WORKERS) as work:
        return add_invoice(work, number, amount, **details)


def add_invoice(
    work: Work,
    number: str,
    amount: Decimal,
    on: date | None = None,
    due: date | None = None,
    period: Period | None = None,
    local_taxes: Decimal = Decimal(0),
    final: bool = False,
    source: Upload | None = None,
) -> Invoice:
    """Unless told otherwise, it bills the period that ended before its date."""
    account, on = work.account, work.dated(on)
    revision = account.tariff.revision_on(on)
    rules = revision.pack.rules
    if not rules.billing:
        raise Refusal("This tariff has no billing rules.")
    number = values.words(number, "number", 40)
    if account.invoices.live().filter(number=number).exists():
        raise Refusal(f"This account already has an invoice {number}.", field="number")
    # An invoice can allow more time than the tariff does, but never less.
    by_tariff = payments.due_date(rules.billing.due, rules.conventions, on)
    due = max(filter(None, (due, by_tariff)), default=None)
    if not due or due < on:
        reason = "The invoice needs its own due date, on or after its bill date."
        raise Refusal(reason, clause=rules.billing.due.clause, field="due")
    amount = values.money(amount, zero=True)
    if values.money(local_taxes, "local_taxes", zero=True) > amount:
        raise Refusal("The local taxes are more than the invoice.", field="local_taxes")
    invoice = account.invoices.create(
        number=number,
        billed_on=on,
        due_on=due,
        period=period or account.period_of(on) - 1,
        amount=amount,
        local_taxes=local_taxes,
        final=final,
        revision=revision,
        source=source,
        **work.stamp,
    )
    clocks.watch(
        work, Deadline.Kind.PAYMENT, due, rules.billing.due, invoice=invoice, owed_by="customer"
    )
    if months := rules.billing.claims.within_months:
        last = add_months(on, months)
        clocks.watch(work, Deadline.Kind.OBJECTION, last, rules.billing.claims, invoice=invoice)
    work.invoices[invoice.pk] = invoice
    work.log(
        "invoice_recorded",
        f"Invoice {number} of {spell(on)} for {dollars(amount)} is due {spell(due)}.",
        subject=invoice,
        clause=rules.billing.due.clause,
        after={"amount": amount, "due": due},
    )
    return invoice


def record_payment(
    actor: Actor, invoice: Invoice, amount: Decimal, *, on: date | None = None, reference: str = ""
) -> Payment:
    with step(actor, invoice.account, access.WORKERS) as work:
        return add_payment(work, invoice, amount, on, reference)


def add_payment(
    work: Work,
    invoice: Invoice,
    amount: Decimal,
    on: date | None = None,
    reference: str = "",
    source: Upload | None = None,
) -> Payment:
    invoice = touch(work, invoice)
    payment = invoice.payments.create(
        received_on=work.dated(on, invoice.billed_on),
        amount=values.money(amount),
        reference=reference.strip() and values.words(reference, "reference", 60),
        source=source,
        **work.stamp,
    )
    summary = f"Invoice {invoice} was paid {payment}."
    work.log("payment_recorded", summary, subject=payment, after={"amount": payment.amount})
    return payment


def void(actor: Actor, entry: Invoice | Payment, reason: str) -> None:
    """Strike out an invoice or a payment that was entered by mistake."""
    invoice = entry if isinstance(entry, Invoice) else entry.invoice
    with step(actor, invoice.account, access.WORKERS) as work:
        strike_out(work, entry, values.words(reason))


def strike_out(work: Work, entry: Invoice | Payment, reason: str) -> None:
    entry.refresh_from_db()
    if entry.voided_at:
        raise Refusal("This is already void.")
    if isinstance(entry, Payment):
        what = f"The payment of {entry} on invoice {touch(work, entry.invoice)}"
    elif entry.payments.live().exists() or entry.claims.exclude(state="withdrawn").exists():
        raise Refusal(f"Invoice {entry} has payments or claims. Void or withdraw those first.")
    else:
        what, work.invoices[entry.pk] = f"Invoice {entry}", entry
    work.void(entry)
    action = f"{entry._meta.model_name}_voided"
    work.log(action, f"{what} is void: {reason}", subject=entry, before={"amount": entry.amount})


def assess(actor: Actor, invoice: Invoice) -> None:
    """Draft the late charge that has accrued through today, without waiting for a bill day."""
    with step(actor, invoice.account, access.WORKERS) as work:
        touch(work, invoice)


def touch(work: Work, invoice: Invoice) -> Invoice:
    """A fresh copy of an invoice, whose clock and charges are reassessed as the step ends."""
    fresh = work.account.invoices.live().filter(pk=invoice.pk).first()
    if not fresh:
        raise Refusal(f"Invoice {invoice} is void.", field="invoice")
    work.invoices[fresh.pk] = fresh
    return fresh
