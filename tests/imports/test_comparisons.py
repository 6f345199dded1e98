import io
import zipfile
from decimal import Decimal
from html import unescape

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from cases.models import Upload
from cases.record import access
from cases.reports.bundle import make_bundle
from cases.workflows.audits import conduct
from cases.workflows.billing import claims, invoices
from cases.workflows.casework import evidence
from cases.workflows.imports import comparisons
from tariffs.errors import Refusal
from tests.api.helpers import Api
from tests.imports.desk import HEADER, NEW_YORK, call, done, run_jobs, upload
from tests.world import PIU, P

OTHER_CARRIER = "3125550199"
OURS = (
    call(1, minutes=6000),
    call(2, minutes=3000),
    call(3, NEW_YORK, 2000),
    call(4, OTHER_CARRIER, 50, cic="0432"),
)
# The second call is missing, and the first has a caller from another state.
THEIRS = (call(1, minutes=6000, calling="2125550177"), call(3, NEW_YORK, 2000))


def text(row):
    with row.listing.file.open("rb") as file:
        return file.read().decode("utf-8-sig")


def page(client, user, address):
    client.force_login(user)
    return unescape(client.get(address).content.decode())


@pytest.fixture
def account(desk):
    account = desk.account(piu=50)
    desk.account("0432")
    desk.load("calls", HEADER, *OURS)
    return account


def test_a_claim_is_explained_in_dollars_and_leads_to_its_decision(desk, account, client):
    world, period = desk.world, P("2025-03")
    worker = desk.actor
    invoice = invoices.record_invoice(
        worker, account, "1", Decimal(900), due=worker.today(world.company), period=period
    )
    claim = claims.raise_claim(worker, invoice, Decimal(900), reason="Fewer minutes.")
    imports, files = comparisons.call_imports(account), [upload(HEADER, *THEIRS)]
    row = done(comparisons.compare(desk.actor, claim, imports=imports, their_files=files))

    twin = desk.account("0555", piu=50)
    desk.load("calls", HEADER, *(c.replace("0288", "0555").replace(" 10:", " 11:") for c in THEIRS))
    ours, theirs = (world.ledger(a, "2025-04-02").rate(period).total for a in (account, twin))
    steps = {step["name"]: Decimal(step["dollars"]) for step in row.result["steps"]}
    assert (steps.pop("ours"), steps.pop("theirs")) == (ours, theirs)
    assert sum(steps.values()) == Decimal(row.result["dollars"]) == theirs - ours < 0
    assert (row.result["only_ours"], row.result["left_out"]) == (
        {"calls": 1, "seconds": 180_000},
        1,
    )
    assert OTHER_CARRIER not in text(row) + str(row.result)

    analyst = world.users["analyst"]
    shown = page(client, analyst, reverse("staff:callcomparison", args=[row.pk]))
    assert "Their records show 3,000.00 fewer minutes than ours" in shown
    decide = f"{reverse('staff:claim_resolve', args=[claim.pk])}?credit={ours - theirs}"
    assert decide in shown
    assert f'value="{ours - theirs}"' in page(client, analyst, decide)

    seen = access.visible(world.users["customer"], Upload)
    assert not seen.exists()
    comparisons.share(desk.actor, row)
    assert [file.claim for file in seen.all()] == [claim, claim]
    with pytest.raises(Refusal, match="cannot change"):
        comparisons.run_again(desk.actor, row)


def test_an_auditor_compares_the_evidence_and_it_joins_the_bundle(desk, client):
    world = desk.world
    account = desk.account(piu=50, pack="earthlink-fcc")
    case = conduct.open_audit(desk.actor, account, PIU).case
    auditor = world.users["auditor"] = world.add_user("auditor", case=case)
    ours = evidence.attach(desk.actor, case, upload(HEADER, *OURS, name="ours.csv"))
    theirs = evidence.attach(desk.actor, case, upload(HEADER, *THEIRS, name="theirs.csv"))
    hidden = evidence.attach(desk.actor, case, upload(HEADER, *OURS), internal=True)
    actor = world.actor(role="auditor")
    with pytest.raises(Refusal, match="only the files that are evidence"):
        comparisons.compare(actor, case, our_uploads=[hidden], their_uploads=[theirs])
    with pytest.raises(PermissionDenied):
        comparisons.compare(actor, case.account, our_uploads=[ours], their_uploads=[theirs])

    client.force_login(auditor)
    chosen = {"our_uploads": ours.pk, "their_uploads": theirs.pk}
    address = client.post(reverse("auditor:case_compare", args=[case.pk]), chosen).url
    assert "Comparing the calls" in page(client, auditor, address)
    run_jobs()
    row = case.callcomparisons.get()
    assert row.result["piu"] == {"ours": "18.18", "theirs": "100.00"}
    shown = page(client, auditor, address)
    assert "finding/?value=18" in shown
    assert OTHER_CARRIER not in shown + text(row)
    staff_page = reverse("staff:callcomparison", args=[row.pk])
    assert "complete_audit/?value=18" in page(client, world.users["analyst"], staff_page)

    bundle = zipfile.ZipFile(io.BytesIO(b"".join(make_bundle(desk.actor, case).chunks())))
    [report] = [name for name in bundle.namelist() if name.endswith("report.txt")]
    assert row.result["finding"] in bundle.read(report).decode()

    private = comparisons.compare(desk.actor, case, our_uploads=[hidden], their_uploads=[theirs])
    client.force_login(auditor)
    assert client.get(reverse("auditor:comparison", args=[private.pk])).status_code == 404


def test_staff_map_the_columns_of_their_file(desk, account, client):
    theirs = upload(
        "Seized,A Party,B Party,Held", f"2025-03-03 10:00:00,7065550101,{NEW_YORK},2000"
    )
    imports = comparisons.call_imports(account)
    row = done(comparisons.compare(desk.actor, account, imports=imports, their_files=[theirs]))
    analyst = desk.world.users["analyst"]
    shown = reverse("staff:callcomparison", args=[row.pk])
    assert "Map their columns" in page(client, analyst, shown)

    address = reverse("staff:callcomparison_reading", args=[row.pk])
    assert "A Party" in page(client, analyst, address)
    fields = ("start", "calling", "called", "duration")
    choices = {f"column_{name}": place for place, name in enumerate(fields, 1)}
    assert client.post(address, choices | {"unit": "minutes"}).url == shown
    result = done(row).result
    assert result["matched"] == {"calls": 1, "seconds": 120_000, "their_seconds": 120_000}
    assert (result["only_ours"]["calls"], result["only_theirs"]["calls"]) == (2, 0)


def test_the_calls_behind_a_bill_tie_to_it_or_show_the_gap(desk, account, client):
    desk.load("calls", HEADER, OURS[0], call(5, minutes=1), call(1).replace("-03-", "-04-"))
    row = done(comparisons.export(desk.actor, account, P("2025-03")))
    assert (row.result["calls"], row.result["ties"]) == (4, True)
    assert text(row).splitlines()[-1] == (
        "2025-03-05 10:00:00,originating,7065550101,4045550102,60,0288,EXMPVAXA,"
        "intrastate,file.csv,3"
    )
    assert OTHER_CARRIER not in text(row)
    comparisons.share(desk.actor, row)
    portal = page(
        client, desk.world.users["customer"], reverse("portal:account", args=[account.pk])
    )
    assert row.listing.name in portal

    desk.world.usage(account, "2025-03", day="2025-04-01", unknown=12_000)
    row = done(comparisons.export(desk.actor, account, P("2025-03")))
    shown = page(client, desk.world.users["analyst"], reverse("staff:callexport", args=[row.pk]))
    assert "from a monthly summary, has 999.00 more minutes" in shown
    with pytest.raises(Refusal, match="No call records are imported"):
        comparisons.export(desk.actor, account, P("2025-01"))


def test_a_program_compares_calls(desk, account):
    api = Api(desk.world.users["analyst"])
    imports = [batch.pk for batch in comparisons.call_imports(account)]
    theirs = upload(HEADER, *THEIRS)
    started = api.do("call-comparisons/", account=account.pk, imports=imports, their_files=theirs)
    run_jobs()
    shared = api.do(f"call-comparisons/{started['id']}/share/")
    assert (shared["shared"], shared["result"]["calling_differs"]["calls"]) == (True, 1)
