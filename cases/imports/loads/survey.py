"""The accounts, customers and end offices that a load's tables name."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

from cases.imports.cells import account_field
from cases.imports.loads.exports import Export
from cases.models.imports import Import
from sheets import Column, Row, Sheet, SheetError, content
from sheets.codes import folded, id_key
from sheets.columns import place_columns

Kind = Import.Kind
LAST_BILL_DAY, LONGEST_BAN = 28, 30
# Money received needs a bill, so a BAN that only it names is a mistake and not a new account.
RECEIPTS = (Kind.PAYMENTS, Kind.REMITTANCES)
# An export often carries these beside the columns that its own import reads.
BESIDE = (
    account_field(False),
    Column(
        "customer",
        ("customer name", "carrier name"),
        fallbacks=("customer", "carrier", "ixc name", "ixc"),
        holds=content.words,
    ),
    Column("cics", ("cic", "cic code", "cic codes", "carrier identification code")),
)


@dataclass
class NamedAccount:
    ban: str
    customers: dict[str, str] = field(default_factory=dict)  # each spelling, by its folded form
    cics: set[str] = field(default_factory=set)
    bill_days: Counter[int] = field(default_factory=Counter)
    named_in: set[str] = field(default_factory=set)  # kinds of file

    @property
    def is_listed(self) -> bool:
        """A file of accounts has it, and so settles its terms."""
        return Kind.ACCOUNTS in self.named_in

    @property
    def bill_day(self) -> int:
        """The day of most of its bills. One at a month's end closes the calendar month."""
        day = self.bill_days.most_common(1)[0][0] if self.bill_days else 1
        return day if day <= LAST_BILL_DAY else 1


class Survey:
    def __init__(self, exports: Iterable[Export]) -> None:
        self._accounts: dict[str, NamedAccount] = {}
        self.offices: set[str] = set()
        self.has_unplaced_usage = False
        for export in exports:
            if export.table and not export.problem:
                for row in _rows(export):
                    with suppress(SheetError):  # its import rejects the row, and says why
                        self._note(export.kind, row)

    @property
    def accounts(self) -> list[NamedAccount]:
        named = [a for a in self._accounts.values() if a.named_in.difference(RECEIPTS)]
        return sorted(named, key=lambda account: account.ban)

    def _note(self, kind: str, row: Row) -> None:
        if any("\0" in row[name] for name in ("account", "customer", "end_office")):
            return
        if kind != Kind.END_OFFICES and row["end_office"]:
            self.offices.add(row["end_office"])
        elif kind == Kind.USAGE:
            self.has_unplaced_usage = True
        if not 0 < len(ban := row.id("account")) <= LONGEST_BAN:
            return
        account = self._accounts.setdefault(id_key(ban), NamedAccount(ban))
        if kind == Kind.ACCOUNTS and not account.is_listed:
            account.customers.clear()
        account.named_in.add(kind)
        if row["customer"] and (kind == Kind.ACCOUNTS or not account.is_listed):
            account.customers.setdefault(folded(row["customer"]), " ".join(row["customer"].split()))
        account.cics |= {cic.zfill(4) for cic in re.findall(r"\b[0-9]{1,4}\b", row["cics"])}
        if billed_on := row.date("bill_date"):
            account.bill_days[billed_on.day] += 1


def _rows(export: Export) -> list[Row]:
    assert export.table
    grid, places = export.table.grid, export.table.placement.places
    unread = ["" if at in places.values() else name for at, name in enumerate(grid.headings)]
    beside = place_columns(unread, grid.cells, BESIDE)
    more = {name: at for name, at in beside.places.items() if name not in beside.rivals}
    return Sheet.of(grid, (), more | places).rows
