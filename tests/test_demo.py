from datetime import UTC, datetime

import pytest

from accessaudit.demo.seed import seed
from cases.background import job_runner
from cases.background.sweep import sweep_accounts
from cases.models import (
    Account,
    Adjustment,
    BillFinding,
    Case,
    ClaimBatch,
    Job,
    Membership,
    Remittance,
    Role,
)
from cases.models.comparisons import CallComparison, CallExport
from cases.models.handoffs import Handoff
from cases.models.imports import Study
from tariffs.pack import shipped_ids


@pytest.mark.django_db
@pytest.mark.parametrize(
    "now", [datetime(2027, 1, 1, 6, tzinfo=UTC), datetime(2028, 6, 30, 23, tzinfo=UTC)], ids=str
)
def test_the_sample_data_holds_at_either_end_of_a_quarter(now, time_machine):
    time_machine.move_to(now)
    seed(now)
    assert set(BillFinding.objects.values_list("cause", flat=True)) == {"rate", "mileage"}
    assert ClaimBatch.objects.get().claims.count() == 12
    assert set(Account.objects.values_list("tariff__slug", flat=True)) == set(shipped_ids())
    assert set(Case.objects.values_list("stage", flat=True)) == set(Case.Stage.values)
    assert set(Membership.objects.values_list("role", flat=True)) == set(Role.values)

    assert Remittance.objects.exists()
    assert not Handoff.objects.filter(missing_count__gt=0).exists()
    handed_off = Adjustment.objects.exclude(handed_off=None)
    assert handed_off.filter(account__customer__memberships__role="customer").exists()

    for work in (Study, CallComparison, CallExport):
        job_runner.run(work.objects.get().job_id)
    assert not Job.objects.filter(state="failed").exists()
    assert Study.objects.get().findings.exists()
    assert CallExport.objects.get().result["ties"]
    found = CallComparison.objects.get().result
    assert (found["clock_offset_seconds"], found["their_increment_seconds"]) == (-3600, 6)
    assert found["only_ours"]["calls"] > 500
    assert found["only_theirs"]["calls"] == 0

    overdue = Account.objects.get(ban="VA-1001").adjustments.filter(kind="rerate", state="draft")
    assert not overdue.exists()
    assert sweep_accounts(now) == []
    assert overdue.count() >= 5
