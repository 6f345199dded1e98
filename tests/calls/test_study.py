import io
import json
import subprocess
import sys
import threading
from datetime import date
from decimal import Decimal

import pytest

from accessaudit.study_command import main
from cases.calls.area_codes import (
    ABROAD,
    TOLL_FREE,
    AreaCodes,
    read_nanpa_report,
    shipped_area_codes,
)
from cases.calls.engine import open_engine
from cases.calls.options import CallFile, Options
from cases.calls.scratch import scratch
from cases.calls.study import run_study
from sheets import Column, SheetError, read_sheet


def minutes(*numbers):
    return [{"start": f"2025-03-13 10:{number:02}:00"} for number in numbers]


@pytest.mark.parametrize("batch", [1, 1000])
def test_repeated_calls_and_files_count_once(call_file, plain, monkeypatch, batch):
    monkeypatch.setattr("cases.calls.duplicates.BATCH", batch)
    monkeypatch.setattr("cases.calls.duplicates.SORTED", 3 * batch)
    first, second = call_file(plain(*minutes(1, 2, 2))), call_file(plain(*minutes(2, 3)))
    study = run_study([first, second, first])
    assert [(file.calls, file.duplicates) for file in study.files] == [(2, 1), (1, 1), (0, 3)]
    assert (study.total.calls, study.total.seconds["intrastate"]) == (3, 180)


def test_calls_that_differ_in_any_part_are_not_duplicates(study_of):
    changes = [
        {"start": "2025-03-13 10:05:01"},
        {"start": "2025-03-13 10:05:00.5"},
        {"direction": "terminating"},
        {"calling": "7065550109"},
        {"called": "4045550109"},
        {"seconds": "61"},
    ]
    assert study_of({}, *changes).calls == 7
    assert study_of({"call_id": "a"}, {"call_id": "b"}, {"call_id": "a"}).calls == 2


def test_the_first_of_two_duplicates_is_kept(study_of):
    assert [total.cic for total in study_of({"cic": "333"}, {"cic": "222"}).daily] == ["0333"]


def test_a_call_in_a_file_with_ids_and_one_without_counts_once(call_file, plain):
    files = [call_file(plain({})), call_file(plain({"call_id": "a"}, {"call_id": "b"}))]
    assert run_study(files).calls == 2


def test_calls_imported_earlier_are_left_out(call_file, plain):
    earlier = call_file(plain(*minutes(1, 1, 2), {"seconds": "-1"}))
    study = run_study([call_file(plain(*minutes(2, 3, 3)))], earlier=[earlier])
    assert (study.calls, study.duplicates, study.already_imported, study.rejected) == (1, 2, 1, 0)
    assert study.total.seconds["intrastate"] == 60


@pytest.mark.parametrize("later_calls", [0, 30])
def test_rejected_rows_keep_their_lines_and_stay_text(call_file, plain, later_calls):
    text = plain({}, {"start": "=1+1"}, {"seconds": "-5"}, *minutes(*range(later_calls)))
    text = text.replace("\n", "\n\n", 2)
    out = io.BytesIO()
    run_study([call_file(text, "=it's [a]*.csv")], rejected_to=out)
    columns = [Column(name, required=True) for name in ("file", "line", "reason", "content")]
    rows = read_sheet(out.getvalue(), "rejected.csv", columns).rows
    assert [(row["file"], row["line"]) for row in rows] == [("=it's [a]*.csv", n) for n in "56"]
    assert rows[0]["content"].startswith("=1+1,originating")
    assert b"\n'=it" in out.getvalue()
    assert b",\"'=1+1" in out.getvalue()


def test_a_row_with_too_many_values_is_rejected(call_file, plain):
    study = run_study([call_file(plain({}, {"seconds": "X"}).replace("X", "1,200"))])
    assert [(r.line, "more values" in r.reason) for r in study.rejections] == [(3, True)]


def test_users_text_is_not_sql(call_file, plain, tmp_path):
    text = "O'HARE'); --{}"
    (folder := tmp_path / "it's [x]=1").mkdir()
    file = call_file(plain({"cic": text}), end_office=text)
    [total] = run_study([file], Options(scratch=folder)).daily
    assert (total.cic, total.end_office) == (text, text)
    assert list(folder.iterdir()) == []


KILLED_STUDY = """
import os, pathlib, sys
from cases.calls.options import CallFile, Options
from cases.calls.study import run_study
file, parent = map(pathlib.Path, sys.argv[1:])
run_study([CallFile(file)], Options(scratch=parent), progress=lambda _: os._exit(9))
"""


def test_a_killed_study_is_cleared_away_by_the_next(call_file, plain, tmp_path):
    (parent := tmp_path / "scratch").mkdir()
    (unrelated := parent / "accessaudit-march").mkdir()
    file, options = call_file(plain({})), Options(scratch=parent)
    with scratch(options) as in_use:
        ended = subprocess.run([sys.executable, "-c", KILLED_STUDY, file.path, parent], check=False)
        assert (ended.returncode, len(list(parent.iterdir()))) == (9, 3)
        run_study([file], options)
        assert set(parent.iterdir()) == {in_use, unrelated}


def test_duckdb_fetches_no_extensions(tmp_path):
    with open_engine(tmp_path) as engine:
        settings = engine.run(
            "SELECT value FROM duckdb_settings() WHERE name LIKE 'auto%known_ext%'"
        )
    assert settings == [("false",), ("false",)]


def test_progress_rises_to_one_on_the_callers_thread(sample):
    seen = []
    run_study(
        [CallFile(sample)] * 2, progress=lambda done: seen.append((done, threading.get_ident()))
    )
    assert seen == sorted(seen)
    assert (seen[0][0], seen[-1][0]) == (0, 1)
    assert {thread for _, thread in seen} == {threading.get_ident()}


def test_the_result_is_plain_data(study_of):
    study = study_of({"seconds": "0.1"}, {"seconds": "0.2"}, {"start": "2025-04-01 00:00:00"})
    data = json.loads(json.dumps(study.as_json()))
    assert Decimal(str(data["daily"][0]["seconds"])) == Decimal("0.3")
    assert [month["calls"] for month in data["by"]["month"].values()] == [2, 1]
    assert data["measured_piu"] == 0


def test_the_shipped_area_codes():
    table = shipped_area_codes()
    assert table.us_codes == 375
    assert [table.places[code] for code in (706, 202, 787, 340, 671, 670, 684, 416, 876, 833)] == [
        *("GA", "DC", "PR", "VI", "GU", "MP", "AS", ABROAD, ABROAD, TOLL_FREE)
    ]


def report(last):
    lines = ["File Date,01/02/2026", "NPA_ID,USE,LOCATION,COUNTRY,IN_SERVICE,SERVICE,NOTES"]
    lines += [f"{code},G,GA,US,Y,," for code in range(400, last)]
    lines += ["800,N,,,Y,Toll-Free,", "822,N,,,N,Toll-Free,", "999,G,QUEBEC,CANADA,Y,,"]
    return "\r\n".join(lines).encode()


def test_a_newer_report_replaces_the_table(study_of):
    table = AreaCodes.from_json(
        json.loads(json.dumps(read_nanpa_report(report(750), "r").as_json()))
    )
    assert (table.as_of, table.us_codes, 822 in table.places) == (date(2026, 1, 2), 350, False)
    study = study_of({"called": "9995550100"}, options=Options(area_codes=table))
    assert study.daily[0].jurisdiction == "interstate"


def test_part_of_a_report_is_refused():
    with pytest.raises(SheetError, match="incomplete: it has 10 US"):
        read_nanpa_report(report(410), "r")


def test_the_command_prints_the_expected_json_without_django(sample):
    code = (
        "import sys; from accessaudit.study_command import main; "
        "sys.exit(main(sys.argv[1:]) or 'django' in sys.modules)"
    )
    command = [sys.executable, "-c", code, str(sample), "--json"]
    done = subprocess.run(command, capture_output=True, check=True, cwd=sample.parents[3])
    expected = json.loads(sample.with_suffix(".expected.json").read_text())
    printed = json.loads(done.stdout, parse_float=str)
    assert ({key: printed[key] for key in expected}, done.stderr) == (expected, b"")


def test_the_command_prices_the_gap_between_factors(call_file, plain, capsys):
    file = call_file(plain({"seconds": "45000"}, {"seconds": "15000", "called": "2125550100"}))
    rates = ["--interstate-rate", "0.01", "--intrastate-rate", "$0.05"]
    assert main([str(file.path), "--filed-piu", "80%", *rates]) == 0
    out = capsys.readouterr().out
    # 55 points of 1,000 minutes, at 4 cents more.
    for words in ("Measured PIU         25.00%", "Filed PIU            80.00%", "$22.00 more"):
        assert words in out


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["gone.csv"], "gone.csv: The file cannot be opened"),
        (["--time-zone", "Eastern"], "not a time zone"),
        (["--filed-piu", "140"], "not from 0 to 100"),
        (["--interstate-rate", "0.01"], "dollars need all"),
        (["--mapping", "{file}"], "is not JSON"),
        (["--rejected", "{file}"], "would overwrite"),
        ([], "Every row was rejected"),
    ],
)
def test_the_command_exits_2_on_bad_input(call_file, plain, capsys, flags, words):
    path = str(call_file(plain({"seconds": "-1"})).path)
    assert main([path, *(flag.format(file=path) for flag in flags)]) == 2
    assert words in capsys.readouterr().err
