import csv
import gzip
import io
import json
import zipfile
from datetime import date, datetime
from decimal import Decimal

import pytest

from cases.calls import sources
from cases.calls.options import CallFile, ColumnMapping, EmiLayout, Options
from cases.calls.study import preview, run_study
from sheets import SheetError, write_xlsx

ASTERISK = (
    '"","7065550101","2125550102","from-internal","""Doe, Jo"" <7065550101>","SIP/a-01","SIP/b-02",'
    '"Dial","SIP/b/2125550102,60","2025-03-13 10:05:00","2025-03-13 10:05:10",'
    '"2025-03-13 10:06:10",70,60,"ANSWERED","DOCUMENTATION"'
)
FREESWITCH = (
    '"Jo "JD" Doe, Jr","7065550101","2125550102","default","2025-03-13 10:05:00",'
    '"2025-03-13 10:05:10","2025-03-13 10:06:10","70","60","NORMAL_CLEARING",'
    '"a1","","","PCMU","PCMU"'
)
UNKNOWN = (
    "Fictional switch\nWhen;Way;Alpha;Beta;Units\n01/04/2025 02:00;A;7065550101;4045550102;25\n"
)


def emi(duration="0003255", kind="110101", calling="7065550101", way="1"):
    head = f"{kind}25031310{calling}000002125550102{way}00000028800000100500{duration}"
    return head.ljust(156, "0") + "4045550000".ljust(54, "0")


def zipped(text):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("calls.csv", text)
    return out.getvalue()


def as_workbook(text):
    header, *rows = csv.reader(text.splitlines())
    typed = [
        [datetime.fromisoformat(row[0]), *(int(c) if c.isdigit() else c for c in row[1:])]
        for row in rows
    ]
    return write_xlsx(header, typed)


def with_names(name):
    def add(text):
        header, *rows = text.encode().splitlines()
        named = [row.replace(b",", b"," + name + b",", 1) for row in rows[:3]]
        others = [row.replace(b",", b",Jo,", 1) for row in rows[3:]]
        return b"\n".join([header.replace(b",", b",caller name,", 1), *named, *others])

    return add


SAME = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "semicolons": lambda text: text.replace(",", ";"),
    "sep line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "cr": lambda text: text.replace("\n", "\r"),
    "mixed line ends": lambda text: text.replace("\n", "\r\n", 3),
    "titles": lambda text: "Call report\n\nFrom,March,To,April\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n\n,,,,,,\n"),
    "totals": lambda text: text + "Total,,,,7190,,\n(12 rows)\n",
    "totals with no label": lambda text: text + ",,,,7190,,\n",
    "padded values": lambda text: text.replace("ing,7", "ing\0, 7"),
    "header again": lambda text: text + text.splitlines()[0],
    "trailing separator": lambda text: text.replace("S0\n", "S0,\n"),
    "aliases": lambda text: (
        "Call Date,DIR,ANI,To,Duration,Carrier Code,CLLI\n" + text.split("\n", 1)[1]
    ),
    "date and time apart": lambda text: text.replace("start", "Date,Time").replace(" ", ","),
    "stray byte": with_names(b"Pe\xf1a"),
    "quoted comma": with_names(b'"Doe, Jo"'),
    "bare comma": with_names(b"Doe, Jo"),
    "stray quote": with_names(b'"Jo'),
    "name on two lines": with_names(b'"Jo\nDoe"'),
    "gz": lambda text: gzip.compress(text.encode()),
    "zip": zipped,
    "xlsx": as_workbook,
}


@pytest.mark.parametrize("name", SAME)
def test_gives_the_clean_files_result(call_file, sample, name):
    study = run_study([call_file(SAME[name](sample.read_text()))])
    expected = json.loads(sample.with_suffix(".expected.json").read_text())
    assert {key: study.as_json()[key] for key in expected} == expected
    assert {(total.cic, total.end_office) for total in study.daily} == {("0288", "BLRGGAXADS0")}
    assert [total.day.day for total in study.daily] == list(range(13, 25))


@pytest.mark.parametrize("size", [7, 50, 333])
def test_mending_does_not_depend_on_where_chunks_end(call_file, sample, monkeypatch, size):
    file = call_file(b"Title\n\n" + with_names(b'"Jo\nDoe"')(sample.read_text()) + b"\nbad,row")
    chunks = sources.Source.chunks
    monkeypatch.setattr(sources.Source, "chunks", lambda self, asked=size: chunks(self, asked))
    study = run_study([file])
    assert (study.calls, [rejection.line for rejection in study.rejections]) == (12, [19])


@pytest.mark.parametrize(
    ("layout", "text"),
    [
        ("asterisk", ASTERISK),
        ("asterisk", ASTERISK + ',"1741860300.1",""\n'),
        ("freeswitch", FREESWITCH + "\n"),
    ],
)
def test_master_csv_bills_billsec(call_file, layout, text):
    file = call_file(text, direction="terminating", cic="288", end_office="blrggaxads0")
    assert preview(file).layout == layout
    assert run_study([file]).daily == [
        (date(2025, 3, 13), "0288", "BLRGGAXADS0", "terminating", "non_8yy", "interstate", 60, 1)
    ]


def test_asterisk_ids_tell_calls_apart(call_file):
    text = "".join(f'{ASTERISK},"1741860300.{n}"\n' for n in (1, 2, 2))
    study = run_study([call_file(text, direction="originating")])
    assert (study.calls, study.duplicates) == (2, 1)


def test_a_file_with_no_direction(call_file):
    with pytest.raises(SheetError, match="no direction column"):
        run_study([call_file(ASTERISK)])
    study = run_study([call_file(ASTERISK)], Options(require_direction=False))
    assert study.daily[0].direction == "unknown"
    assert "no direction column" in study.warnings[0]


@pytest.mark.parametrize("line_end", ["", "\n", "\r\n"])
def test_emi(call_file, line_end):
    records = [
        "202201".ljust(210),
        emi(),
        emi(way="2", calling="0000000000"),
        emi(duration="0003755"),
        emi(kind="010101"),
        "202202".ljust(210),
    ]
    data = line_end.join(records).encode().replace(b"202201    ", b"202201\xf1,\xc3\xb1")
    study = run_study([call_file(data)])
    assert [total[1:] for total in study.daily] == [
        ("0288", "", "originating", "non_8yy", "interstate", Decimal("205.5"), 1),
        ("0288", "", "terminating", "non_8yy", "unknown", Decimal("205.5"), 1),
    ]
    assert [(r.line, r.reason) for r in study.rejections] == [
        (4, 'The duration "0003755" cannot be read.'),
        (5, 'Record type "010101" is not an access record (11).'),
    ]


@pytest.mark.parametrize(
    ("between", "line"), [("\n", 3), ("\r\n", 3), ("\n\n", 5), ("\t\n", 3), ("\r", 3)]
)
def test_emi_is_read_alike_as_it_stands_and_mended(call_file, between, line):
    records = [emi("0012595"), emi("   3255"), emi("0003605"), emi("1e00001"), emi("-000015")]
    study = run_study([call_file(between.join(records))])
    assert [total[-2:] for total in study.daily] == [(Decimal("779.5") + Decimal("205.5"), 2)]
    assert (study.rejected, study.rejections[0].line) == (3, line)


def test_the_emi_layout_is_data(call_file):
    data = EmiLayout().as_json() | {
        "duration_format": "MMMMMMT",
        "terminating": "7",
        "use_lrn": True,
    }
    data["positions"]["cic"] = [47, 48]
    options = Options(emi=EmiLayout.from_json(json.loads(json.dumps(data))))
    [total] = run_study([call_file(emi("0000035", calling="0" * 10, way="7"))], options).daily
    assert total[1:] == ("0028", "", "terminating", "non_8yy", "interstate", 210, 1)


def test_an_unknown_layout_is_previewed_and_then_mapped(call_file):
    seen = preview(call_file(UNKNOWN))
    assert seen.needs_mapping
    assert seen.columns == ["When", "Way", "Alpha", "Beta", "Units"]
    assert seen.rows == [["01/04/2025 02:00", "A", "7065550101", "4045550102", "25"]]
    with pytest.raises(SheetError, match=r'"When", "Way".*mapping'):
        run_study([call_file(UNKNOWN)])
    mapping = ColumnMapping(
        {"start": "when", "direction": "Way", "calling": "Alpha", "called": 4, "duration": "Units"},
        duration_unit="tenths",
        time_zone="UTC",
        day_first=True,
        directions={"A": "terminating"},
    )
    saved = ColumnMapping.from_json(json.loads(json.dumps(mapping.as_json())))
    assert run_study([call_file(UNKNOWN, mapping=saved)]).daily == [
        (date(2025, 3, 31), "", "", "terminating", "non_8yy", "intrastate", Decimal("2.5"), 1)
    ]


def test_a_file_with_no_header_is_mapped_by_position(call_file):
    text = "60,7065550101,4045550102,2025-07-01 22:30:00\n"
    assert preview(call_file(text)).columns == [f"Column {n}" for n in (1, 2, 3, 4)]
    columns = {"duration": 1, "calling": 2, "called": 3, "start": 4}
    mapping = ColumnMapping(columns, time_zone="America/Los_Angeles")
    [total] = run_study([call_file(text, mapping=mapping, direction="originating")]).daily
    assert (total.day, total.seconds) == (date(2025, 7, 2), 60)


@pytest.mark.parametrize(
    ("kind", "data", "words"),
    [
        (ColumnMapping, {"columns": {"start": 1}}, "calling and called and duration"),
        (ColumnMapping, {"columns": {"colour": 1}}, "not a field"),
        (ColumnMapping, {"colums": {}}, "expected form"),
        (ColumnMapping, [], "expected form"),
        (EmiLayout, {"duration_format": "MMSS"}, "each digit"),
        (EmiLayout, {"record_length": 80}, "1 to 80"),
    ],
)
def test_bad_settings_are_refused(kind, data, words):
    with pytest.raises(SheetError, match=words):
        kind.from_json(data)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"%PDF-1.7", "a PDF"),
        (bytes(range(256)) * 20, "not a table"),
        (gzip.compress(b"start,calling\n" * 99)[:-9], "cut short"),
        (b"x" * 300_000, "Line 1: A line is over the limit of 64 KB"),
        (f"{ASTERISK}\n".encode() * 2000 + b"x" * 300_000, "Line 2001: A line is over"),
    ],
    ids=["empty", "pdf", "binary", "cut gz", "long line", "late long line"],
)
def test_unreadable_files_are_refused_by_name(call_file, content, words):
    with pytest.raises(SheetError, match=f"^upload.dat: .*{words}"):
        run_study([call_file(content, "upload.dat", direction="originating")])


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(SheetError, match="cannot be opened"):
        preview(CallFile(tmp_path / "gone.csv"))
