"""Offers of a role."""

from datetime import datetime
from typing import Self

from django.db import models
from django.db.models import Q

from cases.models.base import one_of
from cases.models.cases import Case
from cases.models.people import Company, Customer, Role, User


class InvitationQuerySet(models.QuerySet):
    def unanswered(self) -> Self:
        return self.filter(accepted_at=None, revoked_at=None)

    def usable(self, now: datetime) -> Self:
        return self.unanswered().filter(expires_at__gt=now)


class Invitation(models.Model):
    """Only the hash of its link is kept, so the database alone admits no one."""

    company = models.ForeignKey(Company, models.PROTECT, related_name="invitations")
    email = models.EmailField()
    role = models.CharField(max_length=16, choices=Role)
    customer = models.ForeignKey(
        Customer, models.PROTECT, null=True, blank=True, related_name="invitations"
    )
    case = models.ForeignKey(
        Case, models.PROTECT, null=True, blank=True, related_name="invitations"
    )
    digest = models.CharField(max_length=64, unique=True)
    # The link went to the mailbox and to no one else, so using it proves the address.
    mailed_only = models.BooleanField(default=False)
    invited_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    invited_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    accepted_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    objects = InvitationQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]
        constraints = [
            one_of("invitation", "role", Role.values),
            models.CheckConstraint(
                condition=Q(accepted_at=None) | Q(revoked_at=None), name="invitation_ends_once"
            ),
        ]

    def __str__(self) -> str:
        return f"Invitation to {self.email}"
