"""Importing invoices and payments."""

from collections import defaultdict
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from cases.forms.billing import InvoiceForm, PaymentForm
from cases.imports import invoice_lines
from cases.imports.cells import Cells, Field, account_field
from cases.imports.tables import E, Table
from cases.models import Invoice, Payment
from cases.workflows.billing import invoices
from cases.workflows.change import AccountChange
from cases.workflows.imports.runs import Progress
from sheets import SheetError, content
from sheets.codes import id_key
from tariffs.calendar import spell
from tariffs.errors import Refusal
from tariffs.terms import dollars

Values = dict[str, Any]
NUMBER = Field(
    "invoice",
    ("invoice number", "invoice no", "invoice num", "inv no", "bill number"),
    True,
    "INV-2025-02-001",
    fallbacks=("invoice", "invoice id", "number"),
    compared_as=id_key,
    is_id=True,
)
INVOICE_COLUMNS = {
    "number": NUMBER,
    "on": Field(
        "bill_date",
        ("invoice date", "billed on", "billing date", "date billed"),
        True,
        "2025-02-01",
        fallbacks=("date",),
        holds=content.dates,
    ),
    "amount": Field(
        "amount",
        (
            "invoice amount",
            "invoice total",
            "amount billed",
            "billed amount",
            "total",
            "total amount",
        ),
        True,
        "1250.00",
        "With its taxes. If each line of an invoice has a row, they are added up.",
        # What is due can be net of payments, or include an earlier balance.
        fallbacks=("amount", "current charges", ("amount due", "total due", "total amount due")),
        holds=content.numbers,
        adds_up=True,
    ),
    "due": Field(
        "due_date",
        ("due on", "payment due date", "date due"),
        example="2025-03-03",
        help="It can be blank if the tariff sets it.",
        fallbacks=("due",),
        holds=content.dates,
    ),
    "period": Field(
        "period",
        ("usage period",),
        example="2025-01",
        help="Whose usage it bills. Blank is the one before the bill date.",
        fallbacks=("period", "bill period", "month"),
    ),
    "local_taxes": Field(
        "local_taxes",
        ("local tax",),
        help="The part of the amount that is local tax.",
        fallbacks=("taxes", "tax"),
        adds_up=True,
    ),
    "other_charges": Field(
        "other_charges",
        help="The part that is not usage or facilities. A 0 confirms that there is none.",
        adds_up=True,
    ),
    "carried_adjustments": Field(
        "carried_adjustments",
        ("adjustments carried",),
        help="Adjustments from a hand-off that the amount includes. A credit is negative.",
        adds_up=True,
    ),
    "final": Field("final", ("final bill",), example="no"),
}
PAYMENT_COLUMNS = {
    "on": Field(
        "received",
        ("received on", "date received", "received date", "receipt date"),
        True,
        "2025-02-24",
        fallbacks=(
            ("payment date", "paid on", "paid date", "date paid"),
            "deposit date",
            ("date", "check date"),
        ),
        holds=content.dates,
    ),
    "amount": Field(
        "amount",
        (
            "payment amount",
            "amount paid",
            "paid amount",
            "amount received",
            "amount applied",
            "applied amount",
            "paid",
        ),
        True,
        "1250.00",
        # One check can pay several invoices.
        fallbacks=(("amount", "payment"), "check amount"),
        holds=content.numbers,
        adds_up=True,
    ),
    "reference": Field(
        "reference",
        example="ACH 000123",
        fallbacks=("check number", "check no", "check", "ref"),
        is_id=True,
    ),
}


class Invoices(Table[Values]):
    fields = (account_field(), *INVOICE_COLUMNS.values())
    slower_to_store = 20

    def read(self, cells: Cells) -> tuple[int, Values]:
        account = self.directory.account(cells["account"])
        return account.pk, cells.values(InvoiceForm, INVOICE_COLUMNS, signed=True)

    def rehearse(self, progress: Progress) -> None:
        self.check_accounts(self._draw_up, progress)

    def store(self, group: int, entries: list[tuple[Cells, Values]]) -> None:
        with self.on_account(group, entries) as change:
            invoices.add_invoices(change, self._draw_up(change, entries))

    def _draw_up(self, change: AccountChange, entries: list[tuple[Cells, Values]]) -> list[Invoice]:
        """The account's new invoices, unsaved."""
        by_number: dict[str, list[Invoice]] = defaultdict(list)
        for invoice in change.account.invoices.live():
            by_number[id_key(invoice.number)].append(invoice)
        new = []
        for rows, values in self._lines.invoices(entries):
            alike = by_number[id_key(values["number"])]
            with self.rejecting(*rows):
                if alike:
                    _check_same(values, alike)
                    self.known.update(cells.line for cells in rows)
                elif values["amount"] < 0:
                    raise Refusal(f"The amount, {dollars(values['amount'])}, is below zero.")
                else:
                    new.append(invoices.draw_up(change, **values, source=self.batch.original))
                    alike.append(new[-1])
        return new

    @cached_property
    def _lines(self) -> invoice_lines.Lines:
        return invoice_lines.Lines(self)


def _check_same(values: Values, alike: list[Invoice]) -> None:
    if not any((i.amount, i.billed_on) == (values["amount"], values["on"]) for i in alike):
        raise Refusal(
            f"Invoice {alike[0]} is on file, or on an earlier line, for "
            f"{dollars(alike[0].amount)} on {spell(alike[0].billed_on)}."
        )


class PaymentRow(NamedTuple):
    invoice: int
    amount: Decimal
    on: date
    reference: str

    @property
    def key(self) -> "PaymentRow":
        return self._replace(reference=id_key(self.reference))


class Receipts(Table[E]):
    """A table of money received."""

    def received(self, amount: Decimal) -> Decimal:
        """A ledger shows every payment as a credit. Beside payments, a credit is a reversal."""
        above, below = self._signs
        if below and not above:
            self.warn("Every amount is a credit, or below zero. Each was read as money received.")
            return -amount
        if amount < 0 or below > above:
            raise Refusal(
                "The file has amounts both above and below zero, so some are not payments. Leave "
                "out refunds and reversals, and void any payment that was returned."
            )
        return amount

    @cached_property
    def _signs(self) -> tuple[int, int]:
        """How many of the file's amounts are above zero, and how many below."""
        amounts = []
        for cells in self.rows:
            with suppress(SheetError):
                amounts.append(cells.row.money("amount") or 0)
        return sum(amount > 0 for amount in amounts), sum(amount < 0 for amount in amounts)


class Payments(Receipts[PaymentRow]):
    fields = (
        NUMBER,
        *PAYMENT_COLUMNS.values(),
        account_field(False, "The BAN. Needed only if accounts share invoice numbers."),
    )

    def read(self, cells: Cells) -> tuple[int, PaymentRow]:
        account, invoice = self.directory.invoice(cells["invoice"], cells["account"])
        values = cells.values(PaymentForm, PAYMENT_COLUMNS, signed=True)
        values["amount"] = self.received(values["amount"])
        cells.shown["amount"] = dollars(values["amount"])
        return account, PaymentRow(invoice, **values)

    def store(self, group: int, entries: list[tuple[Cells, PaymentRow]]) -> None:
        with self.on_account(group, entries) as change:
            bills = change.account.invoices.in_bulk()
            paid = Payment.objects.live().filter(invoice__account=change.account)
            listed = paid.values_list("invoice", "amount", "received_on", "reference")
            on_file = {PaymentRow(*payment).key for payment in listed}
            lines: dict[PaymentRow, int] = {}
            for cells, row in entries:
                with self.trying(cells):
                    if row.key in on_file:
                        self.known.add(cells.line)
                    elif row.key in lines:
                        raise Refusal(
                            f"This repeats line {lines[row.key]}. If there were two payments, give "
                            "each its own reference."
                        )
                    else:
                        invoices.add_payment(
                            change, bills[row.invoice], *row[1:], self.batch.original
                        )
                        lines[row.key] = cells.line
