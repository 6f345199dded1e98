"""Time a large company's pages, restore, re-rating and new quarter, on PostgreSQL and Celery.

    python benchmarks/scale.py [--accounts N] [--simple] [--only PART ...] [--server URL]

It makes a database of its own on the server, as a superuser, starts a private Redis, and removes
both afterwards. It exits 1 if any target is missed.
"""

import argparse
import os
import signal
import socket
import statistics
import subprocess
import sys
import time
import timeit
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

import beside
import psycopg
from django.core.management import call_command

from accessaudit import processes

LOOPBACK = "127.0.0.1"
PARTS = ("pages", "restore", "rerating", "quarter")


def free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def database(server: str, use: str = "scale") -> Iterator[str]:
    name = f"accessaudit_{use}_{os.getpid()}"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server)._replace(path=name).geturl()
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def running(command: list[str], port: int | None = None) -> Iterator[None]:
    """A process for the length of the block, which starts once it listens on `port`."""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            while port:
                with socket.socket() as probe:
                    if not probe.connect_ex((LOOPBACK, port)):
                        break
                if process.poll() is not None:
                    sys.exit(f"This did not start: {' '.join(command)}")
                time.sleep(0.1)
            yield
        finally:
            process.terminate()


def yardstick() -> float:
    """Milliseconds for a fixed sum in Python, which shows how fast the machine is just now."""
    return 1000 * statistics.median(
        timeit.repeat("sum(n * n for n in range(100_000))", number=1, repeat=9)
    )


def measure(args: argparse.Namespace) -> bool:
    # These import models, so they wait until the settings name the new database.
    import scale_data
    import scale_pages
    import scale_work

    began = time.perf_counter()
    company = scale_data.build(args.accounts, args.simple)
    print(f"Loaded in {time.perf_counter() - began:.0f} s: {scale_data.census()}")
    met = []

    def show(name: str, value: float, most: float, unit: str) -> None:
        met.append(value <= most)
        verdict = "ok" if met[-1] else "MISSED"
        print(f"{name:<44} {value:8.1f} {unit:<6} of {most:<4} {verdict:<6} pace {yardstick():.0f}")

    if "pages" in args.only:
        port = free_port()
        with running(processes.web(LOOPBACK, port), port):
            pages, times = scale_pages.main_pages(company), []
            for page in pages:
                times.append(scale_pages.percentile_95(port, page, args.requests))
                show(page.name, times[-1], 200, "ms")
            slow = sum(ms > 100 for ms in times)
            show(f"Pages over 100 ms, among {len(pages)}", slow, len(pages) // 10, "pages")
            errors, summary = scale_pages.crowd(port, pages, company)
            show(f"{scale_pages.USERS} users at once", errors, 0, "errors")
            print(f"  {summary}")
    if "restore" in args.only:
        with database(args.server, "restored") as empty:
            show("Restoring a backup", scale_work.restore(empty), 180, "s")
    if "rerating" in args.only:
        show("Sweep with nothing to do", scale_work.idle_sweep(), 2000, "ms")
        show("Re-rating one account", scale_work.rerate_one(company), 100, "ms")
        with (
            running(processes.worker("clock")),
            running(processes.worker("jobs", os.cpu_count() or 1)),
        ):
            show("Re-rating all accounts, few changes", scale_work.recheck_all(company), 50, "s")
            show("Re-rating all accounts, all changed", scale_work.rerate_all(company), 50, "s")
    if "quarter" in args.only:
        show("Opening a quarter", scale_work.open_quarter(company), 120, "s")
    return all(met)


def main() -> int:
    parser = argparse.ArgumentParser(description="Benchmark a large company.")
    parser.add_argument("--accounts", type=int, default=5000, help="a multiple of 10")
    parser.add_argument("--simple", action="store_true", help="one end office and monthly totals")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--requests", type=int, default=20, help="for each page")
    parser.add_argument("--server", default=f"postgres://postgres@{LOOPBACK}/postgres")
    args = parser.parse_args()
    if args.accounts < 10 or args.accounts % 10 or args.requests < 1:
        parser.error("--accounts must be a multiple of 10, and --requests at least 1")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it still tidies up
    with ExitStack() as stack:
        folder, port = stack.enter_context(TemporaryDirectory()), free_port()
        redis = ["redis-server", "--bind", LOOPBACK, "--port", str(port), "--save", ""]
        stack.enter_context(running([*redis, "--dir", folder], port))
        os.environ.update(
            DJANGO_SETTINGS_MODULE="accessaudit.settings",
            DATABASE_URL=stack.enter_context(database(args.server)),
            REDIS_URL=f"redis://{LOOPBACK}:{port}/0",
            ACCESSAUDIT_DATA=folder,
            ACCESSAUDIT_URL="",
            ACCESSAUDIT_API_RATE="100000",
            EMAIL_URL="",
            C_FORCE_ROOT="1",
        )
        beside.set_up_django()
        call_command("migrate", verbosity=0)
        return 0 if measure(args) else 1


if __name__ == "__main__":
    sys.exit(main())
