"""The workers visit many accounts at once, with the result that a step on each would give."""

from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from cases.background import job_runner, sweep
from cases.models import Account, Deadline, Job
from cases.models.jobs import SweepFailure
from cases.record import access, jobs
from cases.record.access import Actor
from cases.workflows.billing import invoices, rerating, usage
from cases.workflows.company import tariffs
from cases.workflows.factors import filings
from cases.workflows.step import accounts_due, bring_up_together, step
from tariffs.editing import edited
from tariffs.pack import shipped_ids
from tests.world import PIU, PVU, D, P

DAY = "2025-04-02"


@pytest.fixture
def waiting(world, time_machine):
    """An account that billing charged at a PVU of 50, though none is on file."""
    time_machine.move_to(world.moment(DAY))

    def make(minutes=1000):
        account = world.account()
        world.usage(account, "2025-01..2025-03", intrastate=minutes)
        with step(world.actor(DAY), account, access.WORKERS, rerate_later=True) as change:
            for period in P("2025-01").through(P("2025-03")):
                usage.add_billed(change, period, {PVU: Decimal(50)})
        return account

    return make


def run_share(world, *accounts):
    ids = [account.pk for account in accounts]
    job_runner.run(
        jobs.enqueue(
            Actor(None), world.company, "Share", Job.Handler.RERATE_ACCOUNTS, accounts=ids
        ).pk
    )


def together_now():
    now = Actor(None).now
    return bring_up_together(now, accounts_due(now))


def drafts(account):
    return list(account.adjustments.values_list("period", "amount", "trace", "prepared_by"))


def test_together_and_alone_give_the_same_drafts(world, waiting):
    alone, together, other = waiting(), waiting(), waiting(minutes=3000)
    world.sweep(alone, DAY)
    assert together_now() == [
        together,
        other,
    ]
    assert len(drafts(alone)) == 3
    assert drafts(together) == drafts(alone) != drafts(other)
    assert not accounts_due(world.moment(DAY)).exists()


def test_reading_costs_the_same_however_many_accounts(world, waiting):
    def usage_reads():
        with CaptureQueriesContext(connection) as queries:
            together_now()
        reads = [q["sql"] for q in queries if q["sql"].startswith("SELECT")]
        return sum("cases_historyentry" not in sql for sql in reads)  # each has its own chain

    waiting()
    few = usage_reads()
    waiting(), waiting(), waiting()
    assert usage_reads() == few


def test_a_quarter_opens_alike_together_and_alone(world, time_machine):
    def story(pack):
        account = world.account(pack)
        world.usage(account, "2025-01..2025-06", unknown=9000, intrastate=1000)
        filings.file_factor(world.actor("2025-01-10"), account, PIU, 60)
        for day in ("2025-02-01", "2025-05-20"):
            due = D(day) + timedelta(30)
            invoices.record_invoice(world.actor(day), account, day, Decimal(900), due=due)
        return account

    def state(account):
        account.refresh_from_db()
        return {
            "next": (account.next_check_on, account.rerate_due),
            "clocks": list(account.deadlines.values_list("kind", "direction", "due", "status")),
            "drafts": list(account.adjustments.values_list("kind", "state", "amount")),
            "tasks": list(account.tasks.values_list("title", "state")),
            "letters": list(account.notices.values_list("kind", "state")),
            "history": list(account.history.values_list("action", flat=True)),
        }

    alone, together = ([story(pack) for pack in shipped_ids()] for _ in range(2))
    time_machine.move_to(now := world.moment("2025-11-03"))
    for account in alone:
        world.sweep(account, now)
    assert bring_up_together(now, accounts_due(now)) == together
    assert list(map(state, together)) == list(map(state, alone))
    for account in together:
        assert account.next_check_on > now.date()
        assert account.adjustments.filter(kind="late_charge", state="draft").count() == 2
    assert Deadline.objects.filter(account__in=together, quarter="2025-10").exists()


def test_one_accounts_fast_clock_does_not_pass_the_others_deadlines(world, waiting):
    ahead, other = waiting(), waiting()
    Account.objects.filter(pk=ahead.pk).update(changed_at=world.moment("2025-08-01"))
    assert together_now() == [other]
    other.refresh_from_db()
    assert other.next_check_on == D("2025-07-01")


def test_one_broken_account_does_not_hold_up_its_share(world, waiting, monkeypatch, caplog):
    first, broken, last = waiting(), waiting(), waiting()
    sound = rerating._rerate_period

    def fail_on_one(balance):
        if balance.ledger.account == broken:
            raise ValueError("No sense.")
        return sound(balance)

    monkeypatch.setattr(rerating, "_rerate_period", fail_on_one)
    run_share(world, first, broken, last)
    assert [len(drafts(account)) for account in (first, broken, last)] == [3, 0, 3]
    assert SweepFailure.objects.get().account == broken
    assert "Visiting 3 accounts together failed" in caplog.text


@pytest.mark.parametrize("effective", [None, "2025-04-09"])
def test_revised_rules_start_their_clocks(world, waiting, time_machine, effective):
    account = waiting()
    tariff = account.tariff
    pack = edited(tariff.latest.pack, {("factors", "pvu", "reports", "required"): True})
    tariffs.revise_tariff(
        world.actor(DAY, "administrator"), tariff, pack, effective and D(effective)
    )
    run_share(world, account)
    report = account.deadlines.filter(factor_kind="pvu", quarter="2025-04")
    if effective:
        assert not report.exists()
        assert sweep.sweep_accounts(world.moment(effective)) == []
    assert report.get().due == D("2025-04-16")


def test_a_runs_drafts_are_one_entry_in_the_history(world, waiting, sign_in):
    world.sweep(account := waiting(), DAY)
    first = list(account.adjustments.all())
    entry = account.history.get(action="adjustment_drafted")
    total = sum(draft.amount for draft in first)
    assert (
        entry.summary
        == f"Re-rating drafted for 3 periods from January 2025 to March 2025: ${total}."
    )
    assert entry.after == {draft.number: str(draft.amount) for draft in first}
    world.usage(account, "2025-01..2025-02", DAY, intrastate=2000)
    withdrawn = account.history.get(action="adjustment_superseded")
    assert withdrawn.before == {draft.number: str(draft.amount) for draft in first[:2]}
    client = sign_in("analyst")
    for draft, entries in ((first[0], [withdrawn, entry]), (first[2], [entry])):
        shown = client.get(reverse("staff:adjustment", args=[draft.pk])).context["timeline"]
        assert [event.entry for event in shown] == entries
