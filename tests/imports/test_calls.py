import csv
import io
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from cases.calls.options import ColumnMapping
from cases.imports import import_jobs
from cases.models import EndOffice, Upload, Usage
from cases.workflows.billing import usage
from cases.workflows.imports import batches, call_settings
from cases.workflows.imports.call_settings import Reading
from tariffs.errors import Refusal
from tests.imports.desk import HEADER, NEW_YORK, TOLL_FREE, call, done, minutes, upload

pytestmark = pytest.mark.usefixtures("in_june_2025")


def test_a_preview_stores_nothing_and_the_import_goes_by_cic(desk):
    first, second = desk.account("0288"), desk.account("0222 0555")
    batch = desk.preview(
        "calls", HEADER, call(1, minutes=3), call(2, NEW_YORK, 5, "288"), call(3, cic="0555")
    )
    assert (batch.state, batch.result["taken"], Usage.objects.count()) == ("preview", 3, 0)
    batch = desk.confirm(batch)
    assert minutes(first) == {"intrastate": 3, "interstate": 5}
    assert minutes(second) == {"intrastate": 1}
    assert {row.source for row in Usage.objects.all()} == {batch.original}
    assert batch.original.file.read().startswith(HEADER.encode())


def test_only_originating_toll_free_calls_are_queries(desk):
    account = desk.account()
    inbound = call(3, TOLL_FREE).replace("originating", "terminating")
    desk.load("calls", HEADER, call(1, TOLL_FREE), call(1, TOLL_FREE, 0), call(2), inbound)
    queried = account.usage.filter(queries__gt=0)
    assert list(queried.values_list("direction", "traffic_class", "queries")) == [
        ("originating", "8yy", 2)
    ]


def test_rejected_rows_are_kept_with_line_and_reason(desk):
    desk.account()
    batch = desk.preview("calls", HEADER, call(1), call(2, minutes=-1), call(3))
    [row] = csv.DictReader(io.StringIO(batch.rejected_rows.read().decode("utf-8-sig")))
    assert (batch.result["taken"], row["line"]) == (2, "3")
    assert "-60" in row["reason"]


def test_calls_with_no_account_wait_and_come_in_once_it_exists(desk):
    known = desk.account()
    batch = desk.load("calls", HEADER, call(1), call(2, minutes=7, cic="0999"))
    [held] = batch.groups.filter(account=None)
    assert (held.cic, held.minutes, held.held_because) == (
        "0999",
        7,
        "No open account has this CIC.",
    )
    batches.bring_in(desk.actor, batch)
    assert "No more calls" in done(batch).problem
    late = desk.account("0999")
    batches.bring_in(desk.actor, batch)
    batch = done(batch)
    import_jobs.bring_in_job(batch.job)
    assert (minutes(known), minutes(late)) == ({"intrastate": 1}, {"intrastate": 7})
    assert done(batch).problem == ""
    desk.withdraw(batch)
    assert not Usage.objects.live().exists()


def test_a_shared_cic_is_narrowed_by_direction_and_state_or_else_asked_about(desk):
    virginia, georgia, twin = (desk.account(state=state) for state in ("VA", "GA", "GA"))
    desk.account(state="VA", only_direction="terminating")
    batch = desk.load("calls", HEADER, call(1), call(2, minutes=2, office="EXMPGAXA"))
    [held] = batch.groups.filter(account=None)
    assert held.held_because == f"2 accounts have this CIC: {georgia}, {twin}."
    batches.bring_in(desk.actor, batch, [held.pk], twin)
    done(batch)
    assert [minutes(a) for a in (virginia, georgia, twin)] == [
        {"intrastate": 1},
        {},
        {"intrastate": 2},
    ]


def test_one_account_for_the_whole_file(desk):
    account = desk.account("0222")
    batch = desk.load("calls", HEADER, call(1), call(2, cic=""), account=account.pk)
    assert minutes(account) == {"intrastate": 2}
    assert "does not list CIC 0288" in batch.result["warnings"][0]


def test_a_new_end_office_is_created_and_a_missing_one_is_asked_for(desk):
    account = desk.account()
    EndOffice.objects.create(company=desk.world.company, clli="SCNDVAXA")
    batch = desk.preview("calls", HEADER, call(1, office="newoffice"), call(2, office=""))
    assert batch.result["offices"] == ["NEWOFFICE"]
    assert EndOffice.objects.count() == 2
    batch = desk.confirm(batch)
    assert batch.groups.get(account=None).held_because == "No end office is named."
    batches.bring_in(desk.actor, batch, end_office="scndvaxa")
    done(batch)
    assert {row.end_office.clli for row in account.usage.all()} == {"NEWOFFICE", "SCNDVAXA"}


def test_the_same_file_counts_once_however_it_is_read(desk):
    account, lines = desk.account(), ("start,calling,called,seconds", "2025-03-01 10:00,,,60")
    first = desk.load("calls", *lines, direction="originating", account=account.pk)
    again = desk.preview("calls", *lines, direction="terminating", account=account.pk)
    assert again.state == "unread"
    assert f"already in {first}" in again.problem
    desk.withdraw(first)
    batches.read_again(desk.actor, again)
    desk.confirm(done(again))
    assert [row.direction for row in account.usage.live()] == ["terminating"]


def test_an_imported_file_counts_once_among_new_ones(desk):
    account, header = desk.account(), "start,calling,called,seconds"
    old, new = "2025-03-01 10:00,,,60", "2025-03-02 10:00,,,600"
    first = desk.load("calls", header, old, direction="originating", account=account.pk)
    files = [upload(header, new, name="new.csv"), upload(header, old, name="old.csv")]
    how = Reading("terminating", account=account.pk)
    both = done(batches.start(desk.actor, desk.world.company, "calls", files, how))
    assert both.problem.startswith(f"old.csv is already in {first}")
    batches.read_again(desk.actor, both, Reading("originating", account=account.pk))
    desk.confirm(done(both))
    assert minutes(account) == {"unknown": 11}


def test_overlapping_files_count_each_call_once_and_withdraw_in_order(desk):
    account = desk.account()
    first = desk.load("calls", HEADER, call(1), call(2, minutes=10))
    second = desk.load("calls", HEADER, call(2, minutes=10), call(3, minutes=100))
    assert (second.result["known"], minutes(account)) == (1, {"intrastate": 111})
    with pytest.raises(Refusal, match=f"{second} .* Withdraw it first"):
        desk.withdraw(first)
    desk.withdraw(second)
    assert minutes(account) == {"intrastate": 11}
    assert desk.withdraw(first).state == "withdrawn"
    assert (minutes(account), account.usage.count(), Upload.objects.count()) == ({}, 3, 2)


def test_two_previews_of_overlapping_files_cannot_both_store_the_shared_call(desk):
    account = desk.account()
    first = desk.preview("calls", HEADER, call(1), call(2, minutes=10))
    second = desk.preview("calls", HEADER, call(2, minutes=10), call(3, minutes=100))
    desk.confirm(first)
    second = desk.confirm(second)
    assert (second.state, second.problem, second.result["taken"]) == (
        "preview",
        batches.CHANGED,
        1,
    )
    desk.confirm(second)
    assert minutes(account) == {"intrastate": 111}


def test_a_second_click_and_a_second_run_store_nothing_more(desk):
    account = desk.account()
    batch = desk.preview("calls", HEADER, call(1))
    reading_job = batch.job
    batches.confirm(desk.actor, batch)
    with pytest.raises(Refusal, match="being worked on"):
        batches.confirm(desk.actor, batch)
    batch = done(batch)
    import_jobs.store_job(batch.job)
    import_jobs.read_job(reading_job)
    with pytest.raises(Refusal, match="has been imported"):
        batches.confirm(desk.actor, batch)
    assert (minutes(account), done(batch).state) == ({"intrastate": 1}, "imported")


def test_a_crash_part_way_stores_nothing_and_the_next_run_stores_all(desk, monkeypatch):
    accounts = desk.account("0288"), desk.account("0222")
    batch = desk.preview("calls", HEADER, call(1, office="NEW"), call(2, cic="0222"))
    batches.confirm(desk.actor, batch)
    batch.refresh_from_db()
    add_usage = usage.add_usage

    def crash_on_the_second(change, *arguments):
        if change.account == accounts[1]:
            raise MemoryError
        add_usage(change, *arguments)

    with monkeypatch.context() as patch, pytest.raises(MemoryError):
        patch.setattr(usage, "add_usage", crash_on_the_second)
        import_jobs.store_job(batch.job)
    assert (Usage.objects.count(), EndOffice.objects.count()) == (0, 1)
    assert done(batch).state == "imported"
    assert [minutes(account) for account in accounts] == [{"intrastate": 1}] * 2


def test_a_saved_mapping_reads_the_next_file_in_its_zone_and_unit(desk):
    account = desk.account()
    lines = ("Seized,A Party,B Party,Held", "2025-04-01 02:00:00,7065550101,2125550104,2.5")
    batch = desk.preview("calls", *lines, direction="originating", account=account.pk)
    assert (batch.status, batch.result) == ("Needs a mapping", {})
    columns = {"start": "Seized", "calling": "A Party", "called": "B Party", "duration": "Held"}
    mapping = ColumnMapping(columns, "minutes", "UTC")
    call_settings.save_mapping(
        desk.actor, desk.world.company, "Switch", mapping, batch.sample["columns"]
    )
    desk.load("calls", *lines, direction="originating", account=account.pk)
    [row] = account.usage.all()
    assert (str(row.day), row.seconds) == ("2025-03-31", Decimal(150))


def test_several_files_make_one_import(desk):
    account = desk.account()
    files = [upload(HEADER, call(1), call(2), name="a.csv"), upload(HEADER, call(2), call(3))]
    batch = desk.confirm(done(batches.start(desk.actor, desk.world.company, "calls", files)))
    assert (batch.title, batch.result["duplicates"]) == ("a.csv and 1 more", 1)
    assert minutes(account) == {"intrastate": 3}


def test_refusals_before_a_file_is_kept(desk):
    company, file = desk.world.company, upload(HEADER, call(1))
    with pytest.raises(PermissionDenied):
        batches.start(desk.world.actor(role="read_only"), company, "calls", [file])
    with pytest.raises(Refusal, match="no such account"):
        batches.start(desk.actor, company, "calls", [file], Reading(account=999))
    file.size = 51 * 2**20
    with pytest.raises(Refusal, match="over the limit of 50 MB"):
        batches.start(desk.actor, company, "invoices", [file])
    assert not Upload.objects.exists()
