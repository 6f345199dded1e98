"""Finding the table in a file: its separator, its header, and the rows that are not data."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from sheets.errors import SheetError, quoted

Record = tuple[int, list[str]]
"""The line on which a row starts, and its cells."""

SEPARATORS = ",;\t|"
HEADER_SEARCH_ROWS = 100
_COUNTED = (
    "calls|records|rows|lines|items|entries|carriers|customers|contacts|accounts|bans|invoices"
    "|bills|payments|filings|factors|rates|minutes|seconds"
)
# These two are matched whole, in lower case, by Python and by DuckDB: keep to their common syntax.
TOTALS_LABEL = (
    r"((grand|report|sub)[ -]?)?(totals?|sum)"
    rf"(( (number of |of )?({_COUNTED}|amount|due|count)| for .*)?"
    rf"( ?:.*| ?\(.*\)[^a-z]*| [-$]*\d[^a-z]*(({_COUNTED}|call|record|row|mins?|mou)\b.*)?)?"
    r"| [^:=]+[:=][^a-z]*)"
    rf"|((number of|no\.? of|count of) ({_COUNTED})|((record|row) )?count)( ?[:=][^a-z]*)?"
    rf"|({_COUNTED}) ?[:=][^a-z]*"
)
FOOTER = (
    r"(generated|exported|printed|created)( (on|at|by|from|with)\b.*| ?:.*|.*\d.*)?"
    r"|(report (generated|run)|end of (report|file|data))\b.*"
    r"|(source|notes?):.*|page \d+( of \d+)?|\(?\d+ (rows?|records?|calls?)\b.*"
    rf"|\(?\d[\d,]* ({_COUNTED})( (in )?total| listed| found)?\)?\.?"
    r"|#.*|[-=_* ]{3,}|```.*"
)


@dataclass(frozen=True)
class Column:
    """A column that a reader looks for. `required` is about the header, not about each cell."""

    name: str
    aliases: Sequence[str] = ()
    required: bool = False


def header_key(heading: str) -> str:
    """A heading without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", heading.casefold())


def match_columns(cells: Sequence[str], columns: Sequence[Column]) -> dict[str, list[int]]:
    """Where each column stands in a header. Its name beats its aliases, and those go in order."""
    places: dict[str, list[int]] = {}
    for index, cell in enumerate(cells):
        places.setdefault(header_key(cell), []).append(index)
    places.pop("", None)
    found = {
        c.name: places.pop(header_key(c.name)) for c in columns if header_key(c.name) in places
    }
    for column in columns:
        for key in map(header_key, column.aliases):
            if column.name not in found and key in places:
                found[column.name] = places.pop(key)
    return found


def place_columns(header: Record, columns: Sequence[Column]) -> dict[str, int]:
    """The position of each column that the header has; a missing or doubled one is an error."""
    line, cells = header
    found = match_columns(cells, columns)
    if missing := [quoted(c.name) for c in columns if c.required and c.name not in found]:
        raise SheetError(
            f"The header has no column {' or '.join(missing)}. "
            f"It has {', '.join(quoted(cell) for cell in cells[:30] if cell)}. Add or rename it.",
            line,
        )
    for indexes in found.values():
        if len(indexes) > 1:
            raise SheetError(
                f"{len(indexes)} columns are headed {quoted(cells[indexes[0]])}. Keep only one.",
                line,
            )
    return {name: indexes[0] for name, indexes in found.items()}


def find_header(records: Iterable[Record], columns: Sequence[Column]) -> tuple[int, Record | None]:
    """The early row that names the most columns, after how many it names."""
    best: tuple[int, Record | None] = (0, None)
    for record in islice(records, HEADER_SEARCH_ROWS):
        if (score := len(match_columns(record[1], columns))) > best[0]:
            best = (score, record)
    return best


def declared_separator(text: str) -> str | None:
    """The separator that Excel's `sep=;` first line names."""
    match = re.match(r'"?sep=(.)"?[,;\t ]*[\r\n]', text, re.IGNORECASE)
    return match[1] if match else None


def find_separator(text: str, columns: Sequence[Column]) -> str:
    """The separator that reveals the most columns or, failing that, the most cells."""

    def fit(separator: str) -> tuple[int, int]:
        records = first_records(text, separator)
        score, header = find_header(records, columns)
        return score, len(header[1]) if header else sum(len(cells) for _, cells in records)

    return declared_separator(text) or max(SEPARATORS, key=fit)


def first_records(text: str, separator: str) -> list[Record]:
    """The opening rows of a text that may be cut short, as far as they can be read."""
    records = []
    try:
        for record in islice(split_records(text, separator, strict=False), HEADER_SEARCH_ROWS):
            records.append(record)
    except SheetError:
        pass
    return records


def split_records(text: str, separator: str, *, strict: bool = True) -> Iterator[Record]:
    """Each row that is not empty, with trimmed cells."""
    if strict:
        ends = re.escape(separator) + r"\r\n"
        # Space after a closing quote is harmless, yet the csv module would stop at it.
        text = re.sub(rf'(?<=[^"{ends}\s]") +(?=[{ends}])', "", text)
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict
    )
    line = 1
    try:
        if declared_separator(text):
            next(reader)
            line = 2
        for raw in reader:
            cells = [trim(cell) for cell in raw]
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise SheetError(
            'A quotation mark opens a value and is not closed at its end. Close it, or write "" '
            "for a quotation mark inside a value.",
            line,
        ) from error


def trim(cell: str) -> str:
    return cell.replace("\u200b", "").strip()


def is_summary(cells: Sequence[str]) -> bool:
    """Whether a row is a total or a footer. "Total Telecom" is a carrier, and is kept."""
    label, *rest = (cell.lower() for cell in cells if cell)
    if re.fullmatch(TOTALS_LABEL, label):
        return not any(re.search(r"[^\W\d]{4}", cell) for cell in rest)
    if all(re.fullmatch(r"[-=_+ ]{2,}", cell) for cell in (label, *rest)):
        return True
    return not rest and bool(re.fullmatch(FOOTER, label))
