"""Handing an import, a load or a study to a worker, so that only its latest run can change it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from django.core.files import File
from django.db import transaction

from cases.models import Company, Job, Upload
from cases.models.imports import FileWork
from cases.record import access, jobs
from cases.record.access import Actor
from cases.workflows.casework import evidence
from sheets import SheetError
from sheets.limits import Limits, size_text
from tariffs.errors import Refusal

W = TypeVar("W", bound=FileWork)
Progress = Callable[[float], None]


class Superseded(Exception):
    """Another run has done this work, or has been asked for since."""


def keep_files(
    actor: Actor, company: Company, files: Sequence[File], limits: Limits
) -> list[Upload]:
    """Keep every file, having first refused any that is empty or too large."""
    for file in files:
        if not file.size:
            raise Refusal(f"{file.name} is empty.", field="files")
        if file.size > limits.file:
            reason = f"{file.name} is over the limit of {size_text(limits.file)}. Split it."
            raise Refusal(reason, field="files")
    return [evidence.keep_original(actor, company, file) for file in files]


def name_files(uploads: Sequence[Upload]) -> str:
    more = len(uploads) - 1
    return uploads[0].name + (f" and {more} more" if more else "")


@contextmanager
def idle(actor: Actor, row: W) -> Iterator[W]:
    """A fresh, locked copy of a row that no job is working on."""
    access.require(actor, access.WORKERS, row.company)
    with transaction.atomic():
        row = _locked(row)
        if row.busy:
            raise Refusal(f"{row} is being worked on. Wait for that to finish.")
        yield row


def launch(actor: Actor, row: W, verb: str, handler: str, **more: Any) -> None:
    """Save the row with a new job. Call it in a transaction, whose end releases the job."""
    row.job = jobs.enqueue(actor, row.company, f"{verb} {row.title}", handler, id=row.pk, **more)
    row.problem = ""
    row.save()


def run(job: Job, model: type[W], run_it: Callable[[Actor, W], None]) -> None:
    """A fault in a user's file is shown on the import's page, and does not fail the job."""
    mine = model._default_manager.filter(pk=job.arguments["id"], job=job)
    try:
        if row := mine.select_related("company", "job").first():
            run_it(Actor(job.asked_by), row)
    except (SheetError, Refusal) as error:
        mine.update(problem=str(error))
    except Superseded:
        pass


@contextmanager
def writing(row: W) -> Iterator[None]:
    """A transaction that saves the row, unless another run has changed it in the meantime."""
    with transaction.atomic():
        stored = _locked(row)
        if (stored.job_id, getattr(stored, "state", "")) != (row.job_id, getattr(row, "state", "")):
            raise Superseded
        yield
        row.sample, row.result = storable(row.sample), storable(row.result)
        row.save()


def keep_sample(row: W) -> None:
    """Save the first rows now, so that they can be shown even if the rest cannot be read."""
    with writing(row):
        pass


def progress(row: W, start: int = 0, end: int = 100) -> Progress:
    """Report a fraction done as the part of the job's bar from `start` to `end`."""
    shown = -1

    def report(fraction: float) -> None:
        nonlocal shown
        percent = int(start + (end - start) * fraction)
        if row.job and percent > shown:
            jobs.report(row.job, shown := percent)

    return report


def storable(value: Any) -> Any:
    """PostgreSQL's JSON cannot hold the null bytes that a damaged file can."""
    if isinstance(value, dict):
        return {key: storable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [storable(item) for item in value]
    return value.replace("\0", "") if isinstance(value, str) else value


def _locked(row: W) -> W:
    return type(row)._default_manager.select_for_update(no_key=True).get(pk=row.pk)
