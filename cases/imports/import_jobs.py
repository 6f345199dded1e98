"""The background jobs of an import: preview it, store it, bring in calls, withdraw it."""

from math import ceil
from time import monotonic

from django.core.files.base import ContentFile
from django.db import connection
from django.db.models import QuerySet

from cases.imports import (
    accounts,
    bill_lines,
    bills,
    calls,
    claims,
    customers,
    factors,
    offices,
    remittances,
    summaries,
)
from cases.imports.tables import Table
from cases.models import Account, Job
from cases.models.imports import Import
from cases.record.access import Actor
from cases.workflows.factors import contradictions
from cases.workflows.imports import batches, runs
from cases.workflows.step import bring_up_to_date
from sheets import SheetError
from tariffs.errors import Refusal

Kind, State = Import.Kind, Import.State
TABLES: dict[str, type[Table]] = {
    Kind.USAGE: summaries.Summaries,
    Kind.CUSTOMERS: customers.Customers,
    Kind.ACCOUNTS: accounts.Accounts,
    Kind.FACTORS: factors.Factors,
    Kind.INVOICES: bills.Invoices,
    Kind.PAYMENTS: bills.Payments,
    Kind.END_OFFICES: offices.EndOffices,
    Kind.BILL_LINES: bill_lines.BillLines,
    Kind.REMITTANCES: remittances.Remittances,
    Kind.CLAIMS: claims.Claims,
}
MEASURED = (Kind.CALLS, Kind.USAGE, Kind.FACTORS)  # the kinds that can raise or lower a flag
RERATED = (*MEASURED, Kind.BILL_LINES)
SHOWN_AS_STORED = ("taken", "known", "rejected", "rows", "rejections", "offices")
NOTICEABLE_SECONDS = 20  # on SQLite, everyone else's changes wait while an import is stored


class Stale(Exception):
    """The import would not do what its preview showed."""


def read_job(job: Job) -> None:
    runs.run(job, Import, _read)


def store_job(job: Job) -> None:
    runs.run(job, Import, _store)


def bring_in_job(job: Job) -> None:
    runs.run(job, Import, _bring_in)


def withdraw_job(job: Job) -> None:
    runs.run(job, Import, _withdraw)


def _read(actor: Actor, batch: Import) -> None:
    if batch.state != State.UNREAD:
        return
    if batch.kind == Kind.CALLS:
        calls.preview(actor, batch)
        return
    try:
        table = TABLES[batch.kind](actor, batch)
    except (Refusal, SheetError):
        runs.keep_sample(batch)  # so that its columns can be mapped
        raise
    began = monotonic()
    table.rehearse(runs.progress(batch))
    took = table.slower_to_store * (monotonic() - began)
    batch.result = table.result() | blocked_minutes(took)
    table.file.remember(actor)  # only now is it known whose claims a sheet holds
    batches.keep_preview(batch, ContentFile(table.rejected_rows()) if table.rejected else None)


def _store(actor: Actor, batch: Import) -> None:
    assert batch.job
    if batch.job.arguments.get("read_first"):  # it was previewed as part of a load
        _read(actor, batch)
    if batch.state == State.PREVIEW:
        try:
            if batch.kind == Kind.CALLS:
                _store_calls(actor, batch)
            else:
                _store_table(actor, batch)
        except Stale:
            batches.expire_preview(batch)
    _read(actor, batch)
    if batch.state == State.IMPORTED:
        _follow_up(actor, batch)


def _store_calls(actor: Actor, batch: Import) -> None:
    totals = calls.read_totals(batch)
    with batches.storing(actor, batch):
        if not calls.store(actor, batch, totals):
            raise Stale


def _store_table(actor: Actor, batch: Import) -> None:
    table = TABLES[batch.kind](actor, batch)
    with batches.storing(actor, batch):
        table.perform()
        result = table.result()
        if any(batch.result[name] != result[name] for name in SHOWN_AS_STORED):
            raise Stale
        batch.added = table.added
        batches.note_accounts(batch, table.accounts)


def _bring_in(actor: Actor, batch: Import) -> None:
    assert batch.job
    given = {name: batch.job.arguments[name] for name in ("chosen", "account", "end_office")}
    if batch.result.get("brought_in_by") != batch.job_id:
        totals = calls.read_totals(batch)
        with runs.writing(batch):
            batches.log(
                actor, batch, "calls_brought_in", f"Brought in waiting calls of {batch}.", given
            )
            if not calls.store_held(actor, batch, totals, **given):
                raise Refusal(
                    "No more calls could be brought in. Add their account, or name the account "
                    "or end office that they lack."
                )
            batch.result["brought_in_by"] = batch.job_id
    _follow_up(actor, batch)


def _withdraw(actor: Actor, batch: Import) -> None:
    assert batch.job
    if batch.state == State.IMPORTED:
        batches.carry_out_withdrawal(actor, batch, batch.job.arguments["reason"])
    _follow_up(actor, batch)


def _follow_up(actor: Actor, batch: Import) -> None:
    if batch.kind in RERATED:
        check_accounts(actor, batch.accounts.all(), runs.progress(batch))


def check_accounts(actor: Actor, accounts: QuerySet[Account], report: runs.Progress) -> None:
    """Re-rate and flag, an account at a time. The sweep would re-rate any that this missed."""
    changed = list(accounts.prefetch_related("company", "tariff", "other_tariff"))
    for done, account in enumerate(changed, 1):
        bring_up_to_date(Actor(actor.user), account)
        contradictions.check_account(Actor(actor.user), account)
        report(done / len(changed))


def blocked_minutes(seconds_to_store: float) -> dict[str, int]:
    """A preview's warning, if storing will hold up other people for long."""
    if connection.vendor == "sqlite" and seconds_to_store > NOTICEABLE_SECONDS:
        return {"blocks_minutes": ceil(seconds_to_store / 60)}
    return {}
