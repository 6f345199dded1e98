import threading
from datetime import UTC, datetime

import pytest
import time_machine
from django.db import connections
from django.utils import timezone
from playwright.sync_api import expect, sync_playwright

from cases.background import job_runner, sweep
from tests.browser.visitor import PATIENCE, Visitor
from tests.optional import chromium
from tests.world import World

OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


def midday(day):
    return datetime.fromisoformat(day).replace(hour=17, tzinfo=UTC)


class Site:
    """The live server, with a clock and a worker that the test drives."""

    def __init__(self, server, clock, patch):
        self.url, self._clock = server.url, clock
        # In-memory SQLite cannot serve two threads at once, so requests and the test take turns.
        self.turn = threading.Lock()
        application = server.thread.httpd.get_app()

        def in_turn(environ, start_response):
            with self.turn:
                response = application(environ, start_response)
                try:
                    return list(response)
                finally:
                    response.close()

        patch.setattr(server.thread.httpd, "application", in_turn)

    def set_day(self, day):
        self._clock.move_to(midday(day))

    def run_jobs(self):
        with self.turn:
            while job_runner.run_next():
                pass

    def sweep(self):
        with self.turn:
            sweep.sweep_all(timezone.now())
        self.run_jobs()


@pytest.fixture
def site(live_server, transactional_db, monkeypatch, settings):
    settings.SITE_URL = live_server.url
    with time_machine.travel(midday("2025-06-20")) as clock:
        site = Site(live_server, clock, monkeypatch)
        yield site
        with site.turn:  # let the last request end before the tables are emptied
            pass


@pytest.fixture
def world(site):
    return World()


@pytest.fixture
def visitor(site, monkeypatch):
    """One browser for each test, since Playwright's event loop must not outlive these tests."""
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium(), args=[*OFFLINE, "--disable-gpu"]
        )
        visitor = Visitor(browser.new_page(base_url=site.url))
        yield visitor
        browser.close()
        connections.close_all()  # Django opens separate ones under an event loop
    assert not visitor.errors
