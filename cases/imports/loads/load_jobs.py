"""The background jobs of a load: preview it, and store it."""

from time import monotonic
from typing import Any

from django.db import transaction

from cases.imports.import_jobs import Stale, blocked_minutes, check_accounts
from cases.imports.loads.exports import open_exports
from cases.imports.loads.loader import Loader
from cases.models import Account, Job
from cases.models.imports import Load
from cases.record import locks
from cases.record.access import Actor
from cases.workflows.imports import loads, runs

State = Load.State
SHOWN_AS_STORED = ("name", "kind", "problem", "taken", "known", "rejected", "rejections")


def read_job(job: Job) -> None:
    runs.run(job, Load, _read)


def store_job(job: Job) -> None:
    runs.run(job, Load, _store)


def _read(actor: Actor, load: Load) -> None:
    if load.state != State.UNREAD:
        return
    loader = Loader(actor, load, open_exports(load), for_real=False)
    began = monotonic()
    try:
        with transaction.atomic():
            locks.hold(load.company)  # as storing will, and so in the same order
            result = loader.run()
            transaction.set_rollback(True)
    finally:
        loads.forget_files(loader.written)
    loads.keep_preview(load, result | blocked_minutes(monotonic() - began))


def _store(actor: Actor, load: Load) -> None:
    if load.state == State.PREVIEW:
        loader = Loader(actor, load, open_exports(load), for_real=True)
        try:
            with loads.storing(actor, load):
                result = loader.run()
                if _shown(runs.storable(result)) != _shown(load.result):
                    raise Stale
                load.result = result
        except Stale:
            loads.expire_preview(load)
        finally:
            loads.forget_files(loader.written)
    _read(actor, load)
    if load.state == State.LOADED:
        changed = Account.objects.filter(imports__loads=load).distinct()
        check_accounts(actor, changed, runs.progress(load))


def _shown(result: dict[str, Any]) -> list[Any]:
    files = [[file[name] for name in SHOWN_AS_STORED] for file in result["files"]]
    return [files, result["added"], result["unanswered"]]
