"""What administrators have decided about a tariff's readings."""

from django.db import models

from cases.models.people import Company, User
from cases.models.tariffs import Tariff


class ReadingDecision(models.Model):
    """A confirmation or a change. It stands while the reading's substance has this digest."""

    company = models.ForeignKey(Company, models.PROTECT, related_name="+")
    tariff = models.ForeignKey(Tariff, models.PROTECT, related_name="reading_decisions")
    reading = models.TextField()
    digest = models.CharField(max_length=64)
    changed = models.BooleanField(default=False)
    note = models.TextField(blank=True)
    decided_at = models.DateTimeField()
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{'Changed' if self.changed else 'Confirmed'} {self.reading}"
