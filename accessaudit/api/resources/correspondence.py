"""Notices, messages, files and the history."""

from typing import Any

from django.http.response import HttpResponseBase
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import CharField

from accessaudit.api import fields, listing
from accessaudit.api.resource import Records, get, post
from accessaudit.api.serializers import Body, DeliverySerializer, ReasonSerializer, Row
from accessaudit.web import archives, downloads
from cases.models import Account, Case, Claim, HistoryEntry, Message, Notice, Upload
from cases.record import access
from cases.workflows import together
from cases.workflows.casework import evidence
from cases.workflows.letters import correspondence

WRITERS = access.PARTIES | access.AUDITORS
TOPICS = ("account", "case", "claim")


class LetterSerializer(serializers.Serializer):
    paragraphs = serializers.ListField(child=CharField())
    action_required = CharField(source="required")
    by_when = CharField()
    otherwise = CharField()
    particulars = serializers.ListField(
        child=serializers.ListField(child=CharField()), help_text="Pairs of a label and a value."
    )


class NoticeSerializer(Row):
    reference = CharField()
    letter = LetterSerializer(source="content")

    class Meta:
        model = Notice
        fields = (
            *("id", "reference", "account", "case", "claim", "kind", "state", "subject", "clause"),
            *("letter", "added_text", "dated", "method", "sent_on", "tracking", "received_on"),
            *("acknowledged_at", "sha256", "enclosure"),
        )


class ReceiptSerializer(Body):
    received_on = fields.Day(required=False, help_text="The day of receipt, or of refusal.")
    tracking = fields.Text(60, required=False)


class ChosenNoticesSerializer(Body):
    notices = fields.refs(Notice)


class SentNoticesSerializer(ChosenNoticesSerializer):
    on = fields.Day(required=False, help_text="The day that they went, if not today.")


class NoticeArchiveSerializer(Body):
    notices = fields.refs(Notice, archives.MOST_NOTICES)


class Notices(Records):
    serializer_class = NoticeSerializer
    readers = access.EVERYONE
    filters = {
        **listing.on_account(),
        "case": listing.Id(),
        "claim": listing.Id(),
        "kind": listing.one_of(Notice.Kind.values),
        "state": listing.one_of(Notice.State.values),
        "acknowledged": listing.Has("acknowledged_at"),
        **listing.between("sent_on"),
    }

    @get(file="application/pdf")
    def pdf(self, request: Request, pk: int) -> HttpResponseBase:
        """Download the letter. An issued one never changes."""
        return downloads.serve_notice(self.actor, self.get_object())

    @post(access.WORKERS, takes=DeliverySerializer)
    def issue(self, request: Request, pk: int) -> Response:
        """Issue a draft."""
        return self.answer(correspondence.issue_draft(self.actor, self.get_object(), **self.given))

    @post(access.WORKERS, takes=ReasonSerializer)
    def cancel(self, request: Request, pk: int) -> Response:
        """Cancel a draft."""
        return self.answer(
            correspondence.cancel_draft(self.actor, self.get_object(), self.given["reason"])
        )

    @post(access.WORKERS, takes=ReceiptSerializer)
    def record_delivery(self, request: Request, pk: int) -> Response:
        """Record a tracking number, or the day of receipt, from which some clocks run."""
        return self.answer(
            correspondence.record_delivery(self.actor, self.get_object(), **self.given)
        )

    @post(access.CUSTOMERS)
    def acknowledge(self, request: Request, pk: int) -> Response:
        """Acknowledge receipt, which is not agreement."""
        return self.answer(correspondence.acknowledge(self.actor, self.get_object()))

    @post(
        access.CUSTOMERS, path="acknowledge", detail=False, takes=ChosenNoticesSerializer, many=True
    )
    def acknowledge_many(self, request: Request) -> Response:
        """Acknowledge several notices, all or none."""
        return self.answer(together.acknowledge(self.actor, **self.given))

    @post(access.WORKERS, detail=False, takes=SentNoticesSerializer, many=True)
    def record_sent(self, request: Request) -> Response:
        """Record that staff emailed these themselves, all or none. Each counts as received."""
        return self.answer(together.record_sent(self.actor, **self.given))

    @get(detail=False, takes=NoticeArchiveSerializer, file="application/zip")
    def download(self, request: Request) -> HttpResponseBase:
        """Download several letters as one ZIP, with a folder for each customer."""
        return archives.serve_notices(self.actor, self.given["notices"])


class OnTopic(Body):
    """Its handler gets the one that was named as `topic`."""

    account = fields.Ref(Account, required=False, help_text="Give one of account, case and claim.")
    case = fields.Ref(Case, required=False)
    claim = fields.Ref(Claim, required=False)
    internal = serializers.BooleanField(default=False, help_text="For staff's eyes only.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        named = [attrs.pop(name) for name in TOPICS if name in attrs]
        if len(named) != 1:
            raise serializers.ValidationError({"case": "Give one of account, case and claim."})
        return attrs | {"topic": named[0]}


class MessageSerializer(Row):
    related = ("author",)

    author_name = CharField(source="author.__str__")

    class Meta:
        model = Message
        fields = ("id", *TOPICS, "author_name", "text", "internal", "written_at")


class NewMessageSerializer(OnTopic):
    text = fields.Text(evidence.MAX_MESSAGE)


class Messages(Records):
    serializer_class = MessageSerializer
    readers = access.EVERYONE
    filters = {
        **listing.on_account(),
        "case": listing.Id(),
        "claim": listing.Id(),
        "internal": listing.Yes(),
    }

    @post(WRITERS, takes=NewMessageSerializer, status=201)
    def create(self, request: Request) -> Response:
        """Write a message, or an internal note."""
        return self.answer(evidence.write_message(self.actor, **self.given))


class UploadSerializer(Row):
    class Meta:
        model = Upload
        fields = ("id", "company", *TOPICS, "name", "size", "sha256", "internal", "uploaded_at")


class NewUploadSerializer(OnTopic):
    file = serializers.FileField()


class Uploads(Records):
    serializer_class = UploadSerializer
    readers = access.EVERYONE
    filters = {
        **listing.on_account(),
        "company": listing.Id(),
        "case": listing.Id(),
        "claim": listing.Id(),
        "internal": listing.Yes(),
        "sha256": listing.Words(),
    }

    @post(WRITERS, takes=NewUploadSerializer, status=201)
    def create(self, request: Request) -> Response:
        """Keep a file as evidence, exactly as it came."""
        return self.answer(evidence.attach(self.actor, **self.given))

    @get(file="application/octet-stream")
    def download(self, request: Request, pk: int) -> HttpResponseBase:
        """Download a file. The history records it."""
        return downloads.serve_upload(self.actor, self.get_object())


class HistoryEntrySerializer(Row):
    staff_only = ("user", "before", "after", "chain", "position", "previous", "digest")

    before = serializers.DictField()
    after = serializers.DictField()

    class Meta:
        model = HistoryEntry
        fields = (
            *("id", "company", "account", "case", "at", "who", "action", "summary", "clause"),
            *("subject", "internal", "user", "before", "after"),
            *("chain", "position", "previous", "digest"),
        )

    def to_representation(self, instance: Any) -> dict[str, Any]:
        shown = super().to_representation(instance)
        if not self.read_by_staff(instance):
            shown["summary"] = instance.summary_for_outsiders
        return shown


class History(Records):
    serializer_class = HistoryEntrySerializer
    readers = access.EVERYONE
    filters = {
        **listing.on_account(),
        "company": listing.Id(),
        "case": listing.Id(),
        "user": listing.Id(),
        "action": listing.Words(),
        "subject": listing.Words(help_text="Such as `notice:12`."),
        **listing.between("at", listing.Moment),
    }
