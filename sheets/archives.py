"""Getting tables out of .gz and .zip files, and naming the files that hold none."""

import gzip
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO

from sheets.errors import SheetError
from sheets.limits import MB, Limits, count_lines

GZIP, ZIP = b"\x1f\x8b", b"PK"
ZIP_MAGIC = (ZIP + b"\x03\x04", ZIP + b"\x05\x06")
DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError)
MOST_MEMBERS = 1000
# How each starts. XML comes after the kinds of XML that have names of their own.
NOT_TABLES = {
    rb"%PDF": "a PDF",
    rb"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    rb"\x89PNG|\xff\xd8\xff": "a picture",
    rb"7z\xbc\xaf": "a 7-Zip archive",
    rb"Rar!": "a RAR archive",
    rb"\xfd7zXZ": "an .xz archive",
    rb"BZh[1-9]1AY": "a .bz2 archive",
    rb".{257}ustar[\0 ]": "a .tar archive",
    rb"SQLite format 3": "an SQLite database",
    rb"PAR1\x15": "a Parquet file",
    # A record's length, two zeros, then the mark AA or AB; in a block, after the block's header.
    rb"(.{4}|.{14}|.{28})?[\0-\x07].\0\0[\xaa\xab]": "binary AMA (BAF), which cannot be read",
    rb"\s*<(?i:!doctype html|html|table)\b": "a web page (HTML)",
    rb"\s*<(\?xml|!DOCTYPE|!--|[A-Za-z][\w:.-]*(>\s*<|\s+[\w:]+=))": "XML, which cannot be read",
    rb'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:': "JSON, which cannot be read",
}


def peek(stream: IO[bytes], size: int) -> bytes:
    stream.seek(0)
    head = stream.read(size)
    stream.seek(0)
    return head


@contextmanager
def damage_reported() -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        raise SheetError(
            f"The archive is damaged or cut short ({error}). Pack or download it again."
        ) from error


def is_workbook(stream: IO[bytes]) -> bool:
    if peek(stream, 4) not in ZIP_MAGIC:
        return False
    with damage_reported(), zipfile.ZipFile(stream) as archive:
        return "xl/workbook.xml" in archive.namelist()


def is_packed(stream: IO[bytes]) -> bool:
    """Judged by content, since names lie: browsers unpack a .gz and keep its name."""
    head = peek(stream, 4)
    return head.startswith(GZIP) or (head in ZIP_MAGIC and not is_workbook(stream))


def members(stream: IO[bytes]) -> list[zipfile.ZipInfo]:
    """The files in a .zip, by name. Any other file has none."""
    if peek(stream, 4) not in ZIP_MAGIC or is_workbook(stream):
        return []
    with damage_reported(), zipfile.ZipFile(stream) as archive:
        return _files(archive)


def unpack(
    stream: IO[bytes],
    target: IO[bytes],
    limits: Limits,
    *,
    member: int | None = None,
    whole: bool = True,
) -> None:
    """Copy the content of a packed file to `target`: all of it, or enough for a preview.

    `member` is a position in `members`. Without it, a .zip must hold just one file.
    """
    with damage_reported(), _open_content(stream, limits, member) as content:
        size = lines = 0
        is_workbook = content.peek(4).startswith(ZIP_MAGIC)
        while chunk := content.read(MB):
            size, lines = size + len(chunk), lines + count_lines(chunk)
            limits.check_text(size)
            if not is_workbook:
                limits.check_lines(lines, size)
            target.write(chunk)
            # A workbook inside is itself a zip, which cannot be read in part.
            if not (whole or is_workbook):
                break
    if is_packed(target):
        raise SheetError("The archive holds another archive. Unpack it and send the table itself.")


def refuse_other_formats(head: bytes) -> None:
    """`head` is the start of a file: a few thousand bytes."""
    if head.startswith((b"\xff\xfe", b"\xfe\xff")):
        head = head[2:].replace(b"\0", b"")
    for start, kind in NOT_TABLES.items():
        if re.match(start, head.removeprefix(b"\xef\xbb\xbf"), re.DOTALL):
            raise SheetError(f"The file is {kind}. Save or export the table as .csv or .xlsx.")


def _open_content(
    stream: IO[bytes], limits: Limits, number: int | None
) -> zipfile.ZipExtFile | gzip.GzipFile:
    if peek(stream, 2) == GZIP:
        return gzip.GzipFile(fileobj=stream, mode="rb")
    archive = zipfile.ZipFile(stream)
    files = _files(archive)
    if not files or (number is None and len(files) > 1):
        raise SheetError(f"The archive holds {len(files)} files. Send one table to an archive.")
    member = files[number or 0]
    if member.flag_bits & 1:
        raise SheetError("The archive has a password. Unpack it and send the table itself.")
    limits.check_text(member.file_size)
    content = archive.open(member)
    assert isinstance(content, zipfile.ZipExtFile)
    # Switches often pack each day's file, and people then zip the folder.
    return gzip.GzipFile(fileobj=content) if content.peek(2).startswith(GZIP) else content


def _files(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    if {"mimetype", "[Content_Types].xml"} & set(archive.namelist()):
        raise SheetError("This kind of document cannot be read. Save the table as .csv or .xlsx.")
    files = [m for m in archive.infolist() if not m.is_dir() and not _is_litter(m.filename)]
    if len(files) > MOST_MEMBERS:
        raise SheetError(f"The archive holds over {MOST_MEMBERS:,} files. Split it.")
    return sorted(files, key=lambda member: member.filename)


def _is_litter(name: str) -> bool:
    path = PurePosixPath(name)
    return "__MACOSX" in path.parts or path.name.startswith(".") or path.name == "Thumbs.db"
