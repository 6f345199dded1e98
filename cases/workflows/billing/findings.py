"""What the bill audit finds on an account: its findings, their task, and a correction's draft."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from cases.ledger.balance import PeriodBalance
from cases.ledger.causes import causes, open_causes
from cases.models import Account, Adjustment, BillFinding, Task
from cases.workflows.billing import drafts
from cases.workflows.billing.missing_data_tasks import Need
from tariffs.payments import ZERO
from tariffs.periods import runs_label
from tariffs.terms import clause_list, counted, dollars

KIND = Adjustment.Kind.CORRECTION
WORTH_A_TASK = Decimal(1)  # less is the rounding of minutes; the bill audit still lists it


def uncorrected(periods: Sequence[PeriodBalance]) -> list[PeriodBalance]:
    """The wrong bills that staff have neither drafted a correction for nor declined to."""
    return [
        balance
        for balance in periods
        if (due := balance.correction_due)
        and not (balance.draft_of(KIND) or balance.was_declined(KIND, due))
    ]


def rows_for(periods: Sequence[PeriodBalance]) -> Iterator[BillFinding]:
    for balance in uncorrected(periods):
        account = balance.ledger.account
        for cause in open_causes(balance):
            yield BillFinding(
                company_id=account.company_id,
                account=account,
                period=balance.period,
                last_day=balance.last_day_to_bill if balance.correction_due > 0 else None,
                **cause._asdict(),
            )


def note_elements(account: Account, names: set[str]) -> None:
    if sorted(names) != account.billed_elements:
        account.billed_elements = sorted(names)
        account.save(update_fields=["billed_elements"])


def task_for(periods: Sequence[PeriodBalance]) -> list[Need]:
    wrong = [
        balance
        for balance in uncorrected(periods)
        if abs(balance.correction_due) >= WORTH_A_TASK
        and not (balance.correction_due > 0 and balance.out_of_time)
    ]
    if not wrong:
        return []
    sums = {
        "too much": -sum((min(balance.correction_due, ZERO) for balance in wrong), ZERO),
        "too little": sum((max(balance.correction_due, ZERO) for balance in wrong), ZERO),
    }
    worth = " and ".join(f"{dollars(amount)} {way}" for way, amount in sums.items() if amount)
    months = runs_label([balance.period for balance in wrong])
    title = f"{counted(len(wrong), 'bill')} charged {worth}: {months}."
    return [Need(Task.Kind.CORRECT_BILLS, None, title, "")]


def correction(balance: PeriodBalance) -> drafts.Wanted:
    earlier, netting = balance.books.of_kind(KIND), balance.netting
    if not (balance.correction_due and balance.audit and balance.invoiced is not None):
        return drafts.Wanted(earlier, ZERO, {"kind": KIND})
    # Lines that nothing on file can confirm are taken to be right.
    right = balance.invoiced + netting.correction
    steps = [f"The tariff's charge at the factors billed: {dollars(right)}"]
    if (charge := balance.as_billed.total) is not None and charge != right:
        steps = [
            f"The tariff's charge at the factors billed: {dollars(charge)}",
            f"What could not be checked stands as billed: {dollars(right - charge)}",
        ]
    steps += [
        f"Less the usage invoiced: {dollars(balance.invoiced)}",
        f"Less earlier corrections: {dollars(netting.corrected)}",
        *claims_step(netting.claimed_of_correction),
    ]
    still_open = open_causes(balance)
    clauses = [cause.clause for cause in still_open if cause.clause]
    clauses = clauses or [line.price.rate.clause for line in balance.as_billed.lines]
    trace = drafts.in_words(
        steps,
        readings=balance.as_billed.readings(),
        causes=[cause.trace() for cause in causes(balance)],
        variances=balance.traced_variances,
        tariff=balance.as_billed.trace(),
    )
    fields = {
        "kind": KIND,
        "period": balance.period,
        "reason": " ".join(f"{cause.title}." for cause in still_open),
        "clause": clause_list(clauses)[:200],
        "trace": trace,
    }
    return drafts.Wanted(earlier, balance.correction_due, fields)


def claims_step(claimed: Decimal) -> list[str]:
    """The line of arithmetic for what claims take off an adjustment, or keep standing in it."""
    if claimed > 0:
        return [f"Plus what claims have already credited: {dollars(claimed)}"]
    return [f"Less what stands because a claim allowed it: {dollars(-claimed)}"] if claimed else []
