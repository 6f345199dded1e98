"""The demo's call records: a month is imported, studied and billed, and the carrier disputes it.

The study, the comparison and the export are left for the workers, so that the demo starts sooner.
"""

from datetime import timedelta
from decimal import Decimal

from accessaudit.demo import call_files, importing
from cases.models import Account, Case, Claim, Invoice
from cases.models.imports import Import
from cases.record import access
from cases.record.access import Actor
from cases.workflows.billing import claims, invoices
from cases.workflows.casework import evidence
from cases.workflows.company import setup
from cases.workflows.factors import filings
from cases.workflows.imports import batches, comparisons, studies
from cases.workflows.step import step
from tariffs.periods import Period
from tariffs.terms import FactorKey

CALLS, CALLS_AUDITED = 12_000, 1_500
FILED_PIU = 85
SHARE_CLAIMED = Decimal("0.15")
COMPLAINT = "Our records show fewer minutes than were billed. They are attached."


def play(analyst: Actor, carrier: Actor, account: Account, offices: list[str]) -> None:
    company = account.company
    period = account.period_of(analyst.today(company)) - 1
    opening = Actor(analyst.user, company.start_of(period.start()))
    setup.save(opening, account)
    filings.file_factor(opening, account, FactorKey("piu", "originating"), FILED_PIU, basis="order")

    calls = call_files.month_of_calls(period, offices, CALLS)
    ours = call_files.switch_file(calls, period, account.cics)
    batch = importing.finish(analyst, batches.start(analyst, company, Import.Kind.CALLS, [ours]))
    studies.start(analyst, company, imports=[batch], title=f"Switch calls, {period.label}")

    analyst = Actor(analyst.user, carrier.now)
    claim = _dispute(carrier, _bill(analyst, account, period))
    theirs = evidence.attach(carrier, claim, call_files.carrier_file(calls, period, offices[-1]))
    comparisons.compare(analyst, claim, imports=[batch], their_uploads=[theirs])
    comparisons.export(analyst, claim, period)


def give_to_auditor(analyst: Actor, case: Case) -> None:
    """Both parties' records of a sample, which the auditor can then compare."""
    period = case.account.period_of(case.opened_on) - 1
    offices = list(case.account.usage.values_list("end_office__clli", flat=True)[:1])
    calls = call_files.month_of_calls(period, offices, CALLS_AUDITED)
    evidence.attach(analyst, case, call_files.switch_file(calls, period, case.account.cics))
    evidence.attach(analyst, case, call_files.carrier_file(calls, period, offices[-1]))


def _bill(analyst: Actor, account: Account, period: Period) -> Invoice:
    with step(analyst, account, access.WORKERS) as change:
        amount, on = change.ledger().rate_as_billed(period).total, period.billed_on()
        assert amount
        number = f"{account.ban}-{on:%y%m}"
        return invoices.add_invoice(change, number, amount, on, on + timedelta(31))


def _dispute(carrier: Actor, invoice: Invoice) -> Claim:
    amount = round(invoice.amount * SHARE_CLAIMED, 2)
    return claims.raise_claim(
        carrier, invoice, amount, withheld=amount, reference="ACM-77", reason=COMPLAINT
    )
