"""What each kind of notice says. Every figure and day count comes from the pack or the case."""

from collections.abc import Collection
from dataclasses import dataclass, field
from decimal import Decimal

from cases.models import (
    Adjustment,
    Audit,
    Case,
    Claim,
    DataRequest,
    Deadline,
    Determination,
    Filing,
    Invoice,
    Notice,
)
from tariffs import schema
from tariffs.calendar import spell
from tariffs.pack import Pack
from tariffs.periods import Period, span_label
from tariffs.terms import GROUNDS, dollars, plain
from tariffs.timeline import Factor

Kind = Notice.Kind


@dataclass(frozen=True)
class Letter:
    kind: str
    subject: str
    clause: str
    paragraphs: list[str]
    required: str = ""
    by_when: str = ""
    otherwise: str = ""
    particulars: list[tuple[str, str]] = field(default_factory=list)


def _when(deadline: Deadline) -> str:
    if deadline.days_from_receipt:
        return f"Within {deadline.days_from_receipt} days after you receive this notice."
    return f"No later than {spell(deadline.due)}."


def _under(clause: str) -> str:
    return f"section {clause} of the tariff"


def _clauses(clauses: list[str]) -> str:
    return ", ".join(dict.fromkeys(filter(None, clauses)))


def filing_receipt(pack: Pack, filings: list[Filing], waiting: Collection[int]) -> Letter:
    factors = "factors" if len(filings) > 1 else "factor"
    paragraphs = [
        f"We received your report of the {factors} below on {spell(filings[0].received_on)}. "
        "Please tell us at once if this is not what you reported. This receipt does not limit "
        "our right to verify a factor."
    ]
    if any(filing.late for filing in filings):
        paragraphs.append(
            "A factor marked as late came after its due date, and so does not apply before the "
            "period shown."
        )
    if waiting:
        paragraphs.append(
            "A factor marked as on file does not govern while an audit result or a factor "
            "developed by us is in force."
        )
    particulars = [
        (
            filing.key.label[0].upper() + filing.key.label[1:],
            f"{pack.state(filing.key, filing.value)}, "
            f"{'on file' if filing.pk in waiting else 'in effect'} from "
            f"{filing.first_period.label}{' (late)' * filing.late}",
        )
        for filing in filings
    ]
    clause = _clauses([filing.clause for filing in filings])
    return Letter(
        Kind.FILING_RECEIPT, "Receipt for your filing", clause, paragraphs, particulars=particulars
    )


def data_request(
    request: DataRequest, rules: schema.FactorRules, response: Deadline, violation: Deadline | None
) -> Letter:
    label, sent = request.case.key.label, spell(request.sent_on)
    if request.by == "customer":
        due = spell(response.due)
        text = (
            f"On {sent} you asked us, under {_under(response.clause)}, to verify the {label}. "
            f"We will answer by {due}."
        )
        return Letter(
            Kind.DATA_REQUEST, f"Your request to verify the {label}", response.clause, [text]
        )
    paragraphs = [
        f"Under {_under(response.clause)}, we request the data on which your {label} is based. "
        f"This request is made on {sent}."
    ]
    if rules.records_months:
        paragraphs.append(
            f"The tariff requires you to keep these records for {rules.records_months} months."
        )
    follows = []
    if violation:
        follows.append(
            "You will be in violation of the tariff unless the data reaches us "
            f"{_when(violation)[0].lower()}{_when(violation)[1:]}"
        )
    if "no_data" in rules.develop:
        follows.append("We may then bill your usage at a factor that we develop.")
    elif rules.dispute:
        follows.append(f"We may dispute the factor{' and audit it' * bool(rules.audits)}.")
    return Letter(
        Kind.DATA_REQUEST,
        f"Request for the data behind your {label}",
        response.clause,
        paragraphs,
        required="Send the call detail and work papers from which you determined the factor, "
        "with a description of your method.",
        by_when=_when(response),
        otherwise=" ".join(follows) or "We may use the remedies that the tariff gives us.",
    )


def dispute(case: Case, rules: schema.FactorRules, reported: Decimal | None) -> Letter:
    assert rules.dispute and case.contested_from and case.disputed_on
    label = case.key.label
    return Letter(
        Kind.DISPUTE,
        f"Dispute of your {label}",
        rules.dispute.clause,
        [
            f"This is written notice, under {_under(rules.dispute.clause)}, that as of "
            f"{spell(case.disputed_on)} we dispute your {label}. Charges for the contested "
            "periods may be adjusted when the dispute ends."
        ],
        required="Tell us whether you stand by the factor, and send anything that supports it.",
        by_when="Promptly. This notice does not itself start a time limit.",
        otherwise="If the dispute is not resolved, we may audit the factor."
        if "company" in rules.audits
        else "We may use the remedies that the tariff gives us.",
        particulars=[
            ("Factor as reported", case.revision.pack.state(case.key, reported)),
            ("Contested periods", f"{case.contested_from.label} until this dispute ends"),
            ("Ground", GROUNDS[case.ground]),
        ],
    )


def audit(
    audit: Audit, rule: schema.Audit, notice: Deadline | None, response: Deadline | None
) -> Letter:
    label, opened = audit.case.key.label, spell(audit.opened_on)
    paragraphs = [
        f"At your request of {opened}, an audit of the {label} is open under {_under(rule.clause)}."
        if audit.by == "customer"
        else f"This is written notice, under {_under(rule.clause)}, that on {opened} we opened "
        f"an audit of your {label}.",
        {
            "independent": "An independent auditor will conduct it.",
            "agreed_independent": "An independent auditor on whom we both agree will conduct it.",
            "independent_on_request": "You may ask for an independent auditor, at your own cost.",
        }[rule.auditor],
    ]
    if rule.cost.paid_by == "customer":
        paragraphs.append("You bear the cost of the audit.")
    elif (points := rule.cost.customer_pays_from_points) is not None:
        paragraphs.append(
            f"You bear the cost of the audit if it finds the factor overstated by {plain(points)} "
            "percentage points or more."
        )
    paragraphs[1:] = [" ".join(paragraphs[1:])]
    if notice:
        days = notice.days_from_receipt
        until = f"{days} days after you receive this notice" if days else spell(notice.due)
        paragraphs.append(f"The audit will not be completed before {until}.")
    if rule.fallback and rule.fallback.during_audit:
        paragraphs.append(
            "Periods that start during the audit are billed at your last undisputed factor."
        )
    follows = ["You will be in violation of the tariff."] * rule.missed_response_is_violation
    if rule.fallback:
        follows.append(
            "Until the audit ends, we will bill contested periods at the last undisputed factor."
        )
    particulars = [("Auditor", audit.auditor)] if audit.auditor else []
    if audit.covers_from:
        particulars.append(("Periods audited", span_label(audit.covers_from, audit.covers_to)))
    return Letter(
        Kind.AUDIT,
        f"Audit of your {label}",
        rule.clause,
        paragraphs,
        required="Make available the records from which the factor can be verified.",
        by_when=_when(response) if response else "When the auditor asks for them.",
        otherwise=" ".join(follows) or "We may use the remedies that the tariff gives us.",
        particulars=particulars,
    )


def _change(
    pack: Pack, ruling: Determination, value: Decimal | None, paragraphs: list[str]
) -> Letter:
    return Letter(
        Kind.FACTOR_CHANGE,
        f"Change to your {ruling.key.label}",
        ruling.clause,
        paragraphs,
        particulars=[
            ("Factor", pack.state(ruling.key, value)),
            ("Periods governed", span_label(ruling.first_period, ruling.last_period)),
            ("Basis", ruling.reason),
        ],
    )


def factor_change(pack: Pack, ruling: Determination, rules: schema.FactorRules) -> Letter:
    paragraphs = [
        f"Under {_under(ruling.clause)}, we will bill your usage at the {ruling.key.label} "
        "below. Any period shown that is already billed will be adjusted."
    ]
    if ruling.locks:
        paragraphs.append("We cannot accept a report that would take effect in the periods shown.")
    elif ruling.outranks:
        paragraphs.append("This factor stays in force until we accept data that supports yours.")
    else:
        paragraphs.append("This factor stays in force until a new report from you takes effect.")
    if ruling.source == Determination.Source.DEVELOPED and "customer" in rules.audits:
        paragraphs.append("You may contest this factor by asking for an independent audit.")
    return _change(pack, ruling, ruling.value, paragraphs)


def fallback(pack: Pack, ruling: Determination, value: Decimal | None) -> Letter:
    text = (
        f"Under {_under(ruling.clause)}, we will bill the contested periods at your last "
        f"undisputed {ruling.key.label}, shown below, until the audit ends. Periods already "
        "billed will be adjusted."
    )
    return _change(pack, ruling, value, [text])


def lapse(pack: Pack, factor: Factor, period: Period) -> Letter:
    return Letter(
        Kind.FACTOR_CHANGE,
        f"Your {factor.key.label} has lapsed",
        factor.clause,
        [
            f"We did not receive your quarterly report of the {factor.key.label} by its due date. "
            f"Under {_under(factor.clause)}, we will bill your usage at the default below."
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


def violation(deadline: Deadline, rules: schema.FactorRules) -> Letter:
    earlier, asked = deadline.notice, "We requested"
    if earlier and earlier.sent_on:
        asked = f"By notice {earlier} of {spell(earlier.sent_on)}, we requested"
    return Letter(
        Kind.VIOLATION,
        "Notice of violation",
        deadline.clause,
        [
            f"{asked} the data on which your {deadline.key.label} is based. It did not reach us "
            f"by {spell(deadline.due)}, the last day allowed. You are therefore in violation of "
            f"{_under(deadline.clause)}."
        ],
        required="Send the data that was requested.",
        by_when="At once.",
        otherwise="We may bill your usage at a factor that we develop."
        if "no_data" in rules.develop
        else "We may use the remedies that the tariff gives us.",
    )


def audit_result(audit: Audit, rule: schema.Audit, ruling: Determination) -> Letter:
    assert audit.ended_on
    pack, key, account = audit.case.revision.pack, ruling.key, audit.case.account
    payer = account.customer if audit.paid_by == "customer" else account.company
    paragraphs = [
        f"The audit of your {key.label} was completed on {spell(audit.ended_on)}. Under "
        f"{_under(rule.result.clause)}, its result governs the periods shown below. If that "
        "changes the charge for a period already billed, we will send you an adjustment statement."
    ]
    if ruling.locks and ruling.last_period:
        paragraphs.append(f"A new report can take effect from {(ruling.last_period + 1).label}.")
    return Letter(
        Kind.AUDIT_RESULT,
        f"Result of the audit of your {key.label}",
        rule.result.clause,
        paragraphs,
        particulars=[
            *([("Auditor", audit.auditor)] if audit.auditor else []),
            ("Factor as reported", pack.state(key, audit.reported)),
            ("Factor as audited", pack.state(key, audit.result)),
            ("Periods governed", span_label(ruling.first_period, ruling.last_period)),
            ("Cost borne by", payer.name),
        ],
    )


def audit_bill(audit: Audit, invoice: Invoice, deadline: Deadline) -> Letter:
    assert audit.ended_on
    return Letter(
        Kind.AUDIT_BILL,
        "Bill for the cost of the audit",
        deadline.clause,
        [
            f"Under {_under(deadline.clause)}, you bear the cost of the audit of your "
            f"{audit.case.key.label}, completed on {spell(audit.ended_on)}."
        ],
        required=f"Pay {dollars(invoice.amount)}, citing invoice {invoice.number}.",
        by_when=_when(deadline),
        otherwise="The tariff's late-payment charge applies.",
        particulars=[("Invoice", invoice.number), ("Amount", dollars(invoice.amount))],
    )


def claim_decision(claim: Claim, rule: schema.Claims) -> Letter:
    outcome = (
        "denied"
        if not claim.credit
        else "allowed in " + ("full" if claim.credit == claim.amount else "part")
    )
    owed = claim.withheld - claim.credit
    return Letter(
        Kind.CLAIM_DECISION,
        f"Decision on claim {claim.reference or claim.number}",
        rule.clause,
        [
            f"We have reviewed your claim against invoice {claim.invoice} under "
            f"{_under(rule.clause)}. It is {outcome}."
            + " The credit will be confirmed in an adjustment statement."
            * bool(claim.credit),
            *filter(None, [claim.decision]),
        ],
        required=f"Pay any of the {dollars(owed)} that you still withhold." * (owed > 0),
        by_when=f"The invoice's due date is {spell(claim.invoice.due_on)}." * (owed > 0),
        otherwise="Whatever is paid after that date bears the late-payment charge." * (owed > 0),
        particulars=[
            ("Invoice", f"{claim.invoice} of {spell(claim.invoice.billed_on)}"),
            ("Disputed", dollars(claim.amount)),
            ("Withheld", dollars(claim.withheld)),
            ("Allowed", dollars(claim.credit)),
        ],
    )


def statement(adjustments: list[Adjustment]) -> Letter:
    """The arithmetic itself is drawn from the posted adjustments, which never change."""
    net = sum((adjustment.amount or Decimal(0) for adjustment in adjustments), Decimal(0))
    result = f"a charge of {dollars(net)}" if net > 0 else f"a credit of {dollars(-net)}"
    return Letter(
        Kind.ADJUSTMENT_STATEMENT,
        "Adjustment statement",
        _clauses([adjustment.clause for adjustment in adjustments]),
        [
            f"We have adjusted your account as shown below. The net result is "
            f"{result if net else 'zero'}, which will appear on your next bill. The enclosure "
            "gives the reason and the arithmetic for each adjustment."
        ],
    )


def noncompliance(case: Case, rule: schema.Noncompliance, deadline: Deadline) -> Letter:
    return Letter(
        Kind.NONCOMPLIANCE,
        "Notice of noncompliance",
        rule.clause,
        [
            f"This is written notice, given on {spell(case.opened_on)} under "
            f"{_under(rule.clause)}, that you have failed to comply with the tariff as follows:",
            case.subject,
        ],
        required="Correct the failure described above.",
        by_when=_when(deadline),
        otherwise=f"We may {rule.remedy} without further notice.",
    )
