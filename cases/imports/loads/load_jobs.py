"""The background jobs of a load: preview it, and store it."""

from math import ceil
from time import monotonic
from typing import Any

from django.db import connection, transaction

from cases.imports.import_jobs import NOTICEABLE_SECONDS, Stale
from cases.imports.loads.exports import open_exports
from cases.imports.loads.loader import Loader
from cases.models import Account, Job
from cases.models.imports import Load
from cases.record.access import Actor
from cases.workflows.factors import contradictions
from cases.workflows.imports import loads, runs
from cases.workflows.step import bring_up_to_date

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
            loads.lock_company(load)
            result = loader.run()
            transaction.set_rollback(True)
    finally:
        loads.forget_files(loader.written)
    took = monotonic() - began
    if connection.vendor == "sqlite" and took > NOTICEABLE_SECONDS:
        result["blocks_minutes"] = ceil(took / 60)
    loads.keep_preview(load, result)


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
        _follow_up(actor, load)


def _shown(result: dict[str, Any]) -> list[Any]:
    files = [[file[name] for name in SHOWN_AS_STORED] for file in result["files"]]
    return [files, result["added"], result["unanswered"]]


def _follow_up(actor: Actor, load: Load) -> None:
    """Re-rate and flag, an account at a time. The sweep would re-rate any that this missed."""
    changed = Account.objects.filter(imports__loads=load).distinct()
    accounts = list(changed.prefetch_related("company", "tariff", "other_tariff"))
    report = runs.progress(load)
    for done, account in enumerate(accounts, 1):
        bring_up_to_date(Actor(actor.user), account)
        contradictions.check_account(Actor(actor.user), account)
        report(done / len(accounts))
