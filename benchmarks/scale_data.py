"""The scale benchmark's company.

Ten accounts live through three years by the real workflows. PostgreSQL then copies them, with every
row that they own, until there are enough. The copies' history keeps its digests, so `verify` would
reject it.

The ten have from one to four end offices. Two have daily usage for their last quarter, and five
have bill lines for it, one of them with a wrong rate. A simple company has none of that.
"""

from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from decimal import Decimal
from random import Random

import beside
from django.db import connection, transaction
from django.utils import timezone

from cases import models
from cases.models import Account, Company, Contact, Customer, Role, User
from cases.models.outbox import Mail, ReminderRound
from cases.record import access
from cases.record.access import Actor
from cases.replay.scratch import flat_rate_pack
from cases.workflows.billing import adjustments, claims, invoices, usage
from cases.workflows.casework import noncompliance
from cases.workflows.company import setup, tariffs
from cases.workflows.factors import data_requests, disputes, filings
from cases.workflows.step import bring_up_to_date, step
from tariffs.errors import Refusal
from tariffs.pack import shipped_ids, shipped_pack
from tariffs.periods import Period
from tariffs.terms import DIRECTIONS

ORIGINALS, PERIODS = 10, 36
CASE_MONTHS = (5, 14, 26, 35)  # when each of an account's four cases opens
LARGEST_SHARE = 20  # one account in so many belongs to the customer whose portal is timed
MINUTES = {"unknown": 120_000, "interstate": 40_000, "intrastate": 25_000}
OFFICES = (1, 2, 3, 1, 2, 4, 1, 2, 3, 1)  # for each original
DAILY, WITH_LINES, WRONG_RATE = (1, 6), (0, 2, 4, 7, 9), 4  # which originals
DETAILED = 3  # the last periods, which have those days and lines
SINCE_FIRST_RELEASE = () if beside.is_first_release() else (models.InvoiceLine, models.BillFinding)
COPIED = (
    *(models.Usage, models.HistoryEntry, models.Deadline, models.Invoice, models.Payment),
    *(models.Notice, Mail, models.Filing, models.Adjustment, models.Case, models.DataRequest),
    *(models.Determination, models.Claim, models.Flag, models.Task, models.Message, Account),
    *SINCE_FIRST_RELEASE,
)


def build(accounts: int, simple: bool) -> Company:
    with transaction.atomic():
        company = new_company(accounts // ORIGINALS)
        for number in range(ORIGINALS):
            Story(company, number, simple).play()
        # As on a running system, the PDFs are made, and the mail and the day's reminders have gone.
        Mail.objects.update(state=Mail.State.SENT, sent_at=timezone.now())
        models.Notice.objects.filter(state="issued").update(sha256="0" * 64)
        ReminderRound.objects.create(company=company, day=company.date_at(timezone.now()))
    _multiply(accounts // ORIGINALS, company.customers.earliest("pk").pk)
    return company


def census() -> str:
    return ", ".join(f"{m.objects.count():,} {m._meta.verbose_name_plural}" for m in COPIED)


def person(role: str) -> User:
    return User.objects.get(email=f"{role}@scale.example")


def new_company(customers: int) -> Company:
    founder = Actor(None, timezone.now() - timedelta(days=31 * (PERIODS + 2)))
    company = Company(name="Scale Telephone", late_method="monthly", late_percent="1.5")
    setup.create_company(founder, company)
    made = Customer.objects.bulk_create(
        Customer(company=company, name=f"Carrier {n:04}") for n in range(customers)
    )
    Contact.objects.bulk_create(
        Contact(customer=customer, name="Billing", email=f"billing@carrier{customer.pk}.example")
        for customer in made
    )
    for role in (Role.MANAGER, Role.ANALYST, Role.CUSTOMER):
        user = User.objects.create_user(f"{role}@scale.example", name=str(role.label))
        customer = made[0] if role == Role.CUSTOMER else None
        company.memberships.create(user=user, role=role, customer=customer)
    for letter, miles in zip("ABCD", (12, 7, 23, 31), strict=True):
        company.end_offices.create(clli=f"SCALEXA{letter}DS0", miles=miles, terminations=2)
    others = {"interstate": Decimal("0.005"), "intrastate": Decimal("0.02")}
    for pack in (*map(shipped_pack, shipped_ids()), *(flat_rate_pack(*o) for o in others.items())):
        tariffs.add_tariff(founder, company, pack)
    return company


def account_for(company: Company, number: int) -> Account:
    """Unsaved. The accounts take the shipped tariffs in turn."""
    tariff = company.tariffs.get(slug=shipped_ids()[number % len(shipped_ids())])
    schedules = company.tariffs.exclude(slug__in=shipped_ids())
    return Account(
        company=company,
        customer=company.customers.earliest("pk"),
        ban=f"BAN{number}",
        cics=f"{9000 + number}",
        tariff=tariff,
        other_tariff=schedules.exclude(jurisdiction=tariff.jurisdiction).get(),
        territory=next(iter(tariff.latest.pack.rates.territories), ""),
        owner=person(Role.ANALYST if number % 2 else Role.MANAGER),
    )


class Story:
    """One account: monthly usage, invoices and payments, quarterly reports, and four cases."""

    def __init__(self, company: Company, number: int, simple: bool) -> None:
        self.company, self.number, self.random = company, number, Random(number)
        self.simple = simple
        self.offices = list(company.end_offices.order_by("pk")[: 1 if simple else OFFICES[number]])
        self.analyst, self.manager = person(Role.ANALYST), person(Role.MANAGER)
        self.today = company.date_at(timezone.now())
        self.first = Period.of_month(self.today) - PERIODS
        self.account = setup.save(self.on(self.first.start()), account_for(company, number))
        self.pack = self.account.tariff.latest.pack
        self.keys = [
            key
            for key in self.pack.factor_keys()
            if key.kind == "piu" or (key.kind, key.direction) == ("pvu", "originating")
        ]
        self.questioned = [k for k in self.keys if self.pack.require_factor(k).data_request][-1]

    def on(self, day: date, user: User | None = None) -> Actor:
        noon = self.company.start_of(day) + timedelta(hours=12)
        return Actor(user or self.analyst, min(noon, timezone.now()))

    def play(self) -> None:
        for month, period in enumerate(self.first.through(self.first + PERIODS)):
            if month:
                self.bill(period - 1, paid=month < PERIODS - (3 if self.number == 3 else 0))
            skips = self.number == 4 and month > PERIODS - 3
            if (period == period.quarter or not month) and not skips:
                self.report(period, "quarterly" if month else "order")
            if month in CASE_MONTHS:
                self.question(period, month)
        bring_up_to_date(Actor(None), self.account)

    def bill(self, period: Period, paid: bool) -> None:
        """Record a period's usage, its invoice and the payment."""
        day = period.billed_on()
        detailed = not self.simple and period >= self.first + (PERIODS - DETAILED)
        actor = self.on(day + timedelta(6) if paid else day)
        with step(actor, self.account, access.WORKERS, rerate_later=True) as change:
            usage.add_usage(change, self.totals(period, detailed and self.number in DAILY))
            rating = change.ledger().rate_as_billed(period)
            number, due = f"INV{self.number}-{day:%y%m}", day + timedelta(30)
            if detailed and self.number in WITH_LINES and not beside.is_first_release():
                import scale_lines  # the first release had no bill lines

                wrong = self.number == WRONG_RATE
                invoice = scale_lines.bill(change, number, rating, wrong, on=day, due=due)
            else:
                invoice = invoices.add_invoice(change, number, rating.total or 0, day, due)
            if paid and invoice.amount:
                invoices.add_payment(change, invoice, invoice.amount)

    def totals(self, period: Period, daily: bool) -> list[usage.Total]:
        days = [period.start(day) for day in range(1, period.end().day + 1)]
        whens: list[Period | date] = [*days] if daily else [period]
        return [
            usage.Total(when, office, direction, name, self.seconds(minutes // len(whens)))
            for when in whens
            for office in self.offices
            for direction in DIRECTIONS
            for name, minutes in MINUTES.items()
        ]

    def seconds(self, minutes: int) -> Decimal:
        return Decimal(self.random.randrange(54 * minutes, 66 * minutes))

    def report(self, period: Period, basis: str) -> None:
        values = {
            k: self.random.randint(*((70, 74) if k.kind == "piu" else (20, 24))) for k in self.keys
        }
        day = period.start(1 if basis == "order" else 8)
        if day <= self.today:
            filings.file_factors(self.on(day), self.account, values, basis=basis)

    def question(self, period: Period, month: int) -> None:
        """Where it can, the third case ends in adjustments. One last case in five stays open."""
        account, key = self.account, self.questioned
        opener, actor = self.on(period.start(10)), self.on(period.start(20))
        try:
            data_requests.request_data(opener, account, key)
        except Refusal:  # the tariff's yearly limit is reached, so it is another kind of case
            kind = next(iter(self.pack.rules.noncompliance))
            case = noncompliance.give_notice(opener, account, kind, "Records were not kept.")
            noncompliance.record_cure(actor, case, "They are now.")
            return
        data_requests.supply_data(self.on(period.start(15)), account, key)
        agreement = self.pack.require_factor(key).agreement
        if month == CASE_MONTHS[2] and agreement and agreement.reaches_quarter_start:
            disputes.dispute(actor, account, key, period - 3, "data")
            disputes.agree(actor, account, key, 40, retroactive=True)
            drafts = account.adjustments.filter(state="draft")
            adjustments.approve(self.on(period.start(22), self.manager), drafts)
        elif month != CASE_MONTHS[-1] or self.number % 5:
            data_requests.accept_data(actor, account, key)
        else:
            claims.raise_claim(actor, account.invoices.first(), Decimal(100), reason="Minutes.")


def _multiply(copies: int, first_customer: int) -> None:
    """Copy `n` of a row has the id of the original, plus `n` times its table's highest id."""
    highest = {
        m: m.objects.order_by("-pk").values_list("pk", flat=True).first() or 0 for m in COPIED
    }
    renamed = {
        "ban": "ban || '-' || n",
        "number": "number || '-' || n",
        "message_id": "n || message_id",
        "key": "CASE WHEN key = '' THEN key ELSE key || '-' || n END",
        "chain": f"'account:' || account_id + n * {highest[Account]}",
        "customer_id": f"{first_customer} + CASE WHEN n % {LARGEST_SHARE} = 0 THEN 0 ELSE n END",
    }

    def copy(model: type) -> None:
        table, values = model._meta.db_table, {}
        for field in model._meta.concrete_fields:
            stride = highest.get(model if field.primary_key else field.related_model)
            name = f'"{field.column}"'
            values[name] = f"{name} + n * {stride}" if stride else renamed.get(field.column, name)
        owned = "account_id IS NOT NULL" if '"account_id"' in values else "true"
        with connection.cursor() as cursor:
            cursor.execute("SET session_replication_role = replica")  # checks no foreign keys
            cursor.execute(
                f"INSERT INTO {table} ({', '.join(values)}) SELECT {', '.join(values.values())} "
                f"FROM generate_series(1, {copies - 1}) n, {table} WHERE {owned} ORDER BY n, id"
            )
            cursor.execute(f"SELECT setval('{table}_id_seq', {highest[model] * copies + 1})")
        connection.close()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(copy, COPIED))
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
