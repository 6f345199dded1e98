import io
import zipfile
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from sheets import Column, read_sheet, write_csv, write_xlsx

HEADER = ["cic", "name", "amount", "day"]
ROW = ["0288", "=1+1", Decimal("-12.50"), date(2025, 3, 4)]


def test_csv_guards_text_and_leaves_numbers():
    assert write_csv(HEADER, [ROW]).splitlines()[1] == b"0288,'=1+1,-12.50,2025-03-04"


def test_xlsx_keeps_types_and_has_no_formula():
    data = write_xlsx(HEADER, [ROW], title="Q1: [draft]")
    cells = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0).to_python()
    assert cells[1] == ["0288", "=1+1", -12.5, date(2025, 3, 4)]
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml")


@pytest.mark.parametrize("write", [write_csv, write_xlsx])
@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(
    name=st.text("aé=+-@'\",; \n1.", max_size=12).map(str.strip),
    amount=st.decimals(-(10**12), 10**12, places=6),
    day=st.dates(date(1950, 1, 1), date(2100, 1, 1)),
)
@example(name='="0288"', amount=Decimal("1.234"), day=date(2025, 3, 4))
@example(name='a" ,b', amount=Decimal("1E+3"), day=date(2025, 3, 4))
def test_what_is_written_reads_back(write, name, amount, day):
    data = write(HEADER, [["0288", name, amount, day]])
    [row] = read_sheet(data, "out", [Column(heading) for heading in HEADER]).rows
    assert (row["cic"], row["name"]) == ("0288", name)
    assert (row.decimal("amount"), row.date("day")) == (amount, day)
