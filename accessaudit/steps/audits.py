"""Forms for the steps of an audit."""

from django import forms

from accessaudit.steps.base import DatedForm, LetterForm, ReasonForm, StepForm
from accessaudit.web.fields import MoneyField, ParagraphField, PercentField, PeriodField
from cases.models import Case
from cases.workflows import audit_results, audits, rulings
from tariffs.errors import Refusal
from tariffs.periods import Period


class OpenAudit(LetterForm):
    explanation = "Sends the notice of audit, and starts its clock."
    by = "company"
    auditor = forms.CharField(max_length=200, required=False, help_text="You can name one later.")
    covers_from = PeriodField(label="First period audited", required=False)
    covers_to = PeriodField(label="Last period audited", required=False)

    def fit(self) -> None:
        rule = self.target.matter.rules.audits.get(self.by)  # type: ignore[call-overload]
        if rule and rule.result.governs == "audited_periods":
            first, last = audits.usual_periods(self.target.matter)
            self.initial.update(covers_from=first, covers_to=last)
        else:
            self.drop("covers_from", "covers_to")

    def take(self) -> Case:
        span: list[Period] = list(self.given("covers_from", "covers_to").values())
        if len(span) == 1:
            raise Refusal("Give both the first and the last period.", field="covers_to")
        covers = (span[0], span[1]) if span else None
        options = self.options("auditor")
        return audits.open_audit(*self.on_factor, by=self.by, covers=covers, **options).case


class RequestAudit(OpenAudit):
    explanation = "Contests the developed factor by an independent audit, at the customer's cost."
    by = "customer"


class RequestIndependentAuditor(DatedForm):
    explanation = "An independent auditor conducts the audit, and the customer bears its cost."

    def take(self) -> Case:
        return audits.request_independent_auditor(*self.on_factor, **self.given("on")).case


class NameAuditor(StepForm):
    auditor = forms.CharField(max_length=200)

    def take(self) -> Case:
        return audits.name_auditor(*self.on_factor, **self.given("auditor")).case


class AgreeAuditor(DatedForm):
    explanation = "Records that both sides agree on the auditor who has been named."
    auditor = forms.CharField(widget=forms.HiddenInput, max_length=200, required=False)

    def fit(self) -> None:
        audit = self.target.matter.audit
        self.initial["auditor"] = audit and audit.auditor

    def take(self) -> Case:
        return audits.agree_auditor(*self.on_factor, **self.given("on", "auditor")).case


class FindRecordsInadequate(ReasonForm):
    explanation = "Puts every contested period on the last undisputed factor until the audit ends."

    def take(self) -> Case:
        return audits.find_records_inadequate(*self.on_factor, **self.given("on", "reason")).case


class SubmitFinding(StepForm):
    explanation = (
        "Both sides will see the finding. It takes effect when staff complete the audit. "
        "Attach your report on the case's page."
    )
    value = PercentField(label="Audited factor")
    note = ParagraphField(label="Basis of the finding", required=False)

    def take(self) -> Case:
        return audits.submit_finding(
            self.target.actor, self.case, self.factor, **self.given("note")
        ).case


class CompleteAudit(LetterForm):
    explanation = (
        "Gives the audited factor effect, closes the case and drafts any adjustments. "
        "It cannot be undone."
    )
    value = PercentField(label="Audited factor")
    cost = MoneyField(label="Cost of the audit", required=False)
    back_to = PeriodField(
        label="Reach back to", required=False, help_text="Only for a result in the company's favor."
    )
    forward_quarters = forms.IntegerField(
        label="Quarters to reach forward", min_value=0, max_value=40, required=False
    )

    def fit(self) -> None:
        matter = self.target.matter
        result = rulings.audit_rule(matter.audit).result if matter.audit else None
        if not (result and (result.reach_back_months or result.reach_forward_quarters)):
            self.drop("back_to", "forward_quarters")
        if matter.audit and matter.audit.finding is not None:
            self.initial["value"] = matter.pack.stored(matter.key, matter.audit.finding)

    def take(self) -> Case:
        options = self.options("cost", "back_to", "forward_quarters")
        return audit_results.complete_audit(*self.on_factor, self.factor, **options).case


class WithdrawAudit(ReasonForm):
    explanation = "Ends the audit with no result, and undoes any fallback."

    def take(self) -> Case:
        return audits.withdraw_audit(*self.on_factor, **self.given("on", "reason")).case


class BillAuditCost(LetterForm):
    explanation = "Invoices the customer for the audit, and starts the clock for payment."
    cost = MoneyField(label="Cost of the audit", required=False)

    def fit(self) -> None:
        audit = self.target.case.audits.last() if self.target.case else None
        self.initial["cost"] = audit and audit.cost

    def take(self) -> Case:
        return audit_results.bill_audit_cost(*self.on_factor, **self.options("cost")).audit.case
