"""Building the sample data through the real workflows, as a replay does."""

from datetime import date, datetime, timedelta
from typing import Any

from django.contrib.auth.hashers import make_password
from django.db import transaction

from accessaudit.demo import disputed_calls, wrong_bills
from accessaudit.demo.sample import MOST_QUARTERS, read_sample, story_of
from cases.models import Account, Company, Contact, Customer, EndOffice, Role, Tariff, User
from cases.models.outbox import Mail
from cases.record import access
from cases.record.access import Actor
from cases.replay.casefile import Story
from cases.replay.player import Player
from cases.replay.scratch import flat_rate_pack
from cases.workflows.billing import handoffs, invoices, remittances, settlements
from cases.workflows.casework import evidence, noncompliance
from cases.workflows.company import setup, tariffs
from cases.workflows.factors import disputes
from cases.workflows.step import step
from tariffs.pack import Pack, shipped_pack
from tariffs.payments import ZERO
from tariffs.periods import Period

INVOICED_PERIODS = 4


@transaction.atomic
def seed(now: datetime) -> None:
    sample = read_sample(Company().date_at(now))
    password = make_password(sample["password"])  # once, since hashing is slow by design
    people = {
        person["role"]: User.objects.create(
            email=person["email"], name=person["name"], password=password
        )
        for person in sample["people"]
    }
    for details in sample["companies"]:
        builder = _Builder(sample, details, people, now)
        for account in details["accounts"]:
            builder.add_account(account)
        builder.hand_off()
    Mail.objects.update(owed=False)  # in the story so far, every letter was sent


class _Player(Player):
    """It sweeps only after the last event. Until then each step catches up, which is quicker."""

    def play(self, story: Story) -> None:
        super().play(story)
        super().sweep_through(story.until)

    def sweep_through(self, last_day: date) -> None:
        pass


class _Builder:
    def __init__(
        self,
        sample: dict[str, Any],
        details: dict[str, Any],
        people: dict[str, User],
        now: datetime,
    ) -> None:
        self.sample, self.people, self.now = sample, people, now
        self.today = Company().date_at(now)
        self.founder = Actor(None, now - timedelta(days=92 * (MOST_QUARTERS + 1)))
        self.company = Company(
            **{name: value for name, value in details.items() if name != "accounts"},
            phone="(555) 555-0100",
            email="access@demo.example",
            signatory=people[Role.MANAGER].name,
            signatory_title="Manager, Carrier Billing",
            late_method="monthly",
            late_percent="1.5",
        )
        setup.create_company(self.founder, self.company)
        for role in sorted(access.STAFF):
            self.company.memberships.create(user=people[role], role=role)
            access.forget_memberships(people[role])
        evening = self.company.start_of(self.today) - timedelta(hours=6)
        self.analyst = Actor(people[Role.ANALYST], evening)

    def add_account(self, details: dict[str, Any]) -> None:
        shared, pack = self.sample["tariffs"][details["tariff"]], shipped_pack(details["tariff"])
        other = "interstate" if pack.rules.jurisdiction == "intrastate" else "intrastate"
        rate = self.sample["other_rates"][other]
        account = Account(
            company=self.company,
            customer=self._customer(details["customer"]),
            ban=details["ban"],
            cics=details.get("cics", self.sample["customers"][details["customer"]]["cics"]),
            state=shared["state"],
            tariff=self._tariff(pack),
            other_tariff=self._tariff(flat_rate_pack(other, rate, self.sample["other_clause"])),
            territory=details.get("territory", ""),
            only_direction=details.get("direction", "originating"),
            owner=self.analyst.user,
        )
        if details.get("wrong_bills"):
            account.only_direction = ""
            wrong_bills.play(self.analyst, account)
            return
        if details.get("disputed_calls"):
            carrier = Actor(self.people[Role.CUSTOMER], self.now)
            disputed_calls.play(self.analyst, carrier, account, list(wrong_bills.MILES))
            return
        story = story_of(details, self.today)
        opened = self.company.start_of(story.first_day())
        setup.save(Actor(None, opened), account)
        office = self.company.end_offices.filter(clli=shared["clli"]).first() or setup.save(
            self.founder,
            EndOffice(
                company=self.company, clli=shared["clli"], miles=shared["miles"], terminations=2
            ),
        )
        player = _Player(account, office, self.people[Role.ANALYST], self.people[Role.MANAGER])
        player.play(story)
        if player.refused:
            raise player.refused[0].refusal
        self._invoice(account, details.get("unpaid", 0))
        self._add_extras(account, details)

    def hand_off(self) -> None:
        """Give billing the factors of the last period billed, and all that is approved so far."""
        period = Period.of_month(self.analyst.today(self.company)) - 1
        handoffs.hand_off(self.analyst, self.company, period)

    def _tariff(self, pack: Pack) -> Tariff:
        known = self.company.tariffs.filter(slug=pack.rules.id).first()
        return known or tariffs.add_tariff(self.founder, self.company, pack)

    def _customer(self, name: str) -> Customer:
        if known := self.company.customers.filter(name=name).first():
            return known
        address = f"{len(name)} Make-Believe Plaza\nAnytown, NY 00000"
        acna = self.sample["customers"][name]["acna"]
        customer = Customer(company=self.company, name=name, acna=acna, address=address)
        setup.save(self.founder, customer)
        email = f"access@{name.split()[0].lower()}.example"
        setup.save(self.founder, Contact(customer=customer, name="Access Billing", email=email))
        for person in self.sample["people"]:
            if person.get("customer") == name:
                user = self.people[person["role"]]
                customer.memberships.create(user=user, company=self.company, role=Role.CUSTOMER)
                access.forget_memberships(user)
        return customer

    def _invoice(self, account: Account, unpaid: int) -> None:
        """Bill the last few periods at the tariff's charge, and pay all but the last `unpaid`."""
        with step(self.analyst, account, access.WORKERS) as change:
            ledger, last = change.ledger(), account.period_of(change.today) - 1
            rules = change.pack.rules.billing
            for period in (last - (INVOICED_PERIODS - 1)).through(last):
                amount, on = ledger.rate_as_billed(period).total, period.billed_on()
                assert amount and rules
                dated = rules.due.days or rules.due.next_bill_date
                number = f"{account.ban}-{on:%y%m}"
                due = None if dated else on + timedelta(30)
                invoice = invoices.add_invoice(change, number, amount, on, due)
                paid_on = on + timedelta(24)
                if period <= last - unpaid and paid_on <= change.today:
                    invoices.add_payment(change, invoice, amount, paid_on)

    def _add_extras(self, account: Account, details: dict[str, Any]) -> None:
        """The steps that a case file has no event for."""
        case = account.cases.filter(closed_on=None).first()
        if case and "note" in details:
            evidence.write_message(self.analyst, case, details["note"], internal=True)
        if case and "proposal" in details:
            disputes.propose_factor(self.analyst, account, case.key, details["proposal"], True)
        if case and "auditor" in details:
            user = self.people[Role.AUDITOR]
            case.memberships.create(user=user, company=self.company, role=Role.AUDITOR)
            disputed_calls.give_to_auditor(self.analyst, case)
        if "remits" in details:
            amount = sum((bill.amount for bill in account.invoices.filter(payments=None)), ZERO)
            reference = details["remits"]
            remittances.record_remittance(
                self.analyst, account.customer, amount, reference=reference
            )
        if "settle" in details:
            unpaid = list(account.invoices.filter(payments=None))
            pays = round(sum(invoice.amount for invoice in unpaid) * details["settle"] / 100, 2)
            settlements.propose(self.analyst, unpaid, pays, self.today + timedelta(30))
        if "noncompliance" in details:
            kind = next(iter(account.tariff.latest.pack.rules.noncompliance))
            noncompliance.give_notice(self.analyst, account, kind, details["noncompliance"])
