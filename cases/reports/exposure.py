"""The money in an open case: the customer's factor against the one that the company would use."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.core.cache import caches
from django.db.models import prefetch_related_objects

from cases.ledger.account import Ledger, Stake
from cases.models import Case, Determination
from cases.workflows.factors.development import sample_periods
from tariffs.periods import Period, span_label
from tariffs.terms import FactorKey


@dataclass(frozen=True)
class Position:
    """The factor that the company would use, in words and as stored."""

    source: str
    value: Decimal


@dataclass(frozen=True)
class Exposure:
    position: Position
    periods: list[Period]
    amount: Decimal | None  # what the customer pays more under the position; None if unpriced

    @property
    def span(self) -> str:
        return span_label(self.periods[0], self.periods[-1])


def total(amounts: Iterable[Decimal | None]) -> Decimal | None:
    """The sum, or None if any amount is unknown: a partial total would be misleading."""
    found = Decimal("0.00")
    for amount in amounts:
        if amount is None:
            return None
        found += amount
    return found


def questioned(case: Case, ledger: Ledger) -> tuple[Period, Period | None]:
    """The periods audited, or contested, or else governed by the report in question."""
    audit = case.open_audit
    if audit and audit.covers_from:
        return audit.covers_from, audit.covers_to
    if case.contested_from:
        return case.contested_from, None
    return likely_start(ledger, case.key, case.opened_on), None


def likely_start(ledger: Ledger, key: FactorKey, day: date) -> Period:
    """Where the report in question starts: one that waits to change the factor, or the current."""
    current = ledger.account.period_of(day)
    history = ledger.factor_history(current)
    filed = history.filed(key, current)
    waiting = history.received_by(day).filed(key, Period.of_month(day).quarter + 3)
    if waiting and not (filed and filed.value == waiting.value):
        return waiting.first_period
    return filed.first_period if filed else current


def position(case: Case, ledger: Ledger, first: Period) -> Position | None:
    """The company's best figure so far: a finding, a proposal, a measure or an old factor."""
    audit = case.open_audit
    if audit and audit.finding is not None:
        return Position("the auditor's finding", audit.finding)
    if case.proposed_value is not None:
        return Position("the proposed factor", case.proposed_value)
    live = [
        determination for determination in case.determinations.all() if not determination.voided_at
    ]
    developed = [
        determination.value
        for determination in live
        if determination.source == Determination.Source.DEVELOPED
    ]
    if developed and developed[-1] is not None:
        return Position("the developed factor", developed[-1])
    if case.factor_kind == "piu":
        measured = ledger.measured_piu(case.key, sample_periods(case.account, ledger.today))
        if measured is not None:
            return Position("the measured traffic", round(measured, 2))
    period = ledger.factor_history(first).last_undisputed(case.key, first)
    before = ledger.factor_history(period).customer_share(case.key, period).value
    if before is None and case.factor_kind in ("plu", "pvu"):
        before = Decimal(0)  # with no factor from the customer, no minutes are local or VoIP
    source = "the last undisputed factor" if case.disputed_on else "the preceding factor"
    return None if before is None else Position(source, before)


def exposure(case: Case, ledger: Ledger) -> Exposure | None:
    """None for a case with nothing to compare, or no usage in its periods."""
    if (case.closed_on or date.max) <= ledger.today or case.kind != Case.Kind.FACTOR:
        return None
    first, last = questioned(case, ledger)
    ours = position(case, ledger, first)
    stakes = ledger.what_if(case.key, ours.value, first, last) if ours else []
    if not (ours and stakes):
        return None
    amount = total(_over_filed(ledger, stake) for stake in stakes)
    return Exposure(ours, [stake.period for stake in stakes], amount)


def exposures(cases: Sequence[Case], now: datetime) -> list[tuple[Case, Exposure]]:
    """The cases that have money at stake, each with its exposure, in a few queries."""
    prefetch_related_objects(cases, "account", "audits", "determinations")
    ledgers = Ledger.of_each([case.account for case in cases], now)
    pairs = list(zip(cases, ledgers, strict=True))
    periods: set[Period] = set()
    for case, ledger in pairs:
        periods.update(sample_periods(case.account, ledger.today))
        periods.update(questioned(case, ledger)[0].through(case.account.period_of(ledger.today)))
    Ledger.load_usage(ledgers, sorted(periods))
    return [(case, found) for case, ledger in pairs if (found := exposure(case, ledger))]


def current(cases: Sequence[Case], now: datetime) -> list[tuple[Case, Exposure]]:
    """The same for the present, rating a case again only on a new day or when its account changes.

    People come back to Today after every task, and most of its cases are then as they were.
    """
    prefetch_related_objects(cases, "account__company")
    keys = {case: _cache_key(case, now) for case in cases}
    known = caches["local"].get_many(keys.values())
    if stale := [case for case in cases if keys[case] not in known]:
        rated = dict(exposures(stale, now))
        fresh = {keys[case]: rated.get(case) for case in stale}
        caches["local"].set_many(fresh)
        known |= fresh
    return [(case, known[key]) for case, key in keys.items() if known[key]]


def _cache_key(case: Case, now: datetime) -> str:
    account = case.account
    changed = account.changed_at or now
    return f"exposure:{case.pk}:{account.company.date_at(now)}:{changed.isoformat()}"


def _over_filed(ledger: Ledger, stake: Stake) -> Decimal | None:
    """A fallback may already govern the period, but it is the filed factor that is in question."""
    key, period = stake.factor.key, stake.period
    filed = ledger.factor_history(period).filed(key, period)
    if stake.factor.source in ("report", "lapsed") or not filed:
        return stake.difference
    back = ledger.what_if(key, filed.value, period, period)[0].difference
    return None if back is None or stake.difference is None else stake.difference - back
