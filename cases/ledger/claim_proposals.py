"""A proposed answer to a claim, from the bill audit and the ledger. Staff decide."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from cases.ledger import causes, receivable
from cases.ledger.account import Ledger
from cases.ledger.balance import PeriodBalance, balances
from cases.models import Claim
from sheets.codes import folded
from tariffs.calendar import spell
from tariffs.payments import ZERO
from tariffs.periods import Period
from tariffs.terms import clause_list, dollars

VERDICTS = {
    "right": "The bill is right",
    "wrong": "The bill is wrong",
    "credited": "Already credited",
    "out_of_time": "Out of time",
    "person": "Needs a person",
}
CAUSES_NAMED = 3


class Proposal(NamedTuple):
    """`credit` is the sum to allow, and None where a person must look."""

    verdict: str
    credit: Decimal | None
    reason: str
    clause: str = ""

    @property
    def label(self) -> str:
        return VERDICTS[self.verdict]

    @property
    def decision(self) -> str:
        """As the customer would read it."""
        if self.credit is None:
            return ""
        sections = "sections" if ", " in self.clause else "section"
        return f"{self.reason} See {sections} {self.clause}." if self.clause else self.reason


def propose(claims: Iterable[Claim], now: datetime) -> dict[Claim, Proposal]:
    """What one claim is offered of a period's overbilling is not offered to the next."""
    by_account = defaultdict(list)
    for claim in claims:
        by_account[claim.account].append(claim)
    found = {}
    for account, its_claims in by_account.items():
        periods: dict[Period | None, _Review] = {
            balance.period: _Review(balance) for balance in balances(Ledger(account, now))
        }
        # Those that name an element go first, since any other can have what they leave.
        for claim in sorted(its_claims, key=lambda claim: (not claim.element, claim.pk)):
            review = periods.get(claim.invoice.period)
            found[claim] = _without_rating(claim) or (
                review.answer(claim) if review else _for_a_person("The bill has no usage on file.")
            )
    return found


def _for_a_person(why: str) -> Proposal:
    return Proposal("person", None, why)


def _without_rating(claim: Claim) -> Proposal | None:
    invoice, billing = claim.invoice, claim.invoice.revision.pack.rules.billing
    if settlement := receivable.settlement_of(invoice):
        return Proposal("credited", ZERO, f"Settlement {settlement} has settled this invoice.")
    if claim.contests_id or claim.deadlines.filter(kind="claim_answer").count() > 1:
        return _for_a_person("It has been decided before. Read what has been said since.")
    if billing and (last_day := receivable.objection_closed(invoice, claim.received_on)):
        reason = f"The last day to object to this invoice was {spell(last_day)}."
        return Proposal("out_of_time", ZERO, reason, billing.claims.clause)
    if claim.category != Claim.Category.USAGE:
        return _for_a_person("It is not about usage, so the bill audit cannot judge it.")
    return None


class _Review:
    """One period's overbilling, and how much of it claims have been given."""

    def __init__(self, balance: PeriodBalance) -> None:
        self.balance = balance
        self.offered = ZERO
        self.by_element: dict[str, Decimal] = defaultdict(Decimal)

    def answer(self, claim: Claim) -> Proposal:
        balance, audit = self.balance, self.balance.audit
        if not audit or balance.as_known.total is None:
            return _for_a_person("The period cannot be priced from what is on file.")
        if audit.overbilled and not balance.confirmed:
            return _for_a_person("The invoice has only a total. Confirm how much of it is usage.")
        netting = replace(balance.netting, allowed=balance.netting.allowed + self.offered)
        rerated = max(-netting.rerating, ZERO)
        overbilled = max(audit.overbilled, ZERO) + rerated
        left = max(overbilled - netting.allowed, ZERO)
        if element := self._element_of(claim):
            its_part = sum((v.amount for v in audit.variances if v.place.element == element), ZERO)
            if its_part > 0 and not overbilled:
                return _for_a_person("This charge is too high, but the bill as a whole is not.")
            overbilled = min(overbilled, max(its_part, ZERO) + rerated)
            left = min(left, max(overbilled - self._given_for(element), ZERO))
        if not overbilled:
            return self._not_overbilled(element)
        reason, clause = self._causes(element, rerated)
        if not (credit := min(claim.amount, left)):
            return Proposal(
                "credited", ZERO, f"{reason} Other claims are allowed all of that.", clause
            )
        self.offered += credit
        self.by_element[element] += credit
        if sum(netting.cover_for(credit)) == credit:
            return Proposal("credited", credit, f"{reason} We have already credited this.", clause)
        return Proposal("wrong", credit, f"{reason} The excess is {dollars(overbilled)}.", clause)

    def _element_of(self, claim: Claim) -> str:
        """The element of the bill that a claim names, if it names one."""
        named = folded(claim.element)
        lines = self.balance.books.lines
        return next((line.element for line in lines if named and folded(line.name) == named), "")

    def _given_for(self, element: str) -> Decimal:
        decided = (c for c in self.balance.books.claims if self._element_of(c) == element)
        return self.by_element[element] + sum(c.credit - c.goodwill for c in decided)

    def _not_overbilled(self, element: str) -> Proposal:
        assert self.balance.audit
        unchecked = {line.element for line in self.balance.audit.unchecked}
        if element in unchecked or (unchecked and not element):
            return _for_a_person("Some of the bill's lines could not be checked.")
        rates = (line.price.rate for part in self.balance.as_known.sections for line in part.lines)
        clauses = [rate.clause for rate in rates if element in ("", rate.element)]
        what = "This charge" if element else "The bill"
        reason = f"{what} is no more than the tariff's rates give for the minutes that we recorded."
        return Proposal("right", ZERO, reason, clause_list(clauses))

    def _causes(self, element: str, rerated: Decimal) -> tuple[str, str]:
        found = [cause for cause in causes.causes(self.balance, element) if cause.amount > 0]
        sentences = [f"{cause.title}." for cause in found[:CAUSES_NAMED]]
        clauses = [cause.clause for cause in found[:CAUSES_NAMED]]
        if rerated:
            sentences.append("A factor for this period has changed since it was billed.")
            clauses += [known.clause for _, known in self.balance.moved_factors]
        return " ".join(sentences), clause_list(clauses)
