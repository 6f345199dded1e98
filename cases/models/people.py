"""Companies, their customers, and the people who sign in."""

from datetime import date, datetime, time
from decimal import Decimal
from functools import cache
from typing import ClassVar
from zoneinfo import ZoneInfo, available_timezones

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower

from cases.models.base import one_of
from tariffs.terms import LATE_METHODS


class UserManager(BaseUserManager["User"]):
    def create_user(self, email: str, password: str | None = None, name: str = "") -> "User":
        user = self.model(email=email.lower(), name=name)
        user.set_password(password)
        user.save(using=self._db)
        return user

    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email__iexact=username)


class User(AbstractBaseUser):  # type: ignore[django-manager-missing]  # knox is untyped
    email = models.EmailField(unique=True)
    name = models.CharField(max_length=150, blank=True)
    is_active = models.BooleanField(default=True)

    USERNAME_FIELD = EMAIL_FIELD = "email"

    objects: ClassVar[UserManager] = UserManager()

    class Meta:
        constraints = [models.UniqueConstraint(Lower("email"), name="user_email_any_case")]

    def __str__(self) -> str:
        return self.name or self.email


_zones = cache(available_timezones)  # listing them opens every zone's file


def validate_time_zone(name: str) -> None:
    if name not in _zones():
        raise ValidationError(f"{name!r} is not a time zone. Write one as America/New_York.")


def default_reminder_days() -> list[int]:
    return [10, 3, 1]


class Company(models.Model):
    """A local telephone company. Everything else belongs to exactly one."""

    name = models.CharField(max_length=200)
    ocn = models.CharField("OCN", max_length=4, blank=True)
    time_zone = models.CharField(
        max_length=64, default="America/New_York", validators=[validate_time_zone]
    )
    address = models.TextField(blank=True)
    phone = models.CharField(max_length=40, blank=True)
    email = models.EmailField("reply-to email", blank=True)
    signatory = models.CharField("letters are signed by", max_length=150, blank=True)
    signatory_title = models.CharField(max_length=150, blank=True)
    second_approver = models.BooleanField("a second person approves adjustments", default=True)
    require_two_factor = models.BooleanField("require two-factor sign-in", default=False)
    reminder_days = models.JSONField(default=default_reminder_days, blank=True)
    late_method = models.CharField(max_length=16, choices=LATE_METHODS, blank=True)
    # Text, because SQLite keeps a decimal column as a float.
    late_percent = models.CharField(
        max_length=12,
        blank=True,
        validators=[RegexValidator(r"^\d{1,2}(\.\d{1,8})?\Z", "Write a percentage such as 1.5.")],
        help_text="For tariffs that leave the late-payment rate to another tariff.",
    )
    limitation_months = models.PositiveSmallIntegerField(
        null=True, blank=True, help_text="The statute of limitations, if it caps an audit's reach."
    )
    claim_answer_days = models.PositiveSmallIntegerField(
        "days to answer a claim",
        default=30,
        validators=[MinValueValidator(1), MaxValueValidator(365)],
        help_text="Your own target, where the tariff sets none. It applies to new claims.",
    )

    class Meta:
        ordering = ["name"]
        verbose_name_plural = "companies"
        constraints = [
            models.CheckConstraint(
                condition=Q(late_method="", late_percent="")
                | (~Q(late_method="") & ~Q(late_percent="")),
                name="company_late_rate_whole",
                violation_error_message="Give both the late rate and its method, or neither.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        days = self.reminder_days
        if not (isinstance(days, list) and all(type(d) is int and 0 <= d <= 90 for d in days)):
            raise ValidationError({"reminder_days": "Give whole numbers of days, from 0 to 90."})

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def late_rate(self) -> Decimal | None:
        return Decimal(self.late_percent) / 100 if self.late_percent else None

    def date_at(self, moment: datetime) -> date:
        return moment.astimezone(self.zone).date()

    def start_of(self, day: date) -> datetime:
        return datetime.combine(day, time.min, self.zone)

    def end_of(self, day: date) -> datetime:
        return datetime.combine(day, time.max, self.zone)


class Customer(models.Model):
    """The carrier that pays for access."""

    company = models.ForeignKey(Company, models.PROTECT, related_name="customers")
    name = models.CharField(max_length=200)
    acna = models.CharField("ACNA", max_length=3, blank=True)
    address = models.TextField(blank=True)

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                "company",
                Lower("name"),
                name="customer_name_once",
                violation_error_message="There is already a customer with this name.",
            )
        ]

    def __str__(self) -> str:
        return self.name


class Contact(models.Model):
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="contacts")
    name = models.CharField(max_length=150)
    title = models.CharField(max_length=150, blank=True)
    email = models.EmailField(blank=True)
    phone = models.CharField(max_length=40, blank=True)
    gets_notices = models.BooleanField("receives notices and reminders", default=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def company(self) -> Company:
        return self.customer.company


class Role(models.TextChoices):
    ADMINISTRATOR = "administrator"
    MANAGER = "manager"
    ANALYST = "analyst"
    READ_ONLY = "read_only", "Read-only"
    CUSTOMER = "customer"
    AUDITOR = "auditor"


class Membership(models.Model):
    """A person's role at one company. A customer's names the customer; an auditor's, the case."""

    user = models.ForeignKey(User, models.PROTECT, related_name="memberships")
    company = models.ForeignKey(Company, models.PROTECT, related_name="memberships")
    role = models.CharField(max_length=16, choices=Role)
    customer = models.ForeignKey(
        Customer, models.PROTECT, null=True, blank=True, related_name="memberships"
    )
    case = models.ForeignKey(
        "Case", models.PROTECT, null=True, blank=True, related_name="memberships"
    )

    class Meta:
        ordering = ["pk"]
        constraints = [
            one_of("membership", "role", Role.values),
            models.CheckConstraint(
                condition=Q(role="customer", customer__isnull=False, case=None)
                | Q(role="auditor", customer=None, case__isnull=False)
                | (~Q(role__in=["customer", "auditor"]) & Q(customer=None, case=None)),
                name="membership_scope_fits_role",
            ),
            models.UniqueConstraint(
                fields=["user", "company"],
                condition=Q(customer=None, case=None),
                name="membership_one_staff_role",
            ),
            models.UniqueConstraint(fields=["user", "customer"], name="membership_customer_once"),
            models.UniqueConstraint(fields=["user", "case"], name="membership_case_once"),
        ]

    def __str__(self) -> str:
        return f"{self.user}, {self.get_role_display().lower()} at {self.company}"
