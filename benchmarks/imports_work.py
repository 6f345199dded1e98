"""The import benchmark's company and its files."""

import csv
import io
import time
from collections.abc import Iterable, Iterator
from datetime import timedelta
from decimal import Decimal
from itertools import count
from random import Random
from typing import Any

import scale_data
from django.core.files.base import ContentFile
from django.db import transaction
from django.utils import timezone

from cases import models
from cases.background import job_runner
from cases.models import Account, Invoice, Role
from cases.record.access import Actor
from cases.workflows.billing import usage
from cases.workflows.company import setup
from cases.workflows.factors import filings
from cases.workflows.imports import batches
from cases.workflows.step import bring_up_to_date
from tariffs.periods import Period
from tariffs.terms import DIRECTIONS, FactorKey

MONTHS = 25


class Billing:
    """Accounts on the shipped tariffs in turn, each with two years of bills."""

    def __init__(self) -> None:
        self.company = scale_data.new_company(customers=1)
        self.analyst, self.random = scale_data.person(Role.ANALYST), Random(0)
        now = Period.of_month(self.company.date_at(timezone.now()))
        self.periods = (now - MONTHS).through(now - 1)
        self.opening = Actor(self.analyst, self.company.start_of(self.periods[0].start()))
        self.numbers = count()

    def new_account(self) -> Account:
        return setup.save(self.opening, scale_data.account_for(self.company, next(self.numbers)))

    def import_invoices(self, wanted: int) -> None:
        """None is paid, so nearly each misses its deadline and gets a draft late charge."""
        rows: list[list[Any]] = []
        while len(rows) < wanted:
            account = self.new_account()
            for period in self.periods:
                amount = Decimal(self.random.randrange(100_000, 900_000)) / 100
                rows.append([*self._invoice(account, period), amount])
        self._catch_up()
        self._time("invoices", ["amount"], rows[:wanted])
        if Invoice.objects.count() != wanted:
            raise SystemExit("Some invoices were not stored.")

    def audit_lines(self, wanted: int) -> float:
        """Seconds until each bill is checked. One line of each has a wrong rate."""
        from cases.workflows.billing.bill_lines import Line  # the first release had none

        rows: list[list[Any]] = []
        bills = 0
        for bill in self._bills():
            if len(rows) + len(bill) > wanted:
                break
            rows += bill
            bills += 1
        self._catch_up()
        seconds = self._time("bill_lines", Line._fields, rows)
        found = models.BillFinding.objects.filter(cause="rate").values("account", "period")
        if found.distinct().count() != bills:
            raise SystemExit(f"The wrong rate was not found on each of {bills:,} bills.")
        return seconds

    def _with_usage(self, account: Account) -> Account:
        pack = account.tariff.latest.pack
        factors = {FactorKey("piu", direction): 60 for direction in DIRECTIONS}
        factors = {key: value for key, value in factors.items() if pack.factor_rules(key)}
        filings.file_factors(self.opening, account, factors, basis="order")
        totals = [
            usage.Total(period, office, way, name, Decimal(self.random.randrange(60 * minutes)))
            for period in self.periods
            for office in self.company.end_offices.all()
            for way in DIRECTIONS
            for name, minutes in scale_data.MINUTES.items()
        ]
        usage.record_usage(self.opening, account, totals)
        return account

    def _bills(self) -> Iterator[list[list[Any]]]:
        """The rows of one bill after another, on as many new accounts as that takes."""
        import scale_lines  # the first release had no bill lines

        while True:
            account = self._with_usage(self.new_account())
            ratings = scale_lines.as_billed(account, self.periods)
            for period, rating in zip(self.periods, ratings, strict=True):
                yield [
                    [*self._invoice(account, period), *line]
                    for line in scale_lines.lines_of(rating, wrong=True)
                ]

    def _invoice(self, account: Account, period: Period) -> list[Any]:
        day = period.billed_on()
        return [account.ban, f"{account.ban}-{period}", day, day + timedelta(30)]

    def _catch_up(self) -> None:
        with transaction.atomic():
            for account in self.company.accounts.all():
                bring_up_to_date(Actor(None), account)

    def _time(self, kind: str, columns: Iterable[str], rows: list[list[Any]]) -> float:
        text = io.StringIO()
        csv.writer(text).writerows(
            [["account", "invoice", "bill_date", "due_date", *columns], *rows]
        )
        file = ContentFile(text.getvalue().encode(), f"{kind}.csv")
        began, worked = time.perf_counter(), time.process_time()
        batch = batches.start(Actor(self.analyst), self.company, kind, [file])
        self._finish(batch)
        if batch.problem:
            raise SystemExit(batch.problem)
        previewed = time.perf_counter()
        batches.confirm(Actor(self.analyst), batch)
        self._finish(batch)
        ended = time.perf_counter()
        if (batch.state, batch.result["taken"]) != ("imported", len(rows)):
            raise SystemExit(f"The {kind} were not all taken: {batch.problem or batch.result}")
        print(
            f"{len(rows):,} rows of {kind}: {ended - began:.1f} s "
            f"(preview {previewed - began:.1f}, store {ended - previewed:.1f}; "
            f"processor {time.process_time() - worked:.1f})"
        )
        return ended - began

    def _finish(self, batch: Any) -> None:
        batch.refresh_from_db()
        job_runner.run(batch.job_id)
        batch.refresh_from_db()
