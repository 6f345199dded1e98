"""Usage totals, and what the billing system says that it billed. Calls stay in their files."""

from django.db import models
from django.db.models import Q

from cases.models.accounts import Account, EndOffice
from cases.models.base import Fact, PeriodField, one_of
from cases.models.evidence import Upload
from tariffs.terms import DIRECTIONS, JURISDICTIONS, TRAFFIC_CLASSES


class Usage(Fact):
    """A day's total from call records, or with no `day`, a month's total from a summary."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="usage", db_index=False)
    period = PeriodField()
    day = models.DateField(null=True, blank=True)
    end_office = models.ForeignKey(EndOffice, models.PROTECT, related_name="usage")
    direction = models.CharField(max_length=12, choices=DIRECTIONS)
    traffic_class = models.CharField(max_length=8, choices=TRAFFIC_CLASSES, default="non_8yy")
    jurisdiction = models.CharField(max_length=12, choices=JURISDICTIONS)
    seconds = models.DecimalField(max_digits=15, decimal_places=1)
    queries = models.PositiveBigIntegerField(default=0)
    source = models.ForeignKey(Upload, models.PROTECT, null=True, blank=True, related_name="usage")

    class Meta:
        verbose_name_plural = "usage"
        indexes = [models.Index(fields=["account", "period"])]
        constraints = [
            one_of("usage", "direction", DIRECTIONS),
            one_of("usage", "traffic_class", TRAFFIC_CLASSES),
            one_of("usage", "jurisdiction", JURISDICTIONS),
            models.CheckConstraint(condition=Q(seconds__gte=0), name="usage_not_negative"),
        ]

    def __str__(self) -> str:
        return f"{self.period} {self.direction} {self.jurisdiction} usage"


class BilledPeriod(Fact):
    """Without one, a period is taken to be billed at the factors known on its bill day."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="billed_periods")
    period = PeriodField()
    factors = models.JSONField(default=dict, blank=True)  # {"piu.originating": "80"}
    amount = models.DecimalField(max_digits=14, decimal_places=2, null=True, blank=True)
    source = models.ForeignKey(
        Upload, models.PROTECT, null=True, blank=True, related_name="billed_periods"
    )

    class Meta:
        ordering = ["known_at", "pk"]

    def __str__(self) -> str:
        return f"{self.period} as billed"
