"""Invoices, payments, and customers' claims against them."""

from copy import copy
from datetime import date
from decimal import Decimal

from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Upper

from cases.models.accounts import Account
from cases.models.base import Fact, PeriodField
from cases.models.evidence import Upload
from cases.models.people import Customer, User
from cases.models.tariffs import TariffRevision
from tariffs.calendar import spell
from tariffs.terms import dollars


class Invoice(Fact):
    account = models.ForeignKey(Account, models.PROTECT, related_name="invoices")
    number = models.CharField(max_length=40)
    billed_on = models.DateField("bill date")
    due_on = models.DateField("due date")
    period = PeriodField(null=True, blank=True)  # whose usage it bills
    amount = models.DecimalField(max_digits=14, decimal_places=2)
    local_taxes = models.DecimalField(max_digits=14, decimal_places=2, default=0)
    # None until someone says, so that a bare total is not taken for usage unconfirmed.
    other_charges = models.DecimalField(max_digits=14, decimal_places=2, null=True, blank=True)
    # Posted adjustments that the billing system has put on this invoice. A credit is negative.
    carried_adjustments = models.DecimalField(max_digits=14, decimal_places=2, default=0)
    final = models.BooleanField("final bill", default=False)
    revision = models.ForeignKey(TariffRevision, models.PROTECT, related_name="+")
    source = models.ForeignKey(
        Upload, models.PROTECT, null=True, blank=True, related_name="invoices"
    )
    # So that reports need not add up every invoice's payments. See `receivable.Milestones`.
    touched_on = models.DateField(default=date.max, editable=False)
    cleared_on = models.DateField(default=date.max, editable=False)
    overpaid = models.DecimalField(max_digits=14, decimal_places=2, default=0, editable=False)

    class Meta:
        ordering = ["-billed_on", "-pk"]
        indexes = [
            models.Index(fields=["billed_on", "id"]),
            models.Index(Upper("number"), name="invoice_number_any_case"),
            models.Index(
                fields=[
                    *("cleared_on", "touched_on", "billed_on", "due_on"),
                    *("account", "amount", "id"),
                ],
                condition=Q(voided_at=None),
                name="invoice_open",
            ),
            models.Index(
                fields=["account", "cleared_on", "billed_on", "overpaid"],
                condition=Q(voided_at=None, overpaid__gt=0),
                name="invoice_overpaid",
            ),
            models.Index(
                fields=["account"], condition=~Q(carried_adjustments=0), name="invoice_carrying"
            ),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["account", "number"], condition=Q(voided_at=None), name="invoice_once"
            ),
            models.CheckConstraint(
                condition=Q(local_taxes__gte=0, amount__gte=F("local_taxes")),
                name="invoice_amount_covers_taxes",
            ),
            models.CheckConstraint(
                condition=Q(due_on__gte=F("billed_on")), name="invoice_due_after_billed"
            ),
        ]

    def __str__(self) -> str:
        return self.number

    @property
    def usage_amount(self) -> Decimal:
        """The part that bills its period's usage and facilities."""
        return self.amount - self.local_taxes - (self.other_charges or 0) - self.carried_adjustments


class Remittance(Fact):
    """One check or transfer from a customer. What its payments have not used is unapplied cash."""

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="remittances")
    received_on = models.DateField()
    amount = models.DecimalField(max_digits=14, decimal_places=2)
    reference = models.CharField(max_length=60, blank=True)
    source = models.ForeignKey(
        Upload, models.PROTECT, null=True, blank=True, related_name="remittances"
    )

    class Meta:
        ordering = ["-received_on", "-pk"]
        constraints = [
            models.CheckConstraint(condition=Q(amount__gt=0), name="remittance_positive")
        ]

    def __str__(self) -> str:
        return self.number

    @property
    def number(self) -> str:
        return f"R-{self.pk:05}"


class ChargePayment(Fact):
    """The part of a remittance that pays a posted charge, such as a late charge, directly."""

    remittance = models.ForeignKey(Remittance, models.PROTECT, related_name="charge_payments")
    adjustment = models.ForeignKey("Adjustment", models.PROTECT, related_name="payments")
    received_on = models.DateField()
    amount = models.DecimalField(max_digits=14, decimal_places=2)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(condition=Q(amount__gt=0), name="charge_payment_positive")
        ]

    def __str__(self) -> str:
        return f"{dollars(self.amount)} on {spell(self.received_on)}"


class Payment(Fact):
    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="payments")
    remittance = models.ForeignKey(
        Remittance, models.PROTECT, null=True, blank=True, related_name="payments"
    )
    received_on = models.DateField()
    amount = models.DecimalField(max_digits=14, decimal_places=2)
    reference = models.CharField(max_length=60, blank=True)
    source = models.ForeignKey(
        Upload, models.PROTECT, null=True, blank=True, related_name="payments"
    )

    class Meta:
        ordering = ["received_on", "pk"]
        indexes = [
            models.Index(Upper("reference"), name="payment_reference_any_case"),
            models.Index(fields=["received_on", "id"], name="payment_received"),
        ]
        constraints = [models.CheckConstraint(condition=Q(amount__gt=0), name="payment_positive")]

    def __str__(self) -> str:
        return f"{dollars(self.amount)} on {spell(self.received_on)}"


class Claim(models.Model):
    """A customer's objection to an invoice, with the fields of carriers' claim forms."""

    class Category(models.TextChoices):
        USAGE = "usage", "Usage, factor or rate"
        FACILITY = "facility", "Circuit or monthly charge"
        LATE_CHARGE = "late_charge", "Late charge"
        OTHER = "other"

    class State(models.TextChoices):
        OPEN = "open"
        RESOLVED = "resolved"
        WITHDRAWN = "withdrawn"

    account = models.ForeignKey(Account, models.PROTECT, related_name="claims")
    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="claims")
    reference = models.CharField("customer's claim number", max_length=40, blank=True)
    category = models.CharField(max_length=12, choices=Category, default=Category.USAGE)
    element = models.CharField("rate element or circuit", max_length=120, blank=True)
    reason = models.TextField(blank=True)
    amount = models.DecimalField("amount disputed", max_digits=14, decimal_places=2)
    withheld = models.DecimalField("amount withheld", max_digits=14, decimal_places=2, default=0)
    # It disputes the late charge posted on the invoice, so the invoice's own balance stands.
    on_late_charge = models.BooleanField(default=False)
    received_on = models.DateField()
    owner = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    closed_on = models.DateField(null=True, blank=True)
    credit = models.DecimalField(max_digits=14, decimal_places=2, default=0)
    decision = models.TextField(blank=True)
    awaits_approval = models.BooleanField(default=False)  # so the customer has not been told
    # Parts of `credit`. Goodwill nets with nothing. What is covered had been credited already.
    goodwill = models.DecimalField(max_digits=14, decimal_places=2, default=0)
    covered_by_corrections = models.DecimalField(max_digits=14, decimal_places=2, default=0)
    covered_by_rerating = models.DecimalField(max_digits=14, decimal_places=2, default=0)
    settlement = models.ForeignKey(
        "Settlement", models.PROTECT, null=True, blank=True, related_name="claims"
    )
    reason_code = models.CharField("customer's reason code", max_length=60, blank=True)
    # The sheet that raised it, or that last contested it. Our answer goes back in that sheet.
    batch = models.ForeignKey(
        "ClaimBatch", models.PROTECT, null=True, blank=True, related_name="claims"
    )
    parent = models.ForeignKey(
        "ParentClaim", models.PROTECT, null=True, blank=True, related_name="claims"
    )
    # The one letter that answers it together with other claims.
    reply = models.ForeignKey(
        "Notice", models.PROTECT, null=True, blank=True, related_name="claims_answered"
    )
    # A claim that was allowed in part, whose denied part this one takes up again.
    contests = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="contested_by"
    )

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["account", "reference"],
                condition=~Q(reference="") & Q(parent=None),
                name="claim_reference_once",
            ),
            models.CheckConstraint(
                condition=Q(amount__gt=0, withheld__gte=0, credit__gte=0)
                & Q(withheld__lte=F("amount"), credit__lte=F("amount")),
                name="claim_amounts_fit",
            ),
            models.CheckConstraint(
                condition=Q(state="open", closed_on=None, credit=0)
                | Q(state__in=["resolved", "withdrawn"], closed_on__isnull=False),
                name="claim_closes_on_a_date",
            ),
        ]

    def __str__(self) -> str:
        return self.number

    @property
    def number(self) -> str:
        return f"CL-{self.pk:05}"

    def as_told(self) -> "Claim":
        """As its customer knows it: still open, until a decision's credit is approved."""
        if not self.awaits_approval:
            return self
        told = copy(self)
        told.state, told.closed_on, told.credit, told.decision = (
            self.State.OPEN,
            None,
            Decimal(0),
            "",
        )
        told.covered_by_corrections = told.covered_by_rerating = Decimal(0)
        return told

    @property
    def covered(self) -> Decimal:
        return self.covered_by_corrections + self.covered_by_rerating

    @property
    def subject(self) -> str:
        invoice = f"invoice {self.invoice}"
        return f"the late charge on {invoice}" if self.on_late_charge else invoice
