"""The web server, the workers and the scheduler: their command lines, and keeping them running."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress

from django.conf import settings

CELERY = (
    *(sys.executable, "-W", "ignore:You're running the worker with superuser privileges"),
    *("-m", "celery", "--quiet", "--app", "accessaudit.celery"),
)
PR_SET_PDEATHSIG = 1
PATIENCE = 8  # seconds that a process gets to stop by itself
FALSE_START = 20  # a process that dies this soon is misconfigured, and would only die again


def web(host: str, port: int) -> list[str]:
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    return [
        *(sys.executable, "-m", "gunicorn", "accessaudit.wsgi", "--bind", address),
        *("--workers", str(settings.WEB_PROCESSES), "--threads", str(settings.WEB_THREADS)),
        *("--preload", "--graceful-timeout", "5", "--log-level", "warning", "--no-control-socket"),
    ]


def worker(queue: str, concurrency: int = 1) -> list[str]:
    return [
        *(*CELERY, "worker", "--queues", queue, "--hostname", f"{queue}@%h"),
        *("--concurrency", str(concurrency), "--loglevel", "warning"),
        *("--without-gossip", "--without-mingle", "--without-heartbeat"),
    ]


def beat() -> list[str]:
    return [*CELERY, "beat", "--loglevel", "warning"]


def parts(host: str, port: int) -> dict[str, dict[str, list[str]]]:
    """The processes of each part that can be deployed by itself."""
    job_workers = settings.JOB_WORKERS
    return {
        "web": {"web server": web(host, port)},
        # Two on the clock, so that a slow mail server never delays the sweep.
        "worker": {"clock worker": worker("clock", 2), "job worker": worker("jobs", job_workers)},
        "beat": {"scheduler": beat()},
    }


def _end_with_parent() -> None:
    """So that nothing is left running if the supervisor is killed outright."""
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)


class Supervisor:
    """Runs named commands, restarts one that dies, and stops them all on Ctrl-C."""

    def __init__(self, commands: dict[str, list[str]]) -> None:
        self.commands = dict(commands)
        self.running: dict[str, tuple[subprocess.Popen[bytes], float]] = {}
        self.stopping = False

    def __enter__(self) -> "Supervisor":
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, self._on_signal)
        for name in self.commands:
            self._start(name)
        return self

    def __exit__(self, *_: object) -> None:
        processes = [process for process, _ in self.running.values()]
        for process in processes:
            process.terminate()
        deadline = time.monotonic() + PATIENCE
        for process in processes:
            with suppress(subprocess.TimeoutExpired):
                process.wait(max(deadline - time.monotonic(), 0))
        for process in processes:  # a job cut short here runs again at the next start
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def add(self, commands: dict[str, list[str]]) -> None:
        if not self.stopping:
            self.commands |= commands
            for name in commands:
                self._start(name)

    def wait_for(self, is_done: Callable[[], bool], seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while self.check() and time.monotonic() < deadline:
            if is_done():
                return

    def check(self) -> bool:
        """Wait a moment and look the processes over. False once it is time to stop."""
        time.sleep(0.2)
        for name, (process, started) in list(self.running.items()):
            if not self.stopping and process.poll() is not None:
                if time.monotonic() - started < FALSE_START:
                    raise SystemExit(f"The {name} could not start; its error is above.")
                print(f"The {name} stopped, and is being restarted.", file=sys.stderr)
                self._start(name)
        return not self.stopping

    def _start(self, name: str) -> None:
        # In a group of its own it is asked to stop once, by us, and not by the terminal as well.
        process = subprocess.Popen(
            self.commands[name],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,  # only banners; logs go to standard error
            process_group=0,
            preexec_fn=_end_with_parent if sys.platform == "linux" else None,
        )
        self.running[name] = (process, time.monotonic())

    def _on_signal(self, *_: object) -> None:
        self.stopping = True
