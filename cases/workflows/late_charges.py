"""An invoice's payment clock, its late charge, and interest on what was overpaid."""

from datetime import date
from decimal import Decimal

from cases.models import Adjustment, Claim, Deadline, Invoice
from cases.workflows import clocks, drafts
from cases.workflows.work import Work
from tariffs import payments
from tariffs.payments import ZERO, Dated, Portion
from tariffs.terms import dollars

Kind, State = Adjustment.Kind, Adjustment.State
PAYABLE = (Deadline.Kind.PAYMENT, Deadline.Kind.AUDIT_COST)


def receipts(invoice: Invoice) -> list[Dated]:
    return [Dated(p.received_on, p.amount) for p in invoice.payments.all() if not p.voided_at]


def credits(invoice: Invoice) -> list[Dated]:
    return [Dated(c.closed_on, c.credit) for c in invoice.claims.all() if c.closed_on and c.credit]


def balance(invoice: Invoice) -> Decimal:
    """What is still owed of the invoice itself; below zero if it is overpaid."""
    return invoice.amount - sum(part.amount for part in receipts(invoice) + credits(invoice))


def watch_payment(work: Work, invoice: Invoice) -> None:
    if invoice.voided_at:
        for deadline in invoice.deadlines.all():
            clocks.cancel(work, deadline)
        return
    for deadline in invoice.deadlines.filter(kind__in=PAYABLE):
        clocks.answer(work, deadline, _settled_on(invoice))


def assess_all(work: Work) -> bool:
    """Assess the invoices just touched, and on a bill day the overdue. True if any is overdue."""
    overdue = work.account.deadlines.filter(kind__in=PAYABLE, status="missed", done_on=None)
    invoices = list(Invoice.objects.filter(deadlines__in=overdue))
    if work.today.day == work.account.bill_day:
        work.invoices |= {invoice.pk: invoice for invoice in invoices}
    while work.invoices:
        _assess(work, work.invoices.popitem()[1])
    return bool(invoices)


def _settled_on(invoice: Invoice) -> date | None:
    owed = invoice.amount
    for on, amount in sorted(
        [Dated(invoice.billed_on, ZERO), *receipts(invoice), *credits(invoice)]
    ):
        owed -= amount
        if owed <= 0:
            return on
    return None


def _assess(work: Work, invoice: Invoice) -> None:
    rules = invoice.revision.pack.rules.billing
    if not rules:
        return
    clock = invoice.deadlines.filter(kind__in=PAYABLE).first()
    due = clock.due if clock else invoice.due_on
    paid, credited = receipts(invoice), credits(invoice)
    rule = rules.late_charge
    late: list[Portion] = []
    overpaid: list[Portion] = []
    exempt = (invoice.final and not rule.on_final_bill) or (clock and clock.awaits_receipt)
    if not (invoice.voided_at or exempt):
        withheld = sum(
            (c.withheld for c in invoice.claims.all() if c.state == Claim.State.OPEN), ZERO
        )
        chargeable = invoice.amount - (invoice.local_taxes if rule.less_local_taxes else 0)
        late = payments.late_portions(
            rules.claims, chargeable, due, work.today, paid, credited, withheld
        )
    if rule.on_refunds and not invoice.voided_at:
        overpaid = payments.overpaid_portions(invoice.amount, due, paid, credited)
    standing = list(invoice.adjustments.exclude(state=State.SUPERSEDED))
    for kind, portions in ((Kind.LATE_CHARGE, late), (Kind.REFUND_INTEREST, overpaid)):
        earlier = [adjustment for adjustment in standing if adjustment.kind == kind]
        if portions or earlier:
            _draft(work, invoice, kind, portions, earlier)


def _draft(
    work: Work, invoice: Invoice, kind: str, portions: list[Portion], earlier: list[Adjustment]
) -> None:
    pack, company = invoice.revision.pack, work.account.company
    assert pack.rules.billing
    rule = pack.rules.billing.late_charge
    method, rate = (
        (rule.method, rule.rate) if rule.method else (company.late_method, company.late_rate)
    )
    amount, steps, missing = None, [], []
    if portions and rate is None:
        missing = ["This tariff gives no late rate. Enter one in the company's settings."]
    else:
        sign = 1 if kind == Kind.LATE_CHARGE else -1
        accrued = payments.interest(method, rate or ZERO, portions)
        posted = sign * drafts.total(earlier, State.POSTED)
        waived = max(sign * drafts.total(earlier, State.DECLINED), ZERO)
        owed = accrued.amount - posted
        amount = sign * (max(owed - waived, ZERO) if owed > 0 else owed)
        steps = [*accrued.steps, f"Less what is already posted: {dollars(posted)}"]
        steps += [f"Less what was waived: {dollars(waived)}"] if waived and owed > 0 else []
    what = "Late charge" if kind == Kind.LATE_CHARGE else "Interest on the refund"
    drafts.replace(
        work,
        earlier,
        amount,
        work.actor.user,
        kind=kind,
        invoice=invoice,
        reason=f"{what} on invoice {invoice.number}.",
        clause=rule.clause,
        trace={"steps": steps, "missing": missing, "readings": pack.cite(rule.readings)},
    )
