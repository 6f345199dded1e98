"""Reading .xlsx cells as the text that their user sees."""

import re
import zipfile
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import IO
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook

from sheets.archives import Limits, damage_reported
from sheets.errors import SheetError, quoted
from sheets.layout import Column, Record, find_header, trim

MAX_CELLS = 30_000_000
BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
ERROR = "error:"

Notes = dict[tuple[int, int], str]
"""By (row, column) from zero: the number format, or the error, that calamine does not report."""


class NumberCell(str):
    """A cell that was a true number, so the file's decimal mark does not apply to it."""


def read_workbook(
    stream: IO[bytes], columns: Sequence[Column], limits: Limits
) -> tuple[list[Record], list[str]]:
    """The rows of the visible worksheet that names the most columns, and warnings."""
    try:
        with damage_reported(), zipfile.ZipFile(stream) as archive:
            limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
            formats = _formats(archive)
            notes = {name: _notes(archive, part, formats) for name, part in _worksheets(archive)}
        stream.seek(0)
        book = CalamineWorkbook.from_filelike(stream)
        filled = {name: rows for name in notes if (rows := _records(book, name, notes[name]))}
    except SheetError:
        raise
    except (CalamineError, ElementTree.ParseError, LookupError, ValueError) as error:
        raise SheetError("The workbook is damaged. Open it and save it again.") from error
    if not filled:
        return [], []
    name = max(filled, key=lambda name: find_header(filled[name], columns)[0])
    others = ", ".join(quoted(other) for other in filled if other != name)
    warning = f"Only the worksheet {quoted(name)} was read, and not {others}."
    return filled[name], [warning] if others else []


def _worksheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.attrib["Target"] for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next(targets[v] for key, v in sheet.attrib.items() if key.endswith("}id"))
        if sheet.get("state", "visible") == "visible" and "chartsheets/" not in target:
            yield sheet.attrib["name"], target[1:] if target.startswith("/") else f"xl/{target}"


def _formats(archive: zipfile.ZipFile) -> dict[str, str]:
    """By style number, the formats that change what a number means: percent and zero-padded."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = BUILT_IN_FORMATS | {
        custom.attrib["numFmtId"]: custom.attrib["formatCode"]
        for custom in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    formats = {}
    for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        code = re.sub(r'"[^"]*"|[\\_*].', "", codes.get(style.get("numFmtId", ""), ""))
        if "%" in code or re.fullmatch("00+", code):
            formats[str(number)] = code
    return formats


def _notes(archive: zipfile.ZipFile, part: str, formats: dict[str, str]) -> Notes:
    notes: Notes = {}
    row, width = -1, 0
    with archive.open(part) as xml:
        for _, element in ElementTree.iterparse(xml):
            if not element.tag.endswith("}row"):
                continue
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                column = _column_number(cell.attrib["r"]) if "r" in cell.attrib else column + 1
                if not len(cell):
                    continue
                width = max(width, column + 1)
                # Calamine allocates the whole rectangle, however few of its cells are filled.
                if (row + 1) * width > MAX_CELLS:
                    raise SheetError(
                        f"The worksheet spans over {MAX_CELLS:,} cells. Save it as .csv.", row + 1
                    )
                if cell.get("t") == "e":
                    notes[row, column] = ERROR + (cell.findtext("{*}v") or "#N/A")
                elif (
                    cell[0].tag.endswith("}f")
                    and cell.get("t") != "str"
                    and not cell.findtext("{*}v")
                ):
                    notes[row, column] = ERROR + "#UNCALCULATED FORMULA"
                elif cell.get("s") in formats:
                    notes[row, column] = formats[cell.attrib["s"]]
            element.clear()
    return notes


def _column_number(reference: str) -> int:
    number = 0
    for letter in reference.rstrip("0123456789"):
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def _records(book: CalamineWorkbook, name: str, notes: Notes) -> list[Record]:
    records = []
    for row, values in enumerate(book.get_sheet_by_name(name).to_python(skip_empty_area=False)):
        cells = [_text(value, notes.get((row, column), "")) for column, value in enumerate(values)]
        if any(cells):
            records.append((row + 1, cells))
    return records


def _text(value: object, note: str) -> str:
    if note.startswith(ERROR):
        return note.removeprefix(ERROR)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        # Fifteen digits are all that a spreadsheet keeps; any more are a formula's float error.
        number = Decimal(f"{value:.15g}")
        if "%" in note:
            return NumberCell(f"{number.scaleb(2):f}%")
        return NumberCell(f"{number:f}".zfill(len(note)))
    if isinstance(value, datetime) and value.time() == time.min:
        return value.date().isoformat()
    if isinstance(value, timedelta) and value >= timedelta(0):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    return trim(str(value))
