"""Importing accounts. Nothing that is on file is changed."""

from collections.abc import Mapping
from functools import cached_property

from django.core.exceptions import ValidationError

from cases.imports.cells import DIRECTION_WORDS, Cells, Field, account_field
from cases.imports.customers import check_same, customer_field
from cases.imports.tables import Table
from cases.models import Account, Customer, Tariff
from cases.models.imports import Import
from cases.record.access import Actor
from cases.workflows.company.tariffs import likely_schedule
from sheets.codes import folded, id_key
from sheets.errors import quoted
from tariffs.errors import Refusal

Terms = dict[str, object]


class Accounts(Table[Terms]):
    """`assumed` has, by the key of its BAN, the terms of a new account whose row gives none."""

    fields = (
        account_field(),
        customer_field("Its name or ACNA. Import customers first."),
        Field(
            "tariff",
            ("governing tariff",),
            help="Its name or id. It can be blank if the company has only one.",
        ),
        Field(
            "other_tariff",
            ("other rates",),
            help="The other jurisdiction's rate schedule. Blank takes the company's only one.",
        ),
        Field(
            "cics",
            ("cic", "cic code", "cic codes", "carrier identification code"),
            False,
            "0288 0732",
            "Call records find the account by these.",
        ),
        Field("ocn", ("ocn code", "operating company number")),
        Field("state", (), False, "VA"),
        Field("territory", help="For a tariff with rates by territory."),
        Field("bill_day", ("billing day", "bill cycle"), False, "1", "From 1 to 28. Blank is 1."),
        Field("direction", ("carries only",), help="Only if it carries just one direction."),
        Field("wireless", ("wireless carrier",), False, "no"),
    )

    def __init__(
        self, actor: Actor, batch: Import, assumed: Mapping[str, Terms] | None = None
    ) -> None:
        self.assumed = assumed or {}
        super().__init__(actor, batch)

    def read(self, cells: Cells) -> tuple[str, Terms]:
        ocn = cells["ocn"].upper()
        assumed = None if cells["tariff"] else self._assumed(cells).get("tariff")
        terms = {
            "ban": cells["account"],
            "customer": self._customer(cells["customer"]),
            "tariff": "" if assumed else self._governing(cells["tariff"]),
            "other_tariff": self._tariff(cells["other_tariff"]) if cells["other_tariff"] else "",
            "cics": cells["cics"],
            "ocn": ocn.zfill(4) if ocn.isdigit() else ocn,
            "state": folded(cells["state"]),
            "territory": cells["territory"].lower(),
            "bill_day": cells.whole("bill_day") if cells["bill_day"] else "",
            "only_direction": cells.choice("direction", DIRECTION_WORDS | {"": "both"}),
            "wireless": cells.yes("wireless") if cells["wireless"] else "",
        }
        cells.shown |= {
            "customer": str(terms["customer"]),
            "tariff": str(assumed or terms["tariff"]),
        }
        return id_key(cells["account"]), {name: v for name, v in terms.items() if v != ""}

    def store(self, group: str, entries: list[tuple[Cells, Terms]]) -> None:
        made = None
        for cells, terms in entries:
            with self.trying(cells):
                ban = cells["account"]
                stored = self.directory.account(ban) if self.directory.bans.matches(ban) else None
                account = made or stored
                written = Account(company=self.company, **_filled(terms, self._assumed(cells)))
                if account and not was_withdrawn(account):
                    _tidy(written)
                    check_same(account, written, [name for name in terms if name != "ban"])
                    self.known.add(cells.line)
                    continue
                if account:
                    written.pk, written._state.adding, written.ban = account.pk, False, account.ban
                if not written.other_tariff:
                    written.other_tariff = self._schedules[written.tariff_id]
                made = account = self.keep(written)
                self.added["account"].append(account.pk)
                self.accounts.add(account.pk)
                cells.shown |= {"cics": account.cics, "ocn": account.ocn, "state": account.state}

    def _assumed(self, cells: Cells) -> Terms:
        return self.assumed.get(id_key(cells["account"]), {})

    def _customer(self, name: str) -> Customer:
        found = self._customers.get(folded(name), [])
        found = [customer for customer in found if folded(customer.name) == folded(name)] or found
        if len(found) > 1:
            raise Refusal(f"{len(found)} customers have the ACNA {quoted(name)}. Give the name.")
        if not found:
            raise Refusal(f"No customer is named {quoted(name)}. Add the customer first.")
        return found[0]

    def _governing(self, name: str) -> Tariff:
        tariff = self._tariff(name)
        if not tariff.latest.pack.rules.can_govern:
            raise Refusal(f"{tariff} has rates only. Give it as the other_tariff.")
        return tariff

    def _tariff(self, name: str) -> Tariff:
        if name:
            found = [t for t in self._tariffs if folded(name) in (folded(t.slug), folded(t.name))]
        else:
            found = [t for t in self._tariffs if t.latest.pack.rules.can_govern]
        if len(found) != 1:
            problem = f"The company has no tariff {quoted(name)}." if name else "Name the tariff."
            ids = ", ".join(tariff.slug for tariff in self._tariffs)
            raise Refusal(f"{problem} {f'It has {ids}.' if ids else 'Add one under Tariffs.'}")
        return found[0]

    @cached_property
    def _tariffs(self) -> list[Tariff]:
        return list(self.company.tariffs.all())

    @cached_property
    def _schedules(self) -> dict[int, Tariff | None]:
        return {tariff.pk: likely_schedule(tariff) for tariff in self._tariffs}

    @cached_property
    def _customers(self) -> dict[str, list[Customer]]:
        found: dict[str, list[Customer]] = {}
        for customer in self.company.customers.all():
            for key in {folded(customer.name), folded(customer.acna)}:
                found.setdefault(key, []).append(customer)
        return found


def was_withdrawn(account: Account) -> bool:
    """A withdrawal can only close an account, so importing its BAN again reopens it."""
    if account.active:
        return False
    return account.imports.filter(kind="accounts", state="withdrawn").exists()


def _filled(terms: Terms, assumed: Terms) -> Terms:
    """The assumed territory is one of the assumed tariff's, and means nothing in another."""
    if terms.get("tariff") not in (None, assumed.get("tariff")):
        assumed = {name: value for name, value in assumed.items() if name != "territory"}
    return assumed | terms


def _tidy(account: Account) -> None:
    """Spell its CICs and state as a stored account has them."""
    try:
        account.clean()
    except ValidationError as error:
        raise Refusal(" ".join(error.messages)) from None
