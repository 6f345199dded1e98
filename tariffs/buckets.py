"""Dividing a quantity among the interstate, intrastate, VoIP and local buckets.

Shares are exact fractions, so the buckets always add up to what went in.
"""

from collections.abc import Callable
from fractions import Fraction

from tariffs.terms import FactorKey, product
from tariffs.timeline import Factor
from tariffs.traffic import Service, Terms

Shares = dict[str, Fraction]
ALL, PERCENT = Fraction(1), Fraction(1, 100)


class MissingFactor(Exception):
    """A quantity needs a factor that has no value."""


class Splitter:
    """Splits one period's quantities, and remembers each factor that it had to use."""

    def __init__(self, terms: Terms, factor: Callable[[FactorKey], Factor]) -> None:
        self.terms = terms
        self._factor = factor
        self.used: dict[FactorKey, Factor] = {}

    def share(self, key: FactorKey) -> Fraction:
        if key not in self.used:
            self.used[key] = self._factor(key)
        factor = self.used[key]
        if factor.value is None:
            raise MissingFactor(factor.reason)
        return product(factor.value, PERCENT)

    def has(self, key: FactorKey) -> bool:
        return self.terms.pack.factor_rules(key) is not None

    def usage(self, direction: str, traffic_class: str, jurisdiction: str) -> Shares:
        """Measured minutes stay as measured; PIU splits the rest; PVU then takes its share."""
        pvu = FactorKey("pvu", direction, traffic_class)
        if jurisdiction == "interstate":
            return {"interstate": ALL}
        if jurisdiction == "ip" and self.terms.call_detail:
            return {"voip": ALL}
        if jurisdiction != "unknown":
            return self._take_voip({"intrastate": ALL}, pvu)
        access, inter_mta = ALL, FactorKey("inter_mta")
        if self.terms.wireless and direction == "terminating" and self.has(inter_mta):
            access = self.share(inter_mta)
        piu = self.share(FactorKey("piu", direction, traffic_class))
        shares = {"interstate": access * piu, "intrastate": access * (1 - piu), "local": 1 - access}
        return self._take_voip(shares, pvu)

    def service(self, service: Service, past_first_quarter: bool) -> Shares:
        if service.signalling and self.has(FactorKey("spiu")):
            spiu = self.share(FactorKey("spiu"))
            local = (1 - spiu) * self.share(FactorKey("splu"))
            return {"interstate": spiu, "local": local, "intrastate": 1 - spiu - local}
        rules = self.terms.pack.rules
        split_by = rules.facilities.split_by if rules.facilities else ()
        shares: Shares = {rules.jurisdiction: ALL}
        if "piu" in split_by:
            key = FactorKey("flat_piu")
            if not (past_first_quarter and self.has(key) and self._factor(key).value is not None):
                key = FactorKey("piu", service.direction)
            shares = {"interstate": self.share(key), "intrastate": 1 - self.share(key)}
        if "pvu" in split_by:
            shares = self._take_voip(shares, FactorKey("pvu", service.direction))
        return shares

    def _take_voip(self, shares: Shares, pvu: FactorKey) -> Shares:
        rules = self.terms.pack.factor_rules(pvu)
        # A PVU on interstate minutes moves none to another rate, so it gets no lines of its own.
        if not rules or rules.applies_to == "interstate" or not shares.get("intrastate"):
            return shares
        voip = shares["intrastate"] * self.share(pvu)
        return shares | {"intrastate": shares["intrastate"] - voip, "voip": voip}
