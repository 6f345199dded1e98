"""Importing invoices and payments."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from cases.imports.cells import Cells, Field, account_field, given
from cases.imports.tables import Table
from cases.models import Invoice, Payment
from cases.workflows import invoices
from sheets.errors import quoted
from tariffs.calendar import spell
from tariffs.errors import Refusal
from tariffs.periods import Period
from tariffs.terms import dollars

NUMBER = Field("invoice", ("invoice number", "invoice no", "number"), True, "INV-2025-02-001")


class InvoiceRow(NamedTuple):
    """In the order of the arguments of `add_invoice`."""

    number: str
    amount: Decimal
    on: date
    due: date | None
    period: Period | None
    local_taxes: Decimal
    final: bool


class PaymentRow(NamedTuple):
    invoice: int
    amount: Decimal
    on: date
    reference: str


class Invoices(Table[InvoiceRow]):
    fields = (
        account_field(),
        NUMBER,
        Field("bill_date", ("invoice date", "billed on", "date"), True, "2025-02-01"),
        Field("amount", ("invoice amount", "amount billed", "total"), True, "1250.00"),
        Field(
            "due_date",
            ("due", "due on", "payment due date"),
            False,
            "2025-03-03",
            "It can be blank if the tariff sets it.",
        ),
        Field(
            "period",
            ("usage period", "bill period", "month"),
            False,
            "2025-01",
            "Whose usage it bills. Blank is the one before the bill date.",
        ),
        Field("local_taxes", ("taxes", "tax"), help="The part of the amount that is local tax."),
        Field("final", ("final bill",), False, "no"),
    )

    def read(self, cells: Cells) -> tuple[int, InvoiceRow]:
        return self.directory.account(cells["account"]).pk, InvoiceRow(
            cells["invoice"],
            given(cells.money("amount")),
            given(cells.day("bill_date")),
            cells.day("due_date"),
            cells.period("period"),
            cells.money("local_taxes") or Decimal(0),
            cells.yes("final"),
        )

    def store(self, group: int, entries: list[tuple[Cells, InvoiceRow]]) -> None:
        with self.on_account(group, entries) as work:
            on_file = {invoice.number: invoice for invoice in work.account.invoices.live()}
            for cells, row in entries:
                with self.trying(cells):
                    same = on_file.get(row.number)
                    if not same:
                        on_file[row.number] = invoices.add_invoice(work, *row, self.batch.original)
                    elif (same.amount, same.billed_on) == (row.amount, row.on):
                        self.known.add(cells.line)
                    else:
                        raise Refusal(
                            f"Invoice {same} is on file, or on an earlier line, for "
                            f"{dollars(same.amount)} on {spell(same.billed_on)}."
                        )


class Payments(Table[PaymentRow]):
    fields = (
        NUMBER,
        Field(
            "received",
            ("received on", "date received", "payment date", "paid on", "date"),
            True,
            "2025-02-24",
        ),
        Field("amount", ("payment amount", "amount paid", "payment", "paid"), True, "1250.00"),
        Field("reference", ("check number", "check no", "check", "ref"), False, "ACH 000123"),
        account_field(False, "The BAN. Needed only if accounts share invoice numbers."),
    )

    def read(self, cells: Cells) -> tuple[int, PaymentRow]:
        number = cells["invoice"]
        found = self._invoices.get(number, {})
        if cells["account"]:
            account = self.directory.account(cells["account"]).pk
            found = {account: found[account]} if account in found else {}
        if not found:
            whose = f" on account {cells['account']}" if cells["account"] else ""
            raise Refusal(f"There is no invoice {quoted(number)}{whose}. Import invoices first.")
        if len(found) > 1:
            raise Refusal(f"{len(found)} accounts have an invoice {quoted(number)}. Give the BAN.")
        [(account, invoice)] = found.items()
        amount, received = given(cells.money("amount")), given(cells.day("received"))
        return account, PaymentRow(invoice, amount, received, cells["reference"])

    def store(self, group: int, entries: list[tuple[Cells, PaymentRow]]) -> None:
        with self.on_account(group, entries) as work:
            bills = work.account.invoices.in_bulk()
            paid = Payment.objects.live().filter(invoice__account=work.account)
            on_file = set(paid.values_list("invoice", "amount", "received_on", "reference"))
            lines: dict[PaymentRow, int] = {}
            for cells, row in entries:
                with self.trying(cells):
                    if row in on_file:
                        self.known.add(cells.line)
                    elif row in lines:
                        raise Refusal(
                            f"This repeats line {lines[row]}. If there were two payments, give "
                            "each its own reference."
                        )
                    else:
                        invoices.add_payment(
                            work, bills[row.invoice], *row[1:], self.batch.original
                        )
                        lines[row] = cells.line

    @cached_property
    def _invoices(self) -> dict[str, dict[int, int]]:
        """By number, then by account."""
        found: dict[str, dict[int, int]] = defaultdict(dict)
        live = Invoice.objects.live().filter(account__company=self.company).order_by()
        for number, account, pk in live.values_list("number", "account", "pk"):
            found[number][account] = pk
        return found
