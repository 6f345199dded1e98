"""A pack as one file to hand around: a zip of its rules and its rates."""

import io
import zipfile
from pathlib import PurePosixPath
from typing import NamedTuple

from sheets import SheetError, archives
from sheets.limits import size_text
from tariffs.errors import FileError
from tariffs.pack import RATES_FILE, RULES_FILE, Pack
from tariffs.ratesheet import write_rates

LARGEST_MEMBER = 10 * archives.MB


class File(NamedTuple):
    name: str
    content: bytes


def write_zip(pack: Pack) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{pack.rules.id}/{RULES_FILE}", pack.rules_text)
        rates = write_rates(pack.rates.rows).encode("utf-8-sig")
        archive.writestr(f"{pack.rules.id}/{RATES_FILE}", rates)
    return out.getvalue()


def unzip(upload: File) -> tuple[File, File | None]:
    """The rules and the rates that a zip holds. Any other file is taken for the rules."""
    if upload.content[:4] not in archives.ZIP_MAGIC:
        return upload, None
    try:
        with archives.damage_reported(), zipfile.ZipFile(io.BytesIO(upload.content)) as archive:
            rules = _member(archive, (".yaml", ".yml"), RULES_FILE)
            if not rules:
                raise SheetError(f"It holds no {RULES_FILE}. A rate sheet is imported on its own.")
            return rules, _member(archive, (".csv", ".xlsx"), RATES_FILE)
    except SheetError as error:
        raise FileError(upload.name, [(None, str(error))]) from None


def _member(archive: zipfile.ZipFile, suffixes: tuple[str, ...], usual: str) -> File | None:
    """The one file of a kind; among several, the one with the usual name."""
    members = [
        (path.name, member)
        for member in archive.infolist()
        if (path := PurePosixPath(member.filename.replace("\\", "/"))).suffix.lower() in suffixes
        and not path.name.startswith((".", "~$"))
    ]
    members = [(name, member) for name, member in members if name.lower() == usual] or members
    if not members:
        return None
    if len(members) > 1:
        listed = ", ".join(member.filename for _, member in members)
        raise SheetError(f"It holds {listed}. Send one pack, with one {usual}.")
    name, member = members[0]
    if member.flag_bits & 1:
        raise SheetError("It has a password. Unpack it and send the files themselves.")
    if member.file_size > LARGEST_MEMBER:
        raise SheetError(f"{name} is over the limit of {size_text(LARGEST_MEMBER)}.")
    return File(name, archive.read(member))
