"""Forms for ending a notice of noncompliance."""

from accessaudit.steps.base import DatedForm, NoteForm, ReasonForm
from accessaudit.web.fields import ParagraphField
from cases.models import Case
from cases.workflows import noncompliance


class RecordCure(NoteForm):
    explanation = "Records that the customer has complied, and closes the case."

    def take(self) -> Case:
        return noncompliance.record_cure(self.target.actor, self.case, **self.given("on", "note"))


class RecordEnforcement(DatedForm):
    explanation = "Records what the company did once its notice had run, and closes the case."
    note = ParagraphField(label="What the company did")

    def take(self) -> Case:
        return noncompliance.record_enforcement(
            self.target.actor, self.case, **self.given("on", "note")
        )


class WithdrawNotice(ReasonForm):
    def take(self) -> Case:
        return noncompliance.withdraw_notice(
            self.target.actor, self.case, **self.given("on", "reason")
        )
