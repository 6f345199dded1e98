"""Importing a billing system's monthly usage, with the factors and amounts that it billed."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from functools import cached_property

from cases.imports import usage_rows
from cases.imports.cells import (
    CLASS_WORDS,
    DIRECTION_WORDS,
    Cells,
    Field,
    account_field,
    given,
)
from cases.imports.factors import STATED_AS, read_percent
from cases.imports.tables import Table
from cases.imports.usage_rows import Entries, Place, Quantities, Summary
from cases.ledger.account import Ledger
from cases.models import Account
from cases.workflows import values
from cases.workflows.billing import usage
from cases.workflows.change import AccountChange
from cases.workflows.company.setup import add_offices
from sheets import SheetError, content
from sheets.codes import folded
from tariffs.errors import Refusal
from tariffs.periods import Period
from tariffs.terms import FactorKey, dollars, plain

JURISDICTION_WORDS = {
    "interstate": "inter ie international "
    "interstateinterlata interstateintralata interlatainterstate intralatainterstate",
    "intrastate": "intra ia intralata "
    "intrastateinterlata intrastateintralata interlataintrastate intralataintrastate",
    "unknown": "u unk undetermined indeterminate unidentified",
    "ip": "voip",
}
PERCENTS = ("piu", "plu", "pvu")


class Summaries(Table[Summary]):
    fields = (
        account_field(),
        Field(
            "period",
            ("usage period", "usage month"),
            True,
            "2025-01",
            fallbacks=("period", "month", "bill period"),
            holds=content.periods,
            unless=("from_date",),
        ),
        Field(
            "from_date",
            help="In place of the period: the first day of this row's usage.",
            fallbacks=(("usage from", "usage from date", "period start"), "from date"),
            holds=content.dates,
            extra=True,
        ),
        Field(
            "end_office",
            ("end office clli",),
            False,
            "EXMPVAXA",
            "It can be blank if the company has only one.",
            fallbacks=("clli", "office", "switch"),
        ),
        Field("direction", (), True, "originating", "Originating or terminating."),
        Field("class", ("traffic class", "traffic type"), False, "non-8YY", "Non-8YY, 8YY or N00."),
        Field(
            "jurisdiction",
            (),
            False,
            "unknown",
            "Interstate or intrastate if call detail showed it; unknown if a PIU splits it.",
        ),
        Field(
            "minutes",
            ("mou", "mous", "minutes of use", "access minutes"),
            True,
            "125000",
            fallbacks=(("billed minutes", "total minutes"),),
            adds_up=True,
        ),
        Field(
            "queries",
            ("8yy queries", "database queries"),
            help="8YY database queries.",
            adds_up=True,
        ),
        Field(
            "piu",
            ("billed piu", "piu billed"),
            help="The PIU that this row was billed at.",
            fallbacks=("piu",),
        ),
        Field(
            "pvu",
            ("billed pvu", "pvu billed"),
            help="The combined PVU that it was billed at.",
            fallbacks=("pvu",),
        ),
        Field(
            "amount",
            ("amount billed", "billed amount"),
            help="Billed for this row. A period's rows are added up.",
            fallbacks=("amount",),
            holds=content.numbers,
            adds_up=True,
        ),
        Field(
            "element",
            help="If each rate element has a row. Their minutes then count once.",
            fallbacks=("rate element", "rate element name", "element name", "usoc"),
            extra=True,
        ),
        STATED_AS,
        Field(
            "plu",
            ("billed plu", "plu billed"),
            help="The PLU that this row was billed at.",
            fallbacks=("plu",),
        ),
    )

    def read(self, cells: Cells) -> tuple[int, Summary]:
        account, period = self._period(cells)
        usage.check_started(account, period, self.actor.today(self.company))
        place = self._place(cells)
        pack = account.tariff.revision_on(period.start(account.bill_day)).pack
        factors = set()
        for kind in PERCENTS:
            key = FactorKey(kind, *place[1:])
            # Exports write 0 where a factor does not apply.
            if cells[kind] and (pack.factor_rules(key) or cells.percent(kind, PERCENTS)):
                pack.require_factor(key)
                factors.add((key, read_percent(self, cells, kind, pack, key, PERCENTS)))
        return account.pk, Summary(
            period,
            place,
            cells.choice("jurisdiction", JURISDICTION_WORDS) or "unknown",
            round(60 * given(cells.number("minutes")), 1),
            cells.whole("queries") or 0,
            frozenset(factors),
            cells.money("amount"),
            folded(cells["element"]),
        )

    def store(self, group: int, entries: Entries) -> None:
        periods: dict[Period, Entries] = defaultdict(list)
        for cells, row in self._whole(group, entries):
            periods[row.period].append((cells, row))
        names = {row.place[0] for rows in periods.values() for _, row in rows}
        self._offices = add_offices(self.actor, self.company, names)
        self.offices |= names
        with self.on_account(group, entries) as change:
            ledger = change.ledger()
            for period, rows in sorted(periods.items()):
                try:
                    counted = usage_rows.once(self, usage_rows.with_elements(self, rows))
                    self._store_period(change, ledger, period, counted)
                except Refusal as refusal:
                    for cells, _ in rows:
                        self.reject(cells, refusal)

    def _period(self, cells: Cells) -> tuple[Account, Period]:
        account = self.directory.account(cells["account"])
        if period := cells.period("period"):
            return account, period
        if not (first_day := cells.day("from_date")):
            raise Refusal("Give the period, or the first day of the usage.")
        # A row can start partway through a period, as it does at a change of rate.
        return account, account.period_of(first_day)

    def _place(self, cells: Cells) -> Place:
        cells.shown["end_office"] = office = self.directory.office_name(cells["end_office"])
        traffic_class = cells.choice("class", CLASS_WORDS) or "non_8yy"
        return office, cells.choice("direction", DIRECTION_WORDS), traffic_class

    def _whole(self, account: int, entries: Entries) -> Iterable[tuple[Cells, Summary]]:
        """Hold back the rest of a total that has a bad row, which alone would later replace it."""
        for cells, row in entries:
            broken = self._broken.get((account, row.period), {})
            line = broken.get(row.place)
            if row.amount is not None:
                line = line or min(broken.values(), default=None)
            if line:
                self.reject(cells, f"It is part of one total with line {line}, which is rejected.")
            else:
                yield cells, row

    @cached_property
    def _broken(self) -> dict[tuple[int, Period], dict[Place | None, int]]:
        """The lines that could not be read, by as much as they show of where they belong."""
        found: dict[tuple[int, Period], dict[Place | None, int]] = defaultdict(dict)
        for cells in self.rows:
            if cells.line in self.rejected and (cells.row["period"] or cells.row["from_date"]):
                with suppress(Refusal, SheetError):
                    account, period = self._period(cells)
                    found[account.pk, period].setdefault(None, cells.line)
                    found[account.pk, period].setdefault(self._place(cells), cells.line)
        return found

    def _store_period(
        self, change: AccountChange, ledger: Ledger, period: Period, entries: Entries
    ) -> None:
        """Every refusal comes before the first write."""
        rows = [row for _, row in entries]
        factors, amount = _factors(rows), _amount(rows)
        on_file = _totals_on_file(change, period)
        changed = {p: q for p, q in usage_rows.totals(self, entries).items() if q != on_file.get(p)}
        if any(seconds >= usage.MAX_SECONDS for q in changed.values() for seconds, _ in q.values()):
            raise Refusal("These minutes add up to more than can be believed.")
        billed = ledger.billed.get(period)
        stored = (billed.factors, billed.amount) if billed else ({}, None)
        news = amount not in (None, stored[1]) or any(
            stored[0].get(str(key)) != plain(value) for key, value in factors.items()
        )
        if news:
            usage.add_billed(change, period, factors, amount, self.batch.original)
        else:
            self.known |= {cells.line for cells, row in entries if row.place not in changed}
        for place in sorted(changed.keys() & on_file.keys()):
            before, after = (_minutes(totals[place]) for totals in (on_file, changed))
            self.warn(
                f"{change.account}, {period.label}, {place[0]} {place[1]}: {after} minutes replace "
                f"the {before} on file."
            )
        totals = [
            usage.Total(
                period, self._offices[name], direction, jurisdiction, seconds, kind, queries
            )
            for (name, direction, kind), quantities in changed.items()
            for jurisdiction, (seconds, queries) in quantities.items()
        ]
        usage.add_usage(change, totals, self.batch.original)


def _totals_on_file(change: AccountChange, period: Period) -> dict[Place, Quantities]:
    """The latest monthly totals, as `Ledger.traffic` chooses them."""
    found: dict[Place, Quantities] = {}
    entered: dict[Place, datetime] = {}
    monthly = change.account.usage.live().filter(period=period, day=None)
    for row in monthly.select_related("end_office").order_by("-known_at"):
        place = (row.end_office.clli, row.direction, row.traffic_class)
        if entered.setdefault(place, row.known_at) == row.known_at:
            found.setdefault(place, {})[row.jurisdiction] = (row.seconds, row.queries)
    return found


def _factors(rows: list[Summary]) -> dict[FactorKey, Decimal]:
    """The general factor, and a class's own only where it was billed at another value."""
    by_class: dict[FactorKey, Decimal] = {}
    for key, value in sorted({factor for row in rows for factor in row.factors}):
        if by_class.setdefault(key, value) != value:
            raise Refusal(f"This period's rows give two values for the billed {key.label}.")
    factors: dict[FactorKey, Decimal] = {}
    for key, value in sorted(by_class.items(), key=lambda i: i[0].traffic_class != "non_8yy"):
        if key.traffic_class == "non_8yy":
            factors[key.general] = value
        elif factors.get(key.general) != value:
            factors[key] = value
    return factors


def _amount(rows: list[Summary]) -> Decimal | None:
    amounts = [row.amount for row in rows if row.amount is not None]
    repeated = len(amounts) == len(rows) and len(set(amounts)) == 1 and amounts[0]
    if repeated and len({row.seconds for row in rows}) > 1:
        raise Refusal(
            f"Every row of this period has the amount {dollars(amounts[0])}. If that is the "
            "period's total, give it on one row only."
        )
    return values.money(sum(amounts), zero=True) if amounts else None


def _minutes(quantities: Quantities) -> str:
    return f"{round(sum(seconds for seconds, _ in quantities.values()) / 60):,}"
