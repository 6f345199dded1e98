"""Comparisons of two parties' calls, and exports of the calls behind a bill."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import FileField, IntegerField, JSONField, ListField

from accessaudit.api import fields, listing
from accessaudit.api.resource import Records, post
from accessaudit.api.resources.file_work import WORK, FileWork, HowToReadSerializer
from accessaudit.api.serializers import Body
from cases.models import Account, Case, Claim, Upload
from cases.models.comparisons import CallComparison, CallExport
from cases.models.imports import Import
from cases.record import access
from cases.workflows.imports import comparisons

ON_ACCOUNT = (*WORK, "account", "case", "claim", "imports", "listing", "shared")
TOPICS = ("account", "case", "claim")
FILTERS = {name: listing.Id() for name in ("company", *TOPICS)}


class AccountCallsRow(FileWork):
    result = JSONField(
        source="outcome",
        allow_null=True,
        help_text="docs/reference/comparing-calls.md lists its keys.",
    )

    @classmethod
    def prepare(cls, rows: QuerySet[Any]) -> QuerySet[Any]:
        return super().prepare(rows).prefetch_related("imports")


class CallComparisonSerializer(AccountCallsRow):
    class Meta:
        model = CallComparison
        fields = (*ON_ACCOUNT, "our_files", "first_day", "last_day", "clock_offset", "increment")

    @classmethod
    def prepare(cls, rows: QuerySet[Any]) -> QuerySet[Any]:
        return super().prepare(rows).prefetch_related("our_files")


class CallExportSerializer(AccountCallsRow):
    period = fields.Month()

    class Meta:
        model = CallExport
        fields = (*ON_ACCOUNT, "period")


class OnTopic(Body):
    account = fields.Ref(Account, required=False, help_text="Give this, a case or a claim.")
    case = fields.Ref(Case, required=False)
    claim = fields.Ref(Claim, required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        topics = [attrs.pop(name) for name in TOPICS if name in attrs]
        if len(topics) != 1:
            raise serializers.ValidationError("Give one of account, case and claim.")
        return attrs | {"topic": topics[0]}


class NewCallComparisonSerializer(OnTopic):
    imports = ListField(child=fields.Ref(Import), max_length=500, required=False, help_text="Ours.")
    our_uploads = ListField(child=fields.Ref(Upload), max_length=500, required=False)
    our_files = ListField(child=FileField(), required=False, help_text="As multipart.")
    their_uploads = ListField(child=fields.Ref(Upload), max_length=500, required=False)
    their_files = ListField(child=FileField(), required=False, help_text="As multipart.")
    first_day = fields.Day(required=False)
    last_day = fields.Day(required=False)
    clock_offset = IntegerField(
        required=False, help_text="Seconds; found from the calls if absent."
    )
    increment = IntegerField(required=False, help_text="Seconds; found from the calls if absent.")


class NewCallExportSerializer(OnTopic):
    period = fields.Month()


class CallComparisons(Records):
    serializer_class = CallComparisonSerializer
    filters = FILTERS

    @post(access.WORKERS, takes=NewCallComparisonSerializer, status=202)
    def create(self, request: Request) -> Response:
        """Match the customer's calls with ours. `listing` is the upload of those that differ."""
        return self.answer(comparisons.compare(self.actor, **self.given))

    @post(access.WORKERS, takes=HowToReadSerializer, status=202)
    def run_again(self, request: Request, pk: int) -> Response:
        """Run it again. Anything given replaces all that was said of how to read their files."""
        row = self.get_object()
        comparisons.run_again(self.actor, row, self.given["how"])
        return self.answer(row)

    @post(access.WORKERS)
    def share(self, request: Request, pk: int) -> Response:
        """Make its report and differing calls evidence that the customer sees."""
        row = self.get_object()
        comparisons.share(self.actor, row)
        return self.answer(row)


class CallExports(Records):
    serializer_class = CallExportSerializer
    filters = FILTERS

    @post(access.WORKERS, takes=NewCallExportSerializer, status=202)
    def create(self, request: Request) -> Response:
        """List the calls behind a period's bill. `listing` is the upload that holds them."""
        return self.answer(comparisons.export(self.actor, **self.given))

    @post(access.WORKERS)
    def share(self, request: Request, pk: int) -> Response:
        """Let the customer download the calls."""
        row = self.get_object()
        comparisons.share(self.actor, row)
        return self.answer(row)
