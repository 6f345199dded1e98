"""What each kind of notice says. Every figure and day count comes from the pack or the case."""

from cases.notices.letters.billing import audit_bill, claim_decision, statement
from cases.notices.letters.demands import audit, data_request, dispute, noncompliance, violation
from cases.notices.letters.factors import (
    audit_result,
    factor_change,
    fallback,
    filing_receipt,
    lapse,
    late_acceptance,
)
from cases.notices.letters.wording import Letter

__all__ = [
    "Letter",
    "audit",
    "audit_bill",
    "audit_result",
    "claim_decision",
    "data_request",
    "dispute",
    "factor_change",
    "fallback",
    "filing_receipt",
    "lapse",
    "late_acceptance",
    "noncompliance",
    "statement",
    "violation",
]
