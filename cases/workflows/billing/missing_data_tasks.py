"""Open a task when a period cannot be re-rated because a factor or usage is missing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cases.ledger.account import Ledger
from cases.models import Account, Notice, Task
from cases.models.base import by_account
from cases.workflows.change import AccountChange
from cases.workflows.factors import trunk_changes
from cases.workflows.letters import issuing, wording
from cases.workflows.letters.wording import Letter
from tariffs.calendar import spell
from tariffs.factor_history import MEASURED, SETTLED
from tariffs.periods import Period, runs_label
from tariffs.terms import FACTOR_KINDS, FactorKey

Kind = Task.Kind
KINDS = (Kind.FIND_FACTOR, Kind.LOAD_USAGE, Kind.CORRECT_BILLS, Kind.TRUNK_CHANGE)


class Need(NamedTuple):
    kind: str
    key: FactorKey | None
    title: str
    clause: str
    case: int | None = None
    letter: Letter | None = None  # drafted along with the task


def raised(accounts: Sequence[Account]) -> dict[int, list[Task]]:
    """Each account's open and declined tasks of these kinds."""
    tasks = Task.objects.filter(kind__in=KINDS).exclude(state=Task.State.DONE)
    return by_account(tasks, accounts)


def review(change: AccountChange, ledger: Ledger, tasks: list[Task], others: list[Need]) -> None:
    """Open and close tasks to match. A declined task returns only if what is missing changes."""
    needs = (*_missing_factors(ledger), *_missing_usage(ledger), *_new_trunks(ledger), *others)
    wanted = {need.title: need for need in needs}
    for task in tasks:
        if not wanted.pop(task.title, None) and task.state == Task.State.OPEN:
            change.close_tasks(pk=task.pk)
            if task.kind == Kind.TRUNK_CHANGE:
                issuing.cancel_drafts(
                    change.account.notices.filter(kind=Notice.Kind.FACTOR_REQUEST)
                )
    for kind, key, title, clause, case_id, letter in wanted.values():
        case = change.account.cases.get(pk=case_id) if case_id else None
        change.open_task(kind, title, clause, key=key, case=case)
        if letter:
            issuing.draft(change, letter)


def predates_filings(ledger: Ledger, key: FactorKey, period: Period) -> bool:
    """Loaded history that says what factor it was billed at, with none on file to differ from."""
    account = ledger.account
    if not account.history_through or period.billed_on(account.bill_day) > account.history_through:
        return False
    billed_at = ledger.billed_factors(period)(key)
    return ledger.factor(key, period).value is None and billed_at.value is not None


def _missing_factors(ledger: Ledger) -> Iterator[Need]:
    """Minutes of unknown jurisdiction with no PIU, and intrastate ones with no PLU."""
    periods = ledger.periods()
    yield from _lacking(ledger, periods, "piu", ("unknown",))
    if any("plu" in revision.pack.rules.factors for revision in ledger.account.tariff.history):
        yield from _lacking(ledger, periods, "plu", ("unknown", "intrastate", "ip"))


def _lacking(
    ledger: Ledger, periods: list[Period], kind: str, jurisdictions: tuple[str, ...]
) -> Iterator[Need]:
    carried: dict[tuple[str, str], set[Period]] = defaultdict(set)
    for period in periods:
        for row in ledger.traffic.get(period, ()):
            if row.jurisdiction in jurisdictions and row.seconds:
                carried[row.direction, row.traffic_class].add(period)
    lacking: dict[FactorKey, set[Period]] = defaultdict(set)
    for traffic, used_in in carried.items():
        key = FactorKey(kind, *traffic)
        # A factor stands until it is replaced, so a gap in the middle alone is not looked for.
        if all(ledger.factor(key, p).value is not None for p in (min(used_in), max(used_in))):
            continue
        if ledger.factor(key, ledger.account.period_of(ledger.today)).value is not None:
            used_in = {period for period in used_in if not predates_filings(ledger, key, period)}
        if unpriced := {period for period in used_in if _waits_for(ledger, key, period)}:
            lacking[key.general] |= unpriced
    if lacking:
        keys, months = sorted(lacking), runs_label(sorted(set().union(*lacking.values())))
        title = (
            f"The usage of {months} cannot be priced: it has no "
            f"{' or '.join(key.direction for key in keys)} {FACTOR_KINDS[kind]}. Record the "
            "customer's, with the date on which it really came."
        )
        clause = ledger.factor(keys[0], min(lacking[keys[0]])).clause
        yield Need(Kind.FIND_FACTOR, keys[0], title, clause)


def _waits_for(ledger: Ledger, key: FactorKey, period: Period) -> bool:
    """A rule for unknown minutes may do without a PIU, and all-interstate ones need no PLU."""
    factor, pack = ledger.factor(key, period), ledger.pack(period)
    if factor.value is not None or not pack.factor_rules(key):
        return False
    if key.kind == "piu" and factor.source != MEASURED and not pack.rules.unidentified:
        return True
    return any(used.key == key for used in ledger.rate(period).factors)


def _new_trunks(ledger: Ledger) -> Iterator[Need]:
    for keys, changed_on, rule in trunk_changes.unanswered(ledger):
        name = FACTOR_KINDS[keys[0].kind]
        title = (
            f"The customer owes a new {name} for the change of its trunks on {spell(changed_on)}. "
            "A letter that asks for it is drafted."
        )
        letter = wording.factor_request(keys, changed_on, rule)
        yield Need(Kind.TRUNK_CHANGE, keys[0], title, rule.clause, letter=letter)


def _missing_usage(ledger: Ledger) -> Iterator[Need]:
    """Periods that an audit or an agreement reached back over, but that have nothing to re-rate."""
    for determination in ledger.determinations:
        if determination.case and determination.source in SETTLED and not determination.voided_at:
            billed = ledger.account.period_of(determination.on) - 1
            reached = determination.first_period.through(
                min(billed, determination.last_period or billed)
            )
            if empty := [period for period in reached if period not in ledger.traffic]:
                title = (
                    f"The new {determination.key.label} reaches back to {runs_label(empty)}, "
                    "with no usage on file to re-rate. Import it, or decline this if there was "
                    "none."
                )
                yield Need(
                    Kind.LOAD_USAGE,
                    determination.key,
                    title,
                    determination.clause,
                    determination.case,
                )
