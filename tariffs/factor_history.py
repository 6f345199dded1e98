"""Which factor governs a period, as known at a moment: one pure function of the facts."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from itertools import product, starmap
from typing import Any, NamedTuple

from tariffs.calendar import spell
from tariffs.pack import Pack
from tariffs.periods import Period
from tariffs.schema import FactorRules
from tariffs.terms import FactorKey, plain
from tariffs.windows import Windows

SETTLED = ("agreed", "audit")  # the sources that revise the customer's own factor
MEASURED = "measured"  # the source of a PIU that has no value, since each end office has its own


@dataclass(frozen=True, slots=True, kw_only=True)
class Fact:
    key: FactorKey
    first_period: Period
    on: date  # the legal date: received, agreed or decided
    known_at: datetime  # when it was entered, which can be much later
    voided_at: datetime | None = None
    sequence: int = 0
    reason: str = ""
    clause: str = ""
    readings: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Report(Fact):
    value: Decimal
    stands_for: Period
    party: str = "customer"
    with_order: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class DeterminationFact(Fact):
    """A value set other than by a report: developed, agreed, audited, or a fallback."""

    source: str
    value: Decimal | None  # None: whatever governs `undisputed_period`
    case: int | None = None
    undisputed_period: Period | None = None
    last_period: Period | None = None
    outranks: bool = False  # from first to last period, it beats every report
    locks: bool = False  # and reports that would take effect there are refused
    carries_on: bool = False  # it stays until something newer replaces it

    def spans(self, period: Period) -> bool:
        return self.outranks and self.first_period <= period <= (self.last_period or period)


class Factor(NamedTuple):
    """A governing value and why. PIU is percent interstate; PVU is the combined one."""

    key: FactorKey
    value: Decimal | None
    # report, developed, agreed, audit, fallback, default, lapsed, billed, measured or none
    source: str
    reason: str
    clause: str = ""
    readings: tuple[str, ...] = ()
    locked: bool = False

    def trace(self) -> dict[str, Any]:
        return {
            "factor": str(self.key),
            "label": self.key.label,
            "value": None if self.value is None else plain(self.value),
            "source": self.source,
            "reason": self.reason,
            "clause": self.clause,
            "readings": list(self.readings),
        }


def _recency(fact: Fact) -> tuple[date, datetime, int]:
    return fact.on, fact.known_at, fact.sequence


class Reports:
    """An account's reports, voided ones too, put in order once for all of its timelines."""

    def __init__(self, reports: Iterable[Report]) -> None:
        self.all = list(reports)
        self.by_class = any(report.key.traffic_class for report in self.all)
        self.newest_first: dict[tuple[FactorKey, str], list[Report]] = defaultdict(list)
        for report in sorted(self.all, key=_recency, reverse=True):
            self.newest_first[report.key, report.party].append(report)


class FactorHistory:
    """One account's factors as known at `moment`, which is in the company's time zone."""

    def __init__(
        self,
        pack: Pack,
        reports: Reports,
        determinations: Iterable[DeterminationFact],
        moment: datetime,
        bill_day: int = 1,
        call_detail: bool = False,
    ) -> None:
        self.pack = pack
        self.moment = moment
        self.today = moment.date()
        self.bill_day = bill_day
        self.call_detail = call_detail
        self._reports = reports
        self._utc = moment.astimezone(UTC)  # as the facts are, which makes comparing quick
        self.determinations = [
            determination for determination in determinations if self._knows(determination)
        ]
        self._has_class_facts = reports.by_class or any(
            determination.key.traffic_class for determination in self.determinations
        )

    @property
    def reports(self) -> list[Report]:
        return [report for report in self._reports.all if self._knows(report)]

    def received_by(self, day: date) -> "FactorHistory":
        """The same, without the reports that came after `day`."""
        reports = Reports(report for report in self.reports if report.on <= day)
        return self._with(reports, self.determinations)

    def governing(self, key: FactorKey, period: Period) -> Factor:
        """The value to rate with: for a PVU, the customer's combined with the company's."""
        rules = self.pack.factor_rules(key)
        customer = self._customer_share(key, period, rules)
        if not (rules and rules.company_share):
            return customer
        share = rules.company_share
        filed = self.filed(key, period, "company")
        own = filed.value if filed else Decimal(0)
        own_text = f"the company's {share.name} of {plain(own)}%"
        if customer.value is None:
            reason = f"The customer has no factor in effect, so {own_text} applies."
            return Factor(key, own, "default", reason, share.clause, share.readings)
        if self.call_detail and share.call_detail_method:
            value = customer.value * (100 - own) / 100
            formula = f"{plain(customer.value)}% × (1 − {plain(own)}%)"
        else:
            value = customer.value + own * (100 - customer.value) / 100
            formula = f"{plain(customer.value)}% + {plain(own)}% × (1 − {plain(customer.value)}%)"
        return customer._replace(
            value=value,
            reason=f"{customer.reason} With {own_text}: {formula} = {plain(value)}%.",
            clause=", ".join(dict.fromkeys((customer.clause, share.clause))),
            readings=customer.readings + share.readings,
        )

    def customer_share(self, key: FactorKey, period: Period) -> Factor:
        """The customer's factor, or whatever stands in its place, before any combining."""
        return self._customer_share(key, period, self.pack.factor_rules(key))

    def _customer_share(self, key: FactorKey, period: Period, rules: FactorRules | None) -> Factor:
        if not rules:
            return Factor(key, None, "none", f"This tariff has no {key.label}.")
        scopes = self._scopes(key)
        spans = [r for r in self.determinations if r.key in scopes and r.spans(period)]
        lapsed = None
        for scope in scopes:
            # A dispute about the general factor leaves a class's own factor alone.
            if determinations := spans and [
                r for r in spans if r.key == scope or r.source != "fallback"
            ]:
                strongest = max(determinations, key=lambda r: (r.source != "fallback", _recency(r)))
                return self._from_ruling(key, strongest, period)
            standing = self._standing(scope, period)
            missed = self._missed(rules, standing, period) if standing else None
            if missed:
                lapsed = missed
            elif isinstance(standing, DeterminationFact):
                return self._from_ruling(key, standing, period)
            elif standing:
                value, reason = standing.value, standing.reason
                return Factor(key, value, "report", reason, standing.clause, standing.readings)
        return self._default(key, rules, lapsed)

    def filed(self, key: FactorKey, period: Period, party: str = "customer") -> Report | None:
        """The report on file for a period, whether or not something outranks it."""
        for scope in self._scopes(key):
            if report := next(self._in_effect(scope, period, party), None):
                return report
        return None

    def highest_filed(self, key: FactorKey, periods: Sequence[Period]) -> Decimal | None:
        """Of any class, if `key` is the general one. A report that had lapsed does not count."""
        filed = starmap(self._unlapsed, product(self._classes(key), periods))
        return max((value for value in filed if value is not None), default=None)

    def highest(self, key: FactorKey, first: Period) -> Decimal | None:
        """The same from `first` on, with an agreed or audited figure in place of its report."""
        settled = [
            determination
            for determination in self.determinations
            if determination.source in SETTLED
        ]
        own = self._with(self._reports, settled)
        last = max([first, *(fact.first_period for fact in (*self.reports, *settled))])
        found = []
        for each, period in product(self._classes(key), first.through(last)):
            share = own.customer_share(each, period)
            found.append(share.value if share.source in SETTLED else self._unlapsed(each, period))
        return max((value for value in found if value is not None), default=None)

    def _unlapsed(self, key: FactorKey, period: Period) -> Decimal | None:
        share = self._with(self._reports, []).customer_share(key, period)
        return share.value if share.source == "report" else None

    def last_undisputed(self, key: FactorKey, contested_from: Period) -> Period:
        """The period before the contested ones, or before that quarter's contested report."""
        before, report = contested_from - 1, self.filed(key, contested_from)
        if (
            report
            and contested_from.quarter <= report.first_period <= before
            and self.customer_share(key, before).source == "report"
            and self.filed(key, report.first_period - 1)
        ):
            return report.first_period - 1
        return before

    def _classes(self, key: FactorKey) -> set[FactorKey]:
        return {key} if key.traffic_class else {r.key for r in self.reports if r.key.general == key}

    def _with(self, reports: Reports, determinations: list[DeterminationFact]) -> "FactorHistory":
        return FactorHistory(
            self.pack, reports, determinations, self.moment, self.bill_day, self.call_detail
        )

    def _scopes(self, key: FactorKey) -> tuple[FactorKey, ...]:
        """Most accounts have no factor for one class, and that halves the search."""
        return key.scopes if self._has_class_facts else (key.general,)

    def _knows(self, fact: Fact) -> bool:
        return fact.known_at <= self._utc and not (fact.voided_at and fact.voided_at <= self._utc)

    def _in_effect(self, key: FactorKey, period: Period, party: str) -> Iterator[Report]:
        """Newest first."""
        for report in self._reports.newest_first.get((key, party), ()):
            if self._knows(report) and report.first_period <= period:
                yield report

    def _standing(self, key: FactorKey, period: Period) -> Report | DeterminationFact | None:
        """The latest ruling that carries on, unless a report has come in since."""
        report = next(self._in_effect(key, period, "customer"), None)
        determinations = [
            r for r in self.determinations if r.carries_on and r.first_period <= period
        ]
        if not determinations:
            return report
        own = [r for r in determinations if r.key == key]
        # What the company found or developed for all traffic also displaces a class's old reports.
        general = [
            r for r in determinations if r.key == key.general != key and r.source != "agreed"
        ]
        facts: list[Report | DeterminationFact] = [*([report] if report else []), *own, *general]
        latest = max(facts, key=_recency, default=None)
        return latest if latest and latest.key == key else None

    def _missed(
        self, rules: FactorRules, standing: Report | DeterminationFact, period: Period
    ) -> date | None:
        """The due date whose passing put this period on the default."""
        if not rules.reports or rules.reports.missed != "default":
            return None
        windows = Windows(rules.reports, self.pack.rules.conventions, self.bill_day)
        quarter = windows.last_closed(min(period.start(self.bill_day), self.today))
        if isinstance(standing, Report):
            covered = max(r.stands_for for r in self._in_effect(standing.key, period, "customer"))
        else:
            covered = max(standing.first_period, Period.of_month(standing.on)).quarter
        return windows.due(quarter) if quarter > covered else None

    def _from_ruling(
        self, key: FactorKey, determination: DeterminationFact, period: Period
    ) -> Factor:
        value, reason = determination.value, determination.reason
        if determination.undisputed_period:
            value = self.customer_share(key, determination.undisputed_period).value
            reason += f" That is the factor of {determination.undisputed_period.label}."
        locked = determination.locks and determination.spans(period)
        return Factor(
            key,
            value,
            determination.source,
            reason,
            determination.clause,
            determination.readings,
            locked,
        )

    def _default(self, key: FactorKey, rules: FactorRules, lapsed: date | None) -> Factor:
        cause = f"No {key.general.label} is on file for this period"
        readings: tuple[str, ...] = ()
        if lapsed and rules.reports:
            cause, readings = f"The update due {spell(lapsed)} was missed", rules.reports.readings
        defaults = [
            default
            for default in rules.defaults
            if default.direction in (None, key.direction)
            and default.traffic_class in (None, key.traffic_class)
        ]
        if not defaults and (rule := rules.measured) and key.direction in rule.directions:
            reason = f"{cause}, so each end office's measured share for the month applies."
            return Factor(key, None, MEASURED, reason, rule.clause, readings + rule.readings)
        if not defaults:
            return Factor(key, None, "none", f"{cause}, and there is no default.", rules.clause)
        default = max(defaults, key=lambda d: (bool(d.traffic_class), bool(d.direction)))
        return Factor(
            key,
            default.value,
            "lapsed" if lapsed else "default",
            f"{cause}, so the tariff's default applies.",
            default.clause,
            readings + default.readings,
        )
