"""`accessaudit serve`: the web app, its workers and its scheduler, under one command."""

import argparse
import os
import socket
import sys
import time
from collections.abc import Callable
from http.client import HTTPConnection, HTTPException

import django
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import DatabaseError, OperationalError, connections

from accessaudit import processes
from accessaudit.hosts import is_loopback
from accessaudit.people.reach import local_links_warning
from cases.record import disk, schema_version
from cases.record.schema_version import Version

LOOPBACK = "127.0.0.1"
HEAD_START = 5  # seconds, at most, that the web server has before the workers start
LOOK_AGAIN = 2  # seconds between a waiting part's looks at the database


def main(argv: list[str]) -> int:
    parser = make_parser("serve", "Serve your own data, with the workers and the scheduler.")
    parser.add_argument("--host", default=LOOPBACK, help="address to listen on (%(default)s)")
    parser.add_argument("--only", choices=("web", "worker", "beat"), help="run just this part")
    options = parser.parse_args(argv)
    return serve(options.host, options.port, _welcome, options.only)


def make_parser(command: str, description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=f"accessaudit {command}", description=description)
    parser.add_argument("--port", type=int, default=8000, help="port to listen on (%(default)s)")
    return parser


def serve(host: str, port: int, prepare: Callable[[], list[str]], only: str | None = None) -> int:
    """`prepare` runs on the migrated database, and returns the lines to greet the user with."""
    os.environ.setdefault("ACCESSAUDIT_URL", f"http://{LOOPBACK}:{port}")
    parts = processes.parts(host, port)  # reads the settings, and stops here if one is wrong
    os.environ["WEB_CONCURRENCY"] = str(settings.WEB_PROCESSES)  # gunicorn fails on a blank one
    greeting = None
    try:
        django.setup()
        if only in (None, "web"):  # one part migrates, so that the others never race it
            _check_port(host, port)
            disk.remove_abandoned_uploads()  # first, since they may be what fills the disk
            _migrate()
            greeting = prepare()
            if not is_loopback(host) and (warning := local_links_warning()):
                greeting.append(warning)
        else:
            _wait_for_migration()
    except (DatabaseError, ImproperlyConfigured) as error:
        raise SystemExit(f"AccessAudit cannot start. {error}") from None
    except KeyboardInterrupt:
        return 130
    connections.close_all()
    with processes.Supervisor(parts[only or "web"]) as supervisor:
        if not only:
            # On a small machine the pages come seconds sooner if they do not share it as they load.
            supervisor.wait_for(lambda: is_ready(host, port), HEAD_START)
            supervisor.add(parts["worker"] | parts["beat"])
        while supervisor.check():
            if greeting is not None and is_ready(host, port):
                _greet(greeting)
                greeting = None
    print("Stopped.", flush=True)
    return 0


def _database_version() -> Version:
    """Stops at a later release's database, to which this one would write incomplete rows."""
    if (version := schema_version.of_database()) is Version.LATER:
        raise ImproperlyConfigured(version.value)
    return version


def _migrate() -> None:
    if _database_version() is Version.EARLIER:
        print("Upgrading the database from an earlier release...", file=sys.stderr, flush=True)
    call_command("migrate", verbosity=0)


def _wait_for_migration() -> None:
    """On an earlier release's tables, a worker would fail the jobs that were waiting."""
    said = ""
    while True:
        try:
            if _database_version() is Version.CURRENT:
                return
            news = "Waiting for `serve --only web` to set up or upgrade the database."
        except OperationalError as error:  # it may be starting too
            news = f"Waiting for the database. {error}"
        if news != said:
            print(said := news, file=sys.stderr, flush=True)
        connections.close_all()
        time.sleep(LOOK_AGAIN)


def _welcome() -> list[str]:
    from accessaudit.people.first_run import setup_address

    lines = [f"Its data is in {settings.DATA_DIR}"]
    if address := setup_address():
        lines.append(f"Create the first administrator at {address}")
    return lines


def _greet(lines: list[str]) -> None:
    from cases.workflows.letters.pdf import missing_pango_advice

    print(f"AccessAudit is running at {settings.SITE_URL}/", *lines, sep="\n")
    if advice := missing_pango_advice():
        print(f"\n{advice}")
    print("\nPress Ctrl-C to stop.", flush=True)


def _check_port(host: str, port: int) -> None:
    if not 0 < port < 65536:
        raise SystemExit(f"{port} is not a port; give one from 1 to 65535.")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        print(f"Cannot listen on {host}, port {port}: {reason}. Try --port.", file=sys.stderr)
        raise SystemExit(1) from None


def is_ready(host: str, port: int) -> bool:
    connection = HTTPConnection({"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host), port, timeout=2)
    try:
        connection.request("GET", "/healthz", headers={"Host": LOOPBACK})
        return connection.getresponse().status == 200
    except (OSError, HTTPException):
        return False
    finally:
        connection.close()
