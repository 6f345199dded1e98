"""The bill audit's findings across accounts, with each repeated mistake as one."""

from typing import Any

from django.db.models import Count, Max, Min, QuerySet, Sum
from django.db.models.functions import Abs

from cases.ledger.books import ElementNames
from cases.models import Account, BillFinding, Company
from sheets.codes import folded
from tariffs.bill_audit import UNMAPPED


def ranked(findings: QuerySet[BillFinding]) -> QuerySet[Any]:
    """The most dollars first, either way."""
    groups = findings.values("group", "cause", "title").annotate(
        total=Sum("amount"),
        size=Sum(Abs("amount")),
        bills=Count("pk"),
        accounts=Count("account", distinct=True),
        first=Min("period"),
        last=Max("period"),
        section=Max("clause"),
        bill_by=Min("last_day"),
    )
    return groups.order_by("-size", "group")


def unmapped_names(company: Company) -> list[str]:
    """The billing system's element names that mean nothing yet on some account that has them."""
    billed = company.accounts.order_by().values_list("tariff", "other_tariff", "billed_elements")
    tariffs, mapped = company.tariffs.in_bulk(), list(company.element_names.all())
    found: dict[str, str] = {}
    for tariff, other, names in billed.distinct():
        if names:
            account = Account(tariff=tariffs[tariff], other_tariff=tariffs.get(other))
            known = ElementNames(account, mapped)
            found |= {folded(name): name for name in names if known.meaning(name) == UNMAPPED}
    return sorted(found.values())
