"""Storing a load's files in the order in which they depend on one another.

A preview takes these same steps and rolls them back, since a payment can be judged only once its
invoice is there.
"""

from datetime import date
from typing import Any

from django.core.files.base import ContentFile
from django.db import transaction
from django.db.models import QuerySet

from cases.imports.accounts import Accounts, Terms
from cases.imports.directory import Directory
from cases.imports.import_jobs import TABLES
from cases.imports.loads import proposals, questions, rate_sheets
from cases.imports.loads.exports import Export
from cases.imports.loads.survey import Survey
from cases.imports.tables import Table
from cases.ledger import receivable
from cases.models import Company, Invoice, Tariff, Upload
from cases.models.imports import Import, Load
from cases.record.access import Actor
from cases.workflows.billing import bill_lines
from cases.workflows.casework import evidence
from cases.workflows.company import setup, tariffs
from cases.workflows.imports import load_answers, loads
from cases.workflows.imports.load_answers import RATES, Answers
from sheets import SheetError, write_csv
from sheets.codes import id_key
from tariffs.calendar import DAY
from tariffs.errors import FileError, Refusal
from tariffs.pack import shipped_pack
from tariffs.terms import counted

Kind = Import.Kind
BILLS = (Kind.INVOICES, Kind.BILL_LINES, Kind.PAYMENTS, Kind.REMITTANCES)
PROBLEMS_SHOWN = 5


class Loader:
    """Call `run` in a transaction. `written` has the files to delete if that is rolled back."""

    def __init__(self, actor: Actor, load: Load, exports: list[Export], for_real: bool) -> None:
        self.actor, self.load, self.for_real = actor, load, for_real
        self.company, self.answers = load.company, Answers.of(load)
        self.exports, self.survey = exports, Survey(exports)
        self.written: list[Upload] = []
        self._assumed: dict[str, Terms] = {}
        self._done: list[Export] = []

    def run(self) -> dict[str, Any]:
        company, answers = self.company, self.answers
        before = questions.OnFile.of(company)
        asks_approver = load_answers.asks_about_approver(self.actor, company)
        tariff = self._tariff()
        if tariff:
            self._add_rates(tariff)
            self._name_elements()
        self._import(Kind.CUSTOMERS)
        new = proposals.new_accounts(company, self.survey, answers)
        can_go_on = bool(tariff) or (bool(before.accounts) and not new)
        if can_go_on:
            self._add_accounts(tariff, new)
            loads.mark_history(
                self.actor, company, company.accounts.exclude(pk__in=before.accounts)
            )
            self._add_offices()
            self._import(Kind.FACTORS, Kind.USAGE)
            self._add_bills()
            self._queue_calls()
        if asks_approver and answers.second_approver is False:
            changed = Company.objects.get(pk=company.pk)
            changed.second_approver = False
            setup.save(self.actor, changed)
        asked = questions.Questions(self.actor, company, answers, before, self.survey, new, tariff)
        rest = [export for export in self.exports if export not in self._done]
        return {
            "files": [export.as_json() for export in (*self._done, *rest)],
            "is_new": any(export.outcome.get("taken") for export in self._done),
            "is_checked": can_go_on,
            "added": before.added(company),
            "questions": asked.as_json() | {"second_approver": asks_approver},
            "unanswered": asked.unanswered(can_go_on),
            "overdue": self._overdue(),
        }

    def _tariff(self) -> Tariff | None:
        """The one for new accounts. A shipped pack is added to the company's."""
        own, slug = load_answers.governing(self.company), self.answers.tariff
        if not slug:
            return own[0] if len(own) == 1 else None
        held = next((tariff for tariff in own if tariff.slug == slug), None)
        return held or tariffs.add_tariff(self.actor, self.company, shipped_pack(slug))

    def _add_rates(self, tariff: Tariff) -> None:
        for export in self._of_kind(RATES):
            try:
                export.outcome = rate_sheets.add_schedule(self.actor, export, tariff)
            except FileError as error:
                export.problem = " ".join(error.problems[:PROBLEMS_SHOWN])
            except (Refusal, SheetError) as error:
                export.problem = str(error)
            self._done.append(export)

    def _name_elements(self) -> None:
        """An element of a tariff that is no longer the chosen one is asked about again."""
        choices = bill_lines.element_choices(self.company)
        meanings = {n: [meant] for n, meant in self.answers.elements.items() if meant in choices}
        if meanings:
            bill_lines.name_elements(self.actor, self.company, meanings)

    def _add_accounts(self, tariff: Tariff | None, new: list[proposals.NewAccount]) -> None:
        shared: Terms = {"owner": self.actor.user}
        if tariff:
            shared["tariff"] = tariff
            if self.answers.territory in tariff.latest.pack.rates.territories:
                shared["territory"] = self.answers.territory
        self._assumed = {
            id_key(named.ban): shared | {"bill_day": self.answers.bill_day or named.bill_day}
            for named in self.survey.accounts
        }
        customers = proposals.customers(self.company, new)
        self._propose(Kind.CUSTOMERS, "Customers named in the files", customers)
        self._import(Kind.ACCOUNTS)
        accounts = proposals.accounts(new, self.answers)
        self._propose(Kind.ACCOUNTS, "Accounts named in the files", accounts)

    def _add_offices(self) -> None:
        self._import(Kind.END_OFFICES)
        names, directory = {*self.survey.offices, self.answers.end_office}, Directory(self.company)
        for export in self._of_kind(Kind.CALLS):
            waiting = 0
            for cic, office, direction, calls in export.outcome.get("routes", ()):
                if len(directory.carriers(cic, office, direction)) == 1:
                    names.add(office)
                else:
                    waiting += calls
            if waiting:
                export.outcome["warnings"].append(
                    f"{counted(waiting, 'call')} will wait, since no one account has their CIC. "
                    "You can choose their account on the import's page."
                )
        offices = proposals.offices(self.company, names, self.answers)
        self._propose(Kind.END_OFFICES, "End offices named in the files", offices)

    def _add_bills(self) -> None:
        with loads.taking_bills(self.actor, self.company):
            self._import(*BILLS)
            if self.answers.paid_through:
                through = date.fromisoformat(self.answers.paid_through)
                paid = proposals.payments(self._invoices(), through, self.actor.today(self.company))
                self._propose(Kind.PAYMENTS, "Bills stated as paid", paid)

    def _queue_calls(self) -> None:
        for export in self._of_kind(Kind.CALLS):
            if export.outcome.get("taken") and self.for_real:
                batch = loads.draft_import(self.actor, self.load, Kind.CALLS, export.upload)
                loads.queue_calls(self.actor, self.load, batch)
                export.batch = batch.pk
            self._done.append(export)

    def _import(self, *kinds: str) -> None:
        for kind in kinds:
            for export in self._of_kind(kind):
                self._store(export)

    def _propose(self, kind: str, title: str, rows: proposals.Rows) -> None:
        """What is proposed is written as a file, so that it is an import like any other."""
        if not rows:
            return
        headings = list(dict.fromkeys(name for row in rows for name in row))
        text = write_csv(headings, ([row.get(name, "") for name in headings] for row in rows))
        with transaction.atomic():
            file = ContentFile(text, f"{title}.csv")
            self.written.append(evidence.keep_original(self.actor, self.company, file))
            export = Export(self.written[-1], kind, is_proposed=True)
            self._store(export)
            if not export.outcome.get("taken"):
                transaction.set_rollback(True)

    def _store(self, export: Export) -> None:
        self._done.append(export)
        batch = loads.draft_import(self.actor, self.load, export.kind, export.upload)
        try:
            table = self._table(batch)
        except (Refusal, SheetError) as error:
            export.problem = str(error)
            return
        with transaction.atomic():
            table.perform()
            export.outcome = batch.result = table.result()
            if not batch.result["taken"]:
                transaction.set_rollback(True)
            elif self.for_real:
                batch.added = table.added
                rejected = ContentFile(table.rejected_rows()) if table.rejected else None
                loads.keep_import(self.actor, self.load, batch, table.accounts, rejected)
                table.file.remember(self.actor)
                export.batch = batch.pk

    def _table(self, batch: Import) -> Table:
        if batch.kind == Kind.ACCOUNTS:
            return Accounts(self.actor, batch, self._assumed)
        return TABLES[batch.kind](self.actor, batch)

    def _of_kind(self, kind: str) -> list[Export]:
        return [export for export in self.exports if export.kind == kind and not export.problem]

    def _invoices(self) -> QuerySet[Invoice]:
        return Invoice.objects.live().filter(source__in=[e.upload for e in self.exports])

    def _overdue(self) -> dict[str, Any]:
        late = proposals.unpaid(self._invoices(), self.actor.today(self.company) - DAY)
        balances = [receivable.exact(owed) for owed in late.values_list("balance", flat=True)]
        return {"invoices": len(balances), "amount": str(sum(balances))}
