"""Letters about claims."""

from collections import Counter, defaultdict
from dataclasses import replace
from decimal import Decimal

from cases.models import (
    Claim,
    ClaimBatch,
    ClaimRow,
)
from cases.workflows.letters.wording.parts import Kind, Letter, under
from tariffs import schema
from tariffs.calendar import spell
from tariffs.terms import clause_list, counted, dollars

LATE_IF_UNPAID = "Whatever is paid after the due date bears the late-payment charge."


def claim_receipt(batch: ClaimBatch, rules: list[schema.Claims]) -> Letter:
    taken = list(batch.claims.all())
    outcomes = Counter(batch.rows.values_list("outcome", flat=True))
    disputed = dollars(sum((claim.amount for claim in taken), Decimal(0)))
    return Letter(
        Kind.CLAIM_RECEIPT,
        f"We have received {counted(len(taken), 'claim')}",
        clause_list([rule.clause for rule in rules]),
        [
            f"We received {batch.source.name} on {spell(batch.received_on)}, and are reviewing "
            f"{counted(len(taken), 'claim')} for {disputed}. We will return your spreadsheet "
            "with our decision beside each row."
        ],
        particulars=[
            (ClaimRow.Outcome(outcome).label, counted(rows, "row"))
            for outcome, rows in outcomes.items()
            if set(outcomes) != {ClaimRow.Outcome.RAISED}  # or it would only repeat the sentence
        ],
    )


def claim_reply(answered: list[Claim], rules: list[schema.Claims], owed: Decimal) -> Letter:
    """The answer to several claims. Each one's reasons are in the enclosed workbook."""
    allowed = sum((claim.credit for claim in answered), Decimal(0))
    covered = sum((claim.covered for claim in answered), Decimal(0))
    in_full = sum(claim.credit == claim.amount for claim in answered)
    denied = sum(not claim.credit for claim in answered)
    credited: dict[str, Decimal] = defaultdict(Decimal)
    for claim in answered:
        credited[claim.account.ban] += claim.credit - claim.covered
    disputed = dollars(sum((claim.amount for claim in answered), Decimal(0)))
    letter = Letter(
        Kind.CLAIM_DECISION,
        f"Decisions on {counted(len(answered), 'claim')}",
        clause_list([rule.clause for rule in rules]),
        [
            f"We have reviewed {counted(len(answered), 'claim')} for {disputed}, and allow "
            f"{dollars(allowed)}. The enclosed workbook gives our decision, credit and reason "
            "beside each claim."
        ],
        particulars=[
            ("Allowed in full", counted(in_full, "claim")),
            ("Allowed in part", counted(len(answered) - in_full - denied, "claim")),
            ("Denied", counted(denied, "claim")),
            *((f"Credited to BAN {ban}", dollars(sum_)) for ban, sum_ in credited.items() if sum_),
        ],
    )
    if covered:
        letter.paragraphs.append(
            f"Earlier adjustments have already credited {dollars(covered)} of what we allow."
        )
    if in_full < len(answered):
        letter.paragraphs.extend(_how_to_contest(rules))
    if not owed:
        return letter
    return replace(
        letter,
        required=f"Pay any of the {dollars(owed)} that you still withhold.",
        by_when="By each invoice's due date, or at once where that has passed.",
        otherwise=LATE_IF_UNPAID,
    )


def _how_to_contest(rules: list[schema.Claims]) -> list[str]:
    sentences = []
    for rebuttal in filter(None, (rule.rebuttal for rule in rules)):
        start = "receive" if rebuttal.runs_from == "receipt" else "are sent"
        sentences.append(
            f"You may contest this decision within {rebuttal.length} after you {start} it, "
            f"under {under(rebuttal.clause)}."
        )
    return list(dict.fromkeys(sentences))


def claim_decision(claim: Claim, rule: schema.Claims, owed: Decimal) -> Letter:
    outcome = "It is denied."
    if claim.credit:
        extent = "full" if claim.credit == claim.amount else "part"
        outcome = f"It is allowed in {extent}. {_how_credited(claim)}"
    letter = Letter(
        Kind.CLAIM_DECISION,
        f"Decision on claim {claim.reference or claim.number}",
        rule.clause,
        [
            f"We have reviewed your claim against {claim.subject} under "
            f"{under(rule.clause)}. {outcome}",
            *filter(None, [claim.decision]),
        ],
        particulars=[
            ("Invoice", f"{claim.invoice} of {spell(claim.invoice.billed_on)}"),
            ("Disputed", dollars(claim.amount)),
            ("Withheld", dollars(claim.withheld)),
            ("Allowed", dollars(claim.credit)),
        ],
    )
    if claim.credit < claim.amount:
        letter.paragraphs.extend(_how_to_contest([rule]))
    if not owed:
        return letter
    due = spell(claim.invoice.due_on)
    overdue = claim.closed_on and claim.closed_on > claim.invoice.due_on
    return replace(
        letter,
        required=f"Pay any of the {dollars(owed)} that you still withhold.",
        by_when="At once. The due date has passed." if overdue else f"No later than {due}.",
        otherwise=LATE_IF_UNPAID,
    )


def _how_credited(claim: Claim) -> str:
    rest = claim.credit - claim.covered
    if not rest:
        return "Earlier adjustments to this period have already credited that sum."
    posted = f"{dollars(rest)} is credited to your account, as our adjustment statement shows."
    if claim.covered:
        return f"Earlier adjustments have already credited {dollars(claim.covered)}. {posted}"
    return posted
