"""What needs attention: deadlines that are overdue or near, and the quarter's reports."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, NamedTuple

from django.db import models
from django.db.models import (
    Count,
    Exists,
    Max,
    Min,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    Value,
    When,
    Window,
)
from django.db.models.functions import RowNumber

from cases.models import Case, Deadline, Determination, Filing, Tariff, Task, User
from tariffs.periods import Period
from tariffs.terms import FACTOR_KINDS
from tariffs.windows import Windows

Kind, Status = Deadline.Kind, Deadline.Status
SOON = timedelta(14)
TIME_LIMIT_WARNINGS = (180, 90, 30)  # days ahead; a lawsuit or a back-bill takes time to prepare
MONTHS_AHEAD = timedelta(90)
REPORT_STATES = {
    "overdue": "Overdue",
    "waiting": "Waiting",
    "late": "Late",
    "filed": "Filed",
    "locked": "Locked",
    "optional": "Optional",
}
SAME_FACTOR = {name: OuterRef(name) for name in ("account", "factor_kind", "direction")}


@dataclass
class Bundle:
    """Deadlines of one kind: the first few, and how many there are."""

    count: int
    shown: list[Deadline]
    missed: int = 0

    @property
    def more(self) -> int:
        return self.count - len(self.shown)


class ReportDay(NamedTuple):
    due: date
    tariff: Tariff
    factors: str


def owned_by(user: User) -> Q:
    """Rows on a person's cases and accounts. What nobody owns is everybody's."""
    owned = Case.objects.filter(pk=OuterRef("case"), owner__isnull=False)
    on_case = Q(case__isnull=False)  # asked first, since few rows are, and it spares a join
    mine, anyones = on_case & Exists(owned.filter(owner=user)), on_case & Exists(owned)
    return mine | (~anyones & (Q(account__owner=user) | Q(account__owner=None)))


def uncanceled(deadlines: QuerySet[Deadline]) -> QuerySet[Deadline]:
    return deadlines.filter(status__in=[s for s in Status.values if s != Status.CANCELLED])


def unfiled_this_quarter(today: date) -> Q:
    """Report deadlines of the current quarter that no late filing has answered."""
    filed_since = _customer_filings().filter(received_on__gt=OuterRef("due"))
    return Q(kind=Kind.REPORT, quarter=Period.of_month(today).quarter) & Q(~Exists(filed_since))


def overdue(deadlines: QuerySet[Deadline], today: date) -> QuerySet[Deadline]:
    """Deadlines that have passed and still need action, but not misses already dealt with."""
    decided = Determination.objects.live().filter(**SAME_FACTOR)
    quarter = Period.of_month(today).quarter
    locked = _locks(quarter)
    report = unfiled_this_quarter(today)
    replaced = Exists(decided.filter(decided_on__gt=OuterRef("due")))
    declined = Exists(Task.objects.filter(deadline=OuterRef("pk"), state=Task.State.DECLINED))
    stale = Q(kind=Kind.UPDATE) & Q(~replaced, ~declined)
    return deadlines.filter(
        (Q(account__active=True) & (report | stale) & ~Exists(locked))
        | Q(invoice__isnull=False)  # voiding one cancels its clocks
        | Q(claim__isnull=False)
        | Q(case__in=Case.objects.filter(closed_on=None)),
        status__in=[Status.OPEN, Status.MISSED],
        due__lt=today,
        done_on=None,
        optional=False,
    ).exclude(owed_by="")


def due_soon(deadlines: QuerySet[Deadline], today: date) -> QuerySet[Deadline]:
    near = Q(due__lte=today + SOON) | Q(
        kind__in=Deadline.TIME_LIMITS, due__lte=today + MONTHS_AHEAD
    )
    return deadlines.filter(near, status=Status.OPEN, due__gte=today)


def next_due(link: str, wanted: Q) -> Subquery:
    """For annotating accounts or cases; `link` names the deadline's column that points to them."""
    # With `wanted` in the WHERE clause, SQLite walks every open deadline once for each row.
    theirs = Deadline.objects.filter(**{link: OuterRef("pk")}).order_by().values(link)
    return Subquery(theirs.annotate(first=Min("due", filter=wanted)).values("first"))


def firsts(
    deadlines: QuerySet[Deadline], most: int, alike: Sequence[str], order: Sequence[Any] = ("due",)
) -> QuerySet[Any]:
    """Cut each group to `most` rows, so that a thousand reports cannot bury one audit.

    Adds each row's `place` in its group, and the group's `count`.
    """
    return (
        deadlines.annotate(
            place=Window(RowNumber(), partition_by=alike, order_by=[*order, "pk"]),
            count=Window(Count("*"), partition_by=alike),
        )
        .filter(place__lte=most)
        .order_by()
    )


def bundles(deadlines: QuerySet[Deadline], most: int) -> list[Bundle]:
    """The first few of each day and kind."""
    counts = dict(firsts(deadlines, most, ("kind", "due")).values_list("pk", "count"))
    found: dict[object, Bundle] = {}
    for deadline in _loaded(counts):
        group = (deadline.kind, deadline.due)
        found.setdefault(group, Bundle(counts[deadline.pk], [])).shown.append(deadline)
    return list(found.values())


def daily_bundles(deadlines: QuerySet[Deadline]) -> list[Bundle]:
    """One bundle for each day and kind. It shows the first and last, so nothing is sorted."""
    missed = Count("pk", filter=Q(status=Status.MISSED))
    days: QuerySet = deadlines.order_by().values_list("due", "kind")
    groups = list(days.annotate(first=Min("pk"), last=Max("pk"), count=Count("*"), missed=missed))
    found = {(due, kind): Bundle(count, [], missed) for due, kind, _, _, count, missed in groups}
    for deadline in _loaded(pk for group in groups for pk in group[2:4]):
        if bundle := found.get((deadline.due, deadline.kind)):  # unless extended just now
            bundle.shown.append(deadline)
    return [found[day] for day in sorted(found) if found[day].shown]


def answering(quarter: Period) -> Q:
    """A quarter's filings. They include late ones, even if those take effect next quarter."""
    came_late = Q(late=True, received_on__range=(quarter.start(), (quarter + 2).end()))
    return Q(stands_for=quarter) | came_late


def report_board(deadlines: QuerySet[Deadline], quarter: Period, today: date) -> QuerySet[Deadline]:
    """A quarter's report deadlines, each with its `state`, and the `received` date and `value`."""
    answers = _customer_filings().filter(answering(quarter))
    latest = answers.order_by("traffic_class", "-received_on", "-pk")
    return (
        uncanceled(deadlines)
        .filter(kind=Kind.REPORT, quarter=quarter)
        .annotate(
            received=Subquery(latest.values("received_on")[:1]),
            value=Subquery(latest.values("value")[:1]),
            source_id=Subquery(latest.values("source")[:1]),
            state=models.Case(
                When(status=Status.MET, then=Value("filed")),
                When(Exists(answers), then=Value("late")),
                When(optional=True, then=Value("optional")),
                When(due__lt=today, then=Value("overdue")),
                default=Value("waiting"),
            ),
        )
    )


def with_locks(board: QuerySet[Any], quarter: Period) -> QuerySet[Any]:
    """Adds `locked_through`, and a `standing`: the state, unless a lock bars an overdue report.

    The state is left as it is, because a report that was missed before the lock still counts
    against the customer's record.
    """
    locks = _locks(quarter).filter(decided_on__lte=(quarter + 2).end())
    return board.annotate(
        locked_through=Subquery(locks.order_by("-last_period").values("last_period")[:1]),
        standing=models.Case(
            When(Exists(locks), state="overdue", then=Value("locked")),
            default="state",
        ),
    )


def report_days(tariffs: Iterable[Tariff], quarter: Period) -> list[ReportDay]:
    """When a quarter's reports fall due. Their deadlines become rows only once it has begun."""
    found = []
    for tariff in tariffs:
        rules = tariff.revision_on(quarter.start()).pack.rules
        names = defaultdict(list)
        for kind, factor in rules.factors.items():
            if factor.reports and factor.reports.quarterly:
                due = Windows(factor.reports, rules.conventions, bill_day=1).due(quarter)
                names[due].append(FACTOR_KINDS[kind])
        found += [ReportDay(due, tariff, ", ".join(kinds)) for due, kinds in names.items()]
    return sorted(found, key=lambda day: day.due)


def _locks(quarter: Period) -> QuerySet[Determination]:
    """Those under which a report made late in this quarter would be refused."""
    decided = Determination.objects.live().filter(**SAME_FACTOR)
    return decided.filter(locks=True, last_period__gte=quarter + 3)


def _loaded(ids: Iterable[int]) -> QuerySet[Deadline]:
    return Deadline.objects.filter(pk__in=list(ids)).select_related(
        "account__customer", "case", "invoice"
    )


def _customer_filings() -> QuerySet[Filing]:
    return Filing.objects.live().filter(party="customer", **SAME_FACTOR)
