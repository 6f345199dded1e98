"""Imports and traffic studies. A worker reads the files; poll until `busy` is false."""

from dataclasses import fields as fields_of
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.serializers import BooleanField, CharField, ChoiceField, IntegerField, ListField

from accessaudit.api import fields, listing
from accessaudit.api.resource import Records, get, post
from accessaudit.api.serializers import Body, ReasonSerializer, Row
from accessaudit.web import downloads
from cases import access
from cases.imports import batches, studies
from cases.imports.reading import Reading
from cases.models import Account, Case, Upload
from cases.models.imports import CallGroup, Contradiction, Finding, Import, Study
from cases.usage.options import MILLISECONDS
from tariffs.terms import DIRECTIONS

WORK: tuple[str, ...] = ("id", "company", "title", "files", "started_at", "job", "busy", "problem")
WORK += ("needs_mapping", "headings", "result")
GAP: tuple[str, ...] = (
    "account",
    "factor",
    "first_period",
    "last_period",
    "minutes",
    "filed",
    "measured",
)
GAP += ("dollars", "rerating", "missing")


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "integer", "minimum": 1}]})
class Column(serializers.Field):
    def to_internal_value(self, data: Any) -> str | int:
        if type(data) not in (str, int):
            raise serializers.ValidationError("Give a heading, or a column's number from 1.")
        return data


class MappingSerializer(Body):
    columns = serializers.DictField(
        child=Column(), help_text='Such as `{"start": "When", "calling": 2, ...}`.'
    )
    duration_unit = ChoiceField(list(MILLISECONDS), required=False)
    time_zone = fields.Text(64, required=False, help_text="Of times with no offset.")
    day_first = BooleanField(required=False)
    directions = serializers.DictField(
        child=ChoiceField(list(DIRECTIONS)), required=False, help_text="The file's own words."
    )


class Defaults(Body):
    """For call records. Its handler gets these as one `Reading`, named `how`."""

    direction = ChoiceField(list(DIRECTIONS), required=False, help_text="Of calls that give none.")
    end_office = fields.Text(40, required=False, help_text="The CLLI of calls that name none.")
    all_calls_to = fields.Ref(
        Account, required=False, help_text="The account of every call, whatever its CIC."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        names = {field.name for field in fields_of(Reading)} - {"account"}
        given = {name: attrs.pop(name) for name in names & attrs.keys()}
        if account := attrs.pop("all_calls_to", None):
            given["account"] = account.pk
        if "end_office" in given:
            given["end_office"] = given["end_office"].upper()
        return attrs | {"how": Reading(**given) if given else None}


class HowToReadSerializer(Defaults):
    mapping = MappingSerializer(required=False)


class FileWork(Row):
    related = ("job",)

    busy = BooleanField(help_text="A worker has it, or soon will.")
    problem = CharField(source="trouble", help_text="Why the latest run stopped.")
    needs_mapping = BooleanField(help_text="The layout is not known. Give a `mapping`.")
    headings = ListField(child=CharField(), source="sample.columns", default=list)

    @classmethod
    def prepare(cls, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows.prefetch_related("files")

    def to_representation(self, instance: Any) -> dict[str, Any]:
        instance.outcome = instance.result or None
        return super().to_representation(instance)


class ImportResultSerializer(serializers.Serializer):
    taken = IntegerField(help_text="Rows that are new and sound.")
    known = IntegerField(help_text="Rows that are already on file.")
    rejected = IntegerField()
    warnings = ListField(child=CharField())


class ImportSerializer(FileWork):
    result = ImportResultSerializer(source="outcome", allow_null=True)

    class Meta:
        model = Import
        fields = (*WORK, "kind", "state", "first_day", "last_day", "imported_at", "withdrawn_at")


class NewImportSerializer(Defaults):
    company = fields.company()
    kind = ChoiceField(Import.Kind.values)
    files = ListField(child=serializers.FileField(), help_text="Several only for call records.")


class CallGroupSerializer(Row):
    seconds = fields.Number()

    class Meta:
        model = CallGroup
        fields = (
            *("id", "cic", "end_office", "direction", "calls", "seconds", "account"),
            "held_because",
        )


class BringInSerializer(Body):
    groups = ListField(
        child=IntegerField(min_value=1, max_value=fields.LARGEST_ID),
        max_length=10_000,
        required=False,
        help_text="Leave it out for all that wait.",
    )
    account = fields.Ref(Account, required=False, help_text="Leave it out to match by CIC again.")
    end_office = fields.Text(40, required=False, help_text="The CLLI of calls that name none.")


class Imports(Records):
    serializer_class = ImportSerializer
    filters = {
        "company": listing.Id(),
        "kind": listing.one_of(Import.Kind.values),
        "state": listing.one_of(Import.State.values),
    }

    @post(access.WORKERS, takes=NewImportSerializer, status=202)
    def create(self, how: Reading | None, **given: Any) -> Import:
        """Upload files and have them previewed. Nothing is stored until you confirm."""
        return batches.start(self.actor, reading=how, **given)

    @post(access.WORKERS, takes=HowToReadSerializer, status=202)
    def read_again(self, batch: Import, how: Reading | None) -> Import:
        """Preview it afresh. Anything given replaces all that was said of how to read it."""
        batches.read_again(self.actor, batch, how)
        return batch

    @post(access.WORKERS, status=202)
    def confirm(self, batch: Import) -> Import:
        """Store every row that the preview took, or none."""
        batches.confirm(self.actor, batch)
        return batch

    @post(access.WORKERS)
    def discard(self, batch: Import) -> Import:
        """Drop a preview."""
        batches.discard(self.actor, batch)
        return batch

    @post(access.WORKERS, takes=ReasonSerializer, status=202)
    def withdraw(self, batch: Import, reason: str) -> Import:
        """Undo an import, unless something has been built on it."""
        batches.withdraw(self.actor, batch, reason)
        return batch

    @get(gives=CallGroupSerializer, many=True)
    def call_groups(self, batch: Import) -> Any:
        """List the calls by CIC, end office and direction. Those with no account wait."""
        return batch.groups.all()

    @post(access.WORKERS, takes=BringInSerializer, status=202)
    def bring_in(self, batch: Import, **given: Any) -> Import:
        """Store calls that waited for an account."""
        batches.bring_in(self.actor, batch, **given)
        return batch

    @get(file="text/csv")
    def rejected_rows(self, batch: Import) -> Any:
        """Download the rejected rows, each with its reason."""
        return downloads.serve_rejected_rows(self.actor, batch)


class TrafficSerializer(serializers.Serializer):
    name = CharField()
    calls = IntegerField()
    interstate = fields.Number(help_text="Minutes, as are the next three.")
    intrastate = fields.Number()
    unknown = fields.Number()
    total = fields.Number()
    piu = fields.Percent(allow_null=True)


class StudyResultSerializer(serializers.Serializer):
    measured = serializers.DictField(child=fields.Percent(), help_text="The PIU, by factor.")
    first_day = serializers.DateField(allow_null=True)
    last_day = serializers.DateField(allow_null=True)
    total = TrafficSerializer()
    by = serializers.DictField(child=TrafficSerializer(many=True), help_text="By month, CIC, etc.")
    rejected = IntegerField()
    duplicates = IntegerField()
    warnings = ListField(child=CharField())


class StudySerializer(FileWork):
    result = StudyResultSerializer(source="outcome", allow_null=True)

    class Meta:
        model = Study
        fields = (*WORK, "account", "case", "imports")

    @classmethod
    def prepare(cls, rows: QuerySet[Any]) -> QuerySet[Any]:
        return super().prepare(rows).prefetch_related("imports")


class NewStudySerializer(Defaults):
    company = fields.company()
    title = fields.Text(200, required=False)
    files = ListField(child=serializers.FileField(), required=False, help_text="As multipart.")
    uploads = ListField(child=fields.Ref(Upload), max_length=500, required=False)
    imports = ListField(child=fields.Ref(Import), max_length=500, required=False)
    account = fields.Ref(Account, required=False, help_text="Count only this account's calls.")
    case = fields.Ref(Case, required=False, help_text="Attach the result to this case.")


class AttachmentSerializer(Body):
    case = fields.Ref(Case)


class Gap(Row):
    factor = fields.Factor(source="key")
    minutes = fields.Number()
    filed = fields.Percent(allow_null=True)
    measured = fields.Percent()
    dollars = fields.Money(allow_null=True, help_text="With every minute split by the factor.")
    rerating = fields.Money(
        allow_null=True, help_text="With only those that the bills split by it."
    )


class FindingSerializer(Gap):
    class Meta:
        model = Finding
        fields = GAP


class Studies(Records):
    serializer_class = StudySerializer
    filters = {"company": listing.Id(), "account": listing.Id(), "case": listing.Id()}

    @post(access.WORKERS, takes=NewStudySerializer, status=202)
    def create(self, **given: Any) -> Study:
        """Study new files, kept ones and imports of calls together. It changes no usage."""
        return studies.start(self.actor, **given)

    @post(access.WORKERS, takes=HowToReadSerializer, status=202)
    def run_again(self, study: Study, how: Reading | None) -> Study:
        """Run it again. Anything given replaces all that was said of how to read it."""
        studies.run_again(self.actor, study, how)
        return study

    @post(access.WORKERS, takes=AttachmentSerializer)
    def attach(self, study: Study, case: Case) -> Study:
        """Make a finished study evidence in a case."""
        studies.attach(self.actor, study, case)
        return study

    @get(gives=FindingSerializer, many=True)
    def findings(self, study: Study) -> Any:
        """List each measured PIU beside the filed one, with the dollars between them."""
        return study.findings.order_by("pk")


class ContradictionSerializer(Gap):
    class Meta:
        model = Contradiction
        fields = ("id", *GAP, "checked_at")


class Contradictions(Records):
    serializer_class = ContradictionSerializer
    filters = listing.on_account()
