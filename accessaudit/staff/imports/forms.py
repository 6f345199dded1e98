"""Forms for choosing files, and for saying how call records are to be read."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from accessaudit.web.fields import ParagraphField
from cases.imports.directory import LONGEST_CLLI, Directory
from cases.imports.reading import Reading
from cases.models import Account, Case, Company, Upload
from cases.models.imports import FileWork, Import, SavedMapping
from cases.models.people import validate_time_zone
from cases.usage.options import MILLISECONDS, REQUIRED_FIELDS, ColumnMapping, EmiLayout
from sheets import SheetError
from sheets.archives import Limits, size_text
from sheets.layout import header_key
from tariffs.errors import Refusal
from tariffs.terms import DIRECTIONS

CALL_FIELDS = {
    "start": "Start date and time",
    "time_of_day": "Time, if apart from the date",
    "calling": "Calling number",
    "called": "Called number",
    "duration": "Billable duration",
    "direction": "Direction",
    "cic": "CIC",
    "end_office": "End office",
    "charge_number": "Charge number",
    "translated": "Number behind a toll-free one",
    "call_id": "Call ID",
}
DATE_ORDERS = {"": None, "month": False, "day": True}
IMPORTS_OFFERED = 36


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    """Cleans to a list. The browser is told the limit, so that it can refuse before uploading."""

    def __init__(self, limits: Limits, many: bool, **options: Any) -> None:
        attrs = {"data-limit": limits.file, "data-limit-text": size_text(limits.file)}
        widget = FilesInput(attrs) if many else forms.FileInput(attrs)
        super().__init__(widget=widget, label="Files" if many else "File", **options)

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        files = (data if isinstance(data, list) else [data]) or [None]
        return list(filter(None, [forms.FileField.clean(self, file) for file in files]))


class CompanyForm(forms.Form):
    def __init__(self, *args: Any, company: Company, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.company = company

    def clean_account(self) -> Account | None:
        ban = self.cleaned_data["account"]
        try:
            return self.company.accounts.filter(ban=ban).first() or (
                Directory(self.company).account(ban) if ban else None
            )
        except Refusal as refusal:
            raise ValidationError(str(refusal)) from None


class DefaultsForm(CompanyForm):
    """What holds for a whole call file."""

    account = forms.CharField(
        label="One account for all calls",
        required=False,
        max_length=30,
        help_text="Its BAN. Leave it blank, and each call goes to the account with its CIC.",
    )
    direction = forms.ChoiceField(
        label="Direction of calls that give none",
        required=False,
        choices=[("", "The file says"), *DIRECTIONS.items()],
    )
    end_office = forms.CharField(
        label="End office of calls that name none",
        required=False,
        max_length=LONGEST_CLLI,
        help_text="Its CLLI. Not needed if the company has only one.",
    )

    def reading(self, mapping: dict[str, Any] | None, all_calls: bool = True) -> Reading:
        given = self.cleaned_data
        account = given["account"].pk if given["account"] and all_calls else None
        return Reading(given["direction"], given["end_office"].upper(), account, mapping)


class CallsForm(DefaultsForm):
    mapping = forms.ModelChoiceField(
        SavedMapping.objects.none(), label="Saved mapping", required=False, empty_label="Detect it"
    )

    def __init__(self, *args: Any, limits: Limits, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields = {"files": FilesField(limits, many=True), **self.fields}
        self.offer("mapping", self.company.mappings.all())

    def offer(self, name: str, rows: Any) -> None:
        """Leave out a choice that has nothing to choose from."""
        if rows.exists():
            self.fields[name].queryset = rows  # type: ignore[attr-defined]
        else:
            del self.fields[name]

    @property
    def how(self) -> Reading:
        saved = self.cleaned_data.get("mapping")
        return self.reading(saved and saved.mapping, self.cleaned_data.get("all_calls", True))


class TableForm(CompanyForm):
    how = None

    def __init__(self, *args: Any, limits: Limits, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["files"] = FilesField(limits, many=False)


class ImportsField(forms.ModelMultipleChoiceField):
    def label_from_instance(self, batch: Any) -> str:
        days = (f"{day.month}/{day.day}/{day.year}" for day in (batch.first_day, batch.last_day))
        return f"{batch.title} ({batch}, {' to '.join(days)})"


class StudyForm(CallsForm):
    imports = ImportsField(
        Import.objects.none(),
        label="Call records already imported",
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    uploads = forms.ModelMultipleChoiceField(
        Upload.objects.none(),
        label="Files on the case",
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    all_calls = forms.BooleanField(
        label="Count every call as this account's, whatever its CIC", required=False
    )
    title = forms.CharField(required=False, max_length=200)

    def __init__(
        self, *args: Any, account: Account | None, case: Case | None, chosen: list[int], **kw: Any
    ) -> None:
        super().__init__(*args, **kw)
        imported = Import.objects.filter(company=self.company, kind="calls", state="imported")
        recent = imported.filter(accounts=account) if account else imported
        offered = [*chosen, *recent.values_list("pk", flat=True)[:IMPORTS_OFFERED]]
        self.offer("imports", imported.filter(pk__in=offered))
        self.offer("uploads", case.uploads.all() if case else Upload.objects.none())
        self.initial = {"account": account and account.ban, "imports": chosen}
        self.fields["files"].required, self.fields["files"].label = False, "New files"
        field = self.fields["account"]
        field.label, field.disabled = "Account", bool(case)
        field.help_text = "" if case else "Its BAN. Leave it blank to study every carrier's calls."
        self.order_fields(["imports", "uploads", "files", "account", "all_calls", "title"])


class ReadingForm(DefaultsForm):
    """Shown beneath a file's first rows. A known layout is mapped only if a choice is changed."""

    unit = forms.ChoiceField(
        label="Duration is in",
        choices=[(u, u.capitalize() + " of a second" * (u == "tenths")) for u in MILLISECONDS],
    )
    time_zone = forms.CharField(
        required=False,
        validators=[validate_time_zone],
        help_text="Of times with no offset, such as UTC. Blank is the company's.",
    )
    dates = forms.ChoiceField(
        label="3/4/2025 means",
        required=False,
        choices=[("", "As the file shows"), ("month", "March 4"), ("day", "April 3")],
    )
    originating = forms.CharField(
        label="The file's words for originating", required=False, help_text="Such as A, OUT1."
    )
    terminating = forms.CharField(label="The file's words for terminating", required=False)
    name = forms.CharField(
        label="Save this mapping as",
        required=False,
        max_length=100,
        help_text="A file with the same headings then gets it unasked.",
    )

    def __init__(self, *args: Any, row: FileWork, **kwargs: Any) -> None:
        super().__init__(*args, company=row.company, **kwargs)
        self.sample, self.before = row.sample, Reading.of(row)
        account = self.before.account and row.company.accounts.get(pk=self.before.account).ban
        self.initial = row.reading | {"account": account}
        self.mappable = self.sample.get("layout", "emi") != "emi"
        if self.mappable:
            self._offer_columns(self.before.mapping or {})
        else:
            self.fields = {name: self.fields[name] for name in DefaultsForm.declared_fields}

    def _offer_columns(self, mapping: Mapping[str, Any]) -> None:
        choices = [(str(n), h or f"Column {n}") for n, h in enumerate(self.sample["columns"], 1)]
        for name, label in CALL_FIELDS.items():
            self.fields[f"column_{name}"] = forms.ChoiceField(
                label=label, required=name in REQUIRED_FIELDS, choices=[("", "—"), *choices]
            )
            self.initial[f"column_{name}"] = str(self.sample["fields"].get(name, ""))
        self.initial.update(
            unit=self.sample["duration_unit"],
            time_zone=mapping.get("time_zone") or self.sample.get("time_zone"),
            dates=next(k for k, v in DATE_ORDERS.items() if v is mapping.get("day_first")),
        )
        words = mapping.get("directions", {})
        for direction in DIRECTIONS:
            self.initial[direction] = ", ".join(w for w in words if words[w] == direction)

    @property
    def sections(self) -> dict[str, list[forms.BoundField]]:
        whole = list(DefaultsForm.declared_fields)
        columns = [name for name in self.fields if name.startswith("column_")]
        rest = [name for name in self.fields if name not in (*whole, *columns)]
        named = {"Columns": columns, "Units and words": rest, "For the whole file": whole}
        return {title: [self[n] for n in names] for title, names in named.items() if names}

    def clean(self) -> None:
        places = [v for name, v in self.cleaned_data.items() if name.startswith("column_") and v]
        if twice := next((place for place in places if places.count(place) > 1), None):
            heading = self.sample["columns"][int(twice) - 1] or f"Column {twice}"
            raise ValidationError(f"{heading} is chosen twice. A column holds one thing.")

    @property
    def mapping(self) -> ColumnMapping | None:
        changed = set(self.changed_data) - set(DefaultsForm.declared_fields)
        if not (self.mappable and (changed or self.before.mapping)):
            return None
        given = self.cleaned_data
        places = {name: int(place) for name in CALL_FIELDS if (place := given[f"column_{name}"])}
        return ColumnMapping(
            columns={name: self._column(place) for name, place in places.items()},
            duration_unit=given["unit"],
            time_zone=given["time_zone"] or None,
            day_first=DATE_ORDERS[given["dates"]],
            directions={w.strip(): d for d in DIRECTIONS for w in given[d].split(",") if w.strip()},
        )

    def _column(self, place: int) -> str | int:
        """By heading where there is a real one, so that columns may later move."""
        headings = self.sample["columns"]
        heading, keys = headings[place - 1], list(map(header_key, headings))
        made_up = heading == f"Column {place}" or self.sample["headless"]
        unique = header_key(heading) and keys.count(header_key(heading)) == 1
        return heading if unique and not made_up else place


class BringInForm(CompanyForm):
    account = forms.CharField(
        label="Put them on account", required=False, max_length=30, help_text="Blank: match by CIC."
    )
    end_office = forms.CharField(
        required=False, max_length=LONGEST_CLLI, help_text="For calls that name none."
    )
    groups = forms.TypedMultipleChoiceField(
        coerce=int, error_messages={"required": "Select the calls to bring in."}
    )

    def __init__(self, *args: Any, batch: Import, **kwargs: Any) -> None:
        super().__init__(*args, company=batch.company, **kwargs)
        waiting = batch.groups.filter(account=None).values_list("pk", "cic")
        self.fields["groups"].choices = waiting  # type: ignore[attr-defined]


class WithdrawForm(forms.Form):
    reason = ParagraphField()


class EmiForm(forms.Form):
    record_length = forms.IntegerField()
    duration_format = forms.CharField(
        max_length=20, help_text="A letter for each digit: M minutes, S seconds, T tenths."
    )
    originating = forms.CharField(label="Code for originating", max_length=10)
    terminating = forms.CharField(label="Code for terminating", max_length=10)
    use_lrn = forms.BooleanField(
        label="Use the LRNs for a missing caller and a toll-free number", required=False
    )

    def __init__(self, *args: Any, layout: EmiLayout, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial = layout.as_json()
        self.positions = [f"bytes_{name}" for name in layout.positions]
        for name, (first, last) in layout.positions.items():
            words = name.replace("_", " ").capitalize()
            self.fields[f"bytes_{name}"] = forms.RegexField(
                r"^[0-9]{1,5}( ?[-–] ?[0-9]{1,5})?\Z",
                strip=True,
                label=words.replace("Cic", "CIC").replace("lrn", "LRN").replace(" id", " ID"),
                initial=f"{first}-{last}",
                error_messages={"invalid": "Give the first and last byte, like 15-24."},
            )

    @property
    def sections(self) -> dict[str, list[forms.BoundField]]:
        return {
            "First and last byte of each field, from 1": [self[name] for name in self.positions],
            "Record": [self[name] for name in self.declared_fields],
        }

    @property
    def layout(self) -> EmiLayout:
        given = dict(self.cleaned_data)
        spans = {name: given.pop(name).replace("–", "-").split("-") for name in self.positions}
        positions = {n.removeprefix("bytes_"): [int(s[0]), int(s[-1])] for n, s in spans.items()}
        try:
            return EmiLayout(positions=positions, **given)
        except SheetError as error:
            raise Refusal(str(error)) from None
