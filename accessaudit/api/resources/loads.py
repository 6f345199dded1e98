"""Loads: exports of several kinds, previewed and stored together. Poll until `busy` is false."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import (
    BooleanField,
    CharField,
    ChoiceField,
    DictField,
    IntegerField,
    ListField,
    Serializer,
)

from accessaudit.api import fields, listing
from accessaudit.api.resource import Records, post
from accessaudit.api.resources.file_work import MappingSerializer
from accessaudit.api.serializers import Body, Row
from cases.models.imports import Load
from cases.record import access
from cases.workflows.imports import loads
from cases.workflows.imports.load_answers import KINDS


class RejectionSerializer(Serializer):
    line = IntegerField()
    reason = CharField()


class LoadFileSerializer(Serializer):
    upload = IntegerField(allow_null=True, help_text="Null for a table that the load proposes.")
    name = CharField()
    kind = CharField(help_text="Blank if it is not recognized.")
    problem = CharField(help_text="Why it is left out.")
    headings = ListField(child=CharField(), source="sample.columns", default=list)
    taken = IntegerField()
    known = IntegerField()
    rejected = IntegerField()
    rejections = RejectionSerializer(many=True, help_text="The first few.")
    warnings = ListField(child=CharField())
    batch = IntegerField(allow_null=True, help_text="Its import, once it is stored.")


class LoadResultSerializer(Serializer):
    files = LoadFileSerializer(many=True)
    added = DictField(help_text="The `tariffs`, `customers`, `accounts` and `end_offices`.")
    questions = DictField(help_text="What the files do not say, with the choices. See `answer`.")
    unanswered = ListField(child=CharField(), help_text="While any remain, it cannot be confirmed.")
    overdue = DictField(help_text="The `invoices` left past due, and their `amount`.")


class LoadSerializer(Row):
    related = ("job",)

    busy = BooleanField(help_text="A worker has it, or soon will.")
    problem = CharField(source="trouble", help_text="Why the latest run stopped.")
    answers = DictField(source="reading", help_text="All that has been said so far.")
    result = LoadResultSerializer(source="outcome", allow_null=True)

    class Meta:
        model = Load
        fields = (
            *("id", "company", "title", "files", "started_at", "job", "busy", "problem"),
            *("state", "answers", "result", "imports", "loaded_at"),
        )

    @classmethod
    def prepare(cls, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows.prefetch_related("files", "imports")

    def to_representation(self, instance: Any) -> dict[str, Any]:
        instance.outcome = instance.result or None
        return super().to_representation(instance)


class LoadFilesSerializer(Body):
    files = ListField(child=serializers.FileField(), help_text="Of any kinds, in any order.")


class NewLoadSerializer(LoadFilesSerializer):
    company = fields.company()
    tariff = fields.Text(50, required=False, help_text="As in `answer`.")


class LoadOfficeSerializer(Body):
    miles = IntegerField(min_value=0, max_value=32_767, required=False)
    terminations = IntegerField(min_value=0, max_value=32_767, required=False)
    remote_miles = IntegerField(min_value=0, max_value=32_767, required=False)
    billing_percent = fields.Percent(required=False, help_text="The meet-point percentage.")
    tandem_routed = BooleanField(required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, str]:
        """As the cells of an import of end offices."""
        cells = {name: str(value) for name, value in attrs.items()}
        if "billing_percent" in attrs:
            cells["billing_percent"] = f"{attrs['billing_percent']:f}%"
        if "tandem_routed" in attrs:
            cells["tandem_routed"] = "" if attrs["tandem_routed"] else "no"
        return cells


class LoadAnswersSerializer(Body):
    kinds = DictField(child=ChoiceField(list(KINDS)), required=False, help_text="By `upload`.")
    mappings = DictField(child=MappingSerializer(), required=False, help_text="By `upload`.")
    tariff = fields.Text(
        50, required=False, help_text="For new accounts: one of yours, or a shipped pack's id."
    )
    territory = fields.Text(60, required=False)
    bill_day = IntegerField(min_value=1, max_value=28, required=False, allow_null=True)
    customers = DictField(child=fields.Text(200), required=False, help_text="A name for each BAN.")
    end_office = fields.Text(40, required=False, help_text="The CLLI of usage that names none.")
    offices = DictField(child=LoadOfficeSerializer(), required=False, help_text="By CLLI.")
    elements = DictField(
        child=fields.Text(120), required=False, help_text="The element that each name means."
    )
    paid_through = fields.Day(
        required=False, allow_null=True, help_text="Record the bills due by then as paid on time."
    )
    second_approver = BooleanField(required=False, help_text="For an administrator who is alone.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if "paid_through" in attrs:
            attrs["paid_through"] = str(attrs["paid_through"] or "")
        return attrs


class Loads(Records):
    serializer_class = LoadSerializer
    filters = {"company": listing.Id(), "state": listing.one_of(Load.State.values)}

    @post(access.WORKERS, takes=NewLoadSerializer, status=202)
    def create(self, request: Request) -> Response:
        """Upload exports, and have them recognized and previewed. Nothing is stored yet."""
        company, files = self.given.pop("company"), self.given.pop("files")
        return self.answer(loads.start(self.actor, company, files, self.given))

    @post(access.WORKERS, takes=LoadAnswersSerializer, status=202, path="answer")
    def give_answers(self, request: Request, pk: int) -> Response:
        """Add to what has been said, and preview it afresh."""
        load = self.get_object()
        loads.answer(self.actor, load, self.given)
        return self.answer(load)

    @post(access.WORKERS, takes=LoadFilesSerializer, status=202)
    def add_files(self, request: Request, pk: int) -> Response:
        """Add files, and preview it afresh."""
        load = self.get_object()
        loads.answer(self.actor, load, {}, self.given["files"])
        return self.answer(load)

    @post(access.WORKERS, status=202)
    def confirm(self, request: Request, pk: int) -> Response:
        """Store all that the preview showed, or nothing. Each file becomes an import."""
        load = self.get_object()
        loads.confirm(self.actor, load)
        return self.answer(load)

    @post(access.WORKERS)
    def discard(self, request: Request, pk: int) -> Response:
        """Drop a preview."""
        load = self.get_object()
        loads.discard(self.actor, load)
        return self.answer(load)
