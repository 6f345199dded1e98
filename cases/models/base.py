"""Fields and abstract models that the others share."""

import json
import zlib
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import Any, Self, TypeVar

import orjson
from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q

from tariffs.periods import Period
from tariffs.terms import DIRECTIONS, FACTOR_KINDS, TRAFFIC_CLASSES, FactorKey, factor_key

M = TypeVar("M", bound=models.Model)


@cache
def _stored_period(text: str) -> Period:
    return Period(int(text[:4]), int(text[5:]))


class PeriodField(models.Field):
    """A `Period`, stored as `2025-01` so that the database sorts and compares it."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        kwargs["max_length"] = 7
        super().__init__(*args, **kwargs)

    def get_internal_type(self) -> str:
        return "CharField"

    def from_db_value(self, value: str | None, *_: Any) -> Period | None:
        return _stored_period(value) if value else None

    def to_python(self, value: Any) -> Period | None:
        try:
            return Period.parse(str(value)) if value else None
        except ValueError as error:
            raise ValidationError(str(error)) from None

    def get_prep_value(self, value: Any) -> str | None:
        return str(value) if value else None

    def value_to_string(self, obj: models.Model) -> str:
        return str(self.value_from_object(obj))


class TraceField(models.BinaryField):
    """A JSON object, stored deflated.

    A re-rating's is about 22 kB and is never searched. As `jsonb`, parsing and compressing it cost
    PostgreSQL more than the rating cost Python.
    """

    def from_db_value(self, value: bytes | None, *_: Any) -> Any:
        return None if value is None else orjson.loads(zlib.decompress(value))

    def to_python(self, value: Any) -> Any:
        return json.loads(value) if isinstance(value, str) else value

    def get_prep_value(self, value: Any) -> bytes | None:
        return None if value is None else zlib.compress(orjson.dumps(value), 1)

    def value_to_string(self, obj: models.Model) -> str:
        return json.dumps(self.value_from_object(obj))


def one_of(model: str, field: str, values: Iterable[str]) -> models.CheckConstraint:
    return models.CheckConstraint(
        condition=Q(**{f"{field}__in": list(values)}), name=f"{model}_{field}_known"
    )


def percentage(model: str, field: str) -> models.CheckConstraint:
    return models.CheckConstraint(
        condition=Q(**{f"{field}__range": (0, 100)}), name=f"{model}_{field}_percent"
    )


class AboutFactor(models.Model):
    """A row that concerns one factor. All three fields are blank on a row that does not."""

    factor_kind = models.CharField(max_length=12, choices=FACTOR_KINDS, blank=True)
    direction = models.CharField(max_length=12, choices=DIRECTIONS, blank=True)
    traffic_class = models.CharField(max_length=8, choices=TRAFFIC_CLASSES, blank=True)

    class Meta:
        abstract = True

    @property
    def key(self) -> FactorKey:
        return factor_key(self.factor_kind, self.direction, self.traffic_class)

    @property
    def factor_label(self) -> str:
        return self.key.label if self.factor_kind else ""


def about(key: FactorKey | None) -> dict[str, Any]:
    """The columns that hold a factor's key, for filtering or creating."""
    if key is None:
        return {}
    return {"factor_kind": key.kind, "direction": key.direction, "traffic_class": key.traffic_class}


class FactQuerySet(models.QuerySet):
    def live(self) -> Self:
        return self.filter(voided_at=None)


class Fact(models.Model):
    """Never edited or deleted. A wrong one is voided, so "as known then" can still be answered."""

    known_at = models.DateTimeField()
    entered_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    voided_at = models.DateTimeField(null=True, blank=True)

    objects = FactQuerySet.as_manager()

    class Meta:
        abstract = True


def by_account(rows: models.QuerySet[M], accounts: Iterable[models.Model]) -> dict[int, list[M]]:
    """These accounts' rows, under each account's id."""
    known, found = {account.pk: account for account in accounts}, defaultdict(list)
    row: Any
    for row in rows.filter(account__in=known):
        row.account = known[row.account_id]
        found[row.account_id].append(row)
    return found
