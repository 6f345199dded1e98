"""Files that go out with a letter."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from django.core.files.base import ContentFile

from cases.models import Case, Upload
from cases.workflows.casework import evidence
from cases.workflows.change import AccountChange

_previewed: ContextVar[list[Upload] | None] = ContextVar("previewed", default=None)


@contextmanager
def discarding() -> Iterator[None]:
    """Delete the files that are kept inside the block. A rollback undoes only their rows."""
    kept: list[Upload] = []
    token = _previewed.set(kept)
    try:
        yield
    finally:
        _previewed.reset(token)
        for upload in kept:
            upload.file.delete(save=False)


def keep(change: AccountChange, name: str, content: bytes, case: Case | None = None) -> Upload:
    """Store a file to be a notice's `enclosure`. Whoever may read the notice may read it."""
    account = change.account
    file = ContentFile(content, name)
    upload = evidence.store(change.actor, account.company, file, account=account, case=case)
    if (previewed := _previewed.get()) is not None:
        previewed.append(upload)
    upload.save()
    return upload
