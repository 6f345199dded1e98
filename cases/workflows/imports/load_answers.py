"""What staff say about a load: whatever its files cannot."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from cases.models import Company, Tariff
from cases.models.imports import Import, Load
from cases.record import access
from cases.record.access import Actor
from cases.workflows import values
from cases.workflows.imports.table_mappings import TableMapping
from sheets import SheetError
from tariffs.errors import Refusal
from tariffs.pack import shipped_ids, shipped_pack

LONGEST_NAME = 120
RATES, LEFT_OUT = "rates", "left_out"
# Claims are answered by letter, so they are never loaded unseen among other files.
KINDS: dict[str, str] = {
    **{kind.value: kind.label for kind in Import.Kind if kind != Import.Kind.CLAIMS},
    RATES: "Rate sheet",
    LEFT_OUT: "Leave it out",
}


@dataclass(frozen=True)
class Answers:
    """`tariff`, `territory` and `bill_day` are for the accounts that the load adds."""

    kinds: dict[str, str] = field(default_factory=dict)  # by the upload's id, as are the mappings
    mappings: dict[str, dict[str, Any]] = field(default_factory=dict)
    tariff: str = ""  # the id of one of the company's, or of a shipped pack
    territory: str = ""
    bill_day: int | None = None
    customers: dict[str, str] = field(default_factory=dict)  # by BAN
    end_office: str = ""  # of usage that names none
    offices: dict[str, dict[str, str]] = field(default_factory=dict)  # an import's cells, by CLLI
    elements: dict[str, str] = field(default_factory=dict)  # by the billing system's name
    paid_through: str = ""  # as 2025-06-20
    second_approver: bool | None = None

    @classmethod
    def of(cls, load: Load) -> "Answers":
        return cls(**load.reading)

    def amended(self, changes: Mapping[str, Any]) -> "Answers":
        """An answer about one file, account, office or name leaves those about the others."""
        merged = {
            name: getattr(self, name) | value if isinstance(value, dict) else value
            for name, value in changes.items()
        }
        # A mapping names the fields of one kind of table.
        rekinded = {
            key for key, kind in changes.get("kinds", {}).items() if kind != self.kinds.get(key)
        }
        kept = {key: mapping for key, mapping in self.mappings.items() if key not in rekinded}
        return replace(self, **merged | {"mappings": kept | changes.get("mappings", {})})

    def checked(self, actor: Actor, company: Company, uploads: list[int]) -> dict[str, Any]:
        """As it is stored."""
        for name in ("kinds", "mappings"):
            if strange := getattr(self, name).keys() - set(map(str, uploads)):
                raise Refusal(f"This load has no file {min(strange)}.", field=name)
        for name in ("customers", "offices", "elements"):
            for key in getattr(self, name):
                values.words(key, name, LONGEST_NAME)
        for kind in self.kinds.values():
            values.choice(kind, list(KINDS), "kinds")
        try:
            for mapping in self.mappings.values():
                TableMapping.from_json(mapping)
        except SheetError as error:
            raise Refusal(str(error), field="mappings") from None
        if self.tariff in shipped_ids() and self.tariff not in tariff_choices(actor, company):
            raise Refusal("Only an administrator can add a tariff.", field="tariff")
        if self.tariff:
            values.choice(self.tariff, list(tariff_choices(actor, company)), "tariff")
        if self.second_approver is not None and not administers(actor, company):
            reason = "Only an administrator can say whether a second person approves."
            raise Refusal(reason, field="second_approver")
        return asdict(self)


def administers(actor: Actor, company: Company) -> bool:
    return access.may(actor.user, access.ADMINISTRATORS, company)


def governing(company: Company) -> list[Tariff]:
    return [tariff for tariff in company.tariffs.all() if tariff.latest.pack.rules.can_govern]


def tariff_choices(actor: Actor, company: Company) -> dict[str, str]:
    """The company's own, and for an administrator the shipped ones that it has not added."""
    choices = {tariff.slug: tariff.name for tariff in governing(company)}
    if administers(actor, company):
        held = set(company.tariffs.values_list("slug", flat=True))
        choices |= {id: shipped_pack(id).rules.name for id in shipped_ids() if id not in held}
    return choices


def asks_about_approver(actor: Actor, company: Company) -> bool:
    """Someone who works alone could post nothing. They are asked until a load has their answer."""
    workers = company.memberships.filter(role__in=access.WORKERS, user__is_active=True)
    if not (company.second_approver and administers(actor, company)) or workers.count() > 1:
        return False
    earlier = Load.objects.filter(company=company, state=Load.State.LOADED)
    return all(Answers.of(load).second_approver is None for load in earlier.only("reading"))
