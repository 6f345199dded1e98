"""A pack: one tariff's rules (rules.yaml) and rates (rates.csv), checked together."""

import hashlib
from collections.abc import Iterable, Iterator
from copy import deepcopy
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

from tariffs.errors import FileError, Refusal
from tariffs.rates import RateTable
from tariffs.ratesheet import read_rates, write_rates
from tariffs.schema import FactorRules, Rules
from tariffs.terms import FACTOR_KINDS, FactorKey, clause_list, plain
from tariffs.yamlfile import Place, YamlFile

SHIPPED = Path(__file__).parent / "packs"
RULES_FILE = "rules.yaml"
RATES_FILE = "rates.csv"
CITING_KEYS = ("readings", "late_readings")  # a rule's lists of the readings that it rests on


@dataclass(frozen=True, eq=False)
class Pack:
    rules: Rules
    rates: RateTable
    rules_text: str

    @property
    def data(self) -> dict[str, Any]:
        """The rules as they are written, in a copy that the caller may change."""
        return deepcopy(self._data)

    @cached_property
    def _data(self) -> dict[str, Any]:
        return YamlFile(self.rules_text, RULES_FILE).data

    @cached_property
    def rates_text(self) -> str:
        return write_rates(self.rates.rows) if self.rates.rows else ""

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(f"{self.rules_text}\0{self.rates_text}".encode()).hexdigest()

    def factor_rules(self, key: FactorKey) -> FactorRules | None:
        rules = self.rules.factors.get(key.kind)  # type: ignore[call-overload]
        return rules if rules and key.direction in (rules.directions or ("",)) else None

    def require_factor(self, key: FactorKey) -> FactorRules:
        """The rules for a factor, or a refusal if this tariff does not have it."""
        if rules := self.factor_rules(key):
            return rules
        if kind := self.rules.factors.get(key.kind):  # type: ignore[call-overload]
            offered = " and ".join(kind.directions)
            reason = (
                f"This tariff has {FACTOR_KINDS[key.kind]} for {offered} traffic only."
                if offered
                else f"{FACTOR_KINDS[key.kind]} has no direction."
            )
            raise Refusal(reason, clause=kind.clause, field="factor")
        clauses = clause_list(rules.clause for rules in self.rules.factors.values())
        raise Refusal(
            f"This tariff has no {FACTOR_KINDS[key.kind]}.", clause=clauses, field="factor"
        )

    def state(self, key: FactorKey, value: Decimal | None) -> str:
        """A stored value in this tariff's own terms, since PIU can be stated either way round."""
        rules = self.factor_rules(key)
        if value is None:
            return "none"
        if rules and rules.stated_as == "intrastate":
            return f"{plain(100 - value)}% intrastate ({plain(value)}% interstate)"
        side = {"piu": " interstate", "spiu": " interstate", "plu": " local"}.get(key.kind, "")
        return f"{plain(value)}%{side}"

    def stored(self, key: FactorKey, stated: Decimal) -> Decimal:
        """A value given in this tariff's terms, as it is stored. The turn is its own inverse."""
        rules = self.factor_rules(key)
        return 100 - stated if rules and rules.stated_as == "intrastate" else stated

    def cite(self, names: Iterable[str]) -> list[dict[str, str]]:
        """Readings as traces and letters show them."""
        readings = self.rules.readings
        return [
            {"id": name, "clause": readings[name].citation, "text": readings[name].text}
            for name in dict.fromkeys(names)
            if name in readings
        ]

    def factor_keys(self) -> list[FactorKey]:
        """Every general factor that this tariff knows."""
        return [
            FactorKey(kind, direction)
            for kind, rules in self.rules.factors.items()
            for direction in rules.directions or ("",)
        ]


@lru_cache(maxsize=128)
def parse_pack(
    rules: str | bytes, rates: bytes, rules_name: str = RULES_FILE, rates_name: str = RATES_FILE
) -> Pack:
    source = YamlFile(rules, rules_name)
    parsed = source.validate(Rules)
    problems: list[tuple[int | None, str]] = [
        (source.line(place), f"no reading is named `{name}`")
        for place, name in cited_readings(source.data)
        if name not in parsed.readings
    ]
    values = parsed.model_dump()
    problems += [
        (source.line(("readings", name, "settings")), f"`{path}` is not a key of this pack")
        for name, reading in parsed.readings.items()
        for path in reading.settings
        if not has_key(values, path)
    ]
    if problems:
        raise FileError(rules_name, problems)
    rows = read_rates(rates, rates_name, parsed.jurisdiction) if rates.strip() else []
    if uncited := [row for row in rows if row.reading and row.reading not in parsed.readings]:
        raise FileError(
            rates_name, [(r.line, f"no reading is named `{r.reading}`") for r in uncited]
        )
    return Pack(parsed, RateTable(rows), source.text)


def read_pack(path: Path) -> Pack:
    """Read a pack's folder, or its rules file and the rates.csv beside that."""
    rules = path / RULES_FILE if path.is_dir() else path
    rates = rules.with_name(RATES_FILE)
    try:
        rate_rows = rates.read_bytes() if rates.exists() else b""
        return parse_pack(rules.read_bytes(), rate_rows, str(rules), str(rates))
    except OSError as error:
        raise FileError(str(error.filename), [(None, str(error.strerror))]) from None


@cache
def shipped_ids() -> list[str]:
    return sorted(path.parent.name for path in SHIPPED.glob(f"*/{RULES_FILE}"))


@cache
def shipped_pack(pack_id: str) -> Pack:
    if pack_id not in shipped_ids():
        raise Refusal(f"No pack is named {pack_id!r}. There are {', '.join(shipped_ids())}.")
    return read_pack(SHIPPED / pack_id)


def cited_readings(value: Any, place: Place = ()) -> Iterator[tuple[Place, str]]:
    if isinstance(value, list):
        for index, item in enumerate(value):
            yield from cited_readings(item, (*place, index))
    elif isinstance(value, dict):
        for key, item in value.items():
            if key in CITING_KEYS and isinstance(item, list):
                yield from (((*place, key), str(name)) for name in item)
            else:
                yield from cited_readings(item, (*place, key))


def has_key(values: Any, path: str) -> bool:
    for key in path.split("."):
        if isinstance(values, tuple):
            values = {str(index): item for index, item in enumerate(values)}
        if not isinstance(values, dict) or key not in values:
            return False
        values = values[key]
    return True
