"""An import is read and previewed, then stored whole or discarded. It can be withdrawn later.

Each public step checks the import's state under its lock and queues a job, so a second click is
refused. Each job's writes share a transaction with the change of state, so a second run finds
nothing to do.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from django.core.files import File
from django.db import transaction

from cases.models import Account, Company, Job, Upload
from cases.models.imports import CallGroup, Import
from cases.record import access, history, locks
from cases.record.access import Actor
from cases.workflows import values
from cases.workflows.imports import runs, withdrawal
from cases.workflows.imports.call_settings import CALL_LIMITS, Reading
from sheets import LIMITS
from sheets.limits import Limits
from tariffs.errors import Refusal

Kind, State = Import.Kind, Import.State
CHANGED = (
    "Nothing was stored, because the records on file changed after the preview. "
    "This is the new preview."
)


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
    settings = reading.checked(company, kind) if reading else {}
    return _begin(actor, kind, runs.keep_files(actor, company, files, limits(kind)), settings)


def start_from(actor: Actor, upload: Upload, kind: str, reading: Reading | None = None) -> Import:
    """Preview a file that is already kept, such as an email's attachment."""
    company = upload.company
    access.require(actor, access.WORKERS, company)
    values.choice(kind, Kind.values, "kind")
    earlier = Import.objects.filter(original=upload).first()
    if earlier and earlier.kind == kind and earlier.state not in (State.DISCARDED, State.WITHDRAWN):
        return earlier
    if earlier:  # what an import stores is told by its original, so each needs one of its own
        with upload.file.open("rb") as stream:
            return start(actor, company, kind, [File(stream, upload.name)], reading)
    return _begin(actor, kind, [upload], reading.checked(company, kind) if reading else {})


def _begin(actor: Actor, kind: str, uploads: list[Upload], settings: dict[str, Any]) -> Import:
    company = uploads[0].company
    with transaction.atomic():
        # The company's lock, so that a double click cannot start two imports of one kept file.
        locks.hold(company)
        if started := Import.objects.filter(original=uploads[0]).first():
            return started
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
        runs.launch(actor, batch, "Read", Job.Handler.READ_IMPORT)
    return batch


def read_again(actor: Actor, batch: Import, reading: Reading | None = None) -> None:
    """Preview it afresh: after adding accounts, say, or with another `reading`."""
    with _in_state(actor, batch, State.UNREAD, State.PREVIEW) as batch:
        if reading:
            was = Reading.of(batch)  # who sent the file, and when, has not changed
            customer, day = reading.customer or was.customer, reading.received_on or was.received_on
            reading = replace(reading, customer=customer, received_on=day)
            batch.reading = reading.checked(batch.company, batch.kind)
        _drop_preview(batch, State.UNREAD)
        runs.launch(actor, batch, "Read", Job.Handler.READ_IMPORT)


def confirm(actor: Actor, batch: Import) -> None:
    """Store every row that the preview accepted, or none."""
    with _in_state(actor, batch, State.PREVIEW) as batch:
        if not batch.result["taken"]:
            raise Refusal("There is nothing new to import.")
        runs.launch(actor, batch, "Import", Job.Handler.STORE_IMPORT)


def discard(actor: Actor, batch: Import) -> None:
    with _in_state(actor, batch, State.UNREAD, State.PREVIEW) as batch:
        _drop_preview(batch, State.DISCARDED)
        batch.problem, batch.job = "", None
        batch.save()
        log(actor, batch, "import_discarded", f"Discarded {batch} ({batch.title}).")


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
        runs.launch(actor, batch, "Bring in calls from", Job.Handler.BRING_IN_CALLS, **given)


def withdraw(actor: Actor, batch: Import, reason: str) -> None:
    with _in_state(actor, batch, State.IMPORTED) as batch:
        _refuse_if_built_on(batch)
        runs.launch(
            actor, batch, "Withdraw", Job.Handler.WITHDRAW_IMPORT, reason=values.words(reason)
        )


def keep_preview(
    batch: Import,
    rejected_rows: File | None,
    daily_totals: File | None = None,
    groups: Iterable[CallGroup] = (),
    compared_with: Iterable[Import] = (),
) -> None:
    """Save what a worker found in the files. The last three are for call records."""
    if rejected_rows is not None:
        batch.rejected_rows.save("rejected", rejected_rows, save=False)
    if daily_totals is not None:
        batch.daily_totals.save("totals", daily_totals, save=False)
    with runs.writing(batch):
        batch.state = State.PREVIEW
        batch.compared_with.set(compared_with)
        CallGroup.objects.bulk_create(groups, batch_size=1000)


def expire_preview(batch: Import) -> None:
    """The records on file have changed since the preview, so it must be made again."""
    batch.refresh_from_db()
    with runs.writing(batch):
        _drop_preview(batch, State.UNREAD)
        batch.problem = CHANGED


def place_calls(groups: Iterable[CallGroup]) -> None:
    """Save the accounts that were found for calls that had been waiting."""
    CallGroup.objects.bulk_update(groups, ["account", "held_because"], batch_size=500)


def note_accounts(batch: Import, accounts: Iterable[int]) -> None:
    """Remember which accounts the import changed, so that it can be withdrawn."""
    batch.accounts.add(*accounts)


def carry_out_withdrawal(actor: Actor, batch: Import, reason: str) -> None:
    with runs.writing(batch):
        log(actor, batch, "import_withdrawn", f"Withdrew {batch} ({batch.title}): {reason}")
        _refuse_if_built_on(batch)
        withdrawal.undo(actor, batch, reason)
        batch.state, batch.withdrawn_at = State.WITHDRAWN, actor.now
        batch.result["withdrawn_because"] = reason


@contextmanager
def storing(actor: Actor, batch: Import) -> Iterator[None]:
    """The one transaction in which an import's rows are stored."""
    with runs.writing(batch):
        counts = {name: batch.result[name] for name in ("taken", "known", "rejected")}
        summary = (
            f"{batch}: {batch.get_kind_display().lower()} from {batch.title}. "
            f"Rows taken: {counts['taken']:,}; rejected: {counts['rejected']:,}."
        )
        log(actor, batch, "import_stored", summary, counts)
        yield
        batch.state, batch.imported_at = State.IMPORTED, actor.now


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


def log(actor: Actor, batch: Import, action: str, summary: str, after: dict | None = None) -> None:
    """This locks the company's row, so an import that logs first runs alone at its company."""
    history.record(actor, batch.company, action, summary, subject=batch, after=after)
