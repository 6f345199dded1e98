import hashlib
import io
import random
import re
import zipfile

import pytest
from django.core.files.base import ContentFile
from django.urls import reverse
from pypdf import PdfReader

from cases.models import HistoryEntry, Notice
from cases.reports import bundle
from cases.workflows.billing import adjustments
from cases.workflows.casework import evidence, noncompliance
from cases.workflows.factors import data_requests
from cases.workflows.letters import pdf
from tests.world import PIU, World


@pytest.fixture
def case(world):
    """The smallest case there is: one request, and so one notice."""
    account = world.account("blue-ridge-ga")
    data_requests.request_data(world.actor("2025-02-01"), account, PIU)
    return account.cases.get()


def download(client, case):
    response = client.get(reverse("staff:bundle", args=[case.pk]))
    return zipfile.ZipFile(io.BytesIO(response.getvalue()))


def pages(content):
    return [" ".join(p.extract_text().split()) for p in PdfReader(io.BytesIO(content)).pages]


def test_a_bundle_is_indexed_hashed_and_holds_nothing_internal(world, drafted, sign_in):
    posted, *drafts = drafted.adjustments.filter(state="draft")
    adjustments.approve(world.actor("2025-07-03", "manager"), [posted])
    actor = world.actor("2025-07-04")
    evidence.write_message(actor, drafted, "Please send <b>May</b>.")
    evidence.write_message(actor, drafted, "SECRET note", internal=True)
    evidence.attach(actor, drafted, ContentFile(b"SECRET", "SECRET.txt"), internal=True)
    evidence.attach(actor, drafted.account, ContentFile(b"x", "SECRET-elsewhere.txt"))
    for content in (b"first", b"second"):
        evidence.attach(actor, drafted, ContentFile(content, "calls: May?.csv"))
    issued = drafted.notices.filter(state="issued")
    unsent = drafted.notices.exclude(state="issued")
    assert unsent

    archive = download(sign_in("read_only"), drafted)

    files = {name: archive.read(name) for name in archive.namelist()}
    sums = dict(line.split("  ")[::-1] for line in files.pop(bundle.SUMS).decode().splitlines())
    assert sums == {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    text = pages(files.pop(bundle.CHRONOLOGY))
    assert "issued in the portal" in " ".join(text)
    assert "not emailed" not in " ".join(text)
    with drafted.uploads.get(name__endswith=".xlsx").file.open("rb") as file:
        workbook = file.read()
    assert files == {
        f"uploads/001-statement-{posted}.xlsx": workbook,
        "uploads/002-calls_ May_.csv": b"first",
        "uploads/003-calls_ May_.csv": b"second",
        **{f"notices/{notice}.pdf": pdf.notice_pdf(notice) for notice in issued},
    }
    whole = " ".join(text)
    for hidden in ("SECRET", *map(str, drafts), *map(str, unsent)):
        assert hidden not in whole
    for shown in ("Please send <b>May</b>.", posted.number, "PVU is 20%", "May 2025, as billed"):
        assert shown in whole
    for notice in issued:
        page = int(re.search(rf"{notice}, .*?\.\.\.+ ?(\d+)", " ".join(text[:2]))[1])
        assert f"Re: {notice.subject}" in text[page - 1]
        assert f"notice {notice} · bundle page {page} of {len(text)}" in text[page - 1]
    entry = HistoryEntry.objects.get(action="downloaded")
    assert (entry.case, entry.user, entry.after) == (drafted, world.users["read_only"], sums)


def test_a_large_upload_is_streamed(world, case, monkeypatch):
    monkeypatch.setattr(bundle, "CHUNK", 2**16)
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 2**20)
    content = random.Random(1).randbytes(2**21)
    evidence.attach(world.actor("2025-02-02"), case, ContentFile(content, "calls.bin"))
    chunks = list(bundle.make_bundle(world.actor("2025-02-03"), case).chunks())
    assert max(map(len, chunks)) < 2**18
    assert zipfile.ZipFile(io.BytesIO(b"".join(chunks))).read("uploads/001-calls.bin") == content


def test_a_lost_upload_is_named_before_anything_is_sent(world, case, sign_in):
    upload = evidence.attach(world.actor("2025-02-02"), case, ContentFile(b"x", "lost.csv"))
    upload.file.storage.delete(upload.file.name)
    page = sign_in("analyst").get(reverse("staff:bundle", args=[case.pk]), follow=True)
    assert "The stored copy of lost.csv is missing" in page.text
    assert not HistoryEntry.objects.filter(action="downloaded").exists()


def test_a_case_with_no_factor_has_a_bundle(world, sign_in):
    account = world.account("fusion-ok")
    actor = world.actor("2025-03-01")
    case = noncompliance.give_notice(actor, account, "thirty_days", "Unpaid since January")
    text = pages(download(sign_in("analyst"), case).read(bundle.CHRONOLOGY))
    assert "Unpaid since January" in text[0]
    assert "Calculations" not in text[0]
    assert Notice.objects.get().subject in text[-1]


def test_only_the_companys_staff_get_it(world, case, sign_in):
    url = reverse("staff:bundle", args=[case.pk])
    assert sign_in("customer").get(url).status_code == 403
    assert sign_in(world.add_user("auditor", case=case)).get(url).status_code == 403
    assert sign_in(World("Other Telephone").users["manager"]).get(url).status_code == 404
