"""Steps that question, dispute, agree or develop a factor."""

from functools import partial
from typing import Any

from django import forms

from cases.forms.fields import DayField, PercentField, PeriodField
from cases.forms.steps.base import (
    DatedStep,
    LetterStep,
    NoteStep,
    Step,
    Wording,
    register,
)
from cases.record import access
from cases.reports import exposure
from cases.workflows.factors import data_requests, development, disputes
from tariffs.terms import DEVELOP_REASONS, GROUNDS


@register
class RequestData(LetterStep):
    name = "request_data"
    wording = Wording(
        "Request data",
        "Sends a notice that asks for the data behind the factor, and starts its clock.",
    )
    topic = "Data"
    opens_case = True
    check = data_requests.check_request
    workflow = data_requests.request_data

    days = forms.IntegerField(label="Days allowed", min_value=1, max_value=365, required=False)

    def fit(self) -> None:
        rule = self.target.context.rules.data_request
        if rule and rule.staff_set_days:
            self.initial["days"] = rule.count
        else:
            self.drop("days")


@register
class RequestVerification(RequestData):
    name = "request_verification"
    wording = Wording(
        "Ask the company to verify",
        "Asks the company for the records behind its own share of the factor.",
    )
    for_customer = Wording(
        "Ask the company to verify",
        "You ask for the records behind the company's own share of this factor.",
    )
    roles = access.PARTIES
    check = partial(data_requests.check_request, by="customer")
    workflow = partial(data_requests.request_data, by="customer")


@register
class SupplyData(NoteStep):
    name = "supply_data"
    wording = Wording(
        "Record the customer's data",
        "Marks the customer's data as delivered, which stops the clocks that wait for it.",
    )
    for_customer = Wording(
        "Mark your response complete",
        "Tells the company that you have sent everything, and stops the clock as of today.",
    )
    topic = "Data"
    roles = access.PARTIES
    check = data_requests.check_supply
    workflow = data_requests.supply_data


@register
class AnswerVerification(NoteStep):
    name = "answer_verification"
    wording = Wording(
        "Record the company's answer", "Marks the customer's request for verification as answered."
    )
    topic = "Data"
    check = partial(data_requests.check_supply, party="company")
    workflow = partial(data_requests.supply_data, party="company")


@register
class AcceptData(NoteStep):
    name = "accept_data"
    wording = Wording(
        "Accept the data",
        "Finds that the data supports the customer's factor, and closes the case.",
    )
    topic = "Data"
    check = data_requests.check_accept
    workflow = data_requests.accept_data


@register
class Dispute(LetterStep):
    name = "dispute"
    wording = Wording(
        "Dispute the factor",
        "Gives written notice of a dispute. The periods stay contested until the case ends.",
    )
    topic = "Factor"
    opens_case = True
    check = disputes.check_dispute
    workflow = disputes.dispute

    contested_from = PeriodField(
        label="First contested period", help_text="Bills from this period on may be re-rated."
    )
    ground = forms.ChoiceField(choices=list(GROUNDS.items()), widget=forms.RadioSelect)

    def fit(self) -> None:
        context = self.target.context
        # A report that came after the case opened is not the one that the case questions.
        asked_on = context.case.opened_on if context.case else context.on
        first = exposure.likely_start(context.change.ledger(), context.key, asked_on)
        self.initial.setdefault("contested_from", first)
        if rule := context.rules.dispute:
            self.fields["ground"].choices = [(g, GROUNDS[g]) for g in rule.grounds]  # type: ignore[attr-defined]


class TermsStep(Step):
    topic = "Factor"

    value = PercentField(label="Customer's factor")
    retroactive = forms.BooleanField(label="Apply it from the start of the quarter", required=False)

    def fit(self) -> None:
        context = self.target.context
        rule, first = context.rules.agreement, context.account.prospective_from(context.on)
        reach = f"If it is agreed today, it governs from {first.label}"
        if rule and rule.reaches_quarter_start:
            reach += ", unless you apply it from the start of the quarter."
        else:
            reach += ". Under this tariff, an agreed factor does not reach back to past bills."
            self.drop("retroactive")
        self.fields["value"].help_text = reach


@register
class ProposeFactor(TermsStep):
    name = "propose_factor"
    wording = Wording(
        "Propose a factor", "Offers a revised factor, which the customer can accept in its portal."
    )
    check = disputes.check_agree
    workflow = disputes.propose_factor


@register
class AcceptProposal(Step):
    name = "accept_proposal"
    wording = Wording(
        "Accept the proposed factor", "Accepts the company's proposed factor, and closes the case."
    )
    for_customer = Wording(
        "Accept the proposed factor",
        "You agree to this factor, and the case closes. You cannot take it back here.",
    )
    topic = "Factor"
    roles = access.CUSTOMERS
    check = disputes.check_accept_proposal
    workflow = disputes.accept_proposal

    proposed = PercentField(widget=forms.HiddenInput)

    def fit(self) -> None:
        self.initial["proposed"] = self.target.case and self.target.case.proposed_value

    def arguments(self) -> dict[str, Any]:
        return {"value": self.cleaned_data["proposed"]}


@register
class Agree(TermsStep, LetterStep):
    name = "agree"
    wording = Wording(
        "Record an agreed factor",
        "Records a factor that both sides have agreed, and closes the case.",
    )
    check = disputes.check_agree
    workflow = disputes.agree


@register
class DevelopFactor(LetterStep):
    name = "develop_factor"
    wording = Wording(
        "Develop a factor",
        "Replaces the customer's factor with the company's own, for future periods.",
    )
    topic = "Factor"
    opens_case = True
    check = development.check_develop
    workflow = development.develop_factor

    reason = forms.ChoiceField(choices=list(DEVELOP_REASONS.items()), widget=forms.RadioSelect)
    value = PercentField(label="Developed factor")
    basis = forms.CharField(
        label="Developed from", max_length=200, required=False, help_text="Such as actual usage."
    )
    effective = DayField(required=False, help_text="Leave blank for the next period.")

    def fit(self) -> None:
        if grounds := self.target.context.rules.develop:
            self.fields["reason"].choices = [(g, DEVELOP_REASONS[g]) for g in grounds]  # type: ignore[attr-defined]


@register
class LetStand(DatedStep):
    name = "let_stand"
    wording = Wording(
        "Close on the developed factor", "Closes the case. The developed factor stays in force."
    )
    topic = "Factor"
    check = development.check_let_stand
    workflow = development.let_stand
