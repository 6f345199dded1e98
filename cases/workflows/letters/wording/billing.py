"""Letters about money."""

from dataclasses import replace
from decimal import Decimal

from cases.models import (
    Adjustment,
    Audit,
    Deadline,
    Invoice,
    Settlement,
)
from cases.workflows.letters.wording.parts import Kind, Letter, under, when
from tariffs.calendar import spell
from tariffs.terms import clause_list, counted, dollars


def audit_bill(audit: Audit, invoice: Invoice, deadline: Deadline) -> Letter:
    assert audit.ended_on
    return Letter(
        Kind.AUDIT_BILL,
        "Bill for the cost of the audit",
        deadline.clause,
        [
            f"Under {under(deadline.clause)}, you bear the cost of the audit of your "
            f"{audit.case.key.label}, completed on {spell(audit.ended_on)}."
        ],
        required=f"Pay {dollars(invoice.amount)}, citing invoice {invoice.number}.",
        by_when=when(deadline),
        otherwise="The tariff's late-payment charge applies.",
        particulars=[("Invoice", invoice.number), ("Amount", dollars(invoice.amount))],
    )


def settlement(settlement: Settlement, credits: list[Adjustment], forgiven: Decimal) -> Letter:
    invoices = counted(len(credits), "invoice")
    credited = -sum((credit.amount or Decimal(0) for credit in credits), Decimal(0))
    these, their = ("this invoice", "its") if len(credits) == 1 else ("these invoices", "their")
    late = "Late charges already due remain payable."
    if not settlement.keeps_late_charges:
        late = f"We forgive {their} late charges" + (
            f" of {dollars(forgiven)}." if forgiven else "."
        )
    letter = Letter(
        Kind.SETTLEMENT,
        f"Settlement of {invoices}",
        "",
        [
            f"This confirms settlement {settlement} of {these}, listed below. You pay "
            f"{dollars(settlement.pays)}, and we credit the other {dollars(credited)}. {late}",
            f"Any claim of yours on {these} is closed. Each of us releases the other from any "
            f"further charge, credit or claim for the usage billed on {these}.",
            *filter(None, [settlement.terms]),
        ],
        particulars=[
            (f"Invoice {credit.invoice}", f"BAN {credit.account}. {credit.trace['terms']}.")
            for credit in credits
        ],
    )
    if not settlement.pays:
        return letter
    return replace(
        letter,
        required=f"Pay {dollars(settlement.pays)}, citing settlement {settlement}.",
        by_when=f"No later than {spell(settlement.pay_by)}.",
        otherwise="We may undo this settlement and its release, and late charges run again.",
    )


def settlement_undone(settlement: Settlement, reversals: list[Adjustment]) -> Letter:
    return Letter(
        Kind.SETTLEMENT_UNDONE,
        f"Settlement {settlement} is undone",
        "",
        [
            f"We have undone settlement {settlement}, with its release. Its credits are reversed "
            "as shown below, and any claim that it closed is open again.",
            reversals[0].trace["why"],
        ],
        particulars=[
            (
                f"Invoice {row.invoice}",
                f"BAN {row.account}. {dollars(row.amount or Decimal(0))} is owed again.",
            )
            for row in reversals
        ],
    )


def statement(adjustments: list[Adjustment]) -> Letter:
    """The arithmetic itself is drawn from the posted adjustments, which never change."""
    net = sum((adjustment.amount or Decimal(0) for adjustment in adjustments), Decimal(0))
    result = f"a charge of {dollars(net)}" if net > 0 else f"a credit of {dollars(-net)}"
    return Letter(
        Kind.ADJUSTMENT_STATEMENT,
        "Adjustment statement",
        clause_list([adjustment.clause for adjustment in adjustments]),
        [
            f"We have adjusted your account as shown below. The net result is "
            f"{result if net else 'zero'}, which will appear on your next bill. The reasons "
            "follow, and every line of the arithmetic is in our customer portal."
        ],
    )
