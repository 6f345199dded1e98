"""Placing minutes of unknown jurisdiction by a rule other than the PIU."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from tariffs.bill import Note
from tariffs.buckets import TOLL, Shares
from tariffs.factor_history import Factor
from tariffs.metering import Facility, Usage
from tariffs.schema import Unidentified
from tariffs.terms import plain, round_half_up

Items = Iterable[Usage | Facility]


class Placing(NamedTuple):
    parts: Shares  # by the jurisdiction that they are treated as; PIU splits what is `unknown`
    note: Note


class _Minutes(NamedTuple):
    interstate: Fraction
    intrastate: Fraction
    unknown: Fraction

    @property
    def measured_shares(self) -> Shares:
        """Empty if nothing was measured."""
        measured = self.interstate + self.intrastate
        counts = {"interstate": self.interstate, "intrastate": self.intrastate}
        return {name: minutes / measured for name, minutes in counts.items() if measured}


def by_direction(rule: Unidentified, items: Items) -> dict[str, Placing]:
    """The tariff's limit on unidentified minutes, over all of an account's end offices."""
    counts = {direction: _count(items, direction) for direction in rule.directions}
    return {way: _place(rule, way, minutes) for way, minutes in counts.items() if minutes.unknown}


def by_office(piu: Factor, office: str, items: Items, limited: Placing | None) -> Placing | None:
    """An end office's measured share, in place of a PIU. None if it can place nothing."""
    parts: Shares = defaultdict(Fraction, limited.parts if limited else {"unknown": Fraction(1)})
    left, direction = parts.pop("unknown", 0), piu.key.direction
    shares = _count(items, direction, office).measured_shares
    if not (left and shares):
        return None
    for name, share in shares.items():
        parts[name] += left * share
    text = (
        f"No {piu.key.general.label} is in effect, so the unknown minutes at {office} follow its "
        f"measured share, {_percent(shares['interstate'])} interstate."
    )
    return Placing(_filled(parts), Note(text, piu.clause, piu.readings))


def billed_as_share(rule: Unidentified, unknown: Fraction | int, total: Fraction | int) -> Fraction:
    """The part of the unknown minutes that is billed as the rule says."""
    allowed = total * Fraction(rule.over_percent) / 100
    if unknown <= allowed:
        return Fraction(0)
    return Fraction(1) if rule.beyond == "all" else 1 - allowed / unknown


def _place(rule: Unidentified, direction: str, minutes: _Minutes) -> Placing:
    share = minutes.unknown / sum(minutes)
    billed_so = billed_as_share(rule, minutes.unknown, sum(minutes))
    within = minutes.measured_shares if rule.within == "measured" else {}
    follow = f"the measured share, {_percent(within['interstate'])} interstate" if within else ""
    follow = follow or "the PIU"
    parts: Shares = defaultdict(Fraction)
    for name, part in (within or {"unknown": Fraction(1)}).items():
        parts[name] += part * (1 - billed_so)
    as_toll = rule.billed_as == "intrastate" and not rule.factors_apply
    parts[TOLL if as_toll else rule.billed_as] += billed_so
    outcome = f"within the limit of {plain(rule.over_percent)}%, so they follow {follow}"
    if billed_so:
        outcome = f"over the limit of {plain(rule.over_percent)}%, so "
        if billed_so == 1:
            outcome += f"all of them are billed as {rule.billed_as}"
        else:
            excess = _figure(minutes.unknown * billed_so)
            outcome += f"{excess} are billed as {rule.billed_as}, and the rest follow {follow}"
    text = (
        f"{_figure(minutes.unknown)} of {_figure(sum(minutes))} {direction} minutes "
        f"({_percent(share)}) are of unknown jurisdiction. That is {outcome}."
    )
    return Placing(_filled(parts), Note(text, rule.clause, rule.readings))


def _count(items: Items, direction: str, office: str = "") -> _Minutes:
    found: dict[str, Fraction] = defaultdict(Fraction)
    for item in items:
        if isinstance(item, Usage) and item.group.direction == direction:
            for name, metered in item.metered.items() if office in ("", item.group.office) else ():
                found[name] += metered.total_minutes
    return _Minutes(found["interstate"], found["intrastate"] + found["ip"], found["unknown"])


def _filled(parts: Shares) -> Shares:
    return {name: part for name, part in parts.items() if part}


def _percent(share: Fraction) -> str:
    return f"{plain(round_half_up(100 * share, 4))}%"


def _figure(minutes: Fraction | int) -> str:
    return f"{round_half_up(minutes, 2).normalize():,f}"
