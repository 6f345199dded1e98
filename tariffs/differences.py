"""What differs between two packs: settings, rates and the lines of the rules file."""

import difflib
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

from tariffs.pack import Pack
from tariffs.rates import Rate
from tariffs.settings import all_settings


class SettingChange(NamedTuple):
    path: str
    label: str
    before: str
    after: str


class RateChange(NamedTuple):
    before: Rate | None
    after: Rate | None

    @property
    def verb(self) -> str:
        return "Changed" if self.before and self.after else "Added" if self.after else "Removed"

    @property
    def rate(self) -> Rate:
        rate = self.after or self.before
        assert rate
        return rate


@dataclass(frozen=True)
class Differences:
    settings: list[SettingChange]
    rates: list[RateChange]
    text: list[str]  # a unified diff, which also shows comments and layout

    def __bool__(self) -> bool:
        return bool(self.settings or self.rates or self.text)


def compare(before: Pack | None, after: Pack) -> Differences:
    """With no `before`, every rate is new and the rules have nothing to differ from."""
    rates = _rates(before.rates.rows if before else (), after.rates.rows)
    if not before:
        return Differences([], rates, [])
    old, new = before.rules_text.splitlines(), after.rules_text.splitlines()
    lines = list(difflib.unified_diff(old, new, lineterm="", n=2))[2:]
    return Differences(_settings(before, after), rates, lines)


def _settings(before: Pack, after: Pack) -> list[SettingChange]:
    old, new = all_settings(before.rules), all_settings(after.rules)
    changes = []
    for path, setting in (old | new).items():
        was, now = (side[path].shown if path in side else "None" for side in (old, new))
        if was != now:
            changes.append(SettingChange(path, setting.label, was, now))
    return changes


def _rates(before: tuple[Rate, ...], after: tuple[Rate, ...]) -> list[RateChange]:
    """Territory by territory, so that splitting a shared row shows only what really moved."""
    old, new = _by_territory(before), _by_territory(after)
    territories = defaultdict(set)
    for key in new | old:
        if old.get(key) != new.get(key):
            territories[old.get(key), new.get(key)].add(key[0])
    changes = []
    for pair, names in territories.items():
        where = frozenset(names) - {""}
        changes.append(RateChange(*(row and replace(row, territories=where) for row in pair)))
    return changes


def _by_territory(rows: tuple[Rate, ...]) -> dict[tuple, Rate]:
    return {
        (territory, r.element, r.bucket, r.direction, r.traffic_class, r.when, r.starts): replace(
            r, territories=frozenset({"*"} if territory else ())
        )
        for r in rows
        for territory in sorted(r.territories) or [""]
    }
