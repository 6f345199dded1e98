"""What an auditor sees of an account's filings, on the pages and in the API."""

from datetime import date

from django.db.models import QuerySet

from cases.models import Case, Filing


def reports_in_question(case: Case, today: date) -> QuerySet[Filing]:
    """The customer's reports of the case's factor, until the case closed, and nothing else."""
    return case.account.filings.live().filter(
        party="customer",
        received_on__lte=case.closed_on or today,
        factor_kind=case.factor_kind,
        direction=case.direction,
        traffic_class__in=["", case.traffic_class],
    )
