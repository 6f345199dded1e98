"""Files whose fields stand at fixed positions, with or without line ends."""

import codecs
import re
from dataclasses import replace
from pathlib import Path

from cases.calls.layouts import Layout, span_heading
from cases.calls.options import ColumnMapping
from cases.calls.sources import NO_ROW, Source, last_line, read_chunks
from sheets.layout import HEADER_SEARCH_ROWS, Record

BOM = codecs.BOM_UTF8.decode("latin-1")
# Control characters would trouble the reader; a space keeps every later field in its place.
PRINTABLE = bytes(b if 32 <= b < 127 or b == 10 else 32 for b in range(256))
VISIBLE = bytes(range(32, 127))


def table(source: Source, mapping: ColumnMapping) -> Layout:
    """A column for each span that the mapping names."""
    spans = list(map(list, sorted({tuple(p) for p in mapping.places if isinstance(p, list)})))
    records = first_records(source)[:HEADER_SEARCH_ROWS]
    return Layout(None, list(map(span_heading, spans)), cut(records, spans), spans=spans)


def first_records(source: Source, record_length: int | None = None) -> list[tuple[int, str]]:
    """With a `record_length`, the file need not have line ends."""
    head = _bytewise(source).head().removeprefix(BOM)
    length = _unended_length(head, record_length)
    records = _split(head.replace("\n", ""), length) if length else head.split("\n")
    return [(line, record) for line, record in enumerate(records, 1) if record]


def cut(records: list[tuple[int, str]], spans: list[list[int]]) -> list[Record]:
    return [
        (line, [record[first - 1 : last].strip() for first, last in spans])
        for line, record in records
    ]


def field_sql(span: list[int]) -> str:
    """From a record in `c0`. As that is ASCII, this is `substr`, only quicker."""
    return f"substring_grapheme(c0, {span[0]}, {span[1] - span[0] + 1})"


def count_plain_lines(source: Source, record_length: int | None) -> int | None:
    """How many lines there are, if `write_lines` would change none of them."""
    if _unended_length(_bytewise(source).head(), record_length):
        return None
    count, chunk = 0, b""
    for chunk in read_chunks(source.path):
        line_ends = chunk.translate(None, VISIBLE)
        if line_ends.translate(None, b"\r\n"):
            return None
        count += line_ends.count(b"\n")
    return count + last_line(chunk)


def write_lines(source: Source, record_length: int | None, target: Path) -> None:
    """Copy the records one to a line."""
    source = _bytewise(source)
    length, rest, at_line_start = _unended_length(source.head(), record_length), "", True
    with target.open("wb") as out:
        for chunk in source.chunks():
            chunk = chunk.removeprefix(BOM)
            if length:
                chunk = rest + chunk.replace("\n", "")
                whole = len(chunk) - len(chunk) % length
                chunk, rest = "\n".join([*_split(chunk[:whole], length), ""]), chunk[whole:]
            data = chunk.encode("latin-1", "replace").translate(PRINTABLE)
            if at_line_start and data.startswith(b"\n"):
                out.write(NO_ROW.encode())
            # DuckDB would skip an empty line, and so number the later ones wrongly.
            out.write(re.sub(rb"\n(?=\n)", b"\n" + NO_ROW.encode(), data))
            at_line_start = data.endswith(b"\n")
        out.write(rest.encode("latin-1", "replace").translate(PRINTABLE) + b"\n")


def _bytewise(source: Source) -> Source:
    """Positions count bytes, whatever characters they make."""
    return replace(source, encoding="latin-1") if source.encoding == "utf-8" else source


def _unended_length(head: str, record_length: int | None) -> int | None:
    """The records' length, if no line ends separate them."""
    if record_length and "\n" not in head.lstrip("\n")[: 2 * record_length - 1]:
        return record_length
    return None


def _split(text: str, length: int) -> list[str]:
    return re.findall(f"(?s).{{1,{length}}}", text)
