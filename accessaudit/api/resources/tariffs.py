"""Tariffs, with their revisions, rates and readings."""

from typing import Any

from rest_framework import serializers

from accessaudit.api import fields, listing
from accessaudit.api.resource import Records, get, post
from accessaudit.api.serializers import Body, Row
from accessaudit.web.downloads import attachment
from cases import access
from cases.models import Company, Tariff, TariffRevision
from cases.workflows import readings, tariffs
from tariffs.pack import Pack, parse_pack, shipped_ids, shipped_pack
from tariffs.packfile import write_zip


def _pack_text(**options: Any) -> fields.Text:
    return fields.Text(2**20, trim_whitespace=False, **options)


def _pack(rules: str, rates: str) -> Pack:
    return parse_pack(rules, rates.encode(), "rules", "rates")


class TariffSerializer(Row):
    class Meta:
        model = Tariff
        fields = ("id", "company", "slug", "name", "jurisdiction")


class NewTariffSerializer(Body):
    company = fields.company()
    pack = serializers.ChoiceField(shipped_ids(), required=False, help_text="A shipped pack.")
    rules = _pack_text(required=False, help_text="Or the text of your own rules.yaml.")
    rates = _pack_text(required=False, help_text="The text of its rates.csv.")
    note = fields.Text(required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.keys() & {"pack", "rules", "rates"} not in (
            {"pack"},
            {"rules"},
            {"rules", "rates"},
        ):
            raise serializers.ValidationError(
                {"pack": "Give either `pack`, or `rules` and `rates`."}
            )
        return attrs


class RevisionSerializer(Row):
    rules = serializers.CharField(help_text="The text of rules.yaml.")
    rates = serializers.CharField(help_text="The text of rates.csv.")

    class Meta:
        model = TariffRevision
        fields = ("id", "tariff", "number", "effective_on", "note", "known_at", "rules", "rates")


class NewRevisionSerializer(Body):
    rules = _pack_text()
    rates = _pack_text(allow_blank=True)
    effective_on = fields.Day(allow_null=True, help_text="Null corrects it from the beginning.")
    based_on = serializers.IntegerField(
        min_value=1, required=False, help_text="Refuse if this is no longer the latest number."
    )
    note = fields.Text(required=False)


class RateSerializer(serializers.Serializer):
    element = serializers.CharField()
    name = serializers.CharField()
    unit = serializers.CharField()
    bucket = serializers.CharField()
    rate = serializers.SerializerMethodField(help_text="Dollars, or the word that stands for them.")
    territories = serializers.SerializerMethodField()
    direction = serializers.CharField()
    traffic_class = serializers.CharField()
    when = serializers.SerializerMethodField()
    starts = serializers.DateField(allow_null=True)
    ends = serializers.DateField(allow_null=True)
    clause = serializers.CharField()
    reading = serializers.CharField()

    def get_rate(self, row: Any) -> str:
        return row.rate if isinstance(row.rate, str) else f"{row.rate:f}"

    def get_territories(self, row: Any) -> list[str]:
        return sorted(row.territories)

    def get_when(self, row: Any) -> list[str]:
        return sorted(row.when)


class ReadingSerializer(serializers.Serializer):
    id = serializers.CharField(source="name")
    clause = serializers.CharField()
    text = serializers.CharField()
    reason = serializers.CharField()
    confirmed = serializers.BooleanField()


class ConfirmationSerializer(Body):
    reading = fields.Text(200)
    note = fields.Text(required=False)


class Tariffs(Records):
    serializer_class = TariffSerializer
    filters = {"company": listing.Id(), "slug": listing.Words()}

    @post(access.ADMINISTRATORS, takes=NewTariffSerializer, status=201)
    def create(
        self, company: Company, pack: str = "", rules: str = "", rates: str = "", note: str = ""
    ) -> Tariff:
        """Add a tariff or a rate schedule."""
        chosen = shipped_pack(pack) if pack else _pack(rules, rates)
        return tariffs.add_tariff(self.actor, company, chosen, note)

    @get(gives=RevisionSerializer, many=True)
    def revisions(self, tariff: Tariff) -> Any:
        """List a tariff's revisions, oldest first."""
        return tariff.revisions.all()

    @post(access.ADMINISTRATORS, takes=NewRevisionSerializer, gives=RevisionSerializer, status=201)
    def revise(self, tariff: Tariff, rules: str, rates: str, **given: Any) -> TariffRevision:
        """Store a new revision. Its accounts are then re-rated."""
        return tariffs.revise_tariff(self.actor, tariff, _pack(rules, rates), **given)

    @get(gives=RateSerializer, many=True)
    def rates(self, tariff: Tariff) -> Any:
        """List a tariff's rates, each with its own dates."""
        return tariff.latest.pack.rates.rows

    @get(gives=ReadingSerializer, many=True)
    def readings(self, tariff: Tariff) -> Any:
        """List the readings taken where the tariff is unclear."""
        return [*readings.standings(tariff).values()]

    @post(access.ADMINISTRATORS, takes=ConfirmationSerializer, gives=ReadingSerializer)
    def confirm_reading(self, tariff: Tariff, reading: str, note: str = "") -> Any:
        """Confirm a reading."""
        readings.confirm_reading(self.actor, tariff, reading, note)
        return readings.standings(tariff)[reading]

    @get(file="application/zip")
    def download(self, tariff: Tariff) -> Any:
        """Download the latest revision as a pack."""
        return attachment(write_zip(tariff.latest.pack), f"{tariff.slug}.zip", "application/zip")
