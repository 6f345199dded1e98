"""What every import of a table shares.

A preview takes the very steps that the import will and rolls them back, so the two cannot disagree
about which rows the tariff's rules reject. The longest tables make their checks before they write,
and their previews stop there.
"""

import re
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, ClassVar, Generic, TypeVar

from django.db import connection, transaction
from django.db.models import Model

from cases.imports.cells import Cells, Field
from cases.imports.directory import Directory
from cases.imports.table_files import TableFile, read_as
from cases.models.imports import Import
from cases.record import access
from cases.record.access import Actor
from cases.workflows.change import AccountChange
from cases.workflows.company import setup
from cases.workflows.imports.runs import Progress
from cases.workflows.imports.table_mappings import Memory, TableMapping
from cases.workflows.step import step
from sheets import LIMITS, SheetError, tally, write_csv
from sheets.codes import id_key
from sheets.columns import count_named
from sheets.content import dates
from sheets.errors import quoted
from sheets.tally import Tally
from tariffs.errors import Refusal

E = TypeVar("E")
ROWS_SHOWN = 20
REJECTION_HEADINGS = ["line", "reason"]
LINE_HEADING = re.compile(r"\b(line|item|qty|quantity|usoc)", re.IGNORECASE)


class Table(Generic[E]):
    """`read` turns a row into an entry and names its group; `store` takes one group's entries.

    A row is taken unless it is rejected, or noted in `known` or `passed_over`.
    """

    fields: ClassVar[tuple[Field, ...]]
    slower_to_store = 1  # roughly how many times as long as `rehearse` it takes to `perform`

    def __init__(self, actor: Actor, batch: Import) -> None:
        self.actor, self.batch, self.company = actor, batch, batch.company
        self.directory = Directory(batch.company)
        self.file = self._open()
        self.sheet = self.file.sheet()
        if not self.sheet.rows:
            raise Refusal(" ".join(["The file has a header and no rows.", *self.sheet.warnings]))
        self.rows = [Cells(row) for row in self.sheet.rows]
        self.rejected: dict[int, str] = {}
        self.known: set[int] = set()  # the lines that say only what is already on file
        self.passed_over: dict[int, str] = {}  # the lines that hold nothing to import, and why
        self.warnings: dict[str, None] = {}  # in order, each once; there may be one for every row
        self.offices: set[str] = set()
        self.added: dict[str, list[Any]] = defaultdict(list)
        self.accounts: set[int] = set()
        self.groups: dict[Any, list[tuple[Cells, E]]] = defaultdict(list)
        for cells in self.rows:
            try:
                if self.is_summary(cells):
                    self.passed_over[cells.line] = tally.SUMMARY
                    continue
                self._check_cells(cells)
                group, entry = self.read(cells)
            except SheetError as error:
                self.reject(cells, error.reason)
            except Refusal as refusal:
                self.reject(cells, refusal)
            else:
                self.groups[group].append((cells, entry))
        self.unreadable = [cells for cells in self.rows if cells.line in self.rejected]
        self._unreadable_by: dict[tuple[str, ...], dict[tuple[str, ...], list[Cells]]] = {}

    def is_summary(self, cells: Cells) -> bool:
        """Whether a row only totals other rows, in a way that this kind of table can tell."""
        return False

    def memory(self) -> Memory:
        return Memory(self.company, self.batch.kind)

    def read(self, cells: Cells) -> tuple[Any, E]:
        raise NotImplementedError

    def store(self, group: Any, entries: list[tuple[Cells, E]]) -> None:
        raise NotImplementedError

    def rehearse(self, progress: Progress) -> None:
        """Each group has a short transaction of its own, so other people's work goes on."""
        for done, group in enumerate(sorted(self.groups), 1):
            began = time.monotonic()
            with transaction.atomic():
                self.store(group, self.groups[group])
                transaction.set_rollback(True)
            if connection.vendor == "sqlite":  # its writers poll for the lock, and need a gap
                time.sleep((time.monotonic() - began) / 10)
            progress(done / len(self.groups))

    def check_accounts(
        self, check: Callable[[AccountChange, list[tuple[Cells, E]]], object], progress: Progress
    ) -> None:
        """A rehearsal that writes nothing, for a table whose groups are accounts."""
        for done, (pk, entries) in enumerate(sorted(self.groups.items()), 1):
            check(AccountChange.preview(self.actor, self.directory.accounts[pk]), entries)
            progress(done / len(self.groups))

    def perform(self) -> None:
        """In the order of the groups, which for accounts is the order in which locks are taken."""
        for group in sorted(self.groups):
            self.store(group, self.groups[group])

    @contextmanager
    def trying(self, *rows: Cells) -> Iterator[None]:
        """A refusal rejects the rows, and undoes whatever they had stored."""
        with self.rejecting(*rows), transaction.atomic():
            yield

    @contextmanager
    def rejecting(self, *rows: Cells) -> Iterator[None]:
        """For checks that store nothing: a refusal rejects the rows."""
        try:
            yield
        except Refusal as refusal:
            for cells in rows:
                self.reject(cells, refusal)

    @contextmanager
    def on_account(self, pk: int, entries: list[tuple[Cells, E]]) -> Iterator[AccountChange]:
        account = self.directory.accounts[pk]
        with step(self.actor, account, access.WORKERS, rerate_later=True) as change:
            yield change
        if any(self.is_taken(cells) for cells, _ in entries):
            self.accounts.add(pk)

    def keep(self, record: setup.Record) -> setup.Record:
        """A model's own messages name neither the field nor its value, and a rejection must."""
        try:
            return setup.save(self.actor, record)
        except Refusal as refusal:
            if not refusal.field:
                raise
            value = getattr(record, refusal.field, None)
            shown = "" if value in (None, "") else f" {quoted(str(value))}"
            raise Refusal(f"The {label(record, refusal.field)}{shown}: {refusal}") from None

    def reject(self, cells: Cells, reason: object) -> None:
        self.rejected.setdefault(cells.line, str(reason))

    def is_taken(self, cells: Cells) -> bool:
        return not any(cells.line in left for left in (self.rejected, self.known, self.passed_over))

    def told_apart_by(self, rows: Sequence[Cells]) -> int | None:
        """The position of an unread column that makes these rows the lines of one bill.

        It describes or numbers them. A row counter or a date does not.
        """
        for place, heading in self._unread().items() if len(rows) > 1 else ():
            texts = {cells.row.raw[place] for cells in rows}
            describes = any(re.search(r"[^\W\d]{3}", text) and not dates([text]) for text in texts)
            if len(texts) > 1 and (describes or LINE_HEADING.search(heading)):
                return place
        return None

    def unreadable_like(self, row: Cells, *columns: str) -> list[Cells]:
        """The rows that could not be read, and that have this row's ids in these columns."""
        if columns not in self._unreadable_by:
            found = self._unreadable_by[columns] = {}
            for cells in self.unreadable:
                found.setdefault(cells.ids(*columns), []).append(cells)
        return self._unreadable_by[columns].get(row.ids(*columns), [])

    def warn(self, warning: str) -> None:
        self.warnings[warning] = None

    def result(self) -> dict[str, Any]:
        taken = list(filter(self.is_taken, self.rows))
        columns = list(self.sheet.places)
        warnings = [*self.sheet.warnings, *self.warnings]
        if len(warnings) > ROWS_SHOWN:
            warnings[ROWS_SHOWN:] = [f"There are {len(warnings) - ROWS_SHOWN:,} more warnings."]
        if unread := self.sheet.ignored_columns:
            listed = ", ".join(map(quoted, unread[:30]))
            warnings.append(f"These columns are not read: {listed}.{self.unread_advice()}")
        # A line number alone sends the reader back to the file to see whose row it is.
        key = next(field.name for field in self.fields if field.required)
        names = {cells.line: cells.row[key].replace("\0", "")[:80] for cells in self.rows}
        return {
            "taken": len(taken),
            "known": len(self.known - {*self.rejected, *self.passed_over}),
            "rejected": len(self.rejected),
            "row_counts": self._tally(len(taken)).as_json(),
            "read_as": read_as(self.sheet),
            "columns": columns,
            "rows": [
                [cells.line, *(cells.shown.get(name, cells[name]) for name in columns)]
                for cells in taken[:ROWS_SHOWN]
            ],
            "rejections": [
                {"line": line, "name": names[line], "reason": reason}
                for line, reason in sorted(self.rejected.items())[:ROWS_SHOWN]
            ],
            "warnings": warnings,
            "offices": sorted(self.offices),
        }

    def unread_advice(self) -> str:
        return ""

    def rejected_rows(self) -> bytes:
        """With their cells as they came, so that the file can be corrected and imported."""
        columns = list(self.sheet.places)
        # An unread column can tell a bill's lines apart, but must not compete with a read one.
        others = {n: h for n, h in self._unread().items() if not count_named([h], self.fields)}
        rows = (
            [
                *(cells.line, self.rejected[cells.line]),
                *(cells.row[name] for name in columns),
                *(str(cells.row.raw[place]) for place in others),
            ]
            for cells in self.rows
            if cells.line in self.rejected
        )
        return write_csv([*REJECTION_HEADINGS, *columns, *others.values()], rows)

    def _open(self) -> TableFile:
        """Note on the import how its file is read, even if someone must first be asked."""
        batch = self.batch
        with batch.original.file.open("rb") as stream:
            data = stream.read(LIMITS.file + 1)
        told = batch.reading.get("mapping")
        file = TableFile(
            self.memory(),
            self.fields,
            data,
            batch.original.name,
            LIMITS,
            TableMapping.from_json(told) if told else None,
        )
        if batch.state == Import.State.UNREAD:
            batch.sample = file.sample()
        if file.mapping:
            batch.reading = batch.reading | {"mapping": file.mapping.as_json()}
        return file

    def _unread(self) -> dict[int, str]:
        is_corrected = self.sheet.grid.headings[:2] == REJECTION_HEADINGS
        return {n: h for n, h in self.sheet.unread.items() if n >= 2 or not is_corrected}

    def _tally(self, taken: int) -> Tally:
        duplicates: Counter[str] = Counter()
        passed_over = Counter(self.sheet.grid.passed_over)
        seen = set()
        for cells in self.rows:
            if cells.line in self.rejected:
                continue
            if cells.line in self.passed_over:
                passed_over[self.passed_over[cells.line]] += 1
            elif self.known:
                said = tuple(id_key(cells.row[name]) for name in self.sheet.places)
                if cells.line in self.known:
                    duplicates[tally.REPEATED if said in seen else tally.ON_FILE] += 1
                seen.add(said)
        return Tally(self.sheet.grid.row_count, taken, len(self.rejected), duplicates, passed_over)

    def _check_cells(self, cells: Cells) -> None:
        for field in self.fields:
            if field.name not in self.sheet.places:
                continue
            stood_in_for = not self.sheet.places.keys().isdisjoint(field.unless)
            if not cells[field.name] and field.required and not stood_in_for:
                raise Refusal(f"Column {quoted(field.name)} is blank.")
            if field.is_id:
                cells.row.id(field.name)


def label(record: Model, name: str) -> str:
    return str(getattr(record._meta.get_field(name), "verbose_name", name))
