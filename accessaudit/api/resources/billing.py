"""Invoices, payments and claims."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from accessaudit.api import fields, listing
from accessaudit.api.resource import Records, post
from accessaudit.api.resources.casework import Assignable
from accessaudit.api.resources.setup import STAFF_AND_CUSTOMERS
from accessaudit.api.serializers import (
    Body,
    DatedSerializer,
    DeliverySerializer,
    ReasonSerializer,
    Row,
)
from cases import access, receivables
from cases.models import Account, Claim, Invoice, Payment
from cases.workflows import claims, invoices


class Voidable(Records):
    readers = STAFF_AND_CUSTOMERS

    @post(access.WORKERS, takes=ReasonSerializer)
    def void(self, row: Any, reason: str) -> Any:
        """Strike out one that was entered by mistake."""
        invoices.void(self.actor, row, reason)
        return row


class InvoiceSerializer(Row):
    due = serializers.DateField(help_text="After any extension.")
    original_due = serializers.DateField(source="due_on")
    balance = fields.Money(help_text="After payments and credits, and before late charges.")
    disputed = fields.Money(help_text="The sum of its open claims.")

    class Meta:
        model = Invoice
        fields = (
            *("id", "account", "number", "billed_on", "due", "original_due", "period", "amount"),
            *("local_taxes", "final", "balance", "disputed", "voided_at"),
        )

    @classmethod
    def prepare(cls, rows: QuerySet[Any]) -> QuerySet[Any]:
        return receivables.with_balance(rows)


class NewInvoiceSerializer(Body):
    account = fields.Ref(Account)
    number = fields.Text(40)
    amount = fields.Money()
    on = fields.Day(required=False, help_text="The bill date, if not today.")
    due = fields.Day(required=False, help_text="If not the tariff's due date.")
    period = fields.Month(required=False, help_text="If not the one that ended before the bill.")
    local_taxes = fields.Money(required=False, help_text="Those within the amount.")
    final = serializers.BooleanField(default=False)


class Unpaid(listing.Yes):
    def filter(self, qs: QuerySet, value: bool | None) -> QuerySet:
        if value is None:
            return qs
        return qs.filter(receivables.is_unpaid() if value else ~receivables.is_unpaid())


class Invoices(Voidable):
    serializer_class = InvoiceSerializer
    filters = {
        **listing.on_account(),
        "number": listing.Words(),
        "period": listing.Month(),
        "unpaid": Unpaid(),
        "voided": listing.Has("voided_at"),
        **listing.between("billed_on"),
    }
    orders = ("billed_on",)

    @post(access.WORKERS, takes=NewInvoiceSerializer, status=201)
    def create(self, **given: Any) -> Invoice:
        """Record an invoice, which starts its clocks."""
        return invoices.record_invoice(self.actor, **given)

    @post(access.WORKERS)
    def assess(self, invoice: Invoice) -> Invoice:
        """Draft the late charge that has accrued through today, as an adjustment."""
        invoices.assess(self.actor, invoice)
        return invoice


class PaymentSerializer(Row):
    class Meta:
        model = Payment
        fields = ("id", "invoice", "received_on", "amount", "reference", "voided_at")


class NewPaymentSerializer(DatedSerializer):
    invoice = fields.Ref(Invoice)
    amount = fields.Money()
    reference = fields.Text(60, required=False)


class Payments(Voidable):
    serializer_class = PaymentSerializer
    filters = {
        **listing.on_account("invoice__account"),
        "invoice": listing.Id(),
        "voided": listing.Has("voided_at"),
        **listing.between("received_on"),
    }
    orders = ("received_on",)

    @post(access.WORKERS, takes=NewPaymentSerializer, status=201)
    def create(self, **given: Any) -> Payment:
        """Record a payment."""
        return invoices.record_payment(self.actor, **given)


class ClaimSerializer(Row):
    staff_only = ("owner",)

    number = serializers.CharField()
    on_late_charge = serializers.BooleanField(
        help_text="It disputes the late charge posted on the invoice, not the invoice's amount."
    )

    class Meta:
        model = Claim
        fields = (
            *("id", "number", "account", "invoice", "reference", "category", "element", "reason"),
            *("amount", "withheld", "received_on", "state", "closed_on", "credit", "decision"),
            *("on_late_charge", "owner"),
        )


class NewClaimSerializer(DatedSerializer):
    invoice = fields.Ref(Invoice)
    amount = fields.Money()
    reason = fields.Text()
    withheld = fields.Money(required=False)
    reference = fields.Text(40, required=False, help_text="The customer's own claim number.")
    category = serializers.ChoiceField(Claim.Category.values, default="usage")
    element = fields.Text(120, required=False, help_text="The rate element or circuit.")


class ResolutionSerializer(DatedSerializer, DeliverySerializer):
    credit = fields.Money(help_text="The whole amount allows the claim, and 0 denies it.")
    decision = fields.Text(help_text="The reasons, which go in the letter.")


class Claims(Assignable):
    serializer_class = ClaimSerializer
    readers = STAFF_AND_CUSTOMERS
    filters = {
        **listing.on_account(),
        "invoice": listing.Id(),
        "reference": listing.Words(),
        "state": listing.one_of(Claim.State.values),
        "owner": listing.Id(),
        **listing.between("received_on"),
    }
    orders = ("received_on",)

    @post(access.PARTIES, takes=NewClaimSerializer, status=201)
    def create(self, **given: Any) -> Claim:
        """Raise a claim against an invoice."""
        return claims.raise_claim(self.actor, **given)

    @post(access.WORKERS, takes=ResolutionSerializer)
    def resolve(self, claim: Claim, **given: Any) -> Claim:
        """Decide a claim. Any credit is drafted as an adjustment."""
        return claims.resolve_claim(self.actor, claim, **given)

    @post(access.PARTIES, takes=DatedSerializer)
    def withdraw(self, claim: Claim, on: date | None = None) -> Claim:
        """Withdraw a claim."""
        return claims.withdraw_claim(self.actor, claim, on=on)
