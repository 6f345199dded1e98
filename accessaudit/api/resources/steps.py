"""An operation for each step, made from the form that the portals use for it."""

from collections.abc import Callable
from typing import Any

from django import forms
from rest_framework import serializers

from accessaudit.api import fields
from accessaudit.api.resource import Resource, get, post
from accessaudit.api.resources.case_records import CaseSerializer
from accessaudit.api.serializers import Body
from accessaudit.steps.base import StepForm, Target
from accessaudit.steps.forms import FORMS
from accessaudit.steps.pages import find_offer
from accessaudit.web import fields as typed
from cases import access
from cases.models import Account, Case
from cases.workflows import offers
from tariffs.errors import Refusal
from tariffs.terms import FactorKey

KINDS: dict[type[forms.Field], Callable[..., serializers.Field]] = {
    typed.PercentField: fields.Percent,
    typed.MoneyField: fields.Money,
    typed.DayField: fields.Day,
    typed.PeriodField: fields.Month,
    forms.BooleanField: serializers.BooleanField,
}


class RefusalSerializer(serializers.Serializer):
    message = serializers.CharField(source="reason")
    clause = serializers.CharField()
    allowed_from = serializers.DateField(allow_null=True)


class OfferSerializer(serializers.Serializer):
    step = serializers.SerializerMethodField(help_text="The last part of the address to post to.")
    title = serializers.CharField(source="label")
    refusal = RefusalSerializer(allow_null=True, help_text="Null if it can be taken today.")

    def get_step(self, offer: offers.Offer) -> str:
        return offer.name.replace("_", "-")


class OfFactor(Body):
    factor = fields.Factor()


class FactorSteps(Resource):
    @get(access.PARTIES, takes=OfFactor, gives=OfferSerializer, many=True)
    def steps(self, account: Account, factor: FactorKey) -> list[offers.Offer]:
        """List the steps by which you could open a case on a factor, with any refusals."""
        return offers.for_factor(self.actor, account, factor)


class CaseSteps(Resource):
    @get(gives=OfferSerializer, many=True)
    def steps(self, case: Case) -> list[offers.Offer]:
        """List the steps that your roles have on a case, with any refusals."""
        return offers.for_case(self.actor, case)


def take(name: str, target: Target, given: dict[str, Any]) -> Case:
    """As on a page, an offer's refusal is not final: staff may be giving an earlier date."""
    if not find_offer(target, name):
        closed = target.case and target.case.closed_on
        raise Refusal("This case is closed." if closed else "This kind of case has no such step.")
    form = FORMS[name](given, target=target)
    if unused := given.keys() - form.fields.keys():
        text = "This is not taken from your role, or under this tariff."
        raise serializers.ValidationError(dict.fromkeys(sorted(unused), text))
    for field_name, field in form.fields.items():
        if isinstance(field, forms.ChoiceField):  # the workflow refuses one, with its clause
            field.choices = FORMS[name].base_fields[field_name].choices  # type: ignore[attr-defined]
    if not form.is_valid():
        raise serializers.ValidationError(dict(form.errors))
    return form.take()


def _field(field: Any) -> serializers.Field:
    options: dict[str, Any] = {"required": field.required}
    if type(field) is not typed.PercentField and field.label:
        options["help_text"] = f"{field.label}."
    if isinstance(field, forms.ChoiceField):
        return serializers.ChoiceField(list(dict(field.choices)), **options)  # type: ignore[arg-type]
    if isinstance(field, forms.IntegerField):
        limits: dict[str, Any] = {"min_value": field.min_value, "max_value": field.max_value}
        return serializers.IntegerField(**limits, **options)
    if isinstance(field, forms.CharField):
        return fields.Text(field.max_length or 10_000, **options)
    return KINDS[type(field)](**options)


def _body(form: type[StepForm], base: type[Body], suffix: str) -> type[Body]:
    declared = {name: _field(field) for name, field in form.base_fields.items()}
    return type(f"{form.__name__}{suffix}Serializer", (base,), declared)


def _add(resource: type[Resource], name: str, step: offers.Step) -> None:
    def handler(self: Resource, row: Any, **given: Any) -> Case:
        if isinstance(row, Case):
            return take(name, Target(self.actor, row.account, row.key, row, stated=False), given)
        return take(name, Target(self.actor, row, given.pop("factor"), stated=False), given)

    form = FORMS[name]
    handler.__name__, handler.__doc__ = name, f"{step.label}.\n\n{form.explanation}"
    takes = _body(form, Body, "") if resource is CaseSteps else _body(form, OfFactor, "OnFactor")
    path = f"steps/{name.replace('_', '-')}"
    setattr(resource, name, post(step.roles, path=path, takes=takes, gives=CaseSerializer)(handler))


for _name, _step in (offers.FACTOR_STEPS | offers.NONCOMPLIANCE_STEPS).items():
    _add(CaseSteps, _name, _step)
    if _step.opens_case:
        _add(FactorSteps, _name, _step)
