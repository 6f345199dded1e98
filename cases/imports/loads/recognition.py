"""Telling from a table's headings which kind of export it is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from cases.imports.import_jobs import TABLES
from cases.models import Company
from cases.models.imports import Import
from cases.workflows.imports.load_answers import RATES
from cases.workflows.imports.table_mappings import Memory
from sheets import LIMITS, Column, Sheet
from sheets.columns import Placement, header_key, place_columns
from sheets.grid import Grid, read_grid
from tariffs import ratesheet

Kind = Import.Kind
COLUMNS: dict[str, Sequence[Column]] = {
    **{kind: table.fields for kind, table in TABLES.items()},
    RATES: ratesheet.COLUMNS,
}
ROWS_JUDGED = 200
FEWEST_COLUMNS = 3
# Most exports name a customer, a BAN or an office, which is all that these require.
LISTS = (Kind.CUSTOMERS, Kind.ACCOUNTS, Kind.END_OFFICES)
# Words in a file's name. They count for less than one heading.
HINTS = {
    Kind.CUSTOMERS: r"customer|carrier|contact",
    Kind.ACCOUNTS: r"account|\bbans?\b",
    Kind.END_OFFICES: r"office|switch|clli",
    Kind.FACTORS: r"factor|\bpius?\b|\bpvus?\b",
    Kind.USAGE: r"usage|minutes|\bmous?\b",
    Kind.INVOICES: r"invoice|\bbills\b",
    Kind.BILL_LINES: r"\blines?\b|detail",
    Kind.PAYMENTS: r"payment|receipt|remit|cash|check|deposit",
    RATES: r"\brates?\b",
}


@dataclass(frozen=True)
class Fit:
    kind: str
    score: float
    placement: Placement


def kinds_of(company: Company, data: bytes, name: str) -> list[str]:
    """The kinds that fit best: one if it is plain, several if it is not, or none."""
    every = [column for columns in COLUMNS.values() for column in columns]
    grid = read_grid(data, name, every, LIMITS)
    if not grid.header_line:
        return []
    if remembered := [kind for kind in TABLES if Memory(company, kind).recall(grid.headings)]:
        return remembered
    fits = {kind: fit for kind in COLUMNS if (fit := _fit(grid, kind))}
    claims = fits.pop(Kind.CLAIMS, None)
    if claims and _lists_claims(claims.placement, fits.get(Kind.INVOICES)):
        return [Kind.CLAIMS]
    fits.pop(Kind.REMITTANCES if _pays_invoices(grid, fits) else Kind.PAYMENTS, None)
    best = max((fit.score for fit in fits.values()), default=0)
    return [str(kind) for kind, fit in fits.items() if fit.score == best]


def _fit(grid: Grid, kind: str) -> Fit | None:
    """A kind that lacks one column still fits, so that the lack is what gets reported."""
    columns = {column.name: column for column in COLUMNS[kind]}
    placement = place_columns(grid.headings, grid.cells[:ROWS_JUDGED], COLUMNS[kind])
    placed, lacking = len(placement.places), len(placement.missing)
    words = re.sub(r"[\W_\d]+", " ", grid.filename.lower())
    hint = HINTS.get(Kind.PAYMENTS if kind == Kind.REMITTANCES else kind)
    is_hinted = bool(hint and re.search(hint, words))
    is_thin = placed < FEWEST_COLUMNS
    if kind in LISTS:
        is_mostly_unread = 2 * placed <= sum(map(bool, grid.headings))
        if lacking or (is_mostly_unread and placed <= FEWEST_COLUMNS and not is_hinted):
            return None
    elif lacking > (0 if is_thin else 2 if placed > FEWEST_COLUMNS else 1):
        return None
    score = 0.75 * is_hinted - lacking
    for name, place in placement.places.items():
        if (kind, name) == (Kind.REMITTANCES, "customer") and "invoice" in placement.places:
            continue  # a list of invoices names the customer just as often
        own, aliases, *_ = columns[name].ranks
        is_exact = header_key(grid.headings[place]) in own | aliases
        is_telling = columns[name].required and kind not in LISTS and name != "account"
        score += (1 if is_exact else 0.5) + 0.5 * is_telling
    return Fit(kind, score, placement)


def _lists_claims(claims: Placement, invoices: Fit | None) -> bool:
    """An aging report has disputed sums too, but beside the bills' own and with no reasons."""
    headings = {name: claims.headings[place].lower() for name, place in claims.places.items()}
    named = {name for name, heading in headings.items() if re.search("claim|disput", heading)}
    could_be_bills = invoices and not invoices.placement.missing and "reason" not in headings
    return "claim_number" in named or ("amount" in named and not could_be_bills)


def _pays_invoices(grid: Grid, fits: dict[str, Fit]) -> bool:
    """Money received is a file of payments if each sum names its invoice, and no whole check."""
    payments, remittances = fits.get(Kind.PAYMENTS), fits.get(Kind.REMITTANCES)
    if not (payments and remittances):
        return bool(payments)
    places = payments.placement.places
    if "invoice" not in places or "check_total" in remittances.placement.places:
        return False
    rows = Sheet.of(grid, (), places).rows
    return all(row["invoice"] for row in rows if re.search(r"\d", row["amount"]))
