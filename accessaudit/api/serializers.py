"""What requests and answers are built from."""

from collections.abc import Iterator
from typing import Any

from django.db import models
from django.db.models import F, QuerySet
from django.http import QueryDict
from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from accessaudit.api import fields
from cases.models import Membership, User
from cases.models.base import PeriodField
from cases.record import access
from cases.workflows.letters.issuing import Delivery
from tariffs.terms import DELIVERY_METHODS

JSON_TYPES: list[tuple[Any, type, str]] = [
    (serializers.BooleanField, bool, "true or false"),
    ((serializers.IntegerField, fields.Ref), int, "a whole number"),
    ((serializers.CharField, serializers.ChoiceField, fields.Day, fields.Moment), str, "a string"),
    ((serializers.ListField, serializers.ListSerializer), list, "a list"),
]


class Body(serializers.Serializer):
    """A request. It guesses at nothing: unknown names and wrong JSON types are refused."""

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        if isinstance(data, dict) and (problems := dict(self._misfits(data))):
            raise ValidationError(problems)
        return super().to_internal_value(data)

    def _misfits(self, data: dict[str, Any]) -> Iterator[tuple[str, str]]:
        taken = {name: field for name, field in self.fields.items() if not field.read_only}
        for name, value in data.items():
            if name not in taken:
                yield name, f"This is not taken here. These are: {', '.join(taken) or 'none'}."
            elif not isinstance(data, QueryDict):
                yield from _wrong_types(name, taken[name], value)
            elif len(data.getlist(name)) > 1 and not isinstance(taken[name], serializers.ListField):
                yield name, "This is given twice."


def _wrong_types(path: str, field: Any, value: Any) -> Iterator[tuple[str, str]]:
    for kinds, wanted, words in JSON_TYPES:
        if isinstance(field, kinds) and value is not None and type(value) is not wanted:
            yield path, f"This must be {words}."
    if isinstance(field, serializers.ListField) and isinstance(value, list):
        for place, item in enumerate(value):
            yield from _wrong_types(f"{path}.{place}", field.child, item)


class Row(Body, serializers.ModelSerializer):
    """A stored record. It names what it needs fetched, and what only staff may read."""

    related: tuple[str, ...] = ()
    staff_only: tuple[str, ...] = ()

    serializer_related_field = fields.Ref
    serializer_field_mapping = serializers.ModelSerializer.serializer_field_mapping | {
        PeriodField: fields.Month,
        models.DateField: fields.Day,
    }

    @classmethod
    def rows(cls, user: User, memberships: list[Membership] | None = None) -> QuerySet[Any]:
        model: Any = cls.Meta.model
        found = access.visible(user, model, memberships).annotate(
            company_pk=F(access.sight(model).company)
        )
        return cls.prepare(found.select_related(*cls.related) if cls.related else found)

    @classmethod
    def prepare(cls, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows

    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        if isinstance(model_field, models.DecimalField):
            return fields.Money, {"allow_null": model_field.null}
        return super().build_standard_field(field_name, model_field)

    def get_unique_together_constraints(self, model: Any) -> Any:
        return []  # the workflows check these, and word their refusals

    def to_representation(self, instance: Any) -> dict[str, Any]:
        shown = super().to_representation(instance)
        if self.staff_only and not self.read_by_staff(instance):
            return {name: value for name, value in shown.items() if name not in self.staff_only}
        return shown

    def read_by_staff(self, instance: Any) -> bool:
        """One person can be staff at one company and a customer of another, so this is by row."""
        return instance.company_pk in self.context["view"].staff_at


class ReasonSerializer(Body):
    reason = fields.Text()


class DatedSerializer(Body):
    on = fields.Day(required=False, help_text="Today, unless staff are entering something late.")


class DeliverySerializer(Body):
    """For an operation that issues a notice. Its handler gets these as one `delivery`."""

    method = serializers.ChoiceField(list(DELIVERY_METHODS), default="email")
    added_text = fields.Text(required=False, help_text="Text to add to the letter.")
    tracking = fields.Text(60, required=False)
    received_on = fields.Day(required=False, help_text="For mail or courier, if already known.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        given = {n: attrs.pop(n) for n in DeliverySerializer._declared_fields if n in attrs}
        return attrs | {"delivery": Delivery(**given)}


class OwnerSerializer(Body):
    owner = fields.Ref(User, help_text="The `user` of one of /staff/.")
