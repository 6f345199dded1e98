"""A carrier's own spreadsheet of claims, with our answer beside each row."""

import re
from collections.abc import Sequence
from decimal import Decimal

from cases.models import Claim, ClaimBatch, ClaimRow
from cases.workflows.billing.claim_clocks import claim_rule
from sheets import write_workbook
from sheets.writers import Table
from tariffs.terms import clause_list

ANSWER_HEADINGS = ("Our claim", "Our decision", "Our credit", "Our reason", "Tariff section")
PARTICULARS = ("BAN", "Invoice", "Bill date", "Your claim number", "Amount disputed", "Reason")
AMOUNT = re.compile(r"-?(0|[1-9]\d{0,10})\.\d{1,8}")


def workbook(answered: Sequence[Claim]) -> bytes:
    """A worksheet for each sheet that these claims came in, and one for those that came singly."""
    batches = ClaimBatch.objects.filter(claims__in=answered).distinct().order_by("pk")
    tables = [_their_sheet(batch, answered) for batch in batches]
    if singles := [claim for claim in answered if not claim.batch_id]:
        rows = [[*_particulars(claim), *_answer([claim])] for claim in singles]
        tables.append(("Claims", PARTICULARS + ANSWER_HEADINGS, rows))
    return write_workbook(tables)


def verdict(claims: Sequence[Claim]) -> str:
    if any(claim.state == Claim.State.OPEN for claim in claims):
        return "Still under review"
    if all(claim.state == Claim.State.WITHDRAWN for claim in claims):
        return "Withdrawn"
    if not (allowed := sum(claim.credit for claim in claims)):
        return "Denied"
    return "Allowed" if allowed == sum(claim.amount for claim in claims) else "Allowed in part"


def _their_sheet(batch: ClaimBatch, answered: Sequence[Claim]) -> Table:
    # A sheet that we answered before comes back with our columns, which are filled in afresh.
    theirs = [n for n, heading in enumerate(batch.headings) if heading not in ANSWER_HEADINGS]
    rows = []
    for row in batch.rows.prefetch_related("claims__invoice"):
        told = [claim if claim in answered else claim.as_told() for claim in row.claims.all()]
        answer = _answer(told[::-1]) if told else ["", "Not taken", None, row.text, ""]
        if told and row.outcome == ClaimRow.Outcome.REPEAT:
            # Its credit is left out, so that the column adds up to what was allowed.
            answer[1:3] = f"Already on file: {str(answer[1]).lower()}", None
        rows.append([*(_cell(row.cells[n]) for n in theirs), *answer])
    return str(batch), [*(batch.headings[n] for n in theirs), *ANSWER_HEADINGS], rows


def _answer(claims: Sequence[Claim]) -> list[object]:
    decided = [claim for claim in claims if claim.closed_on]
    reasons = [claim.decision for claim in decided]
    if len(set(reasons)) > 1:
        reasons = [f"Invoice {claim.invoice}: {claim.decision}" for claim in decided]
    return [
        ", ".join(map(str, claims)),
        verdict(claims),
        sum(claim.credit for claim in decided) if decided else None,
        " ".join(dict.fromkeys(reasons))[:30_000],
        clause_list(claim_rule(claim.invoice).clause for claim in claims),
    ]


def _particulars(claim: Claim) -> list[object]:
    bill = claim.invoice
    return [
        claim.account.ban,
        bill.number,
        bill.billed_on,
        claim.reference,
        claim.amount,
        claim.reason,
    ]


def _cell(text: str) -> object:
    """Amounts go back as numbers. Anything else stays text, and keeps its leading zeros."""
    return Decimal(text) if AMOUNT.fullmatch(text) else text[:30_000]
