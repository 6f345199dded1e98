"""Dividing a quantity among the interstate, intrastate, VoIP and local buckets.

Shares are exact fractions, so the buckets always add up to what went in. An empty one is left out.
"""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from tariffs.factor_history import MEASURED, Factor
from tariffs.terms import FactorKey, factor_key
from tariffs.traffic import Service, Terms

Shares = dict[str, Fraction]
ALL = Fraction(1)
INTRA_MTA = "intra_mta"  # local minutes that are free unless there is a rate for them
TOLL = "toll"  # intrastate minutes of which no factor takes a share
NONE, HUNDRED = Decimal(0), Decimal(100)
INTER_MTA, SPIU, SPLU, FLAT_PIU = map(FactorKey, ("inter_mta", "spiu", "splu", "flat_piu"))


class MissingFactor(Exception):
    """A quantity needs a factor that has no value."""


class Splitter:
    """Splits quantities, and remembers each factor that it had to use."""

    def __init__(self, terms: Terms, factor: Callable[[FactorKey], Factor]) -> None:
        self.terms = terms
        self._factor = factor
        self._has_plu = "plu" in terms.pack.rules.factors
        self._looked_at: dict[FactorKey, Decimal | None] = {}
        self.used: dict[FactorKey, Factor] = {}

    def adopt(self, factor: Callable[[FactorKey], Factor]) -> bool:
        """Take other factors in place of those used, if they would split everything alike."""
        if any(old is None or factor(key).value != old for key, old in self._looked_at.items()):
            return False  # a missing factor's reason is part of the result
        self.used = {key: factor(key) for key in self.used}
        return True

    def share(self, key: FactorKey) -> Fraction:
        return Fraction(self._percent(key)) / 100

    def has(self, key: FactorKey) -> bool:
        return self.terms.pack.factor_rules(key) is not None

    def is_measured(self, direction: str, traffic_class: str) -> Factor | None:
        """The PIU, if it gives way to each end office's measured share."""
        factor = self._look(factor_key("piu", direction, traffic_class))
        return factor if factor.source == MEASURED else None

    def usage(self, direction: str, traffic_class: str, jurisdiction: str) -> Shares:
        """Measured minutes stay as measured, and PIU splits the rest.

        PLU then takes its share of the intrastate minutes, and PVU its share of what is left.
        """
        if jurisdiction in ("interstate", "local"):
            return {jurisdiction: ALL}
        if jurisdiction == TOLL:
            return {"intrastate": ALL}
        access, piu, plu, pvu = HUNDRED, NONE, NONE, NONE
        if jurisdiction == "unknown":
            if self.terms.wireless and direction == "terminating" and self.has(INTER_MTA):
                access = self._percent(INTER_MTA)
            piu = self._percent(factor_key("piu", direction, traffic_class))
        if access and piu != 100:
            if self._has_plu:
                plu = self._local(factor_key("plu", direction, traffic_class))
            if jurisdiction == "ip" and self.terms.call_detail:
                pvu = HUNDRED
            elif plu != 100:
                pvu = self._voip(factor_key("pvu", direction, traffic_class))
        return _shares(access, piu, plu, pvu)

    def service(self, service: Service, past_first_quarter: bool) -> Shares:
        if service.signalling and self.has(SPIU):
            spiu = self.share(SPIU)
            local = (1 - spiu) * self.share(SPLU)
            return _filled(interstate=spiu, local=local, intrastate=1 - spiu - local)
        rules = self.terms.pack.rules
        split_by = rules.facilities.split_by if rules.facilities else ()
        piu, plu, pvu = HUNDRED if rules.jurisdiction == "interstate" else NONE, NONE, NONE
        if "piu" in split_by:
            key = FLAT_PIU
            if not (past_first_quarter and self.has(key) and self._look(key).value is not None):
                key = factor_key("piu", service.direction)
            piu = self._percent(key)
        if "plu" in split_by and piu != 100:
            plu = self._local(factor_key("plu", service.direction))
        if "pvu" in split_by and 100 not in (piu, plu):
            pvu = self._voip(factor_key("pvu", service.direction))
        return _shares(HUNDRED, piu, plu, pvu)

    def _look(self, key: FactorKey) -> Factor:
        factor = self._factor(key)
        self._looked_at[key] = factor.value
        return factor

    def _percent(self, key: FactorKey) -> Decimal:
        factor = self.used[key] = self._look(key)
        if factor.value is None:
            lacking = " None was measured for this." if factor.source == MEASURED else ""
            raise MissingFactor(factor.reason + lacking)
        return factor.value

    def _local(self, plu: FactorKey) -> Decimal:
        return self._percent(plu) if self.has(plu) else NONE

    def _voip(self, pvu: FactorKey) -> Decimal:
        rules = self.terms.pack.factor_rules(pvu)
        # A PVU on interstate minutes moves none to another rate, so it gets no lines of its own.
        return NONE if not rules or rules.applies_to == "interstate" else self._percent(pvu)


@lru_cache(maxsize=4096)
def _shares(*percents: Decimal) -> Shares:
    """From the percent that is access traffic at all, the PIU, the PLU and the PVU."""
    access, piu, plu, pvu = (Fraction(percent) / 100 for percent in percents)
    within_state = access * (1 - piu)
    toll = within_state * (1 - plu)
    return _filled(
        interstate=access * piu,
        intrastate=toll * (1 - pvu),
        local=within_state * plu,
        intra_mta=1 - access,
        voip=toll * pvu,
    )


def _filled(**shares: Fraction) -> Shares:
    return {bucket: share for bucket, share in shares.items() if share}
