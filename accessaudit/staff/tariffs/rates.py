"""A tariff's rates: the table, and changing one row by form."""

from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from accessaudit.staff.tariffs import tables
from accessaudit.staff.tariffs.packs import BasedOnForm
from accessaudit.staff.tariffs.pages import address, frame
from accessaudit.staff.tariffs.review import Proposal, review_page
from accessaudit.web.fields import DayField
from accessaudit.web.forms import bind
from accessaudit.web.lists import EXPORTS, Column, spreadsheet, table
from accessaudit.web.pages import Request, fetch, form_view, page
from cases import access
from cases.models import Tariff
from cases.workflows import tariffs
from tariffs import editing
from tariffs.errors import Refusal
from tariffs.pack import Pack
from tariffs.rates import CONDITIONS, UNITS, Rate
from tariffs.ratesheet import HEADER, cells
from tariffs.settings import reading_title
from tariffs.terms import BUCKETS, DIRECTIONS

RATES_PER_PAGE = 100
CONDITION_LABELS = ("Routing", "Kind of office", "Served by", "Kind of query")
ROLE_CHOICES = [
    ("", "None"),
    ("meet_point", "Multiplied by the meet-point billing percentage"),
    ("common_line", "Carrier common line"),
]


def condition_choices(pair: tuple[str, str]) -> list[tuple[str, str]]:
    words = (tables.CONDITION_WORDS[name] for name in pair)
    return [("", "Any"), *zip(pair, (w[0].upper() + w[1:] for w in words), strict=True)]


class RateFilter(forms.Form):
    territory = forms.ChoiceField(required=False)
    element = forms.ChoiceField(required=False)
    direction = forms.ChoiceField(required=False, choices=[("", "Any"), *DIRECTIONS.items()])
    reading = forms.ChoiceField(required=False)
    revision = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, pack: Pack) -> None:
        super().__init__(data)
        self.rows = pack.rates.rows
        offered = {
            "territory": {name: name for name in pack.rates.territories},
            "element": pack.rates.names(UNITS),
            "reading": {r.reading: reading_title(r.reading) for r in self.rows if r.reading},
        }
        for name, choices in offered.items():
            listed = [("", "Any"), *sorted(choices.items(), key=lambda pair: pair[1])]
            self.fields[name].choices = listed  # type: ignore[attr-defined]
            if not choices:
                del self.fields[name]

    def matches(self) -> list[Rate]:
        """A row that names no territory or direction applies to every one."""
        if not self.is_valid():
            return []
        wanted = {name: value for name, value in self.cleaned_data.items() if value}
        return [
            row
            for row in self.rows
            if wanted.get("element", row.element) == row.element
            and wanted.get("reading", row.reading) == row.reading
            and row.direction in ("", wanted.get("direction", row.direction))
            and not (
                "territory" in wanted
                and row.territories
                and wanted["territory"] not in row.territories
            )
        ]


class RateForm(BasedOnForm):
    action = forms.ChoiceField(
        label="This is",
        widget=forms.RadioSelect,
        initial="add",
        choices=[
            ("add", "A new rate, for a later date or other traffic: the present one stays"),
            ("correct", "A correction of the present rate, for all its days"),
            ("remove", "A rate that should never have been here: remove it"),
        ],
    )
    name = forms.CharField(
        label="Rate element",
        max_length=80,
        help_text="Under an existing element's name it is a step of that element; "
        "under a new name it is charged on top of the others.",
    )
    rate = forms.CharField(
        max_length=30,
        help_text="Dollars, such as 0.005; ICB if a contract sets it; N/A if it does not apply.",
    )
    unit = forms.ChoiceField(label="Charged", choices=list(UNITS.items()))
    starts = DayField(label="In force from", required=False)
    ends = DayField(label="Through", required=False)
    clause = forms.CharField(max_length=200, help_text="The tariff section or contract.")
    bucket = forms.ChoiceField(label="Jurisdiction", choices=list(BUCKETS.items()))
    direction = forms.ChoiceField(required=False, choices=[("", "Both"), *DIRECTIONS.items()])
    traffic_class = forms.ChoiceField(
        required=False, choices=[("", "Any"), ("non_8yy", "Non-8YY"), ("8yy", "8YY")]
    )
    territory = forms.CharField(
        label="Territories", required=False, help_text="Blank for all. Put spaces between them."
    )
    role = forms.ChoiceField(label="Special treatment", required=False, choices=ROLE_CHOICES)

    def __init__(self, *args: Any, pack: Pack, row: Rate | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.pack, self.row = pack, row
        for label, pair in zip(CONDITION_LABELS, CONDITIONS, strict=True):
            self.fields[pair[0]] = forms.ChoiceField(
                label=label,
                required=False,
                choices=condition_choices(pair),
                initial=next((name for name in pair if row and name in row.when), ""),
            )
        self.fields["name"].widget.attrs["list"] = "elements"
        if row:
            same = ("name", "unit", "starts", "ends", "clause", "bucket", "direction", "role")
            self.initial = {name: getattr(row, name) for name in (*same, "traffic_class")} | {
                "rate": tables.amount(row),
                "territory": " ".join(sorted(row.territories)),
                **self.initial,
            }
        else:
            del self.fields["action"]

    def new_rates(self) -> list[Rate]:
        action = self.cleaned_data.get("action", "add")
        kept = [row for row in self.pack.rates.rows if action == "add" or row is not self.row]
        if action == "remove":
            return kept
        rate = self._typed(correcting=action == "correct")
        rates = editing.merged(kept, [rate])
        if len(rates) == len(kept):
            reason = "There is already a rate for this traffic from that day. Give a later date, "
            raise Refusal(f"{reason}or open that rate and correct it.", field="starts")
        return rates

    def _typed(self, correcting: bool) -> Rate:
        given, row = self.cleaned_data, self.row
        same_element = row and (correcting or given["name"] == row.name)
        typed = {
            "element": row.element if same_element and row else given["name"],
            **{name: given[name] for name in ("name", "unit", "bucket", "direction", "role")},
            "class": given["traffic_class"],
            "territory": given["territory"].replace(",", " "),
            "when": " ".join(given[pair[0]] for pair in CONDITIONS),
            "from": given["starts"],
            "to": given["ends"],
            "rate": given["rate"],
            "clause": given["clause"],
            "reading": row.reading if row and correcting else "",
        }
        rate = editing.one_rate(typed, given["bucket"])
        return editing.recognized(self.pack.rates.rows, [rate])[0]


@page(access.STAFF)
@require_safe
def index(request: Request, pk: int) -> HttpResponse:
    tariff = fetch(request, Tariff, pk)
    context = frame(request, tariff, "rates")
    revision = context["revision"]
    filters = RateFilter(request.GET, revision.pack)
    found = filters.matches()
    if (form := request.GET.get("export", "")) in EXPORTS:
        return spreadsheet(f"{tariff.slug} rates", HEADER, map(cells, found), form)
    editable = context["is_latest"] and access.may(
        request.user, access.ADMINISTRATORS, request.company
    )

    def edit_link(row: Rate) -> str | None:
        args = [pk, revision.number, row.line]
        return reverse("staff:rate_edit", args=args) if editable else None

    def reading_link(row: Rate) -> str | None:
        query = "" if context["is_latest"] else f"?revision={revision.number}"
        return f"{address(tariff)}{query}#reading-{row.reading}" if row.reading else None

    by_territory = any(row.territories for row in found) and not request.GET.get("territory")
    columns = [
        Column("Element", "name", link=edit_link),
        Column("Traffic", tables.traffic),
        *[Column("Territory", tables.territories_in_brief)] * by_territory,
        Column("In force", tables.days, kind="code"),
        Column("Rate", tables.price, kind="code"),
        Column("Charged", tables.charged),
        Column("Clause", "clause", kind="code"),
        Column("Reading", lambda row: reading_title(row.reading), link=reading_link),
    ]
    shown = Paginator(found, RATES_PER_PAGE).get_page(request.GET.get("page"))
    context |= {
        "page": shown,
        "table": table(shown, columns),
        "filters": filters,
        "filtered": any(request.GET.get(field.name) for field in filters.visible_fields()),
        "empty": "No rates yet. An administrator imports a rate sheet, or adds rates one by one.",
    }
    return render(request, "staff/tariffs/rates.html", context)


@page(access.ADMINISTRATORS)
@form_view
def edit(request: Request, pk: int, number: int = 0, line: int | None = None) -> HttpResponse:
    """A row is known by its revision and line, so an old link never opens another rate."""
    tariff = fetch(request, Tariff, pk)
    revision = next((r for r in tariff.history if r.number == number), tariff.latest)
    pack = revision.pack
    row = next((row for row in pack.rates.rows if row.line == line), None)
    if line is not None and not (row and revision.number == number):
        raise Http404

    def propose(form: RateForm) -> Proposal:
        rates, given = form.new_rates(), form.cleaned_data
        verb = {"correct": "Corrected", "remove": "Removed"}.get(given.get("action", ""), "Added")

        def store() -> str:
            note = f"{verb} a rate for {given['name']}."
            based_on = number or given["based_on"]
            tariffs.revise_rates(request.actor, tariff, rates, note, based_on)
            return address(tariff, "tariff_rates")

        changed = editing.edited(pack, rates=rates)
        return Proposal(changed, store, tariff, tariff.latest.effective_on)

    initial = {} if row else {"bucket": tariff.jurisdiction}
    return review_page(
        request,
        bind(request, RateForm, pack=pack, row=row, initial=initial),
        propose,
        "staff/tariffs/rate.html",
        title=f"Change the rate for {row.name}" if row else "Add a rate",
        back=address(tariff, "tariff_rates"),
        tariff=tariff,
        elements=sorted(set(pack.rates.names(UNITS).values())),
    )
