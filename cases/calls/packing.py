"""How a staged call is packed. Writing text or many columns costs more than reading the file did.

    key      its second on the company's clock, above 32 bits of a hash of what makes it that call
    ms       its duration
    facts    the small numbers in FACTS
    call_id  a hash, in the files that have one
    calling, called  the numbers, if the calls are traced; a caller that cannot be read is 0
    note     two texts: a CIC and end office with no code, or a row's problem and its content

A row that is not a call has only its note.
"""

from collections.abc import Sequence

from cases.calls.engine import literal

# Each fact's width in bits. `origin` and `destination` are the area codes that stand in for the
# calling and called ones; `cic` and `end_office` count from 1 among the file's first values.
FACTS = {
    "direction": 2,
    "cic": 8,
    "end_office": 8,
    "calling": 10,
    "called": 10,
    "origin": 10,
    "destination": 10,
}
MOST_CODES = 255
FEW_CODES = 10  # Up to here, trying each in turn is quicker than a hash table.
EPOCH = 1_735_689_600  # 2025 began; every plausible time is within 31 bits of it.
DAY = f"((key >> 32) + {EPOCH}) // 86400"
NOTE_HEAD, NOTE_TAIL = "split_part(note, chr(31), 1)", "split_part(note, chr(31), 2)"
# How the problem starts, for a row that is left out without being at fault.
PASSED_OVER = "passed over: "
REJECTED = f"key IS NULL AND NOT starts_with(note, '{PASSED_OVER}')"


def passed_over(reason: str) -> str:
    """With a blank reason it is no row at all, and only keeps the lines numbered."""
    return f"'{PASSED_OVER}' || {reason}"


def key(started: str, identity: str) -> str:
    return f"""(epoch_us({started}) // 1000000 - {EPOCH}) * {2**32}
        + (hash({started}, {identity}) >> 32)::BIGINT"""


def note(head: str, tail: str) -> str:
    return f"concat(replace({head}, chr(31), ''), chr(31), {tail})"


def pack(values: dict[str, str]) -> str:
    return " + ".join(f"({sql})::BIGINT * {2 ** _shift(name)}" for name, sql in values.items())


def fact(name: str) -> str:
    return f"((facts >> {_shift(name)}) & {2 ** FACTS[name] - 1})"


def only(*names: str) -> str:
    """The packed facts, without any but these."""
    return f"(facts & {sum((2 ** FACTS[name] - 1) << _shift(name) for name in names)})"


def code(cell: str, known: Sequence[str]) -> str:
    """A cell's position among the known values, from 1; NULL for any other."""
    values = ", ".join(map(literal, known))
    if len(known) <= FEW_CODES:
        return f"list_position([{values}], {cell})"
    return f"(enum_code(try_cast({cell} AS ENUM({values}))) + 1)"


def _shift(name: str) -> int:
    return sum(list(FACTS.values())[: list(FACTS).index(name)])
