"""The format of a case file. docs/reference/case-files.md describes it for its writers."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, Strict, StrictBool

from cases.replay.events import AnyEvent, FactorEvent
from cases.replay.fields import Day, Key, Money, Number, Periods, Quantity, Whole
from tariffs.errors import FileError
from tariffs.pack import SHIPPED, Pack, read_pack, shipped_ids
from tariffs.schema import Section
from tariffs.terms import (
    Direction,
    FactorKey,
    Party,
    TrafficClass,
)
from tariffs.yamlfile import YamlFile

DeadlineKind = Literal[
    "data_response",
    "audit_response",
    "audit_notice",
    "audit_cost",
    "claim_answer",
    "claim_escalation",
    "claim_rebuttal",
    "claim_credit",
]
FlagKind = Literal["factor_jump", "late_report", "stale_factor", "violation"]


class AccountTerms(Section):
    tariff: str
    other_rate: Annotated[Money, Field(ge=0, lt=1000)] | None = None
    bill_day: Annotated[int, Strict(), Field(ge=1, le=28)] = 1
    miles: Whole | None = None
    terminations: Whole | None = None
    territory: str = ""
    pvu_method: Literal["factor", "call_detail"] = "factor"
    wireless: StrictBool = False


class UsageRow(Section):
    periods: Periods
    direction: Direction
    traffic_class: TrafficClass = Field("non_8yy", alias="class")
    interstate: Quantity = Decimal(0)
    intrastate: Quantity = Decimal(0)
    unknown: Quantity = Decimal(0)
    ip: Quantity = Decimal(0)


class ExpectedDeadline(Section):
    kind: DeadlineKind
    due: Day | None = None
    status: Literal["open", "met", "missed", "passed", "cancelled"] | None = None


class ExpectedInvoice(Section):
    due: Day | None = None
    late_charge: Money | None = None
    credit: Money | None = None
    refund_interest: Money | None = None
    balance: Money | None = None


class Expect(Section):
    factors: dict[Key, dict[Periods, Number | None]] = {}
    charges: dict[Periods, Money | None] = {}
    adjustments: dict[Periods, tuple[Money, ...]] | None = None
    refused: tuple[Whole, ...] | None = None
    deadlines: tuple[ExpectedDeadline, ...] = ()
    flags: tuple[FlagKind, ...] = ()
    audit_paid_by: Party | None = None
    invoices: dict[str, ExpectedInvoice] = {}
    net: dict[Periods, Money] = {}
    audit_interest: dict[Periods, Money] | None = None
    unapplied: Money | None = None


class Story(Section):
    name: str = ""
    account: AccountTerms
    until: Day
    usage: tuple[UsageRow, ...] = ()
    events: tuple[AnyEvent, ...] = ()
    expect: Expect | None = None

    def factor_keys(self) -> list[FactorKey]:
        return list(dict.fromkeys(e.factor for e in self.events if isinstance(e, FactorEvent)))

    def first_day(self) -> date:
        starts = [row.periods[0].start(self.account.bill_day) for row in self.usage]
        return min([self.until, *starts, *(event.date for event in self.events)])


@dataclass(frozen=True)
class CaseFile:
    story: Story
    pack: Pack
    source: YamlFile


def read_case_file(path: Path) -> CaseFile:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise FileError(str(path), [(None, str(error.strerror))]) from None
    return parse_case_file(content, str(path), path.parent)


def parse_case_file(content: str | bytes, filename: str, folder: Path | None = None) -> CaseFile:
    """A pack named by its path is looked for in `folder`; with none, only shipped packs serve."""
    source = YamlFile(content, filename)
    story = source.validate(Story)
    for index, (earlier, event) in enumerate(pairwise(story.events), 1):
        if event.date < earlier.date:
            text = f"events are out of date order: {event.date} comes after {earlier.date}"
            raise source.error(("events", index), text)
    for index, event in enumerate(story.events):
        if event.date > story.until:
            raise source.error(("events", index), f"this event is after `until`, {story.until}")
    return CaseFile(story, _find_pack(story.account.tariff, source, folder), source)


def _find_pack(name: str, source: YamlFile, folder: Path | None) -> Pack:
    if name in shipped_ids():
        return read_pack(SHIPPED / name)
    for path in (folder / name, Path(name)) if folder and name else ():
        if path.exists():
            return read_pack(path)
    text = f"{name!r} is neither a pack file nor one of {', '.join(shipped_ids())}"
    raise source.error(("account", "tariff"), text)
