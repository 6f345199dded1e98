"""Writing tables that open safely in a spreadsheet and read back unchanged."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from sheets.errors import SheetError

FORMULA_START = r"'*\s*[=+\-@]"
XLSX_ROWS, XLSX_CHARACTERS, XLSX_DIGITS = 1_048_576, 32_767, 15
Table = tuple[str, Sequence[str], Iterable[Sequence[object]]]  # its title, header and rows


class Formula(NamedTuple):
    """A cell that a spreadsheet works out. Text is never taken for one."""

    text: str  # without its equals sign, and never made from what a user typed
    value: Decimal  # its result, for viewers that do not calculate


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if re.match(FORMULA_START, text) else text


def unguard(text: str) -> str:
    """Undo `guard`, and the ="0288" with which other programs keep leading zeros."""
    if not text.startswith(("'", "=")):
        return text
    if re.match(f"'{FORMULA_START}", text):
        return text[1:].strip()
    match = re.fullmatch(r'="([^"]*)"', text)
    return match[1] if match else text


def write_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel misreads accents."""
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(map(guard, header))
    writer.writerows(map(_csv_cell, row) for row in rows)
    return out.getvalue().encode("utf-8-sig")


def write_xlsx(
    header: Sequence[str], rows: Iterable[Sequence[object]], title: str = "Sheet1"
) -> bytes:
    """One worksheet named `title`."""
    return write_workbook([(title, header, rows)])


def write_workbook(tables: Iterable[Table]) -> bytes:
    """A worksheet for each table, with a frozen, filterable header."""
    import xlsxwriter  # Slow to import, and readers have no use for it.

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        for table in tables:
            _write_worksheet(book, *table)
    return out.getvalue()


def _write_worksheet(
    book: Any, title: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    name = re.sub(r"[\[\]:*?/\\]", " ", title)[:31].strip("' ")
    sheet = book.add_worksheet(name or None)
    bold = book.add_format({"bold": True, "bottom": 1})
    for column, heading in enumerate(header):
        sheet.write_string(0, column, heading, bold)
    formats = {}
    number = 0
    for number, row in enumerate(rows, 1):
        if number >= XLSX_ROWS:
            raise SheetError(f"A worksheet holds {XLSX_ROWS:,} rows at most. Use CSV.")
        for column, value in enumerate(row):
            cell, code = _xlsx_cell(value.value if isinstance(value, Formula) else value)
            if code not in formats:
                formats[code] = book.add_format({"num_format": code})
            if isinstance(value, Formula):
                sheet.write_formula(number, column, value.text, formats[code], float(value.value))
            elif isinstance(cell, str) and cell:
                sheet.write_string(number, column, cell, formats[code])
            else:
                sheet.write(number, column, cell, formats[code])
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, number, max(len(header) - 1, 0))
    sheet.autofit()


def _csv_cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, Decimal):
        return f"{value:f}"
    return str(value) if isinstance(value, int | float | date) else guard(str(value))


def _xlsx_cell(value: object) -> tuple[object, str]:
    """A value as XlsxWriter takes it, and its number format."""
    if isinstance(value, datetime):
        return value.replace(tzinfo=None), "yyyy-mm-dd hh:mm:ss"
    if isinstance(value, date):
        return value, "yyyy-mm-dd"
    if isinstance(value, Decimal):
        text = f"{value:f}"
        if len(value.as_tuple().digits) > XLSX_DIGITS or not value.is_finite():
            return text, "@"  # As a number it would lose digits.
        return value, f"#,##0.{'0' * len(text.partition('.')[2])}".rstrip(".")
    if isinstance(value, int | float):
        return value, "General"
    text = "" if value is None else str(value)
    if len(text) > XLSX_CHARACTERS:
        raise SheetError(f"A cell holds {XLSX_CHARACTERS:,} characters at most. Use CSV.")
    return text, "@"
