"""Size limits, and getting the one table out of a .gz or .zip file."""

import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import IO

from sheets.errors import SheetError

MB = 1024**2
GB = 1024**3
GZIP, ZIP = b"\x1f\x8b", b"PK"
ZIP_MAGIC = (ZIP + b"\x03\x04", ZIP + b"\x05\x06")
DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError)
NOT_TABLES = {
    b"%PDF": "a PDF",
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
    b"\xfd7zXZ": "an .xz archive",
    b"BZh9": "a .bz2 archive",
}


@dataclass(frozen=True)
class Limits:
    """The most that a reader accepts, in bytes."""

    file: int
    unpacked: int
    line: int

    def check_file(self, size: int) -> None:
        if size > self.file:
            raise SheetError(f"The file is over the limit of {size_text(self.file)}. Split it.")

    def check_unpacked(self, size: int) -> None:
        if size > self.unpacked:
            raise SheetError(
                f"The file unpacks to more than the limit of {size_text(self.unpacked)}. Split it."
            )

    def long_line(self, line: int | None) -> SheetError:
        return SheetError(
            f"A line is over the limit of {size_text(self.line)}. "
            "Check that the file is a table with one row to a line.",
            line,
        )


LIMITS = Limits(file=50 * MB, unpacked=200 * MB, line=64 * 1024)


def size_text(size: int) -> str:
    for unit, name in ((GB, "GB"), (MB, "MB"), (1024, "KB")):
        if size >= unit:
            return f"{size / unit:g} {name}"
    return f"{size} bytes"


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


def unpack(stream: IO[bytes], target: IO[bytes], limits: Limits, *, whole: bool = True) -> None:
    """Copy the content of a packed file to `target`: all of it, or enough for a preview."""
    with damage_reported(), _open_content(stream, limits) as content:
        size = 0
        while chunk := content.read(MB):
            size += len(chunk)
            limits.check_unpacked(size)
            target.write(chunk)
            # A workbook inside is itself a zip, which cannot be read in part.
            whole = whole or chunk.startswith(ZIP_MAGIC)
            if not whole:
                break
    if is_packed(target):
        raise SheetError("The archive holds another archive. Unpack it and send the table itself.")


def refuse_other_formats(head: bytes) -> None:
    for magic, kind in NOT_TABLES.items():
        if head.startswith(magic):
            raise SheetError(f"The file is {kind}. Save the table as .csv or .xlsx.")


def _open_content(stream: IO[bytes], limits: Limits) -> IO[bytes] | gzip.GzipFile:
    if peek(stream, 2) == GZIP:
        return gzip.GzipFile(fileobj=stream, mode="rb")
    archive = zipfile.ZipFile(stream)
    if {"mimetype", "[Content_Types].xml"} & set(archive.namelist()):
        raise SheetError("This kind of document cannot be read. Save the table as .csv or .xlsx.")
    members = [m for m in archive.infolist() if not m.is_dir() and not _is_litter(m.filename)]
    if len(members) != 1:
        raise SheetError(f"The archive holds {len(members)} files. Send one table to an archive.")
    if members[0].flag_bits & 1:
        raise SheetError("The archive has a password. Unpack it and send the table itself.")
    limits.check_unpacked(members[0].file_size)
    return archive.open(members[0])


def _is_litter(name: str) -> bool:
    path = PurePosixPath(name)
    return "__MACOSX" in path.parts or path.name.startswith(".") or path.name == "Thumbs.db"
