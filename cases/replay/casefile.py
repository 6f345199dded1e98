"""The format of a case file. docs/case-files.md describes it for the people who write one."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal, InvalidOperation
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, Strict, StrictBool, model_validator

from tariffs.errors import FileError
from tariffs.pack import SHIPPED, Pack, read_pack, shipped_ids
from tariffs.periods import Period
from tariffs.schema import Section
from tariffs.terms import (
    DeliveryMethod,
    DevelopReason,
    Direction,
    FactorKey,
    Ground,
    Party,
    TrafficClass,
)
from tariffs.yamlfile import YamlFile


def _number(value: Any) -> Decimal:
    if isinstance(value, bool) or not isinstance(value, int | Decimal):
        raise ValueError(f"should be a number, not {value!r}")
    return Decimal(value)


def _money(value: Any) -> Decimal:
    try:
        amount = Decimal(value) if isinstance(value, str) else _number(value)
    except InvalidOperation:
        amount = None
    if amount is None or not amount.is_finite():
        raise ValueError(f"should be an amount such as '1234.50', not {value!r}")
    return amount


def _quantity(value: Any) -> Decimal:
    if not 0 <= _number(value) < 10**11:
        raise ValueError(f"should be zero or more, and believable, not {value}")
    return Decimal(value)


def _day(value: Any) -> date:
    try:
        day = value if isinstance(value, date) else date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError(f"should be a date such as 2025-01-31, not {value!r}") from None
    if not 1984 <= day.year < 2090:
        raise ValueError(f"{day} is outside the years 1984 to 2089")
    return day


def _factor(value: Any) -> FactorKey:
    key = FactorKey.parse(str(value))
    if key.kind in ("piu", "pvu") and not key.direction:
        raise ValueError(f"add the direction, as in {key.kind}.originating")
    return key


def _parsed(parse: Any) -> PlainValidator:
    return PlainValidator(parse, json_schema_input_type=str)


Number = Annotated[Decimal, _parsed(_number)]
Money = Annotated[Decimal, _parsed(_money)]
Quantity = Annotated[Decimal, _parsed(_quantity)]
Day = Annotated[date, _parsed(_day)]
Key = Annotated[FactorKey, _parsed(_factor)]
OnePeriod = Annotated[Period, _parsed(lambda value: Period.parse(str(value)))]
Periods = Annotated[
    tuple[Period, ...], _parsed(lambda value: tuple(Period.parse_range(str(value))))
]
Whole = Annotated[int, Strict(), Field(ge=0, le=30_000)]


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


class Event(Section):
    date: Day


class FactorEvent(Event):
    factor: Key


class NoticeEvent(FactorEvent):
    sent_by: DeliveryMethod = "email"
    received: Day | None = None


class FileFactor(FactorEvent):
    do: Literal["file_factor"]
    value: Number | None = None
    intrastate: Number | None = None
    basis: Literal["quarterly", "order"] = "quarterly"

    @model_validator(mode="after")
    def _has_one_value(self) -> Self:
        if (self.value is None) == (self.intrastate is None):
            raise ValueError("give either `value` or `intrastate`")
        if self.intrastate is not None and self.factor.kind != "piu":
            raise ValueError("only a PIU can be given as `intrastate`")
        return self


class CompanyFactor(FactorEvent):
    do: Literal["company_factor"]
    value: Number


class RequestData(NoticeEvent):
    do: Literal["request_data"]
    by: Party = "company"
    days: Whole | None = None


class SimpleStep(FactorEvent):
    do: Literal[
        "supply_data",
        "accept_data",
        "accept_late",
        "request_independent_auditor",
        "find_records_inadequate",
        "withdraw_audit",
        "withdraw",
    ]


class Extend(FactorEvent):
    do: Literal["extend"]
    due: Day


class Dispute(FactorEvent):
    do: Literal["dispute"]
    contested_from: OnePeriod = Field(alias="from")
    ground: Ground


class Agree(FactorEvent):
    do: Literal["agree"]
    value: Number
    retroactive: StrictBool = False


class DevelopFactor(FactorEvent):
    do: Literal["develop_factor"]
    value: Number
    effective: Day | None = None
    reason: DevelopReason


class OpenAudit(NoticeEvent):
    do: Literal["open_audit"]
    by: Party = "company"
    covers: Periods | None = None


class CompleteAudit(FactorEvent):
    do: Literal["complete_audit"]
    value: Number
    cost: Money | None = None
    back_to: OnePeriod | None = None
    forward_quarters: Annotated[int, Strict()] = 0


class BillAuditCost(NoticeEvent):
    do: Literal["bill_audit_cost"]


class InvoiceEvent(Event):
    invoice: str


class Bill(InvoiceEvent):
    do: Literal["invoice"]
    amount: Money
    due: Day | None = None
    local_taxes: Money = Decimal(0)
    final: StrictBool = False


class Pay(InvoiceEvent):
    do: Literal["payment"]
    amount: Money


class RaiseClaim(InvoiceEvent):
    do: Literal["claim"]
    amount: Money
    withheld: Money = Decimal(0)


class ResolveClaim(InvoiceEvent):
    do: Literal["resolve_claim"]
    credit: Money


AnyEvent = Annotated[
    FileFactor
    | CompanyFactor
    | RequestData
    | SimpleStep
    | Extend
    | Dispute
    | Agree
    | DevelopFactor
    | OpenAudit
    | CompleteAudit
    | BillAuditCost
    | Bill
    | Pay
    | RaiseClaim
    | ResolveClaim,
    Field(discriminator="do"),
]


class ExpectedDeadline(Section):
    kind: Literal["data_response", "audit_response", "audit_notice", "audit_cost"]
    due: Day | None = None
    status: Literal["open", "met", "missed", "cancelled"] | None = None


class ExpectedInvoice(Section):
    due: Day | None = None
    late_charge: Money | None = None
    credit: Money | None = None
    refund_interest: Money | None = None


class Expect(Section):
    factors: dict[Key, dict[Periods, Number | None]] = {}
    charges: dict[Periods, Money | None] = {}
    adjustments: dict[Periods, tuple[Money, ...]] | None = None
    refused: tuple[Whole, ...] | None = None
    deadlines: tuple[ExpectedDeadline, ...] = ()
    flags: tuple[Literal["factor_jump", "late_report", "stale_factor", "violation"], ...] = ()
    audit_paid_by: Party | None = None
    invoices: dict[str, ExpectedInvoice] = {}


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
