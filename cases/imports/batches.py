"""An import's life: read and previewed, then stored whole or discarded, and perhaps withdrawn.

Each public step checks the import's state under its lock and queues a job, so a second click is
refused. Each job's writes share a transaction with the change of state, so a second run finds
nothing to do.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from math import ceil
from time import monotonic

from django.core.files import File
from django.core.files.base import ContentFile
from django.db import connection, transaction

from cases import access, history
from cases.access import Actor
from cases.imports import bills, calls, factors, gaps, parties, runs, summaries, withdrawal
from cases.imports.reading import CALL_LIMITS, Reading
from cases.imports.tables import Table
from cases.models import Account, Company, Job
from cases.models.imports import Import
from cases.workflows import values
from cases.workflows.step import bring_up_to_date
from sheets import LIMITS
from sheets.archives import Limits
from tariffs.errors import Refusal

Kind, State = Import.Kind, Import.State
TABLES: dict[str, type[Table]] = {
    Kind.USAGE: summaries.Summaries,
    Kind.CUSTOMERS: parties.Customers,
    Kind.ACCOUNTS: parties.Accounts,
    Kind.FACTORS: factors.Factors,
    Kind.INVOICES: bills.Invoices,
    Kind.PAYMENTS: bills.Payments,
}
MEASURED = (Kind.CALLS, Kind.USAGE, Kind.FACTORS)  # the kinds that can raise or lower a flag
NOTICEABLE_SECONDS = 20  # on SQLite, everyone else's changes wait while an import is stored
CHANGED = (
    "Nothing was stored, because the records on file changed after the preview. "
    "This is the new preview."
)


class Stale(Exception):
    """The import would not do what its preview showed."""


def limits(kind: str) -> Limits:
    return CALL_LIMITS if kind == Kind.CALLS else LIMITS


def start(
    actor: Actor, company: Company, kind: str, files: Sequence[File], reading: Reading | None = None
) -> Import:
    """Keep the files and have them previewed. Only call records may come in several."""
    access.require(actor, access.WORKERS, company)
    values.choice(kind, Kind.values, "kind")
    if not files or (len(files) > 1 and kind != Kind.CALLS):
        raise Refusal("Choose one file.", field="files")
    settings = reading.checked(company) if reading else {}
    uploads = runs.keep_files(actor, company, files, limits(kind))
    with transaction.atomic():
        batch = Import.objects.create(
            company=company,
            kind=kind,
            title=runs.name_files(uploads),
            original=uploads[0],
            reading=settings,
            started_by=actor.user,
            started_at=actor.now,
        )
        batch.files.set(uploads)
        runs.launch(actor, batch, "Read", read_job)
    return batch


def read_again(actor: Actor, batch: Import, reading: Reading | None = None) -> None:
    """Preview it afresh: after adding accounts, say, or with another `reading`."""
    with _in_state(actor, batch, State.UNREAD, State.PREVIEW) as batch:
        if reading:
            batch.reading = reading.checked(batch.company)
        _drop_preview(batch, State.UNREAD)
        runs.launch(actor, batch, "Read", read_job)


def confirm(actor: Actor, batch: Import) -> None:
    """Store every row that the preview accepted, or none."""
    with _in_state(actor, batch, State.PREVIEW) as batch:
        if not batch.result["taken"]:
            raise Refusal("There is nothing new to import.")
        runs.launch(actor, batch, "Import", store_job)


def discard(actor: Actor, batch: Import) -> None:
    with _in_state(actor, batch, State.UNREAD, State.PREVIEW) as batch:
        _drop_preview(batch, State.DISCARDED)
        batch.problem, batch.job = "", None
        batch.save()
        _log(actor, batch, "import_discarded", f"Discarded {batch} ({batch.title}).")


def bring_in(
    actor: Actor,
    batch: Import,
    groups: Iterable[int] = (),
    account: Account | None = None,
    end_office: str = "",
) -> None:
    """Store calls that waited: these groups or all, by CIC again unless an account is given."""
    with _in_state(actor, batch, State.IMPORTED) as batch:
        if not batch.groups.filter(account=None).exists():
            raise Refusal("No calls are waiting.")
        pk = Reading(account=account.pk if account else None).checked(batch.company)["account"]
        given = {"chosen": list(groups), "account": pk, "end_office": end_office}
        runs.launch(actor, batch, "Bring in calls from", bring_in_job, **given)


def withdraw(actor: Actor, batch: Import, reason: str) -> None:
    with _in_state(actor, batch, State.IMPORTED) as batch:
        _refuse_if_built_on(batch)
        runs.launch(actor, batch, "Withdraw", withdraw_job, reason=values.words(reason))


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
    table = TABLES[batch.kind](actor, batch)
    began = monotonic()
    table.rehearse(runs.progress(batch))
    batch.result, took = table.result(), monotonic() - began
    if connection.vendor == "sqlite" and took > NOTICEABLE_SECONDS:
        batch.result["blocks_minutes"] = ceil(took / 60)
    if table.rejected:
        batch.rejected_rows.save("rejected", ContentFile(table.rejected_rows()), save=False)
    with runs.writing(batch):
        batch.state = State.PREVIEW


def _store(actor: Actor, batch: Import) -> None:
    if batch.state == State.PREVIEW:
        try:
            (_store_calls if batch.kind == Kind.CALLS else _store_table)(actor, batch)
        except Stale:
            batch.refresh_from_db()
            with runs.writing(batch):
                _drop_preview(batch, State.UNREAD)
                batch.problem = CHANGED
    _read(actor, batch)
    if batch.state == State.IMPORTED:
        _follow_up(actor, batch)


def _store_calls(actor: Actor, batch: Import) -> None:
    totals = calls.read_totals(batch)
    with _storing(actor, batch):
        if not calls.store(actor, batch, totals):
            raise Stale


def _store_table(actor: Actor, batch: Import) -> None:
    table = TABLES[batch.kind](actor, batch)
    with _storing(actor, batch):
        table.perform()
        if any(batch.result[name] != value for name, value in table.result().items()):
            raise Stale
        batch.added = table.added
        batch.accounts.set(table.accounts)


@contextmanager
def _storing(actor: Actor, batch: Import) -> Iterator[None]:
    with runs.writing(batch):
        counts = {name: batch.result[name] for name in ("taken", "known", "rejected")}
        summary = (
            f"{batch}: {batch.get_kind_display().lower()} from {batch.title}. "
            f"Rows taken: {counts['taken']:,}; rejected: {counts['rejected']:,}."
        )
        _log(actor, batch, "import_stored", summary, counts)
        yield
        batch.state, batch.imported_at = State.IMPORTED, actor.now


def _bring_in(actor: Actor, batch: Import) -> None:
    assert batch.job
    given = {name: batch.job.arguments[name] for name in ("chosen", "account", "end_office")}
    if batch.result.get("brought_in_by") != batch.job_id:
        totals = calls.read_totals(batch)
        with runs.writing(batch):
            _log(actor, batch, "calls_brought_in", f"Brought in waiting calls of {batch}.", given)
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
        reason = batch.job.arguments["reason"]
        with runs.writing(batch):
            _log(actor, batch, "import_withdrawn", f"Withdrew {batch} ({batch.title}): {reason}")
            _refuse_if_built_on(batch)
            withdrawal.undo(actor, batch, reason)
            batch.state, batch.withdrawn_at = State.WITHDRAWN, actor.now
            batch.result["withdrawn_because"] = reason
    _follow_up(actor, batch)


def _follow_up(actor: Actor, batch: Import) -> None:
    """Re-rate and flag, an account at a time. The sweep would re-rate any that this missed."""
    if batch.kind not in MEASURED:
        return
    accounts = list(batch.accounts.prefetch_related("company", "tariff", "other_tariff"))
    report = runs.progress(batch)
    for done, account in enumerate(accounts, 1):
        bring_up_to_date(Actor(actor.user), account)
        gaps.check_account(Actor(actor.user), account)
        report(done / len(accounts))


def _drop_preview(batch: Import, state: str) -> None:
    for file in (batch.rejected_rows, batch.daily_totals):
        if file.name:
            transaction.on_commit(partial(file.storage.delete, file.name), robust=True)
    batch.groups.all().delete()
    batch.state, batch.result, batch.rejected_rows, batch.daily_totals = state, {}, "", ""


def _refuse_if_built_on(batch: Import) -> None:
    if found := withdrawal.obstacles(batch):
        raise Refusal(f"{batch} cannot be withdrawn. {' '.join(found)}")


@contextmanager
def _in_state(actor: Actor, batch: Import, *states: str) -> Iterator[Import]:
    with runs.idle(actor, batch) as batch:
        if batch.state not in states:
            now = {State.UNREAD: "not been read", State.PREVIEW: "not been imported"}
            raise Refusal(f"{batch} has {now.get(State(batch.state), f'been {batch.state}')}.")
        yield batch


def _log(actor: Actor, batch: Import, action: str, summary: str, after: dict | None = None) -> None:
    """This locks the company's row, so an import that logs first runs alone at its company."""
    history.record(actor, batch.company, action, summary, subject=batch, after=after)
