"""Letters that say which factor governs."""

from collections.abc import Collection
from decimal import Decimal

from django.utils.text import capfirst

from cases.models import Audit, Determination, Filing
from cases.workflows.letters.wording.parts import Kind, Letter, under
from tariffs import schema
from tariffs.calendar import spell
from tariffs.describe.audits import interest_rate
from tariffs.factor_history import Factor
from tariffs.pack import Pack
from tariffs.periods import Period, span_label
from tariffs.terms import FACTOR_KINDS, FactorKey, clause_list, dollars


def filing_receipt(pack: Pack, filings: list[Filing], waiting: Collection[int]) -> Letter:
    factors = "factors" if len(filings) > 1 else "factor"
    paragraphs = [
        f"We received your report of the {factors} below on {spell(filings[0].received_on)}. "
        "Please tell us at once if this is not what you reported. This receipt does not limit "
        "our right to verify a factor."
    ]
    if any(filing.late for filing in filings):
        paragraphs.append(
            "A factor that comes after the current quarter's due date does not apply before the "
            "period shown."
        )
    if waiting:
        paragraphs.append(
            "A factor marked as on file does not govern while an audit result or a factor "
            "developed by us is in force."
        )
    if any(f.first_period < f.account.period_of(f.received_on) for f in filings):
        paragraphs.append("Any period shown that is already billed will be adjusted.")
    requests = (_documents_wanted(pack, filing.key) for filing in filings)
    paragraphs += dict.fromkeys(filter(None, requests))
    particulars = [
        (
            capfirst(filing.key.label),
            f"{pack.state(filing.key, filing.value)}, "
            f"{'on file' if filing.pk in waiting else 'in effect'} from "
            f"{filing.first_period.label}{_lateness(filing)}",
        )
        for filing in filings
    ]
    clause = clause_list([filing.clause for filing in filings])
    return Letter(
        Kind.FILING_RECEIPT, "Receipt for your filing", clause, paragraphs, particulars=particulars
    )


def _documents_wanted(pack: Pack, key: FactorKey) -> str:
    rules = pack.factor_rules(key)
    if not (rules and rules.reports and (rule := rules.reports.documents)):
        return ""
    return (
        f"Under {under(rule.clause)}, a {FACTOR_KINDS[key.kind]} should come with {rule.name}. "
        "If you have not sent that, please send it, or upload it on the account's page in the "
        "portal. Your filing stands either way."
    )


def late_acceptance(pack: Pack, filing: Filing, waited_for: Period) -> Letter:
    return Letter(
        Kind.FACTOR_CHANGE,
        f"Acceptance of your late {filing.key.label}",
        filing.clause,
        [
            f"Your report of {spell(filing.received_on)} came late, and so was to wait until "
            f"{waited_for.label}. We have accepted it for the earlier periods shown below. "
            "No period already billed changes."
        ],
        particulars=[
            ("Factor", pack.state(filing.key, filing.value)),
            ("Periods governed", span_label(filing.first_period, None)),
        ],
    )


def factor_change(
    pack: Pack, determination: Determination, rules: schema.FactorRules, displaced: list[Filing]
) -> Letter:
    paragraphs = [
        f"Under {under(determination.clause)}, we will bill your usage at the "
        f"{determination.key.label} below. Any period shown that is already billed will be "
        "adjusted."
    ]
    if determination.locks:
        paragraphs.append("We cannot accept a report that would take effect in the periods shown.")
    elif determination.outranks:
        paragraphs.append("This factor stays in force until we accept data that supports yours.")
    else:
        paragraphs.append("This factor stays in force until a new report from you takes effect.")
    paragraphs += [
        f"It takes the place of your report of {spell(report.received_on)}, which was to take "
        f"effect with {report.first_period.label}."
        for report in displaced
    ]
    if determination.source == Determination.Source.DEVELOPED and "customer" in rules.audits:
        paragraphs.append("You may contest this factor by asking for an independent audit.")
    return _change(pack, determination, determination.value, paragraphs)


def fallback(pack: Pack, determination: Determination, value: Decimal | None) -> Letter:
    text = (
        f"Under {under(determination.clause)}, we will bill the contested periods at your last "
        f"undisputed {determination.key.label}, shown below, until the audit ends. Periods already "
        "billed will be adjusted."
    )
    return _change(pack, determination, value, [text])


def lapse_subject(key: FactorKey) -> str:
    return f"Your {key.label} has lapsed"


def lapse(pack: Pack, factor: Factor, period: Period) -> Letter:
    return Letter(
        Kind.FACTOR_CHANGE,
        lapse_subject(factor.key),
        factor.clause,
        [
            f"We did not receive your quarterly report of the {factor.key.label} by its due date. "
            f"Under {under(factor.clause)}, we will bill your usage at the default below."
        ],
        required="File a new report.",
        by_when="As soon as you can. A report does not change a period already billed.",
        otherwise="The default stays in force until one takes effect.",
        particulars=[
            ("Factor", pack.state(factor.key, factor.value)),
            ("Periods governed", span_label(period, None)),
            ("Basis", factor.reason),
        ],
    )


def audit_result(audit: Audit, rule: schema.Audit, determination: Determination) -> Letter:
    assert audit.ended_on
    pack, key, account = audit.case.revision.pack, determination.key, audit.case.account
    payer = account.customer if audit.paid_by == "customer" else account.company
    paragraphs = [
        f"The audit of your {key.label} was completed on {spell(audit.ended_on)}. Under "
        f"{under(rule.result.clause)}, its result governs the periods shown below. If that "
        "changes the charge for a period already billed, we will send you an adjustment statement."
    ]
    if determination.locks and determination.last_period:
        paragraphs.append(
            "It takes the place of any report already filed for those periods. A new report can "
            f"take effect from {(determination.last_period + 1).label}."
        )
    if terms := rule.result.interest:
        paragraphs.append(
            f"Under {under(terms.clause or rule.result.clause)}, each adjustment bears interest of "
            f"{interest_rate(terms)}, until the audit's completion."
        )
    threshold, worth = rule.cost.customer_pays_over_dollars, []
    if audit.underbilled is not None:
        worth = [("Effect on the audited periods", dollars(audit.underbilled))]
    elif threshold is not None and audit.paid_by == "company":
        paragraphs.append(
            "We have yet to price all of the audited periods. If they prove underbilled by more "
            f"than {dollars(threshold)}, you bear the cost of the audit."
        )
    return Letter(
        Kind.AUDIT_RESULT,
        f"Result of the audit of your {key.label}",
        rule.result.clause,
        paragraphs,
        particulars=[
            *([("Auditor", audit.auditor)] if audit.auditor else []),
            ("Factor as reported", pack.state(key, audit.reported)),
            ("Factor as audited", pack.state(key, audit.result)),
            ("Periods governed", span_label(determination.first_period, determination.last_period)),
            *worth,
            ("Cost borne by", payer.name),
        ],
    )


def audit_cost_shift(audit: Audit, rule: schema.AuditCost) -> Letter:
    assert audit.ended_on and audit.underbilled and rule.customer_pays_over_dollars is not None
    text = (
        f"The audit completed on {spell(audit.ended_on)} shows that its periods were underbilled "
        f"by {dollars(audit.underbilled)}. That is more than "
        f"{dollars(rule.customer_pays_over_dollars)}, so under {under(rule.clause)} you bear "
        "its cost."
    )
    subject = f"Cost of the audit of your {audit.case.key.label}"
    return Letter(Kind.AUDIT_RESULT, subject, rule.clause, [text])


def _lateness(filing: Filing) -> str:
    if not filing.late:
        return ""
    next_quarters = filing.stands_for.start() > filing.received_on
    return f", as your report for {filing.stands_for.quarter_label}" if next_quarters else " (late)"


def _change(
    pack: Pack, determination: Determination, value: Decimal | None, paragraphs: list[str]
) -> Letter:
    return Letter(
        Kind.FACTOR_CHANGE,
        f"Change to your {determination.key.label}",
        determination.clause,
        paragraphs,
        particulars=[
            ("Factor", pack.state(determination.key, value)),
            ("Periods governed", span_label(determination.first_period, determination.last_period)),
            ("Basis", determination.reason),
        ],
    )
