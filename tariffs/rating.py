"""Pricing one period. No rate or factor is ever guessed: what is missing is named instead."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from tariffs.bill import Group, Line, Rating, Split
from tariffs.buckets import ALL, MissingFactor, Splitter
from tariffs.calendar import spell
from tariffs.pack import Pack
from tariffs.periods import Period
from tariffs.rates import (
    COUNTED_UNITS,
    MINUTE_UNITS,
    MONTHLY_UNITS,
    NOT_APPLICABLE,
    Rate,
    Scope,
    steps,
)
from tariffs.terms import FactorKey, cents, plain, product
from tariffs.timeline import Factor
from tariffs.traffic import Office, Service, Terms, Traffic

Multiplier = tuple[Fraction, str]
SIXTIETH = Fraction(1, 60)


class Run(NamedTuple):
    """A quantity spread evenly over some days."""

    first_day: date
    last_day: date
    quantity: Fraction

    def within(self, first_day: date, last_day: date) -> Fraction:
        if first_day <= self.first_day and self.last_day <= last_day:
            return self.quantity
        days = (min(last_day, self.last_day) - max(first_day, self.first_day)).days + 1
        return self.quantity * max(days, 0) / ((self.last_day - self.first_day).days + 1)


def _add(runs: list[Run], row: Traffic, quantity: Fraction) -> None:
    """Join quantities over the same days, so that each rate element has fewer to add up."""
    if runs and runs[-1][:2] == (row.first_day, row.last_day):
        quantity += runs.pop().quantity
    runs.append(Run(row.first_day, row.last_day, quantity))


def rate_period(
    period: Period,
    terms: Terms,
    traffic: Iterable[Traffic],
    services: Iterable[Service],
    factor: Callable[[FactorKey], Factor],
) -> Rating:
    rater = _Rater(period, terms, factor)
    groups: dict[tuple[Office, str, str], list[Traffic]] = defaultdict(list)
    active = [service for service in services if rater.days_in_service(service)]
    assumed = terms.pack.rules.assumed_minutes
    lines = [row for s in active if s.element in assumed for row in rater.assumed_traffic(s)]
    for row in (*traffic, *lines):
        groups[row.office, row.direction, row.traffic_class].append(row)
    for (office, direction, traffic_class), rows in groups.items():
        rater.usage(office, Group(office.name, direction, traffic_class), rows)
    for service in active:
        if service.element not in assumed:
            rater.service(service)
    rater.rating.factors = list(rater.splitter.used.values())
    return rater.rating


class _Rater:
    def __init__(self, period: Period, terms: Terms, factor: Callable[[FactorKey], Factor]) -> None:
        self.period = period
        self.terms = terms
        self.first_day = period.start(terms.bill_day)
        self.last_day = period.end(terms.bill_day)
        self.splitter = Splitter(terms, factor)
        self.rating = Rating(period, terms.pack)

    def usage(self, office: Office, group: Group, rows: list[Traffic]) -> None:
        measured: dict[str, Fraction] = {}
        minutes: dict[str, list[Run]] = defaultdict(list)
        queries: dict[str, list[Run]] = defaultdict(list)
        for jurisdiction in dict.fromkeys(row.jurisdiction for row in rows):
            part = [row for row in rows if row.jurisdiction == jurisdiction]
            seconds = sum(row.seconds for row in part)
            if not (seconds or any(row.queries for row in part)):
                continue
            measured[jurisdiction] = self._round(product(seconds, SIXTIETH))
            try:
                shares = self.splitter.usage(group.direction, group.traffic_class, jurisdiction)
            except MissingFactor as error:
                self._lacks(str(error))
                continue
            per_second = measured[jurisdiction] / Fraction(seconds or 1)
            for bucket, share in shares.items():
                for row in part if share else ():
                    if row.seconds:
                        _add(minutes[bucket], row, product(row.seconds, per_second, share))
                    if row.queries:
                        _add(queries[bucket], row, row.queries * share)
        totals = {
            bucket: sum((run.quantity for run in runs[1:]), runs[0].quantity)
            for bucket, runs in minutes.items()
        }
        self.rating.splits.append(Split(group, measured, totals))
        for units, buckets in ((MINUTE_UNITS, minutes), (("query",), queries)):
            for bucket, runs in buckets.items():
                if bucket != "local":  # intra-MTA calls are not access traffic
                    self._price_usage(office, group, bucket, runs, units)

    def days_in_service(self, service: Service) -> Run | None:
        """The days of this period on which a service ran, and their share of a month."""
        first = max(service.starts, self.first_day)
        last = min(service.ends or self.last_day, self.last_day)
        if last < first:
            return None
        days, month = (last - first).days + 1, (self.last_day - self.first_day).days + 1
        rule = self.terms.pack.rules.facilities
        if days < month and (not rule or rule.month == "thirty_days"):
            month = 30
        return Run(first, last, Fraction(days, month))

    def assumed_traffic(self, service: Service) -> Iterator[Traffic]:
        assumed = self.terms.pack.rules.assumed_minutes[service.element]
        run = self.days_in_service(service)
        for direction in ("originating", "terminating"):
            if run and (minutes := getattr(assumed, direction) * service.quantity):
                seconds = Decimal(plain(60 * minutes * run.quantity))
                yield Traffic(service.office, direction, "non_8yy", "unknown", *run[:2], seconds)

    def service(self, service: Service) -> None:
        group = Group(service.office.name, service.direction, "")
        office = replace(service.office, miles=service.miles)
        first_quarter = Period.of_month(service.starts).quarter
        try:
            shares = self.splitter.service(service, self.period.quarter > first_quarter)
        except MissingFactor as error:
            return self._lacks(str(error))
        run = self.days_in_service(service)
        for bucket, share in shares.items():
            if not (run and share):
                continue
            scope = self._scope(office, group, bucket)
            found = self._find(scope, MONTHLY_UNITS | COUNTED_UNITS, service.element)
            if not found:
                self._lacks(f"No {bucket} rate is loaded for {service.element}.")
            for schedule, rows in found:
                months = run.quantity if rows[0].unit in MONTHLY_UNITS else ALL
                runs = [run._replace(quantity=service.quantity * share * months)]
                self._price(office, group, bucket, schedule, rows, runs)
        return None

    def _round(self, minutes: Fraction) -> Fraction:
        method = self.terms.pack.rules.conventions.round_minutes
        if method == "exact":
            return minutes
        return Fraction(ceil(minutes) if method == "up" else floor(minutes + Fraction(1, 2)))

    def _scope(self, office: Office, group: Group, bucket: str) -> Scope:
        return Scope(
            bucket,
            office.territory or self.terms.territory,
            group.direction,
            "8yy" if group.traffic_class == "8yy" else "non_8yy",
            self.terms.conditions(office),
        )

    def _find(
        self, scope: Scope, units: Collection[str], element: str = ""
    ) -> list[tuple[Pack, list[Rate]]]:
        """The elements of the first schedule that prices this. VoIP defaults to interstate."""
        for bucket in (scope.bucket, "interstate") if scope.bucket == "voip" else (scope.bucket,):
            for schedule in self.terms.schedules:
                elements = schedule.rates.elements(scope._replace(bucket=bucket))
                found = [
                    (schedule, rows)
                    for name, rows in elements.items()
                    if rows[0].unit in units and element in ("", name)
                ]
                if found:
                    return found
        return []

    def _price_usage(
        self, office: Office, group: Group, bucket: str, runs: list[Run], units: Collection[str]
    ) -> None:
        scope = self._scope(office, group, bucket)
        found = self._find(scope, units)
        if not found:
            what = "queries" if "query" in units else "minutes"
            priced_as = "interstate" if bucket == "voip" else bucket
            message = f"No {priced_as} rate is loaded for {group.direction} {what}."
            if not scope.territory and any(s.rates.territories for s in self.terms.schedules):
                message += " The account has no territory."
            self._lacks(message)
        pcl = FactorKey("pcl")
        by_report = (
            group.direction == "originating"
            and group.traffic_class != "non_8yy"
            and self.splitter.has(pcl)
        )
        for schedule, rows in found:
            if not (
                by_report and rows[0].role == "common_line" and schedule is self.terms.schedules[0]
            ):
                self._price(office, group, bucket, schedule, rows, runs)
                continue
            try:
                share = self.splitter.share(pcl)
            except MissingFactor as error:
                self._lacks(str(error))
                continue
            terminating = schedule.rates.elements(scope._replace(direction="terminating"))
            rest = [
                replace(row, element=f"{row.element}_rest", name=f"{row.name}, terminating rate")
                for row in terminating.get(rows[0].element, ())
            ]
            for part, part_rows in ((share, rows), (1 - share, rest)):
                scaled = [run._replace(quantity=run.quantity * part) for run in runs]
                self._price(office, group, bucket, schedule, part_rows, scaled, rows[0].name)

    def _price(
        self,
        office: Office,
        group: Group,
        bucket: str,
        schedule: Pack,
        rows: list[Rate],
        runs: list[Run],
        name: str = "",
    ) -> None:
        """One element's lines: one for each rate step."""
        for first_day, last_day, rate in steps(rows, self.first_day, self.last_day):
            quantity = runs[0].within(first_day, last_day)
            for run in runs[1:]:
                quantity += run.within(first_day, last_day)
            if not quantity or (rate and rate.rate == NOT_APPLICABLE):
                continue
            if rate is None:
                name = name or rows[0].name
                self._lacks(f"{name} has no {bucket} rate in force on {spell(first_day)}.")
            elif not isinstance(rate.rate, Decimal):
                self._lacks(f"{rate.name} is priced by contract (ICB); enter the contract rate.")
            elif (multipliers := self._multipliers(office, rate)) is not None:
                amount = product(quantity, rate.rate, *(number for number, _ in multipliers))
                self.rating.lines.append(
                    Line(
                        group,
                        bucket,
                        rate,
                        schedule,
                        first_day,
                        last_day,
                        quantity,
                        multipliers,
                        cents(amount),
                    )
                )

    def _multipliers(self, office: Office, rate: Rate) -> tuple[Multiplier, ...] | None:
        counts = {
            "minute_mile": (office.miles, "miles"),
            "month_mile": (office.miles, "miles"),
            "minute_remote_mile": (office.remote_miles, "host-remote miles"),
            "minute_termination": (office.terminations, "terminations"),
        }
        found: list[Multiplier] = []
        if rate.unit == "hundred_minutes":
            found.append((Fraction(1, 100), "÷ 100"))
        elif rate.unit in counts:
            count, noun = counts[rate.unit]
            if count is not None:
                found.append((Fraction(count), f"× {count} {noun}"))
            elif rate.rate:
                self._lacks(f"{rate.name} at {office.name} needs the number of {noun}.")
                return None
        if rate.role == "meet_point" and office.billing_percent != 100:
            words = f"× {plain(office.billing_percent)}% billing percentage"
            found.append((Fraction(office.billing_percent) / 100, words))
        return tuple(found)

    def _lacks(self, message: str) -> None:
        if message not in self.rating.missing:
            self.rating.missing.append(message)
