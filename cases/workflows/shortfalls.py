"""Tasks for what re-rating lacks, and would otherwise pass over in silence."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cases.ledger import Ledger
from cases.models import Account, Task
from cases.workflows.work import Work
from tariffs.periods import Period, runs_label
from tariffs.terms import FactorKey
from tariffs.timeline import SETTLED

Kind = Task.Kind


class Shortfall(NamedTuple):
    kind: str
    key: FactorKey
    title: str
    clause: str
    case: int | None = None


def raised(accounts: Sequence[Account]) -> dict[int, list[Task]]:
    """Each account's open and declined tasks of these kinds."""
    found = defaultdict(list)
    tasks = Task.objects.filter(account__in=accounts, kind__in=[Kind.FIND_FACTOR, Kind.LOAD_USAGE])
    for task in tasks.exclude(state=Task.State.DONE):
        found[task.account_id].append(task)
    return found


def review(work: Work, ledger: Ledger, tasks: list[Task]) -> None:
    """Close the tasks that are made good. One that staff declined returns only if it changes."""
    wanted = {s.title: s for s in (*_unfactored(ledger), *_unmeasured(ledger))}
    for task in tasks:
        if not wanted.pop(task.title, None) and task.state == Task.State.OPEN:
            work.close_tasks(pk=task.pk)
    for kind, key, title, clause, case_id in wanted.values():
        case = work.account.cases.get(pk=case_id) if case_id else None
        work.open_task(kind, title, clause, key=key, case=case)


def _unfactored(ledger: Ledger) -> Iterator[Shortfall]:
    """Minutes of unknown jurisdiction with no PIU to split them."""
    needed: dict[tuple[str, str], set[Period]] = defaultdict(set)
    for period in ledger.periods():
        for row in ledger.traffic.get(period, ()):
            if row.jurisdiction == "unknown" and row.seconds:
                needed[row.direction, row.traffic_class].add(period)
    lacking: dict[FactorKey, set[Period]] = defaultdict(set)
    for traffic, periods in needed.items():
        key = FactorKey("piu", *traffic)
        # A factor stands until it is replaced, so a gap in the middle alone is not looked for.
        if any(ledger.factor(key, period).value is None for period in (min(periods), max(periods))):
            lacking[key.general] |= {p for p in periods if ledger.factor(key, p).value is None}
    if lacking:
        keys, unpriced = sorted(lacking), sorted(set().union(*lacking.values()))
        title = (
            f"The usage of {runs_label(unpriced)} cannot be priced: it has no "
            f"{' or '.join(key.direction for key in keys)} PIU. Record the customer's, with the "
            "date on which it really came."
        )
        clause = ledger.factor(keys[0], min(lacking[keys[0]])).clause
        yield Shortfall(Kind.FIND_FACTOR, keys[0], title, clause)


def _unmeasured(ledger: Ledger) -> Iterator[Shortfall]:
    """Periods that an audit or an agreement reached back over, but that have nothing to re-rate."""
    for ruling in ledger.rulings:
        if ruling.case and ruling.source in SETTLED and not ruling.voided_at:
            billed = ledger.account.period_of(ruling.on) - 1
            reached = ruling.first_period.through(min(billed, ruling.last_period or billed))
            if empty := [period for period in reached if period not in ledger.traffic]:
                title = (
                    f"The new {ruling.key.label} reaches back to {runs_label(empty)}, with no "
                    "usage on file to re-rate. Import it, or decline this if there was none."
                )
                yield Shortfall(Kind.LOAD_USAGE, ruling.key, title, ruling.clause, ruling.case)
