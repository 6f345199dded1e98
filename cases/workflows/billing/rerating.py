"""Re-rating: recompute, compare, append."""

from collections.abc import Sequence
from typing import Any

from django.db.models import prefetch_related_objects

from cases.ledger.account import Ledger
from cases.ledger.balance import PeriodBalance, balances
from cases.ledger.books import read_books
from cases.models import Account, Adjustment, Audit, BillFinding, User
from cases.workflows.audits import cost, interest
from cases.workflows.billing import collection, drafts, findings, missing_data_tasks, upgrades
from cases.workflows.change import AccountChange
from tariffs.factor_history import MEASURED, Factor
from tariffs.pack import Pack
from tariffs.payments import ZERO
from tariffs.periods import Period
from tariffs.terms import clause_list, dollars

State = Adjustment.State


def rerate(change: AccountChange, prepared_by: User | None) -> None:
    """Draft whatever each billed period still needs. A second run drafts nothing."""
    _rerate_all([(change, change.ledger(), prepared_by)])


def rerate_each(changes: Sequence[AccountChange]) -> None:
    """The re-rating that waits on each of many accounts, as of one moment."""
    accounts = [change.account for change in changes]
    prefetch_related_objects(accounts, "rerate_asked_by")
    ledgers = Ledger.of_each(accounts, changes[0].now)
    Ledger.load_usage(ledgers)
    _rerate_all(list(zip(changes, ledgers, [a.rerate_asked_by for a in accounts], strict=True)))


def _rerate_all(batch: list[tuple[AccountChange, Ledger, User | None]]) -> None:
    accounts = [change.account for change, _, _ in batch]
    books, tasks = read_books(accounts), missing_data_tasks.raised(accounts)
    limits = collection.back_billing_clocks(accounts)
    redrafted = drafts.Batch()
    found: list[BillFinding] = []
    for change, ledger, prepared_by in batch:
        account = change.account
        if account.upgraded:
            upgrades.review(change, balances(ledger, books[account.pk]))
        periods = balances(ledger, books[account.pk])
        for balance in periods:
            if wanted := _rerate_period(balance):
                redrafted.replace(change, wanted, prepared_by)
            if balance.draft_of(Adjustment.Kind.CORRECTION):
                redrafted.replace(change, findings.correction(balance), prepared_by)
        for audit in _audits_that_follow_money(account):
            cost.settle_open_question(change, audit)
            for wanted in interest.wanted(audit, periods):
                redrafted.replace(change, wanted, None)
        found += findings.rows_for(periods)
        lines = (line for period in books[account.pk].values() for line in period.lines)
        findings.note_elements(account, {line.name for line in lines})
        collection.watch_underbilling(change, periods, limits[account.pk])
        missing_data_tasks.review(change, ledger, tasks[account.pk], findings.task_for(periods))
    redrafted.store()
    BillFinding.objects.filter(account__in=accounts).delete()
    BillFinding.objects.bulk_create(found, batch_size=500)


def _audits_that_follow_money(account: Account) -> list[Audit]:
    """The completed ones. Most tariffs have none of the kind, and so cost no query."""
    if not any(revision.pack.rules.audits_follow_money for revision in account.tariff.history):
        return []
    completed = Audit.objects.filter(case__account=account, result__isnull=False)
    return list(completed.select_related("case__revision"))


def _rerate_period(balance: PeriodBalance) -> drafts.Wanted | None:
    ledger, period, kind = balance.ledger, balance.period, Adjustment.Kind.RERATE
    earlier = balance.books.of_kind(kind)
    if not (earlier or balance.factors_differ):
        return None
    if balance.released:
        return drafts.Wanted(earlier, ZERO, {"kind": kind})
    billed, now, moved = balance.as_billed, balance.as_known, balance.moved_factors
    unfiled = [missing_data_tasks.predates_filings(ledger, f.key, period) for f, _ in moved]
    if unfiled and all(unfiled):
        return drafts.Wanted(earlier, ZERO, {"kind": kind})
    posted, claimed = balance.netting.rerated, balance.netting.claimed_of_rerating
    amount = None if balance.rerating is None else balance.netting.rerating_due
    steps = []
    if billed.total is not None and now.total is not None:
        steps = [
            f"Charge under the factors as now known: {dollars(now.total)}",
            f"Less the charge under the factors billed: {dollars(billed.total)}",
            f"Less earlier adjustments: {dollars(posted)}",
            *findings.claims_step(claimed),
        ]
    if balance.was_declined(kind, amount):
        amount = ZERO
    missing = [*now.missing] or [f"As billed: {cause}" for cause in billed.missing]
    if any(before.value is None for before, _ in moved):
        missing.append("Record the factor that this period was billed at.")
    factors = [factor for _, factor in moved] or now.factors
    after = now.trace()
    trace: dict[str, Any] = {
        "steps": steps,
        "missing": [] if amount is not None else missing,
        "readings": after["readings"],
        "billed": billed.trace(),
        "now": after,
        "earlier": str(posted),
    }
    if claimed:
        trace["claimed"] = str(claimed)
    fields = {
        "kind": kind,
        "period": period,
        "reason": _reason(ledger, period, moved, now.factors),
        "clause": clause_list(factor.clause for factor in factors)[:200],
        "trace": trace,
        "case_id": _case(ledger, period),
    }
    return drafts.Wanted(earlier, amount, fields)


def _reason(
    ledger: Ledger, period: Period, moved: list[tuple[Factor, Factor]], factors: list[Factor]
) -> str:
    pack = ledger.pack(period)
    if not moved:
        reasons = " ".join(dict.fromkeys(factor.reason for factor in factors))
        return f"Reverses earlier adjustments: the period stands as billed. {reasons}".strip()
    return " ".join(
        f"The {after.key.label} was billed at {_stated(pack, before)} and is now "
        f"{_stated(pack, after)}. {after.reason}"
        for before, after in moved
    )


def _stated(pack: Pack, factor: Factor) -> str:
    return (
        "the measured share" if factor.source == MEASURED else pack.state(factor.key, factor.value)
    )


def _case(ledger: Ledger, period: Period) -> int | None:
    """The case whose determination, standing or voided, last touched the period."""
    touching = [
        determination
        for determination in ledger.determinations
        if determination.case
        and determination.first_period <= period <= (determination.last_period or period)
    ]
    latest = max(touching, key=lambda r: r.voided_at or r.known_at, default=None)
    return latest.case if latest else None
