"""The trade's words, shared by packs, the rater and the database."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Literal, Self

Direction = Literal["originating", "terminating"]
TrafficClass = Literal["non_8yy", "8yy", "n00"]
FactorKind = Literal["piu", "plu", "pvu", "spiu", "splu", "inter_mta", "pcl", "flat_piu"]
Party = Literal["company", "customer"]
Ground = Literal["data", "market", "change"]
DevelopReason = Literal["no_order", "stale", "no_data", "inadequate_data"]
DeliveryMethod = Literal["email", "portal", "mail", "certified_mail", "courier"]
LateMethod = Literal["daily_compound", "monthly", "monthly_compound", "one_time"]

CENT = Decimal("0.01")
DIRECTIONS = {"originating": "Originating", "terminating": "Terminating"}
TRAFFIC_CLASSES = {"non_8yy": "Non-8YY", "8yy": "8YY", "n00": "500/700/900"}
JURISDICTIONS = {
    "interstate": "Interstate",
    "intrastate": "Intrastate",
    "unknown": "Unknown",
    "ip": "Intrastate VoIP, from call detail",
}
BUCKETS = {"interstate": "Interstate", "intrastate": "Intrastate", "voip": "VoIP", "local": "Local"}
FACTOR_KINDS = {
    "piu": "PIU",
    "plu": "PLU",
    "pvu": "PVU",
    "spiu": "SPIU",
    "splu": "SPLU",
    "inter_mta": "Inter-MTA percent",
    "pcl": "Percent Common Line",
    "flat_piu": "PIU for flat-rated charges",
}
BY_DIRECTION = ("piu", "plu", "pvu")  # the factors that split minutes, in the order that they do
PARTIES = {"company": "Company", "customer": "Customer"}
GROUNDS = {
    "data": "The data that the customer supplied",
    "market": "Market information",
    "change": "The size of the change from the preceding factor",
}
DEVELOP_REASONS = {
    "no_order": "Usage arrived with no service order or report",
    "stale": "The factor has not been updated",
    "no_data": "The requested data did not come in time",
    "inadequate_data": "The data does not support the factor",
}
DELIVERY_METHODS = {
    "email": "Email",
    "portal": "Portal",
    "mail": "Mail",
    "certified_mail": "Certified mail",
    "courier": "Courier",
}
LATE_METHODS = {
    "daily_compound": "A day, compounded daily",
    "monthly": "A month or part, not compounded",
    "monthly_compound": "A month or part, compounded monthly",
    "one_time": "Once",
}


@dataclass(frozen=True, slots=True, order=True)
class FactorKey:
    """Which factor is meant. With no traffic class it is the general one for its direction."""

    kind: str
    direction: str = ""
    traffic_class: str = ""

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read `spiu`, `piu.originating` or `piu.originating.8yy`."""
        parts = text.split(".")
        names = (FACTOR_KINDS, DIRECTIONS, TRAFFIC_CLASSES)
        if len(parts) > 3 or any(p not in known for p, known in zip(parts, names, strict=False)):
            raise ValueError(
                f"{text!r} is not a factor; write one as piu.originating or pvu.terminating"
            )
        return cls(*parts)

    def __str__(self) -> str:
        return ".".join(filter(None, (self.kind, self.direction, self.traffic_class)))

    @property
    def general(self) -> "FactorKey":
        return factor_key(self.kind, self.direction) if self.traffic_class else self

    @property
    def scopes(self) -> tuple["FactorKey", ...]:
        """Where its value is looked for, in order."""
        return (self, self.general) if self.traffic_class else (self,)

    @property
    def label(self) -> str:
        """As it reads inside a sentence: `originating 8YY PIU`."""
        traffic_class = TRAFFIC_CLASSES.get(self.traffic_class, "")
        return " ".join(filter(None, (self.direction, traffic_class, FACTOR_KINDS[self.kind])))


factor_key = cache(FactorKey)  # for loops, where making a key costs more than using it


def half_up(top: int, bottom: int) -> int:
    """The whole number nearest to a ratio; a half goes away from zero."""
    units = (2 * abs(top) + bottom) // (2 * bottom)
    return units if top >= 0 else -units


def round_half_up(value: Fraction | int, places: int) -> Decimal:
    top, bottom = value.as_integer_ratio()
    return Decimal(half_up(10**places * top, bottom)).scaleb(-places)


def product(*numbers: Decimal | Fraction | int) -> Fraction:
    """Exact, and several times quicker than `*`, which reduces the fraction at every step."""
    top = bottom = 1
    for number in numbers:
        over, under = number.as_integer_ratio()
        top, bottom = top * over, bottom * under
    return Fraction(top, bottom)


def cents(amount: Fraction) -> Decimal:
    return round_half_up(amount, 2)


def plain(number: Decimal | Fraction | int) -> str:
    """A number without exponent or trailing zeros; a repeating fraction is cut at six places."""
    if isinstance(number, Decimal):
        return f"{number.normalize():f}"
    return plain_ratio(*number.as_integer_ratio())


def plain_ratio(top: int, bottom: int) -> str:
    if bottom == 1:
        return str(top)
    millionths = half_up(1_000_000 * top, bottom)
    whole, part = divmod(abs(millionths), 1_000_000)
    return f"{'-' if millionths < 0 else ''}{whole}.{part:06}".rstrip("0").removesuffix(".")


def dollars(amount: Decimal) -> str:
    return f"-${-amount:,.2f}" if amount < 0 else f"${abs(amount):,.2f}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def clause_list(clauses: Iterable[str]) -> str:
    """Each clause once, though an item may itself list several."""
    return ", ".join(dict.fromkeys(one for item in clauses for one in item.split(", ") if one))
