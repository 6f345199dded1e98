"""Filters, order and pages for lists."""

from collections.abc import Iterable
from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import pagination, serializers
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request

from accessaudit.api import fields
from accessaudit.api.serializers import Body
from cases.models.base import about
from tariffs.terms import FactorKey

LARGEST_PAGE = 500


class Paging(Body):
    page = serializers.IntegerField(min_value=1, max_value=10**9, required=False)
    page_size = serializers.IntegerField(min_value=1, max_value=LARGEST_PAGE, required=False)


class Pages(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"

    def get_schema_operation_parameters(self, view: Any) -> list[Any]:
        return []  # `Paging` describes them, with their limits


class Filters(DjangoFilterBackend):
    def filter_queryset(self, request: Request, queryset: QuerySet, view: Any) -> QuerySet:
        # Filtering on a field would tell its value to someone who may not read it.
        if set(request.query_params) & set(view.serializer_class.staff_only):
            queryset = queryset.filter(company_pk__in=view.staff_at)
        return super().filter_queryset(request, queryset, view)


class Read(forms.Field):
    """Reads a filter's value exactly as the same value is read in a body."""

    def __init__(self, reader: serializers.Field, **options: Any) -> None:
        super().__init__(**options)
        self.reader = reader

    def to_python(self, value: Any) -> Any:
        try:
            return None if value is None else self.reader.run_validation(value)
        except ValidationError as error:
            raise forms.ValidationError(list(map(str, error.detail))) from None


class Filter(django_filters.Filter):
    field_class = Read
    reader: serializers.Field

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, reader=self.reader, **options)


@extend_schema_field(fields.ID_SCHEMA)
class Id(Filter):
    reader = serializers.IntegerField(min_value=1, max_value=fields.LARGEST_ID)


@extend_schema_field({"type": "string", "minLength": 1, "maxLength": 200})
class Words(Filter):
    reader = fields.Text(200)


@extend_schema_field(OpenApiTypes.BOOL)
class Yes(Filter):
    reader = serializers.BooleanField()


class Has(Yes):
    def filter(self, qs: QuerySet, value: bool | None) -> QuerySet:
        return qs if value is None else qs.filter(**{f"{self.field_name}__isnull": not value})


@extend_schema_field(OpenApiTypes.DATE)
class Day(Filter):
    reader = fields.Day()


@extend_schema_field(OpenApiTypes.DATETIME)
class Moment(Filter):
    reader = fields.Moment()


@extend_schema_field(fields.PERIOD_SCHEMA)
class Month(Filter):
    reader = fields.Month()


@extend_schema_field(fields.FACTOR_SCHEMA)
class Factor(Filter):
    reader = fields.Factor()

    def filter(self, qs: QuerySet, value: FactorKey | None) -> QuerySet:
        return qs.filter(**about(value))


def one_of(values: Iterable[str], base: type[Filter] = Filter) -> Filter:
    listed = list(values)
    kind = type("OneOf", (base,), {"reader": serializers.ChoiceField(listed)})
    return extend_schema_field({"type": "string", "enum": listed})(kind)()


def between(name: str, kind: type[Filter] = Day) -> dict[str, Filter]:
    """`due_from` and `due_to`, say, both inclusive."""
    stem = name.removesuffix("_on")
    return {f"{stem}_from": kind(name, "gte"), f"{stem}_to": kind(name, "lte")}


def on_account(path: str = "account") -> dict[str, Filter]:
    return {
        "company": Id(f"{path}__company"),
        "customer": Id(f"{path}__customer"),
        "account": Id(path),
        "ban": Words(f"{path}__ban"),
    }


class Order(Filter):
    def filter(self, qs: QuerySet, value: str | None) -> QuerySet:
        """Ties go by id, so that no row is on two pages."""
        return qs.order_by(value or "pk", "pk")


def filter_set(filters: dict[str, Filter], orders: Iterable[str]) -> type:
    order = one_of((sign + name for name in ("id", *orders) for sign in ("", "-")), Order)
    return type("FilterSet", (django_filters.FilterSet,), filters | {"order": order})
