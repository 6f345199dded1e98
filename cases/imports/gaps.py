"""Measured PIU beside the one in force, the dollars between them, and the accounts to flag."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Abs

from cases import access, jobs
from cases.access import Actor
from cases.ledger import Ledger
from cases.models import Account, Case, Company, Job
from cases.models.base import about
from cases.models.imports import Contradiction
from cases.usage.results import hundredths
from tariffs.periods import Period
from tariffs.terms import FactorKey
from tariffs.timeline import Factor
from tariffs.traffic import Traffic

THRESHOLD = 5  # points of PIU
PERIODS_CHECKED = 12
CHECK_TITLE = "Check filed factors against measured traffic"

ByPeriod = Mapping[Period, Sequence[Traffic]]


def piu_keys(ledger: Ledger) -> list[FactorKey]:
    keys = ledger.keys()
    return [key for key in keys if key.kind == "piu"]


def governed(traffic: ByPeriod, key: FactorKey, keys: list[FactorKey]) -> ByPeriod:
    """A factor's traffic. The general one has every class with no factor of its own."""
    found = defaultdict(list)
    for period, rows in traffic.items():
        for row in rows:
            own = FactorKey(key.kind, row.direction, row.traffic_class)
            if key == (own if own in keys else own.general):
                found[period].append(row)
    return dict(found)


def interstate_share(rows: Iterable[Traffic]) -> Decimal | None:
    known = [row for row in rows if row.jurisdiction != "unknown"]
    interstate = _seconds(row for row in known if row.jurisdiction == "interstate")
    return hundredths(100 * interstate / total) if (total := _seconds(known)) else None


def compare(ledger: Ledger, key: FactorKey, traffic: ByPeriod, measured: Decimal) -> dict[str, Any]:
    """The fields of a `Gap`, for one factor's traffic."""
    weights = {period: _seconds(rows) for period, rows in traffic.items() if _seconds(rows)}
    total = sum(weights.values())
    in_force = [(ledger.factor(key, period).value, weight) for period, weight in weights.items()]
    weighted = [value * weight for value, weight in in_force if value is not None]
    unsplit = {p: [row._replace(jurisdiction="unknown") for row in traffic[p]] for p in weights}
    on_file = governed({p: ledger.traffic.get(p, []) for p in weights}, key, piu_keys(ledger))
    dollars, missing = _difference(ledger, key, unsplit, measured)
    return about(key) | {
        "account": ledger.account,
        "first_period": min(weights),
        "last_period": max(weights),
        "minutes": hundredths(total / Decimal(60)),
        "filed": hundredths(Decimal(sum(weighted)) / total)
        if len(weighted) == len(weights)
        else None,
        "measured": measured,
        "dollars": dollars,
        "rerating": _difference(ledger, key, on_file, measured)[0] if on_file else None,
        "missing": " ".join(missing[:2]),
    }


def check_account(actor: Actor, account: Account) -> None:
    """Replace the account's flags with those that its usage and factors now call for."""
    ledger = Ledger(account, actor.now)
    stamp = {"company_id": account.company_id, "checked_at": actor.now}
    found = [_contradiction(ledger, key) for key in piu_keys(ledger)] if account.active else []
    with transaction.atomic():
        list(Account.objects.filter(pk=account.pk).select_for_update(no_key=True).values("pk"))
        account.contradictions.all().delete()
        Contradiction.objects.bulk_create(Contradiction(**gap, **stamp) for gap in found if gap)


def recheck(actor: Actor, accounts: Sequence[Account]) -> None:
    """Keep a flag true as its account's factors change. Only an import or a check raises one."""
    flags = Contradiction.objects.filter(account__in=accounts)
    flagged = set(flags.values_list("account", flat=True))
    for account in accounts:
        if account.pk in flagged:
            check_account(actor, account)


def check_company(actor: Actor, company: Company) -> Job:
    """Have every account checked again, as after factors or miles have changed."""
    access.require(actor, access.WORKERS, company)
    with transaction.atomic():
        handler = f"{__name__}.{check_job.__name__}"
        return running_check(company) or jobs.enqueue(actor, company, CHECK_TITLE, handler)


def running_check(company: Company) -> Job | None:
    return company.jobs.filter(title=CHECK_TITLE, state__in=jobs.UNFINISHED).first()


def check_job(job: Job) -> None:
    accounts = list(job.company.accounts.prefetch_related("tariff", "other_tariff"))
    for done, account in enumerate(accounts, 1):
        check_account(Actor(job.asked_by), account)
        jobs.report(job, 100 * done // len(accounts))


def ranked(gaps: QuerySet) -> QuerySet:
    """The most dollars first, either way. Those with no price follow, by the minutes in doubt."""
    doubt = Abs(F("filed") - F("measured")) * F("minutes")
    return gaps.order_by(Abs("dollars").desc(nulls_last=True), doubt.desc(nulls_last=True), "pk")


def with_case(flags: QuerySet[Contradiction]) -> QuerySet:
    """Adds `case_pk`: the case that is open on each factor, or has closed since the check."""
    same = {n: OuterRef(n) for n in ("account", "factor_kind", "direction", "traffic_class")}
    recent = Q(closed_on=None) | Q(closed_on__gte=OuterRef("checked_at__date"))
    return flags.annotate(case_pk=Subquery(Case.objects.filter(recent, **same).values("pk")[:1]))


def _contradiction(ledger: Ledger, key: FactorKey) -> dict[str, Any] | None:
    """The recent periods that are off by the threshold, the same way as the latest such one."""
    keys = piu_keys(ledger)
    sample = governed(ledger.measured, key, keys)
    shares = {period: interstate_share(rows) for period, rows in sorted(sample.items())}
    recent = [(p, share) for p, share in shares.items() if share is not None][-PERIODS_CHECKED:]
    too_high = {
        period: filed > share
        for period, share in recent
        if (filed := ledger.factor(key, period).value) is not None
        and abs(filed - share) >= THRESHOLD
    }
    periods = [period for period in too_high if too_high[period] == too_high[max(too_high)]]
    measured = interstate_share(row for period in periods for row in sample[period])
    traffic = governed({period: ledger.traffic.get(period, []) for period in periods}, key, keys)
    if measured is None or not any(map(_seconds, traffic.values())):
        return None
    return compare(ledger, key, traffic, measured)


def _difference(
    ledger: Ledger, key: FactorKey, traffic: ByPeriod, piu: Decimal
) -> tuple[Decimal | None, list[str]]:
    """The traffic's charge at `piu` less its charge as things stand, or what that lacks."""
    difference, missing = Decimal(0), []
    for period in traffic:
        standing = ledger.factors(period)

        def at_piu(wanted: FactorKey, standing: Any = standing) -> Factor:
            factor: Factor = standing(wanted)
            return factor._replace(value=piu) if wanted.general == key.general else factor

        rater = ledger.rater(period, traffic[period])
        before, after = rater.rate(standing), rater.rate(at_piu)
        missing += before.missing + after.missing
        difference += (after.total or 0) - (before.total or 0)
    return None if missing else difference, list(dict.fromkeys(missing))


def _seconds(rows: Iterable[Traffic]) -> Decimal:
    return sum((row.seconds for row in rows), Decimal(0))
