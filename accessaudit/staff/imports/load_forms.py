"""The forms of a load: its files, and the questions that they leave open."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from hashlib import sha256
from typing import Any

from django import forms

from accessaudit.staff.imports.forms import FilesField
from cases.forms.fields import DayField, PercentField
from cases.imports.directory import LONGEST_CLLI
from cases.models import Company
from cases.models.imports import Load
from cases.record.access import Actor
from cases.workflows.imports import load_answers
from cases.workflows.imports.call_settings import CALL_LIMITS
from cases.workflows.imports.load_answers import KINDS, Answers

CHOOSE = ("", "Choose one")
TARIFF_HELP = "Its rules and rates judge the accounts that these files add."
OFFICE_COUNTS = {
    "miles": "Miles to the tandem",
    "terminations": "Terminations",
    "remote_miles": "Miles to the host",
}
LARGEST_COUNT = 32_767


class FilesForm(forms.Form):
    files = FilesField(  # type: ignore[assignment]
        CALL_LIMITS, many=True, help_text="Drop them here, or choose them."
    )
    tariff = forms.ChoiceField(help_text=TARIFF_HELP)
    second_approver = forms.TypedChoiceField(
        label="Who approves an adjustment before it is posted?",
        widget=forms.RadioSelect,
        choices=[
            ("no", "I do. I work alone."),
            ("yes", "A second person, whom I will invite."),
        ],
        coerce=lambda answer: answer == "yes",
        help_text="You can change this later, under Set-up.",
    )

    def __init__(self, *args: Any, actor: Actor, company: Company, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices = load_answers.tariff_choices(actor, company)
        self.fields["tariff"].choices = [CHOOSE, *choices.items()]  # type: ignore[attr-defined]
        if load_answers.governing(company) or not choices:
            del self.fields["tariff"]
        if not load_answers.asks_about_approver(actor, company):
            del self.fields["second_approver"]


class AnswersForm(forms.Form):
    """Any answer can wait for the next preview, so a needed one is marked but never enforced."""

    files = FilesField(CALL_LIMITS, many=True, required=False)  # type: ignore[assignment]

    def __init__(self, *args: Any, load: Load, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["files"].label = "Add more files"
        self.answers, self.result = Answers.of(load), load.result
        self.sections: dict[str, list[str]] = defaultdict(list)
        self._paths: dict[str, tuple[str, ...]] = {}
        self._needed: list[str] = []
        if self.result:
            self._ask_kinds()
            self._ask_terms(self.result["questions"])
            self._ask_offices(self.result["questions"])
            self._ask_elements(self.result["questions"])
            self._ask_payments()

    def changes(self) -> dict[str, Any]:
        """The answers that differ from those previewed, in the shape of `Answers`."""
        found: dict[str, Any] = {}
        for name in self._paths.keys() & self.changed_data & self.data.keys():
            *outer, last = self._paths[name]
            value, within = self.cleaned_data[name], found
            for key in outer:
                within = within.setdefault(key, {})
            within[last] = value if last == "bill_day" else "" if value is None else str(value)
        for clli, cells in found.get("offices", {}).items():
            if cells.get("billing_percent"):
                cells["billing_percent"] += "%"  # a bare 1 could mean 100%
            found["offices"][clli] = self.answers.offices.get(clli, {}) | cells
        return found

    def mark_needed(self) -> None:
        """Call it once the form has been checked, so that these are not labelled optional."""
        for name in self._needed:
            self.fields[name].required = True

    def section(self, name: str) -> list[forms.BoundField]:
        return [self[field] for field in self.sections[name]]

    def _ask(
        self, section: str, path: tuple[str, ...], field: forms.Field, initial: Any, needed: bool
    ) -> None:
        name = path[0]
        if len(path) > 1:
            name += "_" + sha256(repr(path).encode()).hexdigest()[:12]
        field.required, field.initial = False, initial
        self.fields[name], self._paths[name] = field, path
        self.sections[section].append(name)
        if needed:
            self._needed.append(name)

    def _ask_kinds(self) -> None:
        for file in self.result["files"]:
            if file["upload"]:
                choices = [*([] if file["kind"] else [("", "Not recognized")]), *KINDS.items()]
                field = forms.ChoiceField(label=file["name"], choices=choices)
                key = str(file["upload"])
                self._ask(f"file {key}", ("kinds", key), field, file["kind"], True)

    def _ask_terms(self, asked: dict[str, Any]) -> None:
        field: forms.Field
        said = self.answers
        if asked["tariffs"]:
            choices = [CHOOSE, *((tariff["id"], tariff["name"]) for tariff in asked["tariffs"])]
            field = forms.ChoiceField(label="Tariff", choices=choices, help_text=TARIFF_HELP)
            self._ask("terms", ("tariff",), field, said.tariff, True)
        if asked["territories"]:
            choices = [CHOOSE, *((name, name) for name in asked["territories"])]
            field = forms.ChoiceField(label="Territory", choices=choices)
            self._ask("terms", ("territory",), field, said.territory, True)
        if asked["bill_day"]:
            field = forms.IntegerField(
                label="Bill day",
                min_value=1,
                max_value=28,
                help_text="The day on which a period starts. Blank takes it from the bill dates.",
            )
            self._ask("terms", ("bill_day",), field, said.bill_day, False)
        for account in asked["customers"]:
            ban, named = account["ban"], " and ".join(account["named"][:3])
            field = forms.CharField(
                label=f"Customer of {ban}",
                max_length=200,
                help_text=f"The files name {named}." if named else "",
            )
            self._ask("terms", ("customers", ban), field, said.customers.get(ban, ""), True)
        if asked["end_office"]:
            field = forms.CharField(
                label="End office", max_length=LONGEST_CLLI, help_text="The usage names no CLLI."
            )
            self._ask("terms", ("end_office",), field, said.end_office, True)

    def _ask_offices(self, asked: dict[str, Any]) -> None:
        field: forms.Field
        for office in asked["offices"]:
            clli, wanted = office["clli"], office["fields"]
            section, said = f"office {clli}", self.answers.offices.get(clli, {})
            for name, label in OFFICE_COUNTS.items():
                if name in wanted:
                    field = forms.IntegerField(label=label, min_value=0, max_value=LARGEST_COUNT)
                    count = field.to_python(said.get(name))
                    self._ask(section, ("offices", clli, name), field, count, True)
            if "billing_percent" in wanted:
                field = PercentField(label="Meet-point %")
                field.widget.attrs["placeholder"] = "100%"
                path = ("offices", clli, "billing_percent")
                share = said.get("billing_percent", "").rstrip("%")
                self._ask(section, path, field, Decimal(share) if share else None, False)
            if "tandem_routed" in wanted:
                choices = [("", "By tandem"), ("no", "Directly")]
                field = forms.ChoiceField(label="Reached", choices=choices)
                path = ("offices", clli, "tandem_routed")
                self._ask(section, path, field, "no" * (said.get("tandem_routed") == "no"), True)

    def _ask_elements(self, asked: dict[str, Any]) -> None:
        choices = [("", "Not said yet"), *((e["id"], e["name"]) for e in asked["element_choices"])]
        for name in asked["elements"]:
            field = forms.ChoiceField(label=name, choices=choices)
            meant = self.answers.elements.get(name, "")
            self._ask("elements", ("elements", name), field, meant, True)

    def _ask_payments(self) -> None:
        said = self.answers.paid_through
        if said or self.result["overdue"]["invoices"]:
            field = DayField(
                label="Bills due through this day were paid",
                help_text="Only if you have no file of payments. Each is recorded as paid on its "
                "due date, by an import that you must withdraw before loading their real payments.",
            )
            day = date.fromisoformat(said) if said else None
            self._ask("payments", ("paid_through",), field, day, False)
