"""Forms for the company and its records. `setup.save` has the last word on each."""

import re
from decimal import Decimal
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.core.exceptions import ValidationError

from cases.forms.fields import PercentField
from cases.models import Company, Contact, Customer, EndOffice, Tariff
from cases.reports.office_gaps import priced_by
from tariffs.terms import LATE_METHODS, plain

US_ZONES = {
    "America/New_York": "Eastern",
    "America/Chicago": "Central",
    "America/Denver": "Mountain",
    "America/Phoenix": "Arizona",
    "America/Los_Angeles": "Pacific",
    "America/Anchorage": "Alaska",
    "Pacific/Honolulu": "Hawaii",
    "America/Puerto_Rico": "Puerto Rico and the Virgin Islands",
    "Pacific/Guam": "Guam and the Northern Marianas",
    "Pacific/Pago_Pago": "American Samoa",
}
LONGEST_REMINDER = 90
SHORT = forms.TextInput({"class": "short"})
ADDRESS = forms.Textarea({"rows": 3})


def territory_choices(tariffs: list[Tariff], blank: str, current: str) -> list[Any]:
    """Territories under their tariffs' names, or nothing where there is no choice to make."""
    known = {tariff.name: tariff.latest.pack.rates.territories for tariff in tariffs}
    if current and not any(current in names for names in known.values()):
        known["No longer in a tariff"] = [current]
    groups = [(tariff, [(t, t) for t in names]) for tariff, names in known.items() if names]
    return [("", blank), *groups] if groups else []


class CompanyForm(forms.ModelForm):
    time_zone = forms.ChoiceField(help_text="Every deadline ends at midnight in this zone.")

    class Meta:
        model = Company
        fields = [
            *("name", "ocn", "time_zone", "address", "phone", "email"),
            *("signatory", "signatory_title"),
        ]
        widgets = {"address": ADDRESS, "ocn": SHORT}
        labels = {"signatory_title": "Their title"}
        help_texts = {
            "address": "As it should stand at the head of a letter.",
            "email": "Where customers' replies go.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        zones, current = dict(US_ZONES), self.instance.time_zone
        if current in available_timezones():
            zones.setdefault(current, current)
        self.fields["time_zone"].choices = list(zones.items())  # type: ignore[attr-defined]


class DaysField(forms.CharField):
    """Day counts typed as `10, 3, 1`."""

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(map(str, value)) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[int]:
        words = re.sub(r"[,;]|\band\b|\bdays?\b", " ", super().clean(value)).split()
        for word in words:
            if not re.fullmatch(r"[0-9]{1,2}", word) or int(word) > LONGEST_REMINDER:
                raise ValidationError(
                    f"“{word}” is not a number of days from 0 to {LONGEST_REMINDER}. "
                    "Write them as 10, 3, 1."
                )
        return sorted({int(word) for word in words}, reverse=True)


class ProceduresForm(forms.ModelForm):
    reminder_days = DaysField(
        label="Remind this many days before a deadline",
        required=False,
        help_text="Such as 10, 3, 1. Leave it blank to send no reminders.",
    )
    late_percent = PercentField(
        label="Late-payment rate",
        required=False,
        help_text="Used only where a tariff leaves its rate to another tariff.",
    )
    late_method = forms.ChoiceField(
        label="That rate is charged", required=False, choices=[("", "—"), *LATE_METHODS.items()]
    )

    class Meta:
        model = Company
        fields = [
            *("second_approver", "require_two_factor", "reminder_days"),
            *("late_percent", "late_method", "limitation_months", "claim_answer_days"),
        ]
        labels = {"limitation_months": "Limitation period, in months"}
        help_texts = {
            "second_approver": "Turn this off only if one person does all the work.",
            "require_two_factor": "Anyone without it is asked to set it up before going on.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["claim_answer_days"].required = False  # left out, it stays as it is
        self.fields["late_percent"].widget.attrs["placeholder"] = "e.g. 1.5%"

    def clean_late_percent(self) -> str:
        percent: Decimal | None = self.cleaned_data["late_percent"]
        return "" if percent is None else plain(percent)


class CustomerForm(forms.ModelForm):
    class Meta:
        model = Customer
        fields = ["name", "acna", "address"]
        widgets = {"address": ADDRESS, "acna": SHORT}
        help_texts = {"address": "Where letters are sent."}

    def clean_acna(self) -> str:
        return self.cleaned_data["acna"].upper()


class ContactForm(forms.ModelForm):
    class Meta:
        model = Contact
        fields = ["name", "title", "email", "phone", "gets_notices"]


class EndOfficeForm(forms.ModelForm):
    billing_percent = PercentField(
        label="Meet-point billing percentage",
        help_text="Your share of jointly provided transport; 100% if the route is all yours.",
    )
    territory = forms.ChoiceField(required=False)

    class Meta:
        model = EndOffice
        fields = [
            *("clli", "name", "territory", "tandem_routed", "v", "h", "tandem_v", "tandem_h"),
            *("miles", "terminations", "billing_percent", "remote", "remote_miles", "une_p"),
        ]
        widgets = {"clli": SHORT}
        labels = {"v": "Office's V", "h": "Office's H", "tandem_routed": "Reached through a tandem"}
        help_texts = {
            "clli": "As it appears in your usage files.",
            "miles": "Or give V and H above. Miles typed here take their place.",
            "terminations": "For rates charged per termination; 2 if both ends are yours.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        tariffs = list(self.instance.company.tariffs.all())
        choices = territory_choices(tariffs, "The account's", self.instance.territory)
        self.fields["territory"].choices = choices  # type: ignore[attr-defined]
        if not choices:
            del self.fields["territory"]
        # What is needed depends on how the office is routed, which this same form can change.
        for name in priced_by(self._as_routed()):
            self.fields[name].required = name != "miles" or not self._has_coordinates()
            self.fields[name].error_messages["required"] = (
                "Your tariff prices transport by this. Without it, no period here can be priced."
            )

    def _as_routed(self) -> EndOffice:
        flags = {name: bool(self[name].value()) for name in ("tandem_routed", "remote", "une_p")}
        territory = self["territory"].value() if "territory" in self.fields else ""
        return EndOffice(company=self.instance.company, territory=territory or "", **flags)

    def _has_coordinates(self) -> bool:
        return any(self[name].value() for name in ("v", "h", "tandem_v", "tandem_h"))
