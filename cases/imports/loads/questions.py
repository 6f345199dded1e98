"""What a load has added, and what it must ask because no file says. Both are read as it ends."""

from dataclasses import dataclass
from typing import Any

from cases.imports.loads.proposals import NewAccount
from cases.imports.loads.survey import Survey
from cases.models import Company, Tariff
from cases.record.access import Actor
from cases.reports import bill_findings
from cases.reports.office_gaps import office_gaps
from cases.workflows.billing import bill_lines
from cases.workflows.imports.load_answers import Answers, tariff_choices
from tariffs.rates import MINUTE_UNITS, USAGE_UNITS, namesakes
from tariffs.terms import counted

MOST_ASKED = 100  # of each sort, on one page


@dataclass(frozen=True)
class OnFile:
    """The ids of a company's records before the load."""

    tariffs: set[int]
    customers: set[int]
    accounts: set[int]
    offices: set[int]

    @classmethod
    def of(cls, company: Company) -> "OnFile":
        held = (company.tariffs, company.customers, company.accounts, company.end_offices)
        return cls(*(set(rows.values_list("pk", flat=True)) for rows in held))

    def added(self, company: Company) -> dict[str, list[Any]]:
        accounts = company.accounts.select_related("customer")
        return {
            "tariffs": [t.name for t in company.tariffs.all() if t.pk not in self.tariffs],
            "customers": [c.name for c in company.customers.all() if c.pk not in self.customers],
            "accounts": [
                {"ban": a.ban, "customer": a.customer.name, "cics": a.cics, "bill_day": a.bill_day}
                for a in accounts
                if a.pk not in self.accounts
            ],
            "end_offices": [o.clli for o in company.end_offices.all() if o.pk not in self.offices],
        }


@dataclass(frozen=True)
class Questions:
    """A question that has been answered is still listed, so that the answer can be changed."""

    actor: Actor
    company: Company
    answers: Answers
    before: OnFile
    survey: Survey
    new: list[NewAccount]
    tariff: Tariff | None

    def as_json(self) -> dict[str, Any]:
        asked = sorted((a for a in self.new if a.is_asked), key=lambda a: bool(a.customer))
        elements = sorted({*bill_findings.unmapped_names(self.company), *self.answers.elements})
        has_no_office = not self.company.end_offices.exists()
        return {
            "tariffs": self._tariffs(),
            "territories": self._territories(),
            "bill_day": bool(self.new and self.tariff),
            "customers": [
                {"ban": account.named.ban, "named": sorted(account.named.customers.values())}
                for account in asked[:MOST_ASKED]
            ],
            "end_office": bool(self.answers.end_office)
            or (self.survey.has_unplaced_usage and has_no_office),
            "offices": self._offices()[:MOST_ASKED],
            "elements": elements[:MOST_ASKED],
            "element_choices": self._element_choices() if elements else [],
        }

    def unanswered(self, could_go_on: bool) -> list[str]:
        """What must be said before anything is stored, since an account cannot change it later."""
        if not could_go_on:
            return ["Choose the tariff that governs these accounts."]
        found = []
        if self._lacks_territory():
            found.append(f"Choose the territory: {self.tariff} prices minutes by territory.")
        if unowned := [
            account for account in self.new if account.is_asked and not account.customer
        ]:
            found.append(f"Name the customer of {counted(len(unowned), 'account')}.")
        return found

    def _tariffs(self) -> list[dict[str, str]]:
        if self.tariff and not self.answers.tariff:
            return []
        is_needed = self.new or self.answers.tariff or not self.before.accounts
        return _listed(tariff_choices(self.actor, self.company) if is_needed else {})

    def _element_choices(self) -> list[dict[str, str]]:
        """A tariff can have hundreds, and most lines of a bill are for the few that price usage."""
        packs = [tariff.latest.pack for tariff in self.company.tariffs.all()]
        usage = {row.element for p in packs for row in p.rates.rows if row.unit in USAGE_UNITS}
        choices = _listed(bill_lines.element_choices(self.company))
        if self.tariff:
            repeats = namesakes(self.tariff.latest.pack.rates, *(pack.rates for pack in packs))
            choices = [choice for choice in choices if choice["id"] not in repeats]
        return sorted(choices, key=lambda choice: choice["id"] not in usage)

    def _territories(self) -> list[str]:
        if self.tariff and (self.answers.territory or self._has_placeless_accounts()):
            return list(self.tariff.latest.pack.rates.territories)
        return []

    def _lacks_territory(self) -> bool:
        rows = self.tariff.latest.pack.rates.rows if self.tariff else ()
        territories = [row.territories for row in rows if row.unit in MINUTE_UNITS]
        return bool(territories) and all(territories) and self._has_placeless_accounts()

    def _has_placeless_accounts(self) -> bool:
        placeless = self.company.accounts.filter(tariff=self.tariff, territory="")
        return bool(set(placeless.values_list("pk", flat=True)) - self.before.accounts)

    def _offices(self) -> list[dict[str, Any]]:
        """Each with the figures that its rates need. Nothing says how a new one is routed."""
        lacking: dict[str, list[str]] = {}
        for gap in office_gaps(self.company):
            lacking.setdefault(gap.office.clli, []).append(gap.field)
        found = []
        for office in self.company.end_offices.all():
            gaps, said = lacking.get(office.clli, []), self.answers.offices.get(office.clli, {})
            is_bare = office.pk not in self.before.offices and ("miles" in gaps or bool(said))
            routing = ["billing_percent", "tandem_routed"] if is_bare else []
            if fields := sorted({*gaps, *routing, *said}):
                found.append({"clli": office.clli, "fields": fields, "lacks": gaps})
        return found


def _listed(choices: dict[str, str]) -> list[dict[str, str]]:
    """PostgreSQL would not keep the order of an object's keys."""
    return [{"id": id, "name": name} for id, name in choices.items()]
