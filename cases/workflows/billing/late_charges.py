"""An invoice's payment clock, its late charge, and interest on what was overpaid."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal

from cases.ledger import receivable
from cases.ledger.receivable import PAYABLE
from cases.models import Account, Adjustment, Deadline, Invoice, Task
from cases.workflows.billing import drafts
from cases.workflows.change import AccountChange
from cases.workflows.deadlines import clocks
from tariffs import payments
from tariffs.payments import ZERO, Dated, Portion
from tariffs.terms import dollars

Kind, State = Adjustment.Kind, Adjustment.State


def watch_payments(changes: Sequence[AccountChange]) -> dict[int, list[Invoice]]:
    """Bring the clocks of the invoices just touched up to today. Returns them by account."""
    touched = _load({pk for change in changes for pk in change.invoices})
    for change in changes:
        invoices = touched[change.account.pk]
        for invoice in invoices:
            _watch_payment(change, invoice)
        theirs = (deadline for invoice in invoices for deadline in invoice.deadlines.all())
        clocks.settle_lapsed(change, theirs)
    _keep_milestones(invoice for invoices in touched.values() for invoice in invoices)
    return touched


def assess_all(changes: Sequence[AccountChange], loaded: dict[int, list[Invoice]]) -> None:
    """Assess each change's invoices, of which some are `loaded` already."""
    wanted = {pk for change in changes for pk in change.invoices}
    rest = _load(wanted - {invoice.pk for invoices in loaded.values() for invoice in invoices})
    redrafted = drafts.Batch()
    for change in changes:
        for invoice in (*loaded[change.account.pk], *rest[change.account.pk]):
            for draft in _assess(change, invoice):
                redrafted.replace(change, draft, change.prepared_by)
        change.invoices.clear()
    redrafted.store()


def credited_on_claims(invoice: Invoice) -> Decimal:
    """What claims against its late charge have been allowed."""
    return sum((claim.credit for claim in invoice.claims.all() if claim.on_late_charge), ZERO)


def _load(ids: set[int]) -> dict[int, list[Invoice]]:
    """As they stand now, by account and oldest first."""
    found = defaultdict(list)
    if ids:
        invoices = Invoice.objects.filter(pk__in=ids).order_by("billed_on", "pk")
        for invoice in receivable.with_dealings(invoices).prefetch_related("deadlines"):
            found[invoice.account_id].append(invoice)
    return found


def _keep_milestones(invoices: Iterable[Invoice]) -> None:
    moved = defaultdict(list)
    for invoice in invoices:
        reached = receivable.milestones(invoice)
        if reached != (invoice.touched_on, invoice.cleared_on, invoice.overpaid):
            moved[reached].append(invoice.pk)
    for reached, ids in moved.items():
        Invoice.objects.filter(pk__in=ids).update(**reached._asdict())


def _payment_clocks(invoice: Invoice) -> list[Deadline]:
    return [deadline for deadline in invoice.deadlines.all() if deadline.kind in PAYABLE]


def _watch_payment(change: AccountChange, invoice: Invoice) -> None:
    if invoice.voided_at:
        for deadline in invoice.deadlines.all():
            clocks.cancel(change, deadline)
        return
    for deadline in _payment_clocks(invoice):
        clocks.answer(change, deadline, _settled_on(invoice))
    if settlement := receivable.settlement_of(invoice):
        unpaid = change.account.deadlines.filter(kind__in=PAYABLE, status="missed", done_on=None)
        if not unpaid.filter(invoice__adjustments__settlement=settlement).exists():
            change.close_tasks(Task.Kind.CHASE_SETTLEMENT, settlement=settlement)


def _is_settled_history(account: Account, invoice: Invoice) -> bool:
    """Paid before the account's first load, so any late charge was the billing system's to make."""
    through = account.history_through
    if not through or invoice.billed_on > through:
        return False
    return (_settled_on(invoice) or date.max) <= through


def _settled_on(invoice: Invoice) -> date | None:
    owed = invoice.amount
    credits = map(receivable.as_dated, receivable.credits(invoice))
    for on, amount in sorted(
        [Dated(invoice.billed_on, ZERO), *receivable.receipts(invoice), *credits]
    ):
        owed -= amount
        if owed <= 0:
            return on
    return None


def _assess(change: AccountChange, invoice: Invoice) -> Iterator[drafts.Wanted]:
    rules = invoice.revision.pack.rules.billing
    if not rules:
        return
    clock = next(iter(_payment_clocks(invoice)), None)
    due = clock.due if clock else invoice.due_on
    paid, credits = receivable.receipts(invoice), receivable.credits(invoice)
    credited, settlement = (
        list(map(receivable.as_dated, credits)),
        receivable.settlement_of(invoice),
    )
    rule = rules.late_charge
    late: list[Portion] = []
    overpaid: list[Portion] = []
    exempt = (invoice.final and not rule.on_final_bill) or (clock and clock.awaits_receipt)
    if not (invoice.voided_at or exempt or _is_settled_history(change.account, invoice)):
        chargeable = invoice.amount - (invoice.local_taxes if rule.less_local_taxes else 0)
        late = payments.late_portions(
            rules.claims,
            chargeable,
            due,
            change.today,
            paid,
            credited,
            receivable.withheld(invoice, rightly=True),
        )
    if rule.on_refunds and not invoice.voided_at:
        earning = [credit.kind == Kind.CLAIM_CREDIT for credit in credits]
        refunded = zip(credited, earning, strict=True)
        overpaid = payments.overpaid_portions(
            invoice.amount, invoice.due_on if settlement else due, paid, refunded
        )
    standing = [a for a in invoice.adjustments.all() if a.state != State.SUPERSEDED]
    if settlement and settlement.approved_on:  # which disposed of the late charges until then
        since = settlement.approved_on
        standing = [a for a in standing if a.kind != Kind.LATE_CHARGE or a.drafted_on > since]
    for kind, portions in ((Kind.LATE_CHARGE, late), (Kind.REFUND_INTEREST, overpaid)):
        earlier = [adjustment for adjustment in standing if adjustment.kind == kind]
        if portions or earlier:
            credited_sum = ZERO if settlement else credited_on_claims(invoice)
            yield _wanted(change, invoice, kind, portions, earlier, credited_sum)


def _wanted(
    change: AccountChange,
    invoice: Invoice,
    kind: str,
    portions: list[Portion],
    earlier: list[Adjustment],
    credited: Decimal,
) -> drafts.Wanted:
    pack, company = invoice.revision.pack, change.account.company
    assert pack.rules.billing
    rule = pack.rules.billing.late_charge
    method, rate = (
        (rule.method, rule.rate) if rule.method else (company.late_method, company.late_rate)
    )
    steps: list[str] = []
    amount, missing = None, []
    if portions and rate is None:
        missing = ["This tariff gives no late rate. Enter one under Set-up, Edit the procedures."]
    elif (accrued := payments.interest(method, rate or ZERO, portions)) is None:
        missing = [drafts.TOO_LARGE]
    elif kind == Kind.LATE_CHARGE:
        amount, steps = _remainder(accrued, earlier, 1, credited)
        steps = [*_exemptions(invoice, portions), *steps]
    else:
        amount, steps = _remainder(accrued, earlier, -1, ZERO)
    what = "Late charge" if kind == Kind.LATE_CHARGE else "Interest on the refund"
    fields = {
        "kind": kind,
        "invoice": invoice,
        "reason": f"{what} on invoice {invoice.number}.",
        "clause": rule.clause,
        "trace": {"steps": steps, "missing": missing, "readings": pack.cite(rule.readings)},
    }
    return drafts.Wanted(earlier, amount, fields)


def _remainder(
    accrued: payments.Interest, earlier: list[Adjustment], sign: int, credited: Decimal
) -> tuple[Decimal, list[str]]:
    """What is still to post. A sum waived, or credited on a claim, is not charged or paid again."""
    standing = sign * drafts.total(earlier, State.POSTED) - credited
    waived = max(sign * drafts.total(earlier, State.DECLINED), ZERO) + credited
    owed = accrued.amount - standing
    net = f", net of {dollars(credited)} credited on claims" if credited else ""
    steps = [*accrued.steps, f"Less what is already posted{net}: {dollars(standing)}"]
    steps += [f"Less what was waived: {dollars(waived)}"] if waived and owed > 0 else []
    return sign * (max(owed - waived, ZERO) if owed > 0 else owed), steps


def _exemptions(invoice: Invoice, portions: list[Portion]) -> list[str]:
    """Why less bears the charge than did before."""
    if withheld := receivable.withheld(invoice, rightly=True):
        return [
            f"{dollars(withheld)} is withheld under an open claim. Its late charge waits for the "
            "decision, and is then drafted on whatever is denied."
        ]
    return [] if portions else ["No part of the invoice now bears a late charge."]
