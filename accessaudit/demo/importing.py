"""Seeing an import through while no worker is running yet."""

from cases.background import job_runner
from cases.models.imports import Import
from cases.record.access import Actor
from cases.workflows.imports import batches


def finish(analyst: Actor, batch: Import) -> Import:
    """Preview it, and confirm it."""
    _work_on(batch)
    batches.confirm(analyst, batch)
    _work_on(batch)
    return batch


def _work_on(batch: Import) -> None:
    batch.refresh_from_db()
    assert batch.job_id
    job_runner.run(batch.job_id)
