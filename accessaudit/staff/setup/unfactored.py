"""Accounts whose usage has no PIU to split it."""

from django.db.models import Exists, OuterRef, Subquery

from cases.models import Account, Company, Determination, Filing, Tariff, Usage
from tariffs.terms import DIRECTIONS, FactorKey


def lacking_piu(company: Company, governing: list[Tariff]) -> tuple[list[Account], list[Account]]:
    """Open accounts with no PIU for a direction in use, and those whose usage starts before it."""
    none: dict[int, Account] = {}
    early: dict[int, Account] = {}
    for direction in DIRECTIONS:
        own = {"account": OuterRef("pk"), "direction": direction}
        usage = Usage.objects.live().filter(**own).order_by("period")
        filed = Filing.objects.live().filter(**own, factor_kind="piu")
        ruled = Determination.objects.live().filter(**own, factor_kind="piu")
        in_time = {"first_period__lte": OuterRef("since")}
        uncovered = (
            company.accounts.filter(active=True)
            .filter(tariff__in=[t for t in governing if _has_no_default(t, direction)])
            .alias(since=Subquery(usage.values("period")[:1]))
            .filter(~Exists(filed.filter(**in_time)), ~Exists(ruled.filter(**in_time)))
            .filter(since__isnull=False)
            .annotate(has_one=Exists(filed) | Exists(ruled))
        )
        for account in uncovered:
            (early if account.has_one else none)[account.pk] = account
    return list(none.values()), [account for pk, account in early.items() if pk not in none]


def _has_no_default(tariff: Tariff, direction: str) -> bool:
    rules = tariff.latest.pack.factor_rules(FactorKey("piu", direction))
    return rules is not None and not any(
        default.direction in (None, direction) and not default.traffic_class
        for default in rules.defaults
    )
