"""The demo's bill audit: six bills with two mistakes, and the carrier's emailed claims."""

from collections.abc import Iterator
from decimal import Decimal
from email.message import EmailMessage
from email.utils import format_datetime
from itertools import product

from django.core.files.base import ContentFile

from accessaudit.demo import importing
from cases.models import Account, EndOffice, Invoice
from cases.models.imports import Import
from cases.record import access
from cases.record.access import Actor
from cases.workflows.billing import invoices, usage
from cases.workflows.billing.bill_lines import Line
from cases.workflows.company import setup
from cases.workflows.factors import filings
from cases.workflows.imports import batches
from cases.workflows.imports.call_settings import Reading
from cases.workflows.inbox import receiving
from cases.workflows.step import step
from sheets import write_csv
from tariffs.bill import Rating
from tariffs.periods import Period
from tariffs.terms import DIRECTIONS, FactorKey

MONTHS = 6
FACTORS = {FactorKey("piu", direction): 40 for direction in DIRECTIONS}
MILES = {"SMPLGAXBDS0": 8, "SMPLGAXCDS0": 11, "SMPLGAXDDS0": 17}
MISMEASURED, EXTRA_MILES = "SMPLGAXCDS0", 4
OVERPRICED, MARKUP = "Local switching", Decimal("1.1")
COMPLAINTS = (
    ("95.00", "RT01", OVERPRICED, "Local switching is billed above the filed rate."),
    ("80.00", "MI02", "", f"{MISMEASURED} is {MILES[MISMEASURED]} miles from the tandem."),
)


def play(analyst: Actor, account: Account) -> None:
    last = account.period_of(analyst.today(account.company)) - 2
    periods = (last - (MONTHS - 1)).through(last)
    _carry_traffic(
        Actor(analyst.user, account.company.start_of(periods[0].start())), account, periods
    )
    quarter = account.company.start_of((last + 2).quarter.start())
    filings.file_factors(Actor(analyst.user, quarter), account, FACTORS)
    rows, bills = [], []
    with step(analyst, account, access.WORKERS) as change:
        for period in periods:
            lines, on = list(_as_billed(change.ledger().rate_as_billed(period))), period.billed_on()
            total = sum((line.amount for line in lines), Decimal(0))
            number, due = f"{account.ban}-{on:%y%m}", (period + 1).billed_on()
            bills.append(invoices.add_invoice(change, number, total, on, due))
            invoices.add_payment(change, bills[-1], total, on.replace(day=20))
            rows += [(number, *line) for line in lines]
    export = ContentFile(write_csv(("invoice", *Line._fields), rows), "bill lines.csv")
    importing.finish(
        analyst, batches.start(analyst, account.company, Import.Kind.BILL_LINES, [export])
    )
    mail = receiving.receive(analyst, account.company, _claims_email(analyst, account, bills))[0]
    reading = Reading(customer=account.customer_id, received_on=mail.received_on.isoformat())
    importing.finish(
        analyst, batches.start_from(analyst, mail.attachments.get(), Import.Kind.CLAIMS, reading)
    )


def _carry_traffic(actor: Actor, account: Account, periods: list[Period]) -> None:
    setup.save(actor, account)
    offices = [
        setup.save(
            actor, EndOffice(company=account.company, clli=clli, miles=miles, terminations=2)
        )
        for clli, miles in MILES.items()
    ]
    filings.file_factors(actor, account, FACTORS, basis="order")
    totals = [
        usage.Total(period, office, direction, "unknown", Decimal(60 * (50_000 + 371 * number)))
        for number, (period, office, direction) in enumerate(product(periods, offices, DIRECTIONS))
    ]
    usage.record_usage(actor, account, totals)


def _as_billed(rating: Rating) -> Iterator[Line]:
    """The tariff's own lines, with one rate and one distance set wrongly."""
    for section in rating.sections:
        office, direction, _ = section.group
        for line in section.lines:
            rate, miles, amount = line.price.rate, line.multiplier.miles, Decimal(line.cents) / 100
            price = Decimal(rate.rate)
            if rate.name == OVERPRICED and direction == "originating":
                price, amount = price * MARKUP, amount * MARKUP
            if miles and office == MISMEASURED:
                miles, amount = miles + EXTRA_MILES, amount * (miles + EXTRA_MILES) / miles
            quantity = round(Decimal(line.quantity.numerator) / line.quantity.denominator, 2)
            place = (office, direction, line.price.bucket)
            yield Line(
                rate.name,
                quantity,
                price,
                round(amount, 2),
                *place,
                Decimal(miles) if miles else None,
            )


def _claims_email(analyst: Actor, account: Account, bills: list[Invoice]) -> ContentFile:
    header = ("Dispute ID", "Invoice No", "Disputed Amount", "Code", "Rate Element", "Description")
    rows = [
        (f"D-{number}", bill.number, *complaint)
        for number, (bill, complaint) in enumerate(product(bills, COMPLAINTS), 1041)
    ]
    email = EmailMessage()
    email["From"] = account.customer.contacts.get().email
    email["To"] = account.company.email
    email["Subject"] = f"Disputes on BAN {account.ban}"
    email["Date"] = format_datetime(analyst.now)
    email["Message-ID"] = "<disputes@demo.example>"
    email.set_content("Our disputes are attached. Please credit them on the next bill.")
    email.add_attachment(write_csv(header, rows), "text", "csv", filename="disputes.csv")
    return ContentFile(email.as_bytes(), "disputes.eml")
