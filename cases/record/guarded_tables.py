"""The tables whose rows the database refuses to rewrite. `guards` makes the triggers."""

from typing import NamedTuple


class Guard(NamedTuple):
    table: str
    frozen_when: str = "1 = 1"  # of the row as it stands
    may_change: tuple[str, ...] = ()
    set_once: tuple[str, ...] = ()  # may change only while null or blank


GUARDS = (
    Guard("cases_historyentry"),
    Guard("cases_tariffrevision"),
    Guard("cases_upload"),
    Guard("cases_message"),
    Guard(
        "cases_incomingmail",
        may_change=(
            *("customer_id", "account_id", "case_id", "claim_id", "notice_id"),
            *("filed_by", "done_at"),
        ),
        set_once=("shared_at",),
    ),
    Guard("cases_readingdecision"),
    Guard("cases_claimrow"),
    Guard("cases_handoff"),
    Guard("cases_handofffactor"),
    Guard("cases_handoffadjustment"),
    Guard("cases_usage", set_once=("voided_at",)),
    Guard("cases_billedperiod", set_once=("voided_at",)),
    Guard("cases_filing", set_once=("voided_at",)),
    Guard("cases_determination", set_once=("voided_at",)),
    Guard(
        "cases_invoice",
        may_change=("other_charges", "carried_adjustments", "touched_on", "cleared_on", "overpaid"),
        set_once=("voided_at",),
    ),
    Guard("cases_invoiceline", set_once=("voided_at",)),
    Guard("cases_remittance", set_once=("voided_at",)),
    Guard("cases_chargepayment", set_once=("voided_at",)),
    Guard("cases_payment", set_once=("voided_at",)),
    Guard(
        "cases_adjustment", "OLD.state = 'posted'", may_change=("reduces_invoice", "applied_to_id")
    ),
    Guard(
        "cases_notice",
        "OLD.state = 'issued'",
        may_change=("tracking", "received_on"),
        set_once=("pdf", "sha256", "acknowledged_by_id", "acknowledged_at"),
    ),
)
