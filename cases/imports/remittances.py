"""Importing checks and transfers, with or without the invoices that they pay."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from cases.forms.billing import PaymentForm
from cases.imports.bills import NUMBER, PAYMENT_COLUMNS, Receipts
from cases.imports.cells import Cells, Field, account_field
from cases.models import Customer, Invoice, Payment
from cases.workflows.billing import remittances
from cases.workflows.billing.remittances import Advice
from sheets.codes import id_key
from sheets.errors import quoted
from tariffs.calendar import spell
from tariffs.errors import Refusal
from tariffs.terms import dollars


class Entry(NamedTuple):
    invoice: int | None
    whole: Decimal | None  # the check's own amount, where each row repeats it
    amount: Decimal
    on: date
    reference: str


Rows = list[tuple[Cells, Entry]]


class Remittances(Receipts[Entry]):
    fields = (
        Field(
            "customer",
            ("customer name", "carrier", "carrier name", "payer"),
            True,
            "Acme Long Distance",
            "Its name or ACNA. A BAN or an invoice number will do instead.",
            fallbacks=("acna", "name"),
            unless=("account", "invoice"),
        ),
        *PAYMENT_COLUMNS.values(),
        replace(
            NUMBER,
            required=False,
            help="Give a row to each invoice that a check pays. With none, it pays the oldest.",
        ),
        account_field(False, "A BAN of the customer."),
        Field("check_total", ("remittance total", "total paid"), extra=True),
    )

    def read(self, cells: Cells) -> tuple[int, Entry]:
        invoice = None
        if cells["invoice"]:
            account, invoice = self.directory.invoice(cells["invoice"], cells["account"])
            payer = self.directory.accounts[account].customer_id
        elif cells["account"]:
            payer = self.directory.account(cells["account"]).customer_id
        elif cells["customer"]:
            payer = self.directory.customer(cells["customer"]).pk
        else:
            raise Refusal("Give the customer, a BAN or an invoice number.")
        values = cells.values(PaymentForm, PAYMENT_COLUMNS, signed=True)
        values["amount"] = self.received(values["amount"])
        cells.shown["amount"] = dollars(values["amount"])
        return payer, Entry(invoice, cells.money("check_total"), **values)

    def store(self, group: int, entries: Rows) -> None:
        customer = Customer.objects.get(pk=group)
        checks: dict[tuple[date, str, int], Rows] = defaultdict(list)
        for cells, entry in entries:
            # Rows with no check number cannot be told to belong together.
            alone = 0 if entry.reference else cells.line
            checks[entry.on, id_key(entry.reference), alone].append((cells, entry))
        for (_, number, _), rows in sorted(checks.items()):
            with self.trying(*(cells for cells, _ in rows)):
                if number and (broken := self.unreadable_like(rows[0][0], "reference")):
                    raise Refusal(f"Line {broken[-1].line} of the same check is rejected.")
                if not self._add(customer, [entry for _, entry in rows]):
                    self.known.update(cells.line for cells, _ in rows)

    def _add(self, customer: Customer, entries: list[Entry]) -> bool:
        """False if it is on file already."""
        first = entries[0]
        amount = first.whole or sum((entry.amount for entry in entries), Decimal(0))
        if self._is_on_file(customer, first, amount):
            return False
        if len(set(entries)) < len(entries):
            raise Refusal(f"Check {quoted(first.reference)} has the same row twice.")
        paid = Invoice.objects.in_bulk([entry.invoice for entry in entries if entry.invoice])
        remittances.record_remittance(
            self.actor,
            customer,
            amount,
            on=first.on,
            reference=first.reference,
            advice=[
                Advice(paid[entry.invoice], entry.amount) for entry in entries if entry.invoice
            ],
            source=self.batch.original,
        )
        return True

    def _is_on_file(self, customer: Customer, entry: Entry, amount: Decimal) -> bool:
        """As a remittance, or as payments that were recorded one invoice at a time."""
        number = id_key(entry.reference)
        for same in customer.remittances.live().filter(received_on=entry.on):
            if id_key(same.reference) != number or (not number and same.amount != amount):
                continue
            if same.amount == amount and same.source != self.batch.original:
                return True
            raise Refusal(
                f"{dollars(same.amount)} from {customer} on {spell(entry.on)} is on file, or on an "
                "earlier line. If there were two payments, give each its own check number."
            )
        loose = Payment.objects.live().filter(
            invoice__account__customer=customer, received_on=entry.on, remittance=None
        )
        return amount == sum(p.amount for p in loose if id_key(p.reference) == number)
