"""The facts from which a period's factor is derived."""

from django.db import models
from django.db.models import F, Q

from cases.models.accounts import Account
from cases.models.base import AboutFactor, Fact, PeriodField, one_of, percentage
from cases.models.cases import Case
from cases.models.evidence import Upload
from tariffs.calendar import spell
from tariffs.factor_history import DeterminationFact, Report
from tariffs.terms import FACTOR_KINDS, PARTIES


class FactorFact(Fact, AboutFactor):
    first_period = PeriodField()
    clause = models.CharField(max_length=60)
    readings = models.JSONField(default=list, blank=True)

    class Meta:
        abstract = True


class Filing(FactorFact):
    """A reported factor. PIU is always held as percent interstate."""

    class Basis(models.TextChoices):
        QUARTERLY = "quarterly", "Report"
        ORDER = "order", "Service order"
        ACCEPTED_LATE = "accepted_late", "Late report accepted by staff"

    account = models.ForeignKey(Account, models.PROTECT, related_name="filings", db_index=False)
    party = models.CharField(max_length=8, choices=PARTIES, default="customer")
    value = models.DecimalField(max_digits=5, decimal_places=2)
    basis = models.CharField(max_length=16, choices=Basis, default=Basis.QUARTERLY)
    received_on = models.DateField()
    stands_for = PeriodField()  # the first period of the quarter whose report this is
    late = models.BooleanField(default=False)
    note = models.TextField(blank=True)
    source = models.ForeignKey(
        Upload, models.PROTECT, null=True, blank=True, related_name="filings"
    )

    class Meta:
        ordering = ["received_on", "pk"]
        indexes = [
            models.Index(fields=["account", "factor_kind", "direction", "received_on"]),
            # These two find a quarter's reports for the filing board.
            models.Index(fields=["stands_for"]),
            models.Index(fields=["received_on"], condition=Q(late=True), name="filing_late"),
        ]
        constraints = [
            percentage("filing", "value"),
            one_of("filing", "factor_kind", FACTOR_KINDS),
            one_of("filing", "party", PARTIES),
        ]

    def __str__(self) -> str:
        return f"{self.key.label} received {spell(self.received_on)}"

    def as_fact(self) -> Report:
        how = "with a service order" if self.basis == "order" else "as a report"
        late = {"accepted_late": ", late, and accepted by staff"}.get(self.basis, "")
        return Report(
            key=self.key,
            value=self.value,
            party=self.party,
            with_order=self.basis == self.Basis.ORDER,
            first_period=self.first_period,
            stands_for=self.stands_for,
            on=self.received_on,
            known_at=self.known_at,
            voided_at=self.voided_at,
            sequence=self.pk,
            reason=f"Filed {how} on {spell(self.received_on)}{', late' if self.late else late}.",
            clause=self.clause,
            readings=tuple(self.readings),
        )


class Determination(FactorFact):
    """A factor set other than by a report. `tariffs.factor_history` says how it governs."""

    class Source(models.TextChoices):
        DEVELOPED = "developed", "Developed by the company"
        AGREED = "agreed"
        AUDIT = "audit", "Audit result"
        FALLBACK = "fallback", "Last undisputed factor"

    account = models.ForeignKey(Account, models.PROTECT, related_name="determinations")
    case = models.ForeignKey(
        Case, models.PROTECT, null=True, blank=True, related_name="determinations"
    )
    source = models.CharField(max_length=12, choices=Source)
    cause = models.CharField(max_length=20, blank=True)  # such as "no_data" or "during_audit"
    value = models.DecimalField(max_digits=5, decimal_places=2, null=True, blank=True)
    undisputed_period = PeriodField(null=True, blank=True)
    last_period = PeriodField(null=True, blank=True)
    outranks = models.BooleanField(default=False)
    locks = models.BooleanField(default=False)
    carries_on = models.BooleanField(default=False)
    decided_on = models.DateField()
    reason = models.TextField()

    class Meta:
        ordering = ["decided_on", "pk"]
        constraints = [
            percentage("determination", "value"),
            models.CheckConstraint(
                condition=Q(value__isnull=False, undisputed_period=None)
                | Q(
                    value=None,
                    undisputed_period__isnull=False,
                    undisputed_period__lt=F("first_period"),
                ),
                name="determination_has_a_value",
            ),
            models.CheckConstraint(
                condition=Q(last_period=None) | Q(last_period__gte=F("first_period")),
                name="determination_ends_after_start",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_source_display()}: {self.key.label}"

    def as_fact(self) -> DeterminationFact:
        return DeterminationFact(
            key=self.key,
            source=self.source,
            case=self.case_id,
            value=self.value,
            undisputed_period=self.undisputed_period,
            first_period=self.first_period,
            last_period=self.last_period,
            outranks=self.outranks,
            locks=self.locks,
            carries_on=self.carries_on,
            on=self.decided_on,
            known_at=self.known_at,
            voided_at=self.voided_at,
            sequence=self.pk,
            reason=self.reason,
            clause=self.clause,
            readings=tuple(self.readings),
        )
