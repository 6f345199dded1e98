"""A statement at a real size, and the workbook that goes with it."""

import re
from decimal import ROUND_HALF_UP, Decimal
from io import BytesIO
from zipfile import ZipFile

from django.urls import reverse
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from cases.workflows.billing import adjustments, corrections, manual
from cases.workflows.letters import pdf, statement_workbook
from tests import real_size
from tests.workflows.billing import bills
from tests.world import P


def rows(content, sheet):
    header, *found = (
        CalamineWorkbook.from_filelike(BytesIO(content)).get_sheet_by_name(sheet).to_python()
    )
    return [dict(zip(header, row, strict=True)) for row in found]


def formulas(content, sheet_number):
    xml = ZipFile(BytesIO(content)).read(f"xl/worksheets/sheet{sheet_number}.xml").decode()
    return dict(re.findall(r'<c r="(\w+)"[^>]*><f>(.*?)</f>', xml))


def exact(number):
    return Decimal(str(number or 0))


def test_a_year_fits_three_pages_and_its_workbook_adds_up(world, sign_in):
    account = real_size.busy_account(world)
    real_size.bill_at_wrong_factors(world, account)
    [statement] = world.approve(account, "2026-01-06")
    assert len(PdfReader(BytesIO(pdf.notice_pdf(statement))).pages) <= 3

    download = sign_in("customer").get(reverse("upload", args=[statement.enclosure_id]))
    content = b"".join(download.streaming_content)
    staff = sign_in("analyst")
    archive = staff.get(reverse("staff:notices_download"), {"notice": statement.pk}).content
    name = f"acme-long-distance/{statement} {statement.enclosure}"
    assert ZipFile(BytesIO(archive)).read(name) == content
    lines, posted = rows(content, "Lines"), statement.stated_adjustments
    assert len(posted) == 12
    assert len(lines) == sum(
        len(a.trace[side]["lines"]) for a in posted for side in ("billed", "now")
    )
    assert formulas(content, 2) == {
        f"M{n}": f"ROUND(I{n}*J{n}*K{n},2)+L{n}" for n in range(2, len(lines) + 2)
    }
    worked = dict.fromkeys((adjustment.number for adjustment in posted), 0)
    for line in lines:
        product = exact(line["Quantity"]) * exact(line["Multiplier"]) * exact(line["Rate"])
        amount = product.quantize(Decimal("0.01"), ROUND_HALF_UP) + exact(line["Rounding"])
        worked[line["Adjustment"]] += -amount if line["Version"] == "As billed" else amount
        assert line["Section"]
    assert worked == {adjustment.number: adjustment.amount for adjustment in posted}
    assert {row["Check (should be 0)"] for row in rows(content, "Summary")} == {0}
    assert any("Seconds are summed" in row["Note"] for row in rows(content, "Notes"))


def test_a_correction_is_worked_from_the_invoice_and_text_stays_text(world):
    account = bills.open_account(world, "2025-01")
    wrong = {"Local switching": ("intrastate", 60_000, None, "0.03", 1800)}
    bills.bill(world, account, "2025-01", itemized=bills.lines(wrong))
    actor = world.actor("2025-02-02")
    corrections.draft_corrections(actor, account, [P("2025-01")], confirm_usage=True)
    manual.adjust(actor, account, amount=Decimal(5), reason="=1+1")
    [statement] = world.approve(account, "2025-02-03")
    with statement.enclosure.file.open("rb") as file:
        content = file.read()
    by_hand, correction, net = rows(content, "Summary")
    assert by_hand["Reason"] == "=1+1"
    assert [correction[name] for name in ("As billed", "As now known")] == [2780, 2180]
    assert (correction["Amount"], net["Amount"]) == (-600, -595)
    assert "1+1" not in formulas(content, 1).values()
    assert [row["Billed too much"] for row in rows(content, "Billing errors")] == [600]


def test_a_preview_leaves_no_workbook_in_storage(world, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    account = bills.open_account(world, "2025-01")
    wrong = {"Local switching": ("intrastate", 60_000, None, "0.03", 1800)}
    bills.bill(world, account, "2025-01", itemized=bills.lines(wrong))
    drafter, approver = world.actor("2025-02-02"), world.actor("2025-02-03", "manager")
    corrections.draft_corrections(drafter, account, [P("2025-01")], confirm_usage=True)

    def stored():
        return [path for path in tmp_path.rglob("*") if path.is_file()]

    def approve():
        adjustments.approve(approver, list(account.adjustments.filter(state="draft")))

    pdf.preview(approve)
    assert not stored()
    approve()
    assert len(stored()) == 1


def test_only_the_cent_lost_to_a_rounded_quantity_is_put_back():
    """A third of a minute at 1.5 cents is half a cent, but 0.333333 of one is less."""
    line = {"quantity": "0.333333", "rate": "0.015", "arithmetic": "0.333333 × $0.015"}
    assert statement_workbook._priced(line | {"amount": "0.01"})[1].value == Decimal("0.01")
    assert statement_workbook._priced(line | {"amount": "0.02"})[1].value == 0
