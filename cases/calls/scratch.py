"""The working folder of a study or comparison. What a killed one left is removed by the next."""

import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from cases.calls.options import Options

PREFIX, LOCK = "accessaudit-", "calls-in-use.lock"


@contextmanager
def scratch(options: Options) -> Iterator[Path]:
    with TemporaryDirectory(prefix=PREFIX, dir=options.scratch) as name:
        folder = Path(name)
        with (folder / LOCK).open("wb", buffering=0) as lock:
            with suppress(OSError):  # Not every file system has locks.
                fcntl.flock(lock, fcntl.LOCK_EX)
                lock.write(b"held")
            _remove_abandoned(beside=folder)
            yield folder


def _remove_abandoned(beside: Path) -> None:
    """The system frees a lock when its process dies. An empty one has not been taken yet."""
    for folder in beside.parent.glob(f"{PREFIX}*"):
        with suppress(OSError):
            if folder != beside and folder.lstat().st_uid == os.getuid():
                with (folder / LOCK).open("r+b") as lock:
                    if lock.read(1):
                        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                        shutil.rmtree(folder)
