"""What every step's form has. Its `take` calls the workflow."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django import forms

from accessaudit.web.fields import DayField, ParagraphField
from accessaudit.web.forms import DeliveryForm
from cases import access
from cases.access import Actor
from cases.models import Account, Case
from cases.workflows.matter import Matter
from cases.workflows.work import Work
from tariffs.errors import Refusal
from tariffs.terms import FactorKey


@dataclass(frozen=True)
class Target:
    """What a step is taken on: a case, or a factor that may have none yet."""

    actor: Actor
    account: Account
    key: FactorKey
    case: Case | None = None
    stated: bool = True  # factors are typed in the tariff's own terms, not as percent interstate

    @cached_property
    def matter(self) -> Matter:
        return Matter(Work.preview(self.actor, self.account), self.key)


class StepForm(forms.Form):
    """Leaves out the fields that this person, or this tariff, has no use for."""

    explanation = ""

    def __init__(self, *args: Any, target: Target, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.target = target
        self.on_factor = (target.actor, target.account, target.key)
        if not access.may(target.actor.user, access.STAFF, target.account):
            self.drop("on", "days", *DeliveryForm.declared_fields)
        if "value" in self.fields and target.key.kind == "piu":
            side = target.matter.rules.stated_as if target.stated else "interstate"
            self.fields["value"].label = f"{self.fields['value'].label}, percent {side}"
        self.fit()
        self.order_fields(
            [n for n in self.fields if n not in ("on", *DeliveryForm.declared_fields)] + ["on"]
        )

    def fit(self) -> None:
        """Adapt the fields to the tariff."""

    def take(self) -> Case:
        raise NotImplementedError

    def drop(self, *names: str) -> None:
        for name in names:
            self.fields.pop(name, None)

    def given(self, *names: str) -> dict[str, Any]:
        """The values given for these fields, ready to pass as keywords."""
        return {n: self.cleaned_data[n] for n in names if self.cleaned_data.get(n) is not None}

    @property
    def factor(self) -> Any:
        value, target = self.cleaned_data["value"], self.target
        return target.matter.pack.stored(target.key, value) if target.stated else value

    @property
    def case(self) -> Case:
        if not self.target.case:
            raise Refusal("This step belongs to a case.")
        return self.target.case


class DatedForm(StepForm):
    on = DayField(label="Date", required=False, help_text="Leave blank for today.")


class LetterForm(DatedForm, DeliveryForm):
    def options(self, *names: str) -> dict[str, Any]:
        return self.given("on", *names) | {"delivery": self.delivery}


class NoteForm(DatedForm):
    note = ParagraphField(required=False)


class ReasonForm(DatedForm):
    reason = ParagraphField()
