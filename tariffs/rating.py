"""Pricing one period. No rate or factor is ever guessed: what is missing is named instead."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from fractions import Fraction
from functools import lru_cache

from tariffs import prices, unidentified
from tariffs.bill import Group, Rating, Section, Split
from tariffs.buckets import ALL, INTRA_MTA, MissingFactor, Shares, Splitter
from tariffs.factor_history import Factor
from tariffs.metering import Facility, Run, Spread, Usage, meter
from tariffs.periods import Period
from tariffs.prices import Element, Stretch
from tariffs.rates import COUNTED_UNITS, MINUTE_UNITS, MONTHLY_UNITS, Scope
from tariffs.terms import FactorKey
from tariffs.traffic import Office, Service, Terms, Traffic

Lookup = Callable[[FactorKey], Factor]
Parts = list[tuple[Fraction, Spread | Run]]  # the shares of what was counted that go to a bucket
BY_MINUTE, BY_QUERY = frozenset(MINUTE_UNITS), frozenset({"query"})
BY_FACILITY = frozenset(MONTHLY_UNITS | COUNTED_UNITS)
PCL = FactorKey("pcl")


class Rater:
    """Rates one period under any factors. A section is priced again only if its own have moved.

    `whole` is the period's traffic, where `traffic` is only a part of it or stands in for it.
    """

    def __init__(
        self,
        period: Period,
        terms: Terms,
        traffic: Iterable[Traffic],
        services: Iterable[Service],
        whole: Iterable[Traffic] | None = None,
    ) -> None:
        self.period, self.terms = period, terms
        self.days = period.start(terms.bill_day), period.end(terms.bill_day)
        self.items = meter(period, terms, traffic, services)
        self.whole = self.items if whole is None else meter(period, terms, whole, ())
        rule = terms.pack.rules.unidentified
        self.placings = unidentified.by_direction(rule, self.whole) if rule else {}
        self._priced: dict[int, _Pricing] = {}

    def rate(self, factor: Lookup) -> Rating:
        used: dict[FactorKey, Factor] = {}
        for index, item in enumerate(self.items):
            pricing = self._priced.get(index)
            if not (pricing and pricing.splitter.adopt(factor)):
                pricing = self._priced[index] = _Pricing(self, item, factor)
            used |= pricing.splitter.used
        sections = [pricing.section for pricing in self._priced.values()]
        return Rating(self.period, self.terms.pack, sections, list(used.values()))


class _Pricing:
    """Works out one section."""

    def __init__(self, rater: Rater, item: Usage | Facility, factor: Lookup) -> None:
        self.terms, self.days = rater.terms, rater.days
        self.splitter = Splitter(self.terms, factor)
        self._free_if_no_rate = False  # true while it prices intra-MTA minutes alone
        if isinstance(item, Usage):
            self._begin(item.office, item.group)
            self._usage(item, rater)
        else:
            service = item.service
            office = service.office._replace(miles=service.miles)
            self._begin(office, Group(office.name, service.direction, ""))
            self._facility(item, rater.period.quarter > Period.of_month(service.starts).quarter)

    def _begin(self, office: Office, group: Group) -> None:
        self.office, self.group, self.section = office, group, Section(group)

    def _usage(self, usage: Usage, rater: Rater) -> None:
        owes_local = False
        minutes: dict[str, Parts] = {}
        queries: dict[str, Parts] = {}
        for jurisdiction, metered in usage.metered.items():
            try:
                shares = self._shares(jurisdiction, rater)
            except MissingFactor as error:
                self.section.missing.append(str(error))
                continue
            owes_local |= "local" in shares
            for name, share in shares.items():
                bucket = "local" if name == INTRA_MTA else name
                if metered.minutes:
                    minutes.setdefault(bucket, []).append((share, metered.minutes))
                if metered.queries:
                    queries.setdefault(bucket, []).append((share, metered.queries))
        self.section.split = Split(
            self.group,
            {name: metered.total_minutes for name, metered in usage.metered.items()},
            {bucket: _quantity(parts, date.min, date.max) for bucket, parts in minutes.items()},
        )
        for units, buckets in ((BY_MINUTE, minutes), (BY_QUERY, queries)):
            for bucket, parts in buckets.items():
                self._free_if_no_rate = bucket == "local" and not owes_local
                self._bucket(self._scope(bucket), parts, units)

    def _shares(self, jurisdiction: str, rater: Rater) -> Shares:
        _, direction, traffic_class = self.group
        parts = self._place_unknown(rater) if jurisdiction == "unknown" else None
        if not parts:
            return self.splitter.usage(direction, traffic_class, jurisdiction)
        shares: Shares = defaultdict(Fraction)
        for treated_as, part in parts.items():
            for bucket, share in self.splitter.usage(direction, traffic_class, treated_as).items():
                shares[bucket] += part * share
        return shares

    def _place_unknown(self, rater: Rater) -> Shares | None:
        """What the minutes of unknown jurisdiction are treated as, unless PIU splits them all."""
        office, direction, traffic_class = self.group
        placing = rater.placings.get(direction)
        if placing:
            self.section.notes.append(placing.note)
        piu = self.terms.pack.rules.factors.get("piu")
        if piu and piu.measured and (factor := self.splitter.is_measured(direction, traffic_class)):
            by_office = unidentified.by_office(factor, office, rater.whole, placing)
            if by_office:
                placing = by_office
                self.section.notes.append(placing.note)
        return placing.parts if placing else None

    def _facility(self, facility: Facility, past_first_quarter: bool) -> None:
        service, months = facility
        try:
            shares = self._unsplit(service) or self.splitter.service(service, past_first_quarter)
        except MissingFactor as error:
            self.section.missing.append(str(error))
            return
        for bucket, share in shares.items():
            found = prices.elements(
                self.terms.schedules, self._scope(bucket), BY_FACILITY, *self.days, service.element
            )
            if not found:
                self.section.missing.append(f"No {bucket} rate is loaded for {service.element}.")
            for element in found:
                times = months.quantity if element.rows[0].unit in MONTHLY_UNITS else ALL
                count = months._replace(quantity=service.quantity * times)
                self._price_element(element, [(share, count)])

    def _unsplit(self, service: Service) -> Shares | None:
        """A charge such as special access belongs wholly to the jurisdiction that prints it."""
        for schedule in self.terms.schedules:
            if rows := schedule.rates.of_element(service.element):
                return {rows[0].bucket: ALL} if rows[0].role == "unsplit" else None
        return None

    def _scope(self, bucket: str) -> Scope:
        return _scope(
            bucket, self.office, self.group, self.terms.territory, self.terms.vertical_queries
        )

    def _bucket(self, scope: Scope, parts: Parts, units: frozenset[str]) -> None:
        group, schedules = self.group, self.terms.schedules
        found = prices.price_list(schedules, scope, units, self.days, self.office)
        if found is None and not self._free_if_no_rate:
            what = "queries" if units is BY_QUERY else "minutes"
            priced_as = "interstate" if scope.bucket == "voip" else scope.bucket
            message = f"No {priced_as} rate is loaded for {group.direction} {what}."
            if not scope.territory and any(s.rates.territories for s in schedules):
                message += " The account has no territory."
            self.section.missing.append(message)
        toll_free = group.direction == "originating" and group.traffic_class != "non_8yy"
        if not (toll_free and self.splitter.has(PCL)):
            self._price(found or (), parts)
            return
        for element in prices.elements(schedules, scope, units, *self.days):
            if element.rows[0].role == "common_line" and element.schedule is schedules[0]:
                self._common_line(scope, element, parts)
            else:
                self._price_element(element, parts)

    def _common_line(self, scope: Scope, element: Element, parts: Parts) -> None:
        """The reported share pays the originating rate, and the rest the terminating one."""
        try:
            share = self.splitter.share(PCL)
        except MissingFactor as error:
            self.section.missing.append(str(error))
            return
        terminating = element.schedule.rates.elements(scope._replace(direction="terminating"))
        rest = [
            replace(row, element=f"{row.element}_rest", name=f"{row.name}, terminating rate")
            for row in terminating.get(element.rows[0].element, ())
        ]
        self._price_element(element, _scaled(parts, share))
        self._price_element(replace(element, rows=rest), _scaled(parts, 1 - share))

    def _price_element(self, element: Element, parts: Parts) -> None:
        self._price(prices.stretches([element], self.office), parts)

    def _price(self, stretches: Iterable[Stretch], parts: Parts) -> None:
        """A line for each rate step of each element."""
        for stretch in stretches:
            count, per = _quantity(parts, *stretch.days)
            if not count:
                continue
            for gap in stretch.gaps:
                if gap.has_rate or not self._free_if_no_rate:
                    self.section.missing.append(gap.cause)
            self.section.charge(stretch, count, per)


@lru_cache(maxsize=4096)
def _scope(bucket: str, office: Office, group: Group, territory: str, vertical: bool) -> Scope:
    conditions = (
        "tandem" if office.tandem_routed else "direct",
        "remote" if office.remote else "host",
        "une_p" if office.une_p else "company_facilities",
        "vertical_query" if vertical else "basic_query",
    )
    return Scope(
        bucket,
        office.territory or territory,
        group.direction,
        "8yy" if group.traffic_class == "8yy" else "non_8yy",
        frozenset(conditions),
    )


def _scaled(parts: Parts, by: Fraction) -> Parts:
    return [(share * by, counted) for share, counted in parts]


def _quantity(parts: Parts, first_day: date, last_day: date) -> tuple[int, int]:
    """What falls on these days, as a ratio. A `Fraction` would be reduced at every step."""
    count, per = 0, 1
    for share, counted in parts:
        top, bottom = share.as_integer_ratio()
        over, under = counted.within(first_day, last_day).as_integer_ratio()
        count, per = count * bottom * under + top * over * per, per * bottom * under
    return count, per
