"""Importing the lines of invoices, as a billing system exports them, for the bill audit."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from cases.forms.billing import InvoiceForm
from cases.imports.bills import INVOICE_COLUMNS, NUMBER
from cases.imports.cells import DIRECTION_WORDS, Cells, Field, account_field, given
from cases.imports.invoice_lines import TOTAL_LINE
from cases.imports.tables import Table
from cases.models import Invoice
from cases.workflows.billing import bill_lines, invoices
from cases.workflows.billing.bill_lines import Itemized, Line
from cases.workflows.change import AccountChange
from cases.workflows.imports.runs import Progress
from sheets import content
from sheets.codes import Codes, id_key
from sheets.errors import quoted
from tariffs.errors import Refusal
from tariffs.terms import BUCKETS, dollars

JURISDICTION_WORDS = dict.fromkeys(BUCKETS, "") | {
    "interstate": "inter ie federal",
    "intrastate": "intra ia state intralata interlata",
    "voip": "voippstn tollvoip pvu intrastatevoip",
}
INVOICE_DETAILS = {
    "on": replace(INVOICE_COLUMNS["on"], required=False, help="For an invoice not yet on file."),
    "due": INVOICE_COLUMNS["due"],
    "period": INVOICE_COLUMNS["period"],
}


class Entry(NamedTuple):
    number: str
    details: dict[str, Any]
    line: Line


Rows = list[tuple[Cells, Entry]]


class BillLines(Table[Entry]):
    slower_to_store = 10
    fields = (
        account_field(False, "The BAN. Needed for an invoice not yet on file."),
        NUMBER,
        *INVOICE_DETAILS.values(),
        Field("end_office", ("clli", "end office clli"), example="EXMPVAXA", fallbacks=("office",)),
        Field("direction", ("orig term",), example="originating", fallbacks=("dir", "o t")),
        Field("jurisdiction", ("juris",), example="intrastate", fallbacks=("jur", "bucket")),
        Field(
            "element",
            ("rate element", "element name"),
            True,
            "Local switching",
            "Under the billing system's own name. You say once what each name means.",
            fallbacks=("element code", "description", "charge type", "usoc"),
        ),
        Field(
            "quantity",
            ("qty", "billed quantity"),
            True,
            "60000",
            "Minutes, queries or units.",
            fallbacks=(("minutes", "mou", "billed minutes"), "units"),
            holds=content.numbers,
            adds_up=True,
        ),
        Field("miles", ("mileage",), help="For a charge by the mile."),
        Field(
            "rate", ("unit rate", "unit price", "rate billed"), True, "0.02", holds=content.numbers
        ),
        Field(
            "amount",
            ("line amount", "extended amount", "charge amount"),
            True,
            "1200.00",
            fallbacks=(
                ("amount", "charge", "charges"),
                ("billed amount", "amount billed"),
                "total",
            ),
            holds=content.numbers,
            adds_up=True,
        ),
    )

    def is_summary(self, cells: Cells) -> bool:
        return bool(TOTAL_LINE.fullmatch(cells["element"])) and not cells["rate"]

    def read(self, cells: Cells) -> tuple[int, Entry]:
        if cells["account"]:
            account = self.directory.account(cells["account"]).pk
        else:
            account, _ = self.directory.invoice(cells["invoice"])
        line = Line(
            cells["element"],
            given(cells.number("quantity", signed=True)),
            given(cells.number("rate")),
            given(cells.money("amount", signed=True)),
            cells["end_office"] and self.directory.office_name(cells["end_office"]),
            cells.choice("direction", DIRECTION_WORDS),
            cells.choice("jurisdiction", JURISDICTION_WORDS),
            cells.number("miles") or None,
        )
        details = cells.values(InvoiceForm, INVOICE_DETAILS)
        return account, Entry(cells["invoice"], details, line.checked())

    def rehearse(self, progress: Progress) -> None:
        self.check_accounts(self._draw_up, progress)

    def store(self, group: int, entries: Rows) -> None:
        with self.on_account(group, entries) as change:
            bills = self._draw_up(change, entries)
            invoices.add_invoices(change, [bill.invoice for bill in bills if not bill.invoice.pk])
            bill_lines.replace_lines(change, bills, self.batch.original)

    def _draw_up(self, change: AccountChange, entries: Rows) -> list[Itemized]:
        """The bills that get new lines. An invoice that is not on file is yet unsaved."""
        by_invoice = defaultdict(list)
        for cells, entry in entries:
            by_invoice[id_key(entry.number)].append((cells, entry))
        live = change.account.invoices.live().in_bulk()
        numbers = Codes((pk, invoice.number) for pk, invoice in live.items())
        named = {
            key: live[min(found)]
            for key, its_rows in by_invoice.items()
            if (found := numbers.matches(its_rows[0][1].number))
        }
        on_file, bills = bill_lines.lines_on_file(named.values()), []
        for key, its_rows in by_invoice.items():
            rows, its_entries = zip(*its_rows, strict=True)
            with self.rejecting(*rows):
                # Without one of its lines, a bill would seem to have left a charge out.
                if broken := self.unreadable_like(rows[0], "invoice"):
                    raise Refusal(f"Line {broken[-1].line} of the same invoice is rejected.")
                invoice = named.get(key) or self._new_invoice(change, its_entries)
                lines = [entry.line for entry in its_entries]
                bill = Itemized(invoice, lines, on_file.get(invoice.pk, []))
                if bill.is_new:
                    self._warn_about(bill)
                    bills.append(bill)
                else:
                    self.known.update(cells.line for cells in rows)
        return bills

    def _warn_about(self, bill: Itemized) -> None:
        invoice, total = bill.invoice, bill_lines.total_of(bill.lines)
        if bill.on_file:
            self.warn(f"These lines replace those on file for invoice {invoice}.")
        if total != invoice.usage_amount:
            self.warn(
                f"The lines of invoice {invoice} come to {dollars(total)}, but it is on file with "
                f"{dollars(invoice.usage_amount)} of usage."
            )

    def _new_invoice(self, change: AccountChange, entries: Sequence[Entry]) -> Invoice:
        number, details = entries[0].number, entries[0].details
        if "on" not in details:
            raise Refusal(
                f"There is no invoice {quoted(number)}. Import it, or give its bill date."
            )
        if any(entry.details != details for entry in entries):
            raise Refusal(f"The rows of invoice {number} differ in their dates or periods.")
        self.warn("An invoice that is not on file is recorded, for the sum of its lines.")
        total = bill_lines.total_of(entry.line for entry in entries)
        return invoices.draw_up(change, number, total, **details, source=self.batch.original)
