"""The record of who did what."""

import hashlib
import json
from datetime import UTC

from django.db import models

from cases.models.accounts import Account
from cases.models.cases import Case
from cases.models.people import Company, User


class HistoryEntry(models.Model):
    """Append-only, and hash-chained.

    Each account has a chain, and each company one for the rest. A single chain would make every
    write in a company wait for every other; an account's is covered by the lock already held.
    """

    NOT_EMAILED = "issued, but not emailed"  # stored entries have these very words

    company = models.ForeignKey(Company, models.PROTECT, related_name="history")
    account = models.ForeignKey(
        Account, models.PROTECT, null=True, blank=True, related_name="history"
    )
    case = models.ForeignKey(Case, models.PROTECT, null=True, blank=True, related_name="history")
    chain = models.CharField(max_length=32)
    position = models.PositiveIntegerField()
    at = models.DateTimeField()
    user = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    who = models.CharField(max_length=254)
    action = models.CharField(max_length=40)
    summary = models.TextField()
    clause = models.CharField(max_length=200, blank=True)
    subject = models.CharField(max_length=60, blank=True)  # such as "notice:12"
    before = models.JSONField(default=dict, blank=True)
    after = models.JSONField(default=dict, blank=True)
    internal = models.BooleanField(default=False)
    previous = models.CharField(max_length=64, blank=True)
    digest = models.CharField(max_length=64)

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "history"
        constraints = [
            models.UniqueConstraint(fields=["chain", "position"], name="history_no_fork")
        ]

    def __str__(self) -> str:
        return self.summary

    @property
    def summary_for_outsiders(self) -> str:
        """Whether staff have yet to send a letter by hand is the company's own affair."""
        if self.action != "notice_issued":
            return self.summary
        return self.summary.replace(f"{self.NOT_EMAILED}:", "issued in the portal:", 1)

    def compute_digest(self) -> str:
        """Stored digests depend on this list and its order; neither may ever change."""
        sealed = [
            self.previous,
            self.chain,
            self.position,
            self.company_id,
            self.account_id,
            self.case_id,
            self.at.astimezone(UTC).isoformat(timespec="microseconds"),
            self.user_id,
            self.who,
            self.action,
            self.summary,
            self.clause,
            self.subject,
            self.before,
            self.after,
            self.internal,
        ]
        return hashlib.sha256(json.dumps(sealed, sort_keys=True).encode()).hexdigest()
