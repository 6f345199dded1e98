"""Forms for questioning, disputing, agreeing and developing a factor."""

from django import forms

from accessaudit.steps.base import DatedForm, LetterForm, NoteForm, ReasonForm, StepForm
from accessaudit.web.fields import DayField, PercentField, PeriodField
from cases import stakes
from cases.models import Case
from cases.workflows import data_requests, development, disputes
from tariffs.terms import DEVELOP_REASONS, GROUNDS


class RequestData(LetterForm):
    explanation = "Sends a notice that asks for the data behind the factor, and starts its clock."
    by = "company"
    days = forms.IntegerField(label="Days allowed", min_value=1, max_value=365, required=False)

    def fit(self) -> None:
        rule = self.target.matter.rules.data_request
        if rule and rule.staff_set_days:
            self.initial["days"] = rule.days
        else:
            self.drop("days")

    def take(self) -> Case:
        return data_requests.request_data(*self.on_factor, by=self.by, **self.options("days")).case


class RequestVerification(RequestData):
    explanation = "Asks the company for the records behind its own share of the factor."
    by = "customer"


class SupplyData(NoteForm):
    explanation = "Marks the customer's data as delivered, which stops the clocks that wait for it."
    party = "customer"

    def take(self) -> Case:
        return data_requests.supply_data(
            *self.on_factor, party=self.party, **self.given("on", "note")
        )


class AnswerVerification(SupplyData):
    explanation = "Marks the customer's request for verification as answered."
    party = "company"


class AcceptData(NoteForm):
    explanation = "Finds that the data supports the customer's factor, and closes the case."

    def take(self) -> Case:
        return data_requests.accept_data(*self.on_factor, **self.given("on", "note"))


class Dispute(LetterForm):
    explanation = (
        "Gives written notice of a dispute. The periods stay contested until the case ends."
    )
    contested_from = PeriodField(
        label="First contested period", help_text="Bills from this period on may be re-rated."
    )
    ground = forms.ChoiceField(choices=list(GROUNDS.items()), widget=forms.RadioSelect)

    def fit(self) -> None:
        matter = self.target.matter
        first = stakes.likely_start(matter.work.ledger(), matter.key, matter.on)
        self.initial.setdefault("contested_from", first)
        if rule := matter.rules.dispute:
            self.fields["ground"].choices = [(g, GROUNDS[g]) for g in rule.grounds]  # type: ignore[attr-defined]

    def take(self) -> Case:
        return disputes.dispute(*self.on_factor, **self.options("contested_from", "ground"))


class TermsForm(StepForm):
    value = PercentField(label="Customer's factor")
    retroactive = forms.BooleanField(label="Apply it from the start of the quarter", required=False)

    def fit(self) -> None:
        rule = self.target.matter.rules.agreement
        if not (rule and rule.reaches_quarter_start):
            self.drop("retroactive")


class ProposeFactor(TermsForm):
    explanation = "Offers a revised factor, which the customer can accept in its portal."

    def take(self) -> Case:
        return disputes.propose_factor(*self.on_factor, self.factor, **self.given("retroactive"))


class Agree(TermsForm, LetterForm):
    explanation = "Records a factor that both sides have agreed, and closes the case."

    def take(self) -> Case:
        return disputes.agree(*self.on_factor, self.factor, **self.options("retroactive"))


class AcceptProposal(StepForm):
    explanation = "Accepts the company's proposed factor, and closes the case."
    proposed = PercentField(widget=forms.HiddenInput)

    def fit(self) -> None:
        self.initial["proposed"] = self.target.case and self.target.case.proposed_value

    def take(self) -> Case:
        return disputes.accept_proposal(*self.on_factor, self.cleaned_data["proposed"])


class DevelopFactor(LetterForm):
    explanation = "Replaces the customer's factor with the company's own, for future periods."
    reason = forms.ChoiceField(choices=list(DEVELOP_REASONS.items()), widget=forms.RadioSelect)
    value = PercentField(label="Developed factor")
    basis = forms.CharField(
        label="Developed from", max_length=200, required=False, help_text="Such as actual usage."
    )
    effective = DayField(required=False, help_text="Leave blank for the next period.")

    def fit(self) -> None:
        if grounds := self.target.matter.rules.develop:
            self.fields["reason"].choices = [(g, DEVELOP_REASONS[g]) for g in grounds]  # type: ignore[attr-defined]

    def take(self) -> Case:
        options = self.options("reason", "effective") | {"method": self.cleaned_data["basis"]}
        case = development.develop_factor(*self.on_factor, self.factor, **options).case
        assert case
        return case


class LetStand(DatedForm):
    explanation = "Closes the case. The developed factor stays in force."

    def take(self) -> Case:
        return development.let_stand(*self.on_factor, **self.given("on"))


class Withdraw(ReasonForm):
    explanation = "Closes the case. Fallbacks are undone, and a factor developed in it stops."

    def take(self) -> Case:
        return disputes.withdraw(*self.on_factor, **self.given("on", "reason"))
