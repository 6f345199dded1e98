from datetime import timedelta
from decimal import Decimal

import pytest

from cases.imports import study_job
from cases.models import Account, HistoryEntry, Usage
from cases.models.imports import Contradiction
from cases.record import access
from cases.reports import contradicted_factors
from cases.workflows.casework import evidence
from cases.workflows.factors import contradictions, data_requests, filings
from cases.workflows.imports import studies
from cases.workflows.step import bring_up_together, step
from tariffs.errors import Refusal
from tariffs.terms import FactorKey
from tests.imports.desk import HEADER, NEW_YORK, TOLL_FREE, call, done, run_jobs, upload
from tests.world import PIU, P

pytestmark = pytest.mark.usefixtures("in_june_2025")
QUARTER_INTERSTATE = (call(1, NEW_YORK, 2500), call(2, minutes=7500))


def charge(desk, piu):
    """What the rater bills for 10,000 minutes, on an account with no imports."""
    account = desk.account("", piu)
    desk.world.usage(account, "2025-03", day="2025-04-01", unknown=10_000)
    return desk.world.ledger(account, "2025-04-02").rate(P("2025-03")).total


def test_a_study_prices_the_measured_piu_against_the_filed_one(desk):
    account = desk.account(piu=80)
    study = desk.study(HEADER, *QUARTER_INTERSTATE)
    [finding] = study.findings.all()
    assert (study.account, study.measured_piu(PIU)) == (account, 25)
    assert (finding.key, finding.filed, finding.measured, finding.rerating) == (PIU, 80, 25, None)
    assert not Usage.objects.exists()
    assert finding.dollars == charge(desk, 25) - charge(desk, 80) != 0


def test_breakdowns_and_what_is_wrong_with_the_calls(desk):
    rows = (call(1, NEW_YORK, 3), call(2, TOLL_FREE, 5), call(3, calling=""), call(4, "2115550100"))
    result = desk.study(HEADER, *rows, call(5, "6995550100")).result
    by_class = {line["name"]: line["total"] for line in result["by"]["traffic_class"]}
    assert by_class == {"8yy": "5.00", "non_8yy": "6.00"}
    assert (result["total"]["unknown"], result["no_calling_percent"]) == ("8.00", "20.00")
    assert ["699", 1] in result["unlisted_area_codes"]


def test_an_accounts_study_leaves_out_other_carriers(desk):
    mine, other = desk.account(piu=80), desk.account("0222", 10)
    whole = desk.study(HEADER, *QUARTER_INTERSTATE, call(3, NEW_YORK, 9000, "0222"))
    assert whole.account is None
    assert {f.account: f.measured for f in whole.findings.all()} == {mine: 25, other: 100}
    study = done(studies.narrow(desk.actor, whole, mine))
    assert (study.result["total"]["calls"], study.result["unplaced"]) == (2, 1)
    assert study.measured_piu(PIU) == 25
    stranger = desk.study(HEADER, call(1, cic="0555"), account=mine)
    assert "The calls' CICs are 0555" in stranger.problem


def test_a_study_of_an_import_follows_where_it_put_the_calls(desk):
    account, other = desk.account("", 80), desk.account("", 80)
    batch = desk.load("calls", HEADER, *QUARTER_INTERSTATE, account=account.pk)
    assert desk.study(imports=[batch]).findings.get().account == account
    second = desk.load("calls", HEADER, call(9), account=other.pk)
    assert "on different accounts" in desk.study(imports=[batch, second], account=other).problem


def test_no_price_is_guessed_for_an_end_office_with_no_miles(desk):
    desk.account(piu=80)
    finding = desk.study(HEADER, call(1, office="NEWOFFICE")).findings.get()
    assert finding.dollars is None
    assert "at NEWOFFICE needs the number of miles" in finding.missing


def test_a_study_of_a_cases_upload_is_attached_once_with_its_hash(desk):
    account = desk.account(piu=80)
    case = data_requests.request_data(desk.actor, account, PIU).case
    kept = evidence.attach(desk.actor, case, upload(HEADER, *QUARTER_INTERSTATE))
    study = desk.study(uploads=[kept], case=case)
    study_job.run(study.job)
    entry = HistoryEntry.objects.get(case=case, action="study_attached")
    assert "25% interstate" in entry.summary
    assert (entry.internal, entry.after["files"]) == (True, [f"file.csv (SHA-256 {kept.sha256})"])
    with pytest.raises(Refusal, match="already evidence"):
        studies.attach(desk.actor, study, case)
    elsewhere = desk.study(HEADER, call(1, cic="0222"), account=desk.account("0222"))
    with pytest.raises(Refusal, match=f"not a study of {account}"):
        studies.attach(desk.actor, elsewhere, case)


def test_flags_start_at_the_threshold_and_rank_by_dollars(desk):
    filed = {"0001": 30, "0002": 29, "0003": 0, "0004": 90}
    accounts = {cic: desk.account(cic, piu) for cic, piu in filed.items()}
    rows = [
        call(day, called, length, cic)
        for day, cic in enumerate(filed, 1)
        for called, length in ((NEW_YORK, 2500), ("4045550102", 7500))
    ]
    batch = desk.load("calls", HEADER, *rows)
    flags = list(contradicted_factors.ranked(Contradiction.objects.all()))
    assert [flag.account for flag in flags] == [accounts[cic] for cic in ("0004", "0003", "0001")]
    assert flags[0].dollars == charge(desk, 25) - charge(desk, 90)
    assert flags[0].rerating == 0  # call detail placed every minute
    desk.withdraw(batch)
    assert not Contradiction.objects.exists()


def test_a_sample_of_calls_prices_the_minutes_that_were_billed(desk):
    account = desk.account(piu=80)
    desk.world.usage(account, "2025-03", day="2025-04-01", unknown=10_000)
    desk.load("calls", HEADER, call(1, NEW_YORK, 1), call(2, minutes=3))
    flag = account.contradictions.get()
    assert (flag.minutes, flag.span) == (10_000, "March 2025")
    assert flag.dollars == flag.rerating == charge(desk, 25) - charge(desk, 80)


def test_a_class_with_its_own_factor_is_not_priced_under_the_general_one(desk):
    account = desk.account(piu=80)
    toll_free = FactorKey("piu", "originating", "8yy")
    filings.file_factor(desk.world.actor("2025-01-11"), account, toll_free, 50)
    desk.load("calls", HEADER, *QUARTER_INTERSTATE, call(3, TOLL_FREE, 5000))
    assert account.contradictions.get().minutes == Decimal(10_000)


def test_a_flag_goes_when_its_account_is_rerated_with_others(desk):
    account = desk.account(piu=80)
    desk.load("calls", HEADER, *QUARTER_INTERSTATE)
    with step(desk.actor, account, access.WORKERS, rerate_later=True) as held:
        filings.strike_out(held, account.filings.get(), "Another carrier's.")
    assert account.contradictions.exists()
    later = desk.actor.now + timedelta(seconds=1)
    assert bring_up_together(later, Account.objects.all()) == [account]
    assert not account.contradictions.exists()


def test_a_flag_goes_with_its_filing_and_checking_again_raises_the_next(desk):
    account = desk.account(piu=80)
    desk.load("calls", HEADER, *QUARTER_INTERSTATE)
    wrong = account.filings.get()
    filings.void_filing(desk.actor, wrong, "Another carrier's.")
    assert not account.contradictions.exists()
    filings.file_factor(desk.actor, account, wrong.key, 90, basis=wrong.basis, on=wrong.received_on)
    job = contradictions.check_company(desk.actor, desk.world.company)
    assert contradictions.check_company(desk.actor, desk.world.company) == job
    assert not account.contradictions.exists()
    run_jobs()
    assert account.contradictions.get().filed == 90
