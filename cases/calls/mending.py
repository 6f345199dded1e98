"""Rewriting delimited text that DuckDB cannot take as it stands.

The copy is UTF-8 with one well-formed row to each line of the original, so row numbers are line
numbers. Sound lines pass in bulk; Python handles only the odd ones.
"""

import re
from itertools import chain
from pathlib import Path
from typing import IO

from cases.calls.layouts import Layout, split_loosely
from cases.calls.options import LIMITS
from cases.calls.sources import NO_ROW, Source

LINES_IN_A_VALUE = 20
EMPTY_LINES = re.compile(r"\n+")


def write_mended(source: Source, layout: Layout, target: Path) -> None:
    mender, line, rest = Mender(layout), 1, ""
    with target.open("w", encoding="utf-8", newline="") as out:
        for chunk in chain(source.chunks(), [""]):
            text = rest + chunk.replace("\0", "").replace("\x1a", "")
            if layout.name == "broadworks":
                text = text.replace("\\" + layout.separator, " ")  # its way to quote a comma
            _check_lengths(text, line)
            while line <= layout.header_line and "\n" in text:
                text, line = text.partition("\n")[2], line + 1
            if line <= layout.header_line:
                rest = text
                continue
            if chunk:  # A value may run on into the next chunk, so the last lines wait for it.
                stop = len(text.rsplit("\n", LINES_IN_A_VALUE)[0]) + 1
                stop = stop if text.count("\n") > LINES_IN_A_VALUE else 0
            else:
                text += "\n" if text and not text.endswith("\n") else ""
                stop = len(text)
            done = mender.mend(text, stop, out)
            line, rest = line + text.count("\n", 0, done), text[done:]


def _check_lengths(block: str, line: int) -> None:
    start = 0
    while len(block) - start > LIMITS.line:
        end = block.rfind("\n", start, start + LIMITS.line + 1)
        if end < 0:
            raise LIMITS.long_line(line + block.count("\n", 0, start))
        start = end + 1


class Mender:
    def __init__(self, layout: Layout) -> None:
        self.separator, self.width = layout.separator, layout.width
        self.open_ended = layout.open_ended
        self.used = sorted({*layout.places.values(), *(place for place, _ in layout.keep)})
        self.unused = [n for n in range(len(layout.headings)) if n not in self.used]
        whole = [cells for _, cells in layout.sample if len(cells) == self.width]
        self.shapes = [{_shape(cells[n]) for cells in whole} for n in range(self.width)]
        sep = re.escape(self.separator)
        cell = rf'(?:"[^"\n]*+(?>(?:""[^"\n]*+)*)"|[^"{sep}\n]*+)'
        line = rf"(?!\n){cell}(?:{sep}{cell}){{0,{self.width - 1}}}\n"
        self.sound_lines = re.compile(rf"(?>{line})*")
        cell = cell.replace(r'[^"\n]', '[^"]')
        self.long_row = re.compile(rf"{cell}(?:{sep}{cell}){{0,{self.width - 1}}}\n")

    def mend(self, text: str, stop: int, out: IO[str]) -> int:
        """Write the rows that start before `stop`, and give where the last one ends."""
        if self._is_regular(text[:stop]):
            out.write(text[:stop])
            return stop
        start = 0
        while start < stop:
            sound = self.sound_lines.match(text, start, stop)
            if sound and sound[0]:
                out.write(sound[0])
                start = sound.end()
                continue
            if empty := EMPTY_LINES.match(text, start, stop):
                out.write(f"{NO_ROW}\n" * len(empty[0]))
                start = empty.end()
                continue
            row = self._row_at(text, start)
            start += len(row)
            cells = self._fit(split_loosely(row[:-1].replace("\n", " "), self.separator))
            quoted = ('"' + cell.replace('"', '""') + '"' for cell in cells)
            out.write(self.separator.join(quoted) + "\n" + f"{NO_ROW}\n" * (row.count("\n") - 1))
        return start

    def _is_regular(self, lines: str) -> bool:
        """Whether there are no quotes, and every line has its number of separators."""
        kept = f'"{self.separator}\n'.encode()
        skeleton = lines.encode().translate(None, bytes(set(range(256)) - set(kept)))
        return not skeleton.replace((self.separator * (self.width - 1) + "\n").encode(), b"")

    def _row_at(self, block: str, start: int) -> str:
        """One line, or several where a quoted value runs on. A stray quote swallows no calls."""
        line = block[start : block.index("\n", start) + 1]
        if line.count('"') % 2 and (row := self.long_row.match(block, start, start + LIMITS.line)):
            lines = row[0].splitlines()
            rows = sum(part.count(self.separator) >= self.width - 1 for part in lines)
            if len(lines) <= LINES_IN_A_VALUE and rows <= 1:
                return row[0]
        return line

    def _fit(self, cells: list[str]) -> list[str]:
        """Rejoin a value split by a bare separator, such as the name in `Doe, Jane`."""
        extra = len(cells) - self.width
        if extra <= 0 or self.open_ended:
            return cells[: self.width]
        choices = [] if any(map(str.strip, cells[self.width :])) else [cells[: self.width]]
        choices += [[*cells[:n], "", *cells[n + extra + 1 :]] for n in self.unused]
        misfits = [sum(_shape(row[n]) not in self.shapes[n] for n in self.used) for row in choices]
        best = [row for row, count in zip(choices, misfits, strict=True) if count == min(misfits)]
        if len({tuple(row[n] for n in self.used) for row in best}) == 1:
            return best[0]
        # One cell too many is how the reader knows to reject the row.
        return [*cells[: self.width], self.separator.join(cells[self.width :])]


def _shape(cell: str) -> tuple[bool, bool, bool]:
    """Enough of a value's look to tell a time, a number, a duration and a word apart."""
    digits = sum(map(str.isdigit, cell))
    return digits > 0, digits > 6, any(map(str.isalpha, cell))
