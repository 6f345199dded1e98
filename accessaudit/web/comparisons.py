"""What staff and auditors share of a comparison of calls: its form, figures and charts."""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django import forms
from django.db.models import QuerySet

from cases.calls.comparing.differences import GROUPS, LABELS, clock_text, minutes
from cases.calls.comparing.run import LISTED
from cases.forms.fields import DayField
from cases.models import Upload
from cases.models.comparisons import CallComparison
from tariffs.terms import plain, round_half_up

DAY_SERIES = {"matched": "In both"} | {name: LABELS[name] for name in ("only_ours", "only_theirs")}
LONGEST_ID = 18
PLOT_HEIGHT, PLOT_TOP = 150, 20
DAYS_LABELLED, MOST_DAYS_FILLED = 6, 400


class RowsField(forms.ModelMultipleChoiceField):
    widget = forms.CheckboxSelectMultiple

    def clean(self, value: Any) -> Any:
        """Django would hand SQLite an id that is too large for it."""
        if any(len(str(pk)) > LONGEST_ID for pk in value or ()):
            raise forms.ValidationError("Choose from the list.")
        return super().clean(value)


class UploadsField(RowsField):
    def __init__(self, label: str, required: bool = False) -> None:
        super().__init__(Upload.objects.none(), label=label, required=required)


class ComparisonForm(forms.Form):
    """`uploads` are the files that may be chosen for either side."""

    their_uploads = UploadsField("The customer's records", required=True)
    our_uploads = UploadsField("The company's records", required=True)
    first_day = DayField(required=False)
    last_day = DayField(
        required=False,
        help_text="Leave both blank to compare every day in the files.",
    )
    clock_offset = forms.IntegerField(
        label="Seconds by which the customer's clock is ahead",
        required=False,
        help_text="Leave it blank, and it is found from the calls.",
    )
    increment = forms.IntegerField(
        label="Seconds to which the customer rounds",
        required=False,
        help_text="Leave it blank, and it is found from the calls.",
    )

    def __init__(self, *args: Any, uploads: QuerySet[Upload], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("their_uploads", "our_uploads"):
            self.fields[name].queryset = uploads  # type: ignore[attr-defined]


def result_context(row: CallComparison) -> dict[str, Any]:
    context = {"row": row, "title": f"{row}: {row.title}", "result": row.result}
    if not (result := row.result):
        return context
    difference = result["dollars"] and Decimal(result["dollars"])
    return context | {
        "dollars": difference and abs(difference),
        "theirs_is_less": difference and difference < 0,
        "clock": clock_text(result["clock_offset_seconds"], bool(result["clock_changes"])),
        "bridge": _bridge(result),
        "days": _days(result["by_day"]),
        "moved": [
            move | {"minutes": minutes(move["seconds"]), "why": LABELS.get(move["because"])}
            for move in result["moved"]
        ],
        "samples": [
            (LABELS[name], result[name]["calls"], result["samples"][name])
            for name in LISTED
            if result["samples"][name]
        ],
    }


def piu_choices(row: CallComparison) -> list[tuple[str, dict[str, str]]]:
    """What each side's records measure, with the values that fill in a step's form."""
    measured = row.result.get("piu")
    if not (row.case and measured) or row.result["barely_match"]:
        return []
    pack, choices = row.case.revision.pack, []
    for side, whose in (("ours", "the company's"), ("theirs", "the customer's")):
        if measured[side] is not None:
            whole = round_half_up(Fraction(measured[side]), 0)
            basis = f"{row} of calls: {whose} records measure {measured[side]}% interstate."
            filled = {"value": plain(pack.stored(row.case.key, whole)), "note": basis}
            choices.append((f"{whose} {pack.state(row.case.key, whole)}", filled))
    if len(choices) == 2 and choices[0][1]["value"] == choices[1][1]["value"]:
        note = " ".join(filled["note"] for _, filled in choices)
        return [(pack.state(row.case.key, whole), choices[0][1] | {"note": note})]
    return choices


def _signed(seconds: Decimal, sign: str) -> str:
    """With the true minus sign that amounts have."""
    return minutes(seconds, sign).replace("-", "\N{MINUS SIGN}")


def _bridge(result: dict[str, Any]) -> list[dict[str, Any]]:
    """A bar for each step from our total to theirs. The axis is cut, so that small steps show."""
    bars, reached = [], 0
    for step in result["steps"]:
        is_total = step["name"] in ("ours", "theirs")
        start = None if is_total else reached
        reached = step["seconds"] if is_total else reached + step["seconds"]
        bars.append((step, start, reached))
    ends = [end for *_, end in bars]
    low = max(min(ends) - ((max(ends) - min(ends)) / 2 or min(ends)), 0)
    scale = 100 / (max(ends) - low or 1)
    rows = []
    for step, start, end in bars:
        left, right = sorted((low if start is None else start, end))
        sign = "" if start in (None, end) else "+"
        rows.append(
            step
            | {
                "is_total": start is None,
                "calls": result[step["name"]]["calls"] if step["name"] in GROUPS else None,
                "minutes": "" if step["name"] == "moved" else _signed(step["seconds"], sign),
                "x": f"{(left - low) * scale:.2f}",
                "width": f"{(right - left) * scale:.2f}",
                "series": 1 if start is None else 2 if end < start else 3,
            }
        )
    return rows


def _days(by_day: list[dict[str, Any]]) -> dict[str, Any]:
    """Stacked columns. A day with no calls keeps its place."""
    found = {date.fromisoformat(day["day"]): day for day in by_day}
    if not found:
        return {}
    days, span = sorted(found), (max(found) - min(found)).days + 1
    if span <= MOST_DAYS_FILLED:
        days = [days[0] + timedelta(days=number) for number in range(span)]
    tallest = max(sum(day[name] for name in DAY_SERIES) for day in by_day)
    slot, columns = 100 / len(days), []
    width, every = min(slot * 0.8, 8), len(days) // DAYS_LABELLED + 1
    for number, day in enumerate(days):
        top, marks = float(PLOT_TOP + PLOT_HEIGHT), []
        for name, label in DAY_SERIES.items():
            seconds = found.get(day, {}).get(name, 0)
            height = PLOT_HEIGHT * seconds / (tallest or 1)
            top -= height
            mark = {"label": label, "minutes": minutes(seconds)}
            marks.append(mark | {"y": f"{top:.1f}", "height": f"{height:.1f}"})
        columns.append(
            {
                "day": day,
                "x": f"{slot * (number + 0.5) - width / 2:.3f}",
                "is_labelled": number % every == 0 and slot * number < 92,  # clear of the edge
                "marks": marks,
            }
        )
    return {
        "columns": columns,
        "width": f"{width:.3f}",
        "tallest": minutes(tallest),
        "series": DAY_SERIES.values(),
    }
