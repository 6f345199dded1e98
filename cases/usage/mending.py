"""Rewriting delimited text that DuckDB cannot take as it stands.

The copy is UTF-8 with one well-formed row to each line of the original, so row numbers are line
numbers. Sound lines pass in bulk; Python handles only the odd ones.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from cases.usage.layouts import Layout
from cases.usage.options import LIMITS
from cases.usage.sources import Source

LINES_IN_A_VALUE = 20


def write_mended(source: Source, layout: Layout, target: Path) -> None:
    mender, line = Mender(layout), 1
    with target.open("w", encoding="utf-8", newline="") as out:
        for block in _blocks(source):
            _check_lengths(block, line)
            skipped = max(layout.header_line + 1 - line, 0)
            line += block.count("\n")
            body = block.split("\n", skipped)[-1] if skipped else block
            out.writelines(mender.mend(body))


def _blocks(source: Source) -> Iterator[str]:
    """Runs of whole lines that do not end inside a quoted value, as far as can be told."""
    rest = ""
    for chunk in source.chunks():
        text = rest + chunk.replace("\0", "").replace("\x1a", "")
        end = text.rfind("\n") + 1
        if len(text) - end > LIMITS.line:
            yield text  # To be refused, with its line number.
        if text.count('"', 0, end) % 2:
            lines = text[:end].rsplit("\n", LINES_IN_A_VALUE + 1)[1:-1]
            odd = [n for n, line in enumerate(lines) if line.count('"') % 2]
            end -= sum(len(line) + 1 for line in lines[odd[-1] :]) if odd else 0
        rest = text[end:]
        yield text[:end]
    if rest:
        yield rest.removesuffix("\n") + "\n"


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
        self.unused = [n for n in range(len(layout.headings)) if n not in layout.places.values()]
        self.used = sorted(layout.places.values())
        whole = [cells for _, cells in layout.sample if len(cells) == self.width]
        self.shapes = [{_shape(cells[n]) for cells in whole} for n in range(self.width)]
        sep = re.escape(self.separator)
        cell = rf'(?:"[^"\n]*+(?:""[^"\n]*+)*+"|[^"{sep}\n]*+)'
        self.sound_lines = re.compile(rf"(?:(?!\n){cell}(?:{sep}{cell}){{0,{self.width - 1}}}\n)*+")
        cell = cell.replace(r'[^"\n]', '[^"]')
        self.long_row = re.compile(rf"{cell}(?:{sep}{cell}){{0,{self.width - 1}}}\n")
        self.loose_cell = re.compile(
            rf' *"((?:[^"]|"")*+)" *{sep}| *"((?:(?!{sep}").)*?)" *{sep}|([^{sep}]*){sep}'
        )

    def mend(self, block: str) -> Iterator[str]:
        separators = block.count("\n") * (self.width - 1)
        if '"' not in block and block.count(self.separator) == separators:
            # The counts could also agree by a long row making up for a short one.
            skeleton = block.encode().translate(None, _all_but(self.separator + "\n"))
            if (self.separator * self.width).encode() not in skeleton:
                yield block
                return
        start = 0
        while start < len(block):
            sound = self.sound_lines.match(block, start)
            if sound and sound.end() > start:
                yield sound[0]
                start = sound.end()
                continue
            row = self._row_at(block, start)
            start += len(row)
            cells = self._fit(self._split(row[:-1].replace("\n", " ")))
            quoted = ('"' + cell.replace('"', '""') + '"' for cell in cells)
            yield self.separator.join(quoted) + "\n" + '""\n' * (row.count("\n") - 1)

    def _row_at(self, block: str, start: int) -> str:
        """One line, or several where a quoted value runs on. A stray quote swallows no calls."""
        line = block[start : block.index("\n", start) + 1]
        if line.count('"') % 2 and (row := self.long_row.match(block, start, start + LIMITS.line)):
            lines = row[0].splitlines()
            rows = sum(part.count(self.separator) >= self.width - 1 for part in lines)
            if len(lines) <= LINES_IN_A_VALUE and rows <= 1:
                return row[0]
        return line

    def _split(self, line: str) -> list[str]:
        found = self.loose_cell.findall(line + self.separator)
        return ["".join(parts).replace('""', '"') for parts in found]

    def _fit(self, cells: list[str]) -> list[str]:
        """Rejoin a value split by a bare separator, such as the name in `Doe, Jane`."""
        extra = len(cells) - self.width
        if extra <= 0:
            return cells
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


def _all_but(kept: str) -> bytes:
    return bytes(set(range(256)) - set(kept.encode()))
