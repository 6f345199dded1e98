"""A small tariff with round rates, and bills under it, so that sums can be worked out by hand."""

from decimal import Decimal

from cases.ledger import receivable
from cases.ledger.balance import PeriodBalance
from cases.models import Invoice
from cases.workflows.billing import bill_lines, invoices
from cases.workflows.billing.bill_lines import Line
from cases.workflows.factors import filings
from tariffs.pack import parse_pack
from tests.world import PIU, D, P

RULES = """
format: 1
id: round-rates
name: Fictional round rates
jurisdiction: intrastate
factors:
  piu:
    clause: '1'
    directions: [originating]
    reports: {clause: '1.1', takes_effect: next_period}
billing:
  due: {clause: '7.1', days: 30}
  late_charge: {clause: '7.2', method: monthly, rate: 0.01, on_refunds: true}
  claims: {clause: '7.3'}
"""
RATES = b"""element,name,unit,bucket,rate,clause
switching,Local switching,minute,,0.02,9.1
transport,Transport,minute_mile,,0.001,9.2
termination,Termination,minute_termination,,0.0005,9.3
port,Trunk port,month,,50,9.4
"""
# 100,000 minutes at a PIU of 40, through an office with 12 miles and 2 terminations: $2,180.
RIGHT = {
    "Local switching": ("intrastate", 60_000, None, "0.02", 1200),
    "Transport": ("intrastate", 60_000, 12, "0.001", 720),
    "Termination": ("intrastate", 60_000, None, "0.0005", 60),
    "Flat rate": ("interstate", 40_000, None, "0.005", 200),
}


def open_account(world, periods="2025-01..2025-03", more_rules="", **fields):
    account = world.account(parse_pack(RULES + more_rules, RATES), "2024-12-01", **fields)
    filings.file_factor(world.actor("2024-12-10"), account, PIU, 40)
    world.usage(account, periods, unknown=100_000)
    return account


def line(element, jurisdiction, quantity, miles, rate, amount):
    miles = miles and Decimal(miles)
    figures = Decimal(quantity), Decimal(rate), Decimal(amount)
    return Line(element, *figures, "EXMPVAXA", "originating", jurisdiction, miles)


def lines(changed=None, extra=()):
    rows = [(name, *row) for name, row in (RIGHT | (changed or {})).items() if row]
    return [line(*row) for row in (*rows, *extra)]


def bill(world, account, period, amount=2180, itemized=None, day=None, **details):
    billed_on = P(period).billed_on()
    actor = world.actor(day or billed_on)
    if itemized:
        amount = sum(row.amount for row in itemized)
    invoice = invoices.record_invoice(
        actor, account, f"I{period}", Decimal(amount), on=billed_on, period=P(period), **details
    )
    if itemized:
        bill_lines.record_lines(actor, invoice, itemized)
    return invoice


def balance(world, account, period, day="2025-12-31"):
    return PeriodBalance(world.ledger(account, D(str(day))), P(period))


def stale_milestones():
    """The invoices whose stored days and overpayment differ from what their dealings give."""
    return [
        invoice
        for invoice in receivable.with_dealings(Invoice.objects.live())
        if receivable.milestones(invoice)
        != (invoice.touched_on, invoice.cleared_on, invoice.overpaid)
    ]
