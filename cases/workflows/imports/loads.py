"""A load is previewed, answered and previewed again, then stored whole or discarded.

As with one import, each public step checks the state under the row's lock and queues a job.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from django.core.files import File
from django.db import transaction
from django.db.models import Q, QuerySet

from cases.models import Account, Company, Invoice, Job, Upload
from cases.models.imports import Import, Load
from cases.record import access, history
from cases.record.access import Actor
from cases.workflows.deadlines import scheduled_checks
from cases.workflows.imports import batches, runs
from cases.workflows.imports.call_settings import CALL_LIMITS
from cases.workflows.imports.load_answers import Answers
from cases.workflows.step import step
from tariffs.errors import Refusal
from tariffs.terms import counted

State = Load.State
MOST_FILES = 60


def start(
    actor: Actor, company: Company, files: Sequence[File], answers: Mapping[str, Any] | None = None
) -> Load:
    """Keep the files, and have them recognized and previewed."""
    access.require(actor, access.WORKERS, company)
    _check_count(len(files))
    reading = Answers().amended(answers or {}).checked(actor, company, [])
    uploads = runs.keep_files(actor, company, files, CALL_LIMITS)
    with transaction.atomic():
        load = Load.objects.create(
            company=company,
            title=runs.name_files(uploads),
            reading=reading,
            started_by=actor.user,
            started_at=actor.now,
        )
        load.files.set(uploads)
        runs.launch(actor, load, "Read", Job.Handler.READ_LOAD)
    return load


def answer(
    actor: Actor, load: Load, changes: Mapping[str, Any], files: Sequence[File] = ()
) -> None:
    """Preview it afresh, with these answers added to the earlier ones, and with any more files."""
    with _in_state(actor, load, State.UNREAD, State.PREVIEW) as load:
        _check_count(load.files.count() + len(files))
        _answered(actor, load, changes)
    # Copying a large file takes too long to do under the lock.
    uploads = runs.keep_files(actor, load.company, files, CALL_LIMITS)
    with _in_state(actor, load, State.UNREAD, State.PREVIEW) as load:
        load.files.add(*uploads)
        load.title = runs.name_files(list(load.files.all()))
        load.reading = _answered(actor, load, changes)
        load.state, load.result = State.UNREAD, {}
        runs.launch(actor, load, "Read", Job.Handler.READ_LOAD)


def confirm(actor: Actor, load: Load) -> None:
    """Store all that the preview showed, or nothing."""
    with _in_state(actor, load, State.PREVIEW) as load:
        if load.result["unanswered"]:
            raise Refusal(" ".join(load.result["unanswered"]))
        if not load.result["is_new"]:
            raise Refusal("There is nothing new to load.")
        _answered(actor, load, {})  # an administrator's answers need one to carry them out
        runs.launch(actor, load, "Load", Job.Handler.STORE_LOAD)


def discard(actor: Actor, load: Load) -> None:
    with _in_state(actor, load, State.UNREAD, State.PREVIEW) as load:
        load.state, load.result, load.problem, load.job = State.DISCARDED, {}, "", None
        load.save()
        summary = f"Discarded {load} ({load.title})."
        history.record(actor, load.company, "load_discarded", summary, subject=load)


def keep_preview(load: Load, result: dict[str, Any]) -> None:
    with runs.writing(load):
        load.state, load.result = State.PREVIEW, result


def expire_preview(load: Load) -> None:
    """The records on file have changed since the preview, so it must be made again."""
    load.refresh_from_db()
    with runs.writing(load):
        load.state, load.result, load.problem = State.UNREAD, {}, batches.CHANGED


@contextmanager
def storing(actor: Actor, load: Load) -> Iterator[None]:
    """The one transaction of a load. Its first entry locks the company, so that it runs alone."""
    with runs.writing(load):
        summary = f"{load}: {counted(load.files.count(), 'file')}, loaded together."
        history.record(
            actor, load.company, "load_stored", summary, subject=load, after=load.reading
        )
        yield
        load.state, load.loaded_at = State.LOADED, actor.now


def draft_import(actor: Actor, load: Load, kind: str, upload: Upload) -> Import:
    """It is not saved until it proves to have something new."""
    mapping = Answers.of(load).mappings.get(str(upload.pk))
    return Import(
        company=load.company,
        kind=kind,
        title=upload.name,
        original=upload,
        reading={"mapping": mapping} if mapping else {},
        started_by=actor.user,
        started_at=actor.now,
    )


def keep_import(
    actor: Actor, load: Load, batch: Import, accounts: set[int], rejected_rows: File | None
) -> None:
    """Record a table whose rows have just been stored, as if it had been imported by itself."""
    _join(load, batch)
    batches.keep_preview(batch, rejected_rows)
    with batches.storing(actor, batch):
        batches.note_accounts(batch, accounts)


def queue_calls(actor: Actor, load: Load, batch: Import) -> None:
    """Calls can take minutes, so a job of their own stores them once the accounts are there."""
    _join(load, batch)
    runs.launch(actor, batch, "Import", Job.Handler.STORE_IMPORT, read_first=True)


def mark_history(actor: Actor, company: Company, accounts: QuerySet[Account]) -> None:
    """What happened on these accounts until today was the billing system's to act on."""
    accounts.update(history_through=actor.today(company))


@contextmanager
def taking_bills(actor: Actor, company: Company) -> Iterator[None]:
    """Judge the bills stored within only when their payments are in too.

    An account's first bills are its history: those that have been paid bear no late charge.
    """
    invoices = Invoice.objects.live().filter(account__company=company).order_by()
    billed_before = set(invoices.values_list("account", flat=True).distinct())
    with scheduled_checks.paused():
        yield
    touched = invoices.filter(Q(known_at__gte=actor.now) | Q(payments__known_at__gte=actor.now))
    accounts = company.accounts.filter(pk__in=touched.values("account")).order_by("pk")
    for account in accounts:
        if account.pk not in billed_before:
            mark_history(actor, company, Account.objects.filter(pk=account.pk))
        with step(actor, account, access.WORKERS, rerate_later=True) as change:
            change.invoices |= set(touched.filter(account=account).values_list("pk", flat=True))


def forget_files(uploads: Sequence[Upload]) -> None:
    """Delete the files of those uploads whose rows were rolled back."""
    for upload in uploads:
        if not Upload.objects.filter(pk=upload.pk, file=upload.file.name).exists():
            upload.file.delete(save=False)


def _join(load: Load, batch: Import) -> None:
    batch.save()
    batch.files.add(batch.original)
    load.imports.add(batch)


def _answered(actor: Actor, load: Load, changes: Mapping[str, Any]) -> dict[str, Any]:
    uploads = list(load.files.values_list("pk", flat=True))
    return Answers.of(load).amended(changes).checked(actor, load.company, uploads)


def _check_count(files: int) -> None:
    if not 0 < files <= MOST_FILES:
        raise Refusal(f"A load takes from 1 to {MOST_FILES} files.", field="files")


@contextmanager
def _in_state(actor: Actor, load: Load, *states: str) -> Iterator[Load]:
    with runs.idle(actor, load) as load:
        if load.state not in states:
            now = "not been read" if load.state == State.UNREAD else f"been {load.state}"
            raise Refusal(f"{load} has {now}.")
        yield load
