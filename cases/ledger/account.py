"""Reading an account: its factors and charges for any period, as known at any moment."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cache, cached_property

from django.db.models import TextField, prefetch_related_objects
from django.db.models.functions import Cast

from cases.models import Account, BilledPeriod, EndOffice, Usage
from tariffs.bill import Rating
from tariffs.factor_history import DeterminationFact, Factor, FactorHistory, Report, Reports
from tariffs.pack import Pack
from tariffs.periods import Period
from tariffs.rating import Lookup, Rater
from tariffs.terms import FactorKey
from tariffs.traffic import Service, Terms, Traffic

# A live row of usage, with the moment it was entered if it is a month's total.
_Entry = tuple[Period, Traffic, datetime | None]


@dataclass(frozen=True)
class Stake:
    """What a proposed factor would do to one period's charge."""

    period: Period
    factor: Factor
    proposed: Factor
    charge: Rating
    proposed_charge: Rating

    @property
    def difference(self) -> Decimal | None:
        now, proposed = self.charge.total, self.proposed_charge.total
        return None if now is None or proposed is None else proposed - now


class Ledger:
    """Loads each kind of fact once, so make a new one after writing."""

    def __init__(self, account: Account, now: datetime) -> None:
        self.account = account
        self.now = now.astimezone(account.company.zone)
        self.today = self.now.date()
        self._histories: dict[tuple[Pack, datetime | None], FactorHistory] = {}
        self._packs: dict[tuple[Period, datetime | None], Pack] = {}
        self._raters: dict[Period, Rater] = {}

    @classmethod
    def as_known_on(cls, account: Account, day: date) -> "Ledger":
        return cls(account, account.company.end_of(day))

    @classmethod
    def of_each(cls, accounts: Sequence[Account], now: datetime) -> list["Ledger"]:
        """Ledgers for many accounts, in a few queries. Call `load_usage` on them next."""
        prefetch_related_objects(
            accounts,
            *("company", "tariff", "other_tariff", "filings", "determinations"),
            *("facilities__end_office", "billed_periods"),
        )
        return [cls(account, now) for account in accounts]

    @staticmethod
    def load_usage(ledgers: Sequence["Ledger"], periods: Sequence[Period] | None = None) -> None:
        """Give new ledgers their usage in one query: all of it, or these periods' and no other."""
        usage = _read_usage([ledger.account for ledger in ledgers], periods)
        for ledger in ledgers:
            ledger._usage = usage[ledger.account.pk]

    @cached_property
    def reports(self) -> list[Report]:
        return [filing.as_fact() for filing in self.account.filings.all()]

    @cached_property
    def _ordered_reports(self) -> Reports:
        return Reports(self.reports)

    @cached_property
    def determinations(self) -> list[DeterminationFact]:
        return [determination.as_fact() for determination in self.account.determinations.all()]

    @cached_property
    def services(self) -> list[Service]:
        facilities = list(self.account.facilities.all())
        prefetch_related_objects(facilities, "end_office")
        return [facility.for_rating() for facility in facilities]

    @cached_property
    def billed(self) -> dict[Period, BilledPeriod]:
        """What billing reported for a period; a later report of it wins, field by field."""
        found: dict[Period, BilledPeriod] = {}
        for row in self.account.billed_periods.all():
            if row.voided_at:
                continue
            if earlier := found.get(row.period):
                row.factors = earlier.factors | row.factors
                row.amount = earlier.amount if row.amount is None else row.amount
            found[row.period] = row
        return found

    @cached_property
    def _usage(self) -> list[_Entry]:
        return _read_usage([self.account])[self.account.pk]

    @cached_property
    def traffic(self) -> dict[Period, list[Traffic]]:
        """The usage to rate.

        A month's total is what was billed, so it outranks call records for its direction, and
        a later total for the same office and class corrects an earlier one.
        """
        newest: dict[tuple[object, ...], datetime] = {}
        for period, row, entered in self._usage:
            if entered:
                group = (period, row.direction, row.office.name, row.traffic_class)
                newest[group] = max(entered, newest.get(group, entered))
        summarised = {group[:2] for group in newest}
        found = defaultdict(list)
        for period, row, entered in self._usage:
            group = (period, row.direction, row.office.name, row.traffic_class)
            if entered == newest[group] if entered else group[:2] not in summarised:
                found[period].append(row)
        return dict(found)

    def measured_piu(self, key: FactorKey, periods: Iterable[Period]) -> Decimal | None:
        """The interstate share of the minutes whose jurisdiction is known, unrounded."""
        seconds: dict[bool, Decimal] = defaultdict(Decimal)
        for period in periods:
            for row in self.measured.get(period, ()):
                if key.direction in ("", row.direction) and key.traffic_class in (
                    "",
                    row.traffic_class,
                ):
                    seconds[row.jurisdiction == "interstate"] += row.seconds
        total = seconds[True] + seconds[False]
        return 100 * seconds[True] / total if total else None

    @cached_property
    def measured(self) -> dict[Period, list[Traffic]]:
        """The usage from which a PIU is measured. Here call records outrank a month's total."""
        calls = [(period, row) for period, row, entered in self._usage if not entered]
        covered = {(period, row.direction) for period, row in calls}
        totals = [(p, row) for p, rows in self.traffic.items() for row in rows]
        found = defaultdict(list)
        for period, row in calls + [(p, r) for p, r in totals if (p, r.direction) not in covered]:
            if row.jurisdiction != "unknown":
                found[period].append(row)
        return found

    def periods(self) -> list[Period]:
        """Every period so far that has usage or a facility in service."""
        current = self.account.period_of(self.today)
        found = set(self.traffic)
        for service in self.services:
            last = self.account.period_of(min(service.ends or self.today, self.today))
            found.update(self.account.period_of(service.starts).through(last))
        return sorted(period for period in found if period <= current)

    def is_billed(self, period: Period) -> bool:
        return period.billed_on(self.account.bill_day) <= self.today

    def pack(self, period: Period, moment: datetime | None = None) -> Pack:
        if (period, moment) not in self._packs:
            start = period.start(self.account.bill_day)
            revision = self.account.tariff.revision_on(start, moment or self.now)
            self._packs[period, moment] = revision.pack
        return self._packs[period, moment]

    def factor_history(
        self,
        period: Period,
        moment: datetime | None = None,
        suppose: Iterable[DeterminationFact] = (),
    ) -> FactorHistory:
        pack = self.pack(period, moment)
        if suppose:
            return self._factor_history(pack, moment, suppose)
        if (pack, moment) not in self._histories:
            self._histories[pack, moment] = self._factor_history(pack, moment, ())
        return self._histories[pack, moment]

    def _factor_history(
        self, pack: Pack, moment: datetime | None, suppose: Iterable[DeterminationFact]
    ) -> FactorHistory:
        return FactorHistory(
            pack,
            self._ordered_reports,
            [*self.determinations, *suppose],
            moment or self.now,
            self.account.bill_day,
            self.account.pvu_method == "call_detail",
        )

    def factor(self, key: FactorKey, period: Period) -> Factor:
        """The value that governs a period, with its reason and clause."""
        return self.factor_history(period).governing(key, period)

    def factors(self, period: Period) -> Lookup:
        history = self.factor_history(period)
        return lambda key: history.governing(key, period)

    def billed_factors(self, period: Period) -> Lookup:
        """What billing says that it used, or else what was known as the bill day began."""
        bill_day = self.account.company.start_of(period.billed_on(self.account.bill_day))
        history = self.factor_history(period, min(bill_day, self.now))
        reported = self.billed[period].factors if period in self.billed else {}

        def lookup(key: FactorKey) -> Factor:
            value = reported.get(str(key), reported.get(str(key.general))) if reported else None
            if value is None:
                return history.governing(key, period)
            return Factor(key, Decimal(value), "billed", "As reported by the billing system.")

        return lookup

    def keys(self, period: Period | None = None) -> list[FactorKey]:
        """The tariff's factors, and those that this account has for one traffic class."""
        pack = self.pack(period or self.account.period_of(self.today))
        specific = set(self._filed_by_class)
        if period in self.billed:
            specific |= set(map(FactorKey.parse, self.billed[period].factors))
        for kind, rules in pack.rules.factors.items():
            specific |= {
                FactorKey(kind, direction, default.traffic_class)
                for default in rules.defaults
                if default.traffic_class
                for direction in ([default.direction] if default.direction else rules.directions)
            }
        return list(dict.fromkeys([*pack.factor_keys(), *sorted(specific)]))

    @cached_property
    def _filed_by_class(self) -> set[FactorKey]:
        return {
            fact.key for fact in (*self.reports, *self.determinations) if fact.key.traffic_class
        }

    def rate(self, period: Period, factors: Lookup | None = None) -> Rating:
        """The period's charge, under the factors as now known unless others are given."""
        if period not in self._raters:
            self._raters[period] = self.rater(period, self.traffic.get(period, ()), self.services)
        return self._raters[period].rate(factors or self.factors(period))

    def rater(
        self,
        period: Period,
        traffic: Iterable[Traffic],
        services: Iterable[Service] = (),
        whole: Iterable[Traffic] | None = None,
    ) -> Rater:
        """For pricing any traffic on this account's terms."""
        return Rater(period, self.terms(period), traffic, services, whole)

    def terms(self, period: Period) -> Terms:
        account = self.account
        return Terms(
            pack=self.pack(period),
            schedules=account.schedules,
            bill_day=account.bill_day,
            territory=account.territory,
            call_detail=account.pvu_method == "call_detail",
            wireless=account.wireless,
            vertical_queries=account.vertical_queries,
        )

    def rate_as_billed(self, period: Period) -> Rating:
        return self.rate(period, self.billed_factors(period))

    def what_if(
        self, key: FactorKey, value: Decimal, first: Period, last: Period | None = None
    ) -> list[Stake]:
        """Each period's charge if the customer's factor were `value`. Nothing is stored."""
        proposal = DeterminationFact(
            key=key,
            source="proposed",
            value=value,
            first_period=first,
            last_period=last,
            outranks=True,
            on=date.max,
            known_at=self.now,
            reason="Proposed.",
        )
        return [self._stake(proposal, p) for p in self.periods() if proposal.spans(p)]

    def _stake(self, proposal: DeterminationFact, period: Period) -> Stake:
        history = self.factor_history(period, suppose=[proposal])
        return Stake(
            period,
            self.factor(proposal.key, period),
            history.governing(proposal.key, period),
            self.rate(period),
            self.rate(period, lambda key: history.governing(key, period)),
        )


def _read_usage(
    accounts: Sequence[Account], periods: Sequence[Period] | None = None
) -> dict[int, list[_Entry]]:
    bill_days = {account.pk: account.bill_day for account in accounts}
    live = Usage.objects.live().filter(account__in=bill_days).order_by("pk")
    # As text, since Django's reading of a timestamp costs as much as all the rest of the row.
    entered = Cast("known_at", TextField())
    rows = list(
        (live if periods is None else live.filter(period__in=periods)).values_list(
            *("account", "period", "day", entered, "end_office_id"),
            *("direction", "traffic_class", "jurisdiction", "seconds", "queries"),
        )
    )
    used = EndOffice.objects.filter(pk__in={row[4] for row in rows})
    offices = {office.pk: office.for_rating() for office in used}
    span = cache(lambda period, bill_day: (period.start(bill_day), period.end(bill_day)))
    found = defaultdict(list)
    for account, period, day, known_at, office, way, kind, jurisdiction, seconds, queries in rows:
        first, last = (day, day) if day else span(period, bill_days[account])
        traffic = Traffic(offices[office], way, kind, jurisdiction, first, last, seconds, queries)
        found[account].append((period, traffic, None if day else datetime.fromisoformat(known_at)))
    return found
