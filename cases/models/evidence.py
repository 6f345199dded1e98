"""Files and messages."""

from uuid import uuid4

from django.db import models

from cases.models.accounts import Account
from cases.models.cases import Case
from cases.models.people import Company, User


def upload_path(upload: "Upload", filename: str) -> str:
    """Nothing that a user typed goes into a stored file's path."""
    return f"uploads/{upload.company_id}/{uuid4().hex}"


class Upload(models.Model):
    """A file kept exactly as it came."""

    company = models.ForeignKey(Company, models.PROTECT, related_name="uploads")
    account = models.ForeignKey(
        Account, models.PROTECT, null=True, blank=True, related_name="uploads"
    )
    case = models.ForeignKey(Case, models.PROTECT, null=True, blank=True, related_name="uploads")
    claim = models.ForeignKey(
        "Claim", models.PROTECT, null=True, blank=True, related_name="uploads"
    )
    file = models.FileField(upload_to=upload_path)
    name = models.CharField(max_length=255)
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField("SHA-256", max_length=64, db_index=True)
    internal = models.BooleanField("staff only", default=False)
    uploaded_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    uploaded_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name


class Message(models.Model):
    """Correspondence on a case, a claim or an account; if `internal`, a note among staff."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="messages")
    case = models.ForeignKey(Case, models.PROTECT, null=True, blank=True, related_name="messages")
    claim = models.ForeignKey(
        "Claim", models.PROTECT, null=True, blank=True, related_name="messages"
    )
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    text = models.TextField()
    internal = models.BooleanField(default=False)
    written_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Message from {self.author}"
