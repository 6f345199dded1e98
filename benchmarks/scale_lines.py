"""Bills as a billing system would export them, line by line."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.utils import timezone

from cases.ledger.account import Ledger
from cases.models import Account, Invoice
from cases.workflows.billing import bill_lines, invoices
from cases.workflows.billing.bill_lines import Line
from cases.workflows.change import AccountChange
from tariffs.bill import Rating
from tariffs.periods import Period
from tariffs.terms import cents, plain, product

MARKUP = Decimal("1.1")


def as_billed(account: Account, periods: list[Period]) -> Iterator[Rating]:
    return map(Ledger(account, timezone.now()).rate_as_billed, periods)


def bill(change: AccountChange, number: str, rating: Rating, wrong: bool, **dates: date) -> Invoice:
    lines = lines_of(rating, wrong)
    invoice = invoices.add_invoice(change, number, bill_lines.total_of(lines), **dates)
    bill_lines.set_lines(change, invoice, lines)
    return invoice


def lines_of(rating: Rating, wrong: bool) -> list[Line]:
    """With `wrong`, the dearest line is billed at a tenth over its rate."""
    dearest = max(rating.lines, key=lambda line: line.cents, default=None)
    lines = []
    for section in rating.sections:
        office, direction, _ = section.group
        for line in section.lines:
            rate = Decimal(line.price.rate.rate) * (MARKUP if wrong and line is dearest else 1)
            times = line.multiplier
            lines.append(
                Line(
                    line.price.rate.name,
                    Decimal(plain(line.quantity)),
                    rate,
                    cents(product(line.quantity, rate, times.top) / times.bottom),
                    office,
                    direction,
                    line.price.bucket,
                    None if times.miles is None else Decimal(times.miles),
                )
            )
    return lines
