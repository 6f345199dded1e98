"""Leaves out the tests that this machine cannot run, and says so. In CI they fail instead."""

import os
import shutil

import pytest

LEFT_OUT = pytest.StashKey[set]()


def chromium():
    """The shell is the same browser without its windows, and starts sooner."""
    return shutil.which("chromium-headless-shell") or shutil.which("chromium")


def missing():
    """For each marker whose tests cannot run here, what they need."""
    needs = {}
    postgres = os.environ.get("TEST_DATABASE_URL", "").startswith("postgres")
    if not (postgres and (shutil.which("redis-server") or os.environ.get("TEST_REDIS_URL"))):
        needs["services"] = (
            "PostgreSQL in TEST_DATABASE_URL, and redis-server on PATH or a TEST_REDIS_URL"
        )
    if not chromium():
        needs["browser"] = "chromium on PATH"
    if not shutil.which("dovecot"):
        needs["imap"] = "dovecot on PATH"
    return needs


def in_ci():
    return os.environ.get("CI", "").lower() == "true"


@pytest.hookimpl(trylast=True)  # after -m and -k have had their say
def pytest_collection_modifyitems(config, items):
    config.stash[LEFT_OUT] = set()
    for marker in () if in_ci() else missing():
        if dropped := [item for item in items if item.get_closest_marker(marker)]:
            items[:] = [item for item in items if not item.get_closest_marker(marker)]
            config.hook.pytest_deselected(items=dropped)
            config.stash[LEFT_OUT].add(marker)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    for marker in {mark.name for mark in item.iter_markers()} & {"services", "browser", "imap"}:
        if needs := missing().get(marker):
            pytest.fail(f"CI must run the {marker} tests, which need {needs}.", pytrace=False)


def pytest_terminal_summary(terminalreporter, config):
    for marker, needs in missing().items():
        # Under xdist this process collects nothing, so it names all that is missing.
        if not in_ci() and marker in config.stash.get(LEFT_OUT, {marker}):
            line = f"Left out the tests marked '{marker}'. They need {needs}."
            terminalreporter.write_line(line, yellow=True)
