"""The figures that an end office lacks, without which its traffic cannot be priced."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from cases.models import Company, EndOffice
from tariffs.rates import Rate

MULTIPLIERS = {
    "minute_mile": "miles",
    "minute_termination": "terminations",
    "minute_remote_mile": "remote_miles",
}


class Gap(NamedTuple):
    office: EndOffice
    field: str
    figure: str  # as a sentence names it


def office_gaps(company: Company) -> list[Gap]:
    """A blank figure matters only if one of the company's rates is multiplied by it."""
    rates, gaps = _rates(company), []
    for office in company.end_offices.all():
        units = _units(office, rates)
        if office.rated_miles is None and (office.tandem_routed or "minute_mile" in units):
            gaps.append(Gap(office, "miles", "miles"))
        if office.terminations is None and "minute_termination" in units:
            gaps.append(Gap(office, "terminations", "terminations"))
        if office.remote_miles is None and "minute_remote_mile" in units:
            gaps.append(Gap(office, "remote_miles", "miles to the host"))
    return gaps


def priced_by(office: EndOffice) -> list[str]:
    """The fields by which some rate is multiplied at an office, as it is routed."""
    units = _units(office, _rates(office.company))
    return [name for unit, name in MULTIPLIERS.items() if unit in units]


def _rates(company: Company) -> list[Rate]:
    return [
        rate
        for tariff in company.tariffs.all()
        for rate in tariff.latest.pack.rates.rows
        if isinstance(rate.rate, Decimal) and rate.rate
    ]


def _units(office: EndOffice, rates: Iterable[Rate]) -> set[str]:
    """The units of the rates that could apply at an office."""
    unmet = {
        "direct" if office.tandem_routed else "tandem",
        "host" if office.remote else "remote",
        "company_facilities" if office.une_p else "une_p",
    }
    return {
        rate.unit
        for rate in rates
        if not rate.when & unmet
        and (not (office.territory and rate.territories) or office.territory in rate.territories)
    }
