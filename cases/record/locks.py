"""Locks that last exactly as long as the process that holds them.

Unlike a lease, one cannot run out under slow work, and a killed worker's is free at once.
"""

import fcntl
import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import Error, OperationalError, connection, transaction
from django.db.models import Model

BRIEF_WAIT = 50  # milliseconds, in which an ordinary write ends


class LockLost(OperationalError):
    """The connection that held a lock has gone, so another worker may be doing this work."""


def exclusive(name: str) -> AbstractContextManager[bool]:
    """Try for the lock without waiting. The value says whether it was got."""
    return _advisory_lock(name) if connection.vendor == "postgresql" else _file_lock(name)


def hold(row: Model) -> None:
    """Wait for a row's lock, and keep it until the transaction ends."""
    rows = type(row)._default_manager.filter(pk=row.pk)
    list(rows.select_for_update(no_key=True).values_list("pk"))


@contextmanager
def without_waiting() -> Iterator[None]:
    """For bookkeeping that must not hold up a read. Raises OperationalError if SQLite is busy."""
    if connection.vendor != "sqlite":
        yield
        return
    with connection.cursor() as cursor:
        [usual] = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute(f"PRAGMA busy_timeout = {BRIEF_WAIT}")
        try:
            with transaction.atomic():
                yield
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {usual}")


class _Fence:
    """Refuses queries once Django has replaced the connection on which the lock was taken."""

    def __init__(self, name: str) -> None:
        self.name, self.session = name, connection.connection

    @property
    def stands(self) -> bool:
        return connection.connection is self.session and not self.session.closed

    def __call__(self, execute: Callable[..., Any], *query: Any) -> Any:
        if not self.stands:
            raise LockLost("The connection to the database was lost.")
        return execute(*query)


@contextmanager
def _advisory_lock(name: str) -> Iterator[bool]:
    """On the connection that does the work, so that no work can be saved without the lock."""
    fences = (wrapper for wrapper in connection.execute_wrappers if isinstance(wrapper, _Fence))
    key = int.from_bytes(sha256(name.encode()).digest()[:8], signed=True)
    # PostgreSQL would grant a session the same lock twice.
    if name in (fence.name for fence in fences) or not _ask("pg_try_advisory_lock", key):
        yield False
        return
    fence = _Fence(name)
    try:
        with connection.execute_wrapper(fence):
            yield True
    finally:
        if fence.stands:
            with suppress(Error):
                _ask("pg_advisory_unlock", key)


def _ask(function: str, key: int) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(%s)", [key])
        return cursor.fetchone()[0]


@contextmanager
def _file_lock(name: str) -> Iterator[bool]:
    """Every process that shares an SQLite database is on one machine."""
    path = Path(settings.DATA_DIR, "locks", name)
    path.parent.mkdir(exist_ok=True)
    with path.open("a") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # The last holder removes the file; a lock on the removed one excludes nobody.
            got = os.path.samestat(path.stat(), os.fstat(file.fileno()))
        except (BlockingIOError, FileNotFoundError):
            got = False
        try:
            yield got
        finally:
            if got:
                path.unlink()
