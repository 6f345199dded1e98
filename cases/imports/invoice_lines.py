"""Putting an invoice together from an export that has a row for each of its lines."""

import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from typing import Any

from cases.imports.cells import Cells
from cases.imports.tables import Table
from sheets import tally
from sheets.codes import id_key
from sheets.columns import header_key
from sheets.errors import quoted
from tariffs.errors import Refusal
from tariffs.terms import dollars

Values = dict[str, Any]
Entries = list[tuple[Cells, Values]]
TOTAL_LINE = re.compile(r"(invoice|bill|grand|sub)?[ -]?total( \w+){0,2}:?", re.IGNORECASE)
# A heading that names the whole invoice's amount, which exports repeat on each of its lines.
WHOLE_INVOICE = re.compile("invoice|total|due|current")


class Lines:
    def __init__(self, table: Table) -> None:
        self.table = table

    def invoices(self, entries: Entries) -> Iterator[tuple[list[Cells], Values]]:
        """One account's invoices, each with its rows. A row that is no line stands alone."""
        for rows in _by_number(entries):
            place = self.table.told_apart_by([cells for cells, _ in rows])
            broken = self.table.unreadable_like(rows[0][0], "account", "invoice")
            all_rows = [*broken, *(cells for cells, _ in rows)]
            if broken and self.table.told_apart_by(all_rows) is not None:
                for cells, _ in rows:
                    reason = (
                        f"It is part of one invoice with line {broken[0].line}, which is rejected."
                    )
                    self.table.reject(cells, reason)
            elif place is None:
                yield from (([cells], values) for cells, values in rows)
            else:
                try:
                    yield self._put_together(rows, place)
                except Refusal as refusal:
                    for cells, _ in rows:
                        self.table.reject(cells, refusal)

    def _put_together(self, rows: Entries, place: int) -> tuple[list[Cells], Values]:
        lines = [row for row in rows if not TOTAL_LINE.fullmatch(row[0].row.raw[place])]
        totals = [row for row in rows if TOTAL_LINE.fullmatch(row[0].row.raw[place])]
        lines = self._once(lines or [totals.pop()])
        invoice: Values = {}
        for name in dict.fromkeys(name for _, values in lines for name in values):
            given = [values[name] for _, values in lines if name in values]
            if isinstance(given[0], Decimal):
                invoice[name] = given[0] if self._is_repeated(given) else sum(given)
            elif name == "final":
                invoice[name] = any(given)
            elif name == "period" and len(set(given)) > 1:
                invoice[name] = max(given)  # the others are corrections of earlier periods
            elif name == "number" or len(set(given)) == 1:
                invoice[name] = given[0]
            else:
                raise Refusal(f"The rows of invoice {lines[0][1]['number']} differ in their dates.")
        number, amount = invoice["number"], invoice["amount"]
        if totals and all(values["amount"] != amount for _, values in totals):
            raise Refusal(
                f"The lines of invoice {number} come to {dollars(amount)}, but its total on line "
                f"{totals[-1][0].line} is {dollars(totals[-1][1]['amount'])}."
            )
        self.table.passed_over |= {cells.line: tally.SUMMARY for cells, _ in totals}
        self.table.warn(
            f"Invoice {number} has {len(lines)} rows that differ in "
            f"{quoted(self.table.sheet.unread[place])}. They make one invoice of {dollars(amount)}."
        )
        return [cells for cells, _ in lines], invoice

    def _once(self, rows: Entries) -> Entries:
        """A row that is the same in every cell is the same line again."""
        first: dict[tuple[str, ...], tuple[Cells, Values]] = {}
        for row in rows:
            if first.setdefault(tuple(row[0].row.raw), row) is not row:
                self.table.known.add(row[0].line)
                self.table.warn(f"Line {row[0].line} repeats an earlier line, and counts once.")
        return list(first.values())

    def _is_repeated(self, amounts: list[Decimal]) -> bool:
        """Whether each line shows the whole invoice's figure. Its taxes then go the same way."""
        return self._shows_totals and len(set(amounts)) == 1

    @cached_property
    def _shows_totals(self) -> bool:
        if not WHOLE_INVOICE.search(header_key(self.table.sheet.columns["amount"])):
            return False
        return all(
            len({values["amount"] for _, values in rows}) == 1
            for entries in self.table.groups.values()
            for rows in _by_number(entries)
        )


def _by_number(entries: Entries) -> list[Entries]:
    grouped = defaultdict(list)
    for cells, values in entries:
        grouped[id_key(values["number"])].append((cells, values))
    return list(grouped.values())
