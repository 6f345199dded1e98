"""Cases, and what they leave to be done: deadlines, tasks and flags."""

from typing import Any

from rest_framework import serializers

from accessaudit.api import fields, listing
from accessaudit.api.resource import Records, get, post
from accessaudit.api.resources.case_records import CaseSerializer
from accessaudit.api.resources.steps import CaseSteps
from accessaudit.api.serializers import (
    DatedSerializer,
    DeliverySerializer,
    OwnerSerializer,
    ReasonSerializer,
    Row,
)
from accessaudit.auditor.reports import reports_in_question
from accessaudit.web import downloads
from cases import access
from cases.models import Account, Case, Deadline, Flag, Task, User
from cases.workflows import casework, noncompliance
from tariffs.terms import DELIVERY_METHODS, PARTIES


class Assignable(Records):
    @post(access.WORKERS, takes=OwnerSerializer)
    def assign(self, row: Any, owner: User) -> Any:
        """Give it to someone, with any open tasks on it."""
        casework.assign(self.actor, row, owner)
        return row


class NoncomplianceSerializer(DatedSerializer, DeliverySerializer):
    account = fields.Ref(Account)
    kind = fields.Text(100, help_text="A key of the tariff's `noncompliance`.")
    failure = fields.Text(help_text="What the customer has failed to do.")
    method = serializers.ChoiceField(
        list(DELIVERY_METHODS), help_text="The tariff may require a certain one."
    )


class FiledValueSerializer(serializers.Serializer):
    factor = fields.Factor(source="key")
    value = fields.Percent()
    received_on = serializers.DateField()
    first_period = fields.Month()


class Cases(CaseSteps, Assignable):
    serializer_class = CaseSerializer
    readers = access.EVERYONE
    filters = {
        **listing.on_account(),
        "factor": listing.Factor(),
        "kind": listing.one_of(Case.Kind.values),
        "stage": listing.one_of(Case.Stage.values),
        "closed": listing.Has("closed_on"),
        "owner": listing.Id(),
        **listing.between("opened_on"),
    }
    orders = ("opened_on",)

    @post(access.WORKERS, detail=False, takes=NoncomplianceSerializer, status=201)
    def noncompliance(self, **given: Any) -> Case:
        """Give notice of noncompliance, which opens a case.

        A case on a factor is opened by one of an account's steps.
        """
        return noncompliance.give_notice(self.actor, **given)

    @get(gives=FiledValueSerializer, many=True)
    def filings(self, case: Case) -> Any:
        """List the customer's reports of the factor in question, which an auditor may see too."""
        return reports_in_question(case, self.actor.today(case.account.company))

    @get(access.STAFF, file="application/zip")
    def bundle(self, case: Case) -> Any:
        """Download the evidence bundle."""
        return downloads.serve_bundle(self.actor, case)


class DeadlineSerializer(Row):
    related = ("invoice",)

    title = serializers.CharField()
    factor = fields.Factor(source="key", allow_null=True)
    awaits_receipt = serializers.BooleanField(help_text="If so, `due` is the earliest it can be.")

    class Meta:
        model = Deadline
        fields = (
            *("id", "account", "case", "invoice", "kind", "title", "factor", "owed_by", "optional"),
            *("due", "original_due", "awaits_receipt", "status", "done_on", "clause"),
        )


class ExtensionSerializer(ReasonSerializer):
    due = fields.Day()


class Deadlines(Records):
    serializer_class = DeadlineSerializer
    readers = access.EVERYONE
    filters = {
        **listing.on_account(),
        "case": listing.Id(),
        "invoice": listing.Id(),
        "kind": listing.one_of(Deadline.Kind.values),
        "status": listing.one_of(Deadline.Status.values),
        "owed_by": listing.one_of(PARTIES),
        **listing.between("due"),
    }
    orders = ("due",)

    @post(access.WORKERS, takes=ExtensionSerializer)
    def extend(self, deadline: Deadline, **given: Any) -> Deadline:
        """Allow more time. Whatever followed from missing it is undone."""
        return casework.extend_deadline(self.actor, deadline, **given)


class TaskSerializer(Row):
    factor = fields.Factor(source="key", allow_null=True)

    class Meta:
        model = Task
        fields = (
            *("id", "account", "case", "claim", "filing", "deadline", "kind", "title", "factor"),
            *("clause", "owner", "state", "opened_on", "closed_on"),
        )


class Tasks(Assignable):
    serializer_class = TaskSerializer
    filters = {
        **listing.on_account(),
        "case": listing.Id(),
        "owner": listing.Id(),
        "kind": listing.one_of(Task.Kind.values),
        "state": listing.one_of(Task.State.values),
    }
    orders = ("opened_on",)

    @post(access.WORKERS, takes=ReasonSerializer)
    def decline(self, task: Task, reason: str) -> Task:
        """Choose not to take a step that the tariff only permits. Taking it closes the task."""
        casework.decline_task(self.actor, task, reason)
        return task


class FlagSerializer(Row):
    factor = fields.Factor(source="key", allow_null=True)

    class Meta:
        model = Flag
        fields = ("id", "account", "kind", "factor", "text", "clause", "raised_on", "lowered_on")


class Flags(Records):
    serializer_class = FlagSerializer
    filters = {
        **listing.on_account(),
        "kind": listing.one_of(Flag.Kind.values),
        "lowered": listing.Has("lowered_on"),
    }
