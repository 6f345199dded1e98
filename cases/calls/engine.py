"""A DuckDB session that stays offline, keeps within its memory and reports its progress."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import Any

import duckdb

# DuckDB's own limit leaves out its read buffers and Python; the process stays under 1 GB.
MEMORY_LIMIT = "400MB"
MOST_THREADS = 4
POLL_SECONDS = 0.2

Progress = Callable[[float], None]


def literal(text: object) -> str:
    """Text as an SQL constant. Everything that a user wrote goes through here."""
    clean = str(text).replace("\0", "").encode("utf-8", "replace").decode()
    return "'" + clean.replace("'", "''") + "'"


class Engine:
    def __init__(self, connection: duckdb.DuckDBPyConnection, worker: ThreadPoolExecutor) -> None:
        self._connection = connection
        self._worker = worker

    def run(self, sql: str, progress: Progress | None = None) -> list[tuple[Any, ...]]:
        """Run in a worker thread, so that `progress` is called on the caller's own."""
        job = self._worker.submit(lambda: self._connection.execute(sql).fetchall())
        try:
            while not wait([job], POLL_SECONDS).done:
                if progress:
                    progress(min(max(self._connection.query_progress(), 0) / 100, 1))
        except BaseException:
            self._connection.interrupt()
            raise
        try:
            return job.result()
        except duckdb.IOException as error:  # A full disk, as a rule.
            raise OSError(f"The study cannot use its working folder. {error}") from error

    def add_rows(self, table: str, query: str) -> None:
        """The first time, the table is made with the query's columns."""
        self.run(f"""
            CREATE TABLE IF NOT EXISTS {table} AS FROM ({query}) LIMIT 0;
            INSERT INTO {table} {query}""")


@contextmanager
def open_engine(folder: Path) -> Iterator[Engine]:
    config: dict[str, Any] = {
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
        "enable_external_file_cache": False,
        "memory_limit": MEMORY_LIMIT,
        "temp_directory": str(folder / "spill"),
        "threads": min(os.cpu_count() or 1, MOST_THREADS),
    }
    with duckdb.connect(config=config) as connection, ThreadPoolExecutor(1) as worker:
        connection.execute("SET enable_progress_bar = true; SET enable_progress_bar_print = false")
        connection.execute((files(__package__) / "cleaning.sql").read_text("utf-8"))
        yield Engine(connection, worker)
