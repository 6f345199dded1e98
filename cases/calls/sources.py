"""Getting from an uploaded file to text on disk: unpacked, and out of its workbook."""

import csv
import re
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import IO

from cases.calls.headings import EVERY_COLUMN
from cases.calls.options import LIMITS, CallFile
from sheets import Column, SheetError, archives
from sheets.cells import ClockCell
from sheets.encoding import wide_encoding
from sheets.grid import hidden_rows_warning
from sheets.limits import GB, MB, Limits
from sheets.workbook import Worksheet, open_worksheet

HEAD = 256 * 1024
CHUNK = 4 * MB
WORKBOOK_LIMITS = Limits(file=250 * MB, unpacked=1 * GB, line=LIMITS.line)
WORKBOOK_HEAD = 1000  # rows
# Lines of a working copy that stand for an empty line, and for a worksheet's hidden row.
NO_ROW, HIDDEN_ROW = "\x02", "\x03"
# Mainframes end a line with NL, and some transfers add an ASCII line feed.
FROM_EBCDIC = (
    bytes(range(256)).decode("cp037").translate({0x85: "\n", 0x8E: "\n"}).encode("latin-1")
)


@dataclass(frozen=True)
class Source:
    """Text under a name of ours, as DuckDB would take * or [ in the user's for a pattern."""

    path: Path
    encoding: str
    warnings: list[str]
    is_workbook: bool = False

    def chunks(self, size: int = CHUNK) -> Iterator[str]:
        """The text with plain line ends. A stray byte becomes a placeholder."""
        with self.path.open(encoding=self.encoding, errors="replace") as text:
            while chunk := text.read(size):
                yield chunk.replace("\ufeff", "")

    def head(self) -> str:
        return next(self.chunks(HEAD), "")


def wanted_columns(file: CallFile) -> Sequence[Column]:
    """The headings by which to find the file's header."""
    places = file.mapping.places if file.mapping else ()
    return [
        Column(h) for h in dict.fromkeys(p for p in places if isinstance(p, str))
    ] or EVERY_COLUMN


def members(file: CallFile) -> list[CallFile]:
    """Each file in a .zip of several, but for the empty ones. Any other file stands for itself."""
    with _open(file) as stream:
        found = archives.members(stream)
    LIMITS.check_unpacked(sum(member.file_size for member in found))
    each = [
        replace(file, name=f"{file.label}/{member.filename}", member=number)
        for number, member in enumerate(found)
        if member.file_size
    ]
    if found and not each:
        raise SheetError("The file is empty.")
    return each if len(found) > 1 else [file]


def open_source(file: CallFile, folder: Path, *, whole: bool = True) -> Source:
    original, path = Path(file.path), folder / "original"
    with _open(file) as stream:
        if archives.is_packed(stream):
            with path.open("w+b") as target:
                archives.unpack(stream, target, LIMITS, member=file.member, whole=whole)
        else:
            try:
                path.symlink_to(original.resolve())
            except OSError:  # Not every system allows links.
                shutil.copyfile(original, path)
    with path.open("rb") as content:
        if archives.is_workbook(content):
            with open_worksheet(content, wanted_columns(file), WORKBOOK_LIMITS) as sheet:
                return _save(sheet, folder / "worksheet", whole)
        head = archives.peek(content, 4096)
        archives.refuse_other_formats(head)
        if _is_ebcdic(head):
            return _from_ebcdic(content, folder / "ascii", whole)
    encoding = wide_encoding(head)
    if not encoding and head.rstrip(b"\0").count(0) > 8:
        raise SheetError(
            "The file is not a table of text. If it is a switch's binary records, such as AMA, "
            "have them exported as EMI or .csv."
        )
    return Source(path, encoding or "utf-8", [])


def read_chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as stream:
        yield from iter(partial(stream.read, HEAD), b"")


def count_lines(path: Path) -> int:
    """How many lines a file has, up to its last that is not empty."""
    count, chunk = 0, b""
    for chunk in read_chunks(path):
        count += line_feeds(chunk)
    return count + last_line(chunk)


def line_feeds(chunk: bytes) -> int:
    """Nearly three times as quick as `count`, which looks at one byte at a time."""
    return len(chunk) - len(chunk.replace(b"\n", b""))


def last_line(end: bytes) -> int:
    """What to add to a file's line feeds to give its lines, from its last bytes."""
    return 1 - end[len(end.rstrip(b"\r\n")) :].count(b"\n")


def _open(file: CallFile) -> IO[bytes]:
    path = Path(file.path)
    try:
        if path.exists() and not path.is_file():
            raise SheetError("This is a folder or a pipe. Name the files themselves.")
        LIMITS.check_file(path.stat().st_size)
        return path.open("rb")
    except OSError as error:
        raise SheetError(f"The file cannot be opened: {error.strerror}.") from error


def _is_ebcdic(head: bytes) -> bool:
    """Nearly all digits, capitals, spaces and commas as a mainframe writes them."""
    usual = len(re.findall(rb"[\xf0-\xf9\xc1-\xe9\x40\x6b]", head))
    return usual > 0.8 * len(head) and bool(re.search(rb"[\xf0-\xf9]{6}", head))


def _from_ebcdic(content: IO[bytes], path: Path, whole: bool) -> Source:
    with path.open("wb") as out:
        for chunk in islice(iter(partial(content.read, CHUNK), b""), None if whole else 1):
            out.write(chunk.translate(FROM_EBCDIC))
    return Source(path, "latin-1", [])


def _save(sheet: Worksheet, path: Path, whole: bool) -> Source:
    """Write a worksheet as CSV, each row on the line of the same number."""
    records = sheet.records()
    head = list(islice(records, WORKBOOK_HEAD))
    # Where h:mm hides the seconds of some cells, the others are true hours and minutes too.
    exact = {
        place
        for _, cells in head
        for place, cell in enumerate(cells)
        if re.fullmatch(r"\d+:\d\d:(?!00$)[\d.]+", cell)
    }
    with path.open("w", encoding="utf-8", newline="") as out:
        writer, previous = csv.writer(out, lineterminator="\n"), 0
        for line, cells in chain(head, records if whole else ()):
            out.write("\n" * (line - previous - 1))
            for place in exact:
                if place < len(cells) and isinstance(cells[place], ClockCell):
                    cells[place] += ":00"
            if line in sheet.hidden_rows:
                cells = [HIDDEN_ROW]
            writer.writerow(" ".join(cell.splitlines()) for cell in cells)
            previous = line
    hidden = [hidden_rows_warning(list(sheet.hidden_rows))] if sheet.hidden_rows else []
    return Source(path, "utf-8", sheet.warnings + hidden, is_workbook=True)
