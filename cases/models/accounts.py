"""Billing accounts, and the plant that their traffic uses."""

import re
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q

from cases.models.base import one_of, percentage
from cases.models.people import Company, Customer, User
from cases.models.tariffs import Tariff
from tariffs.mileage import airline_miles
from tariffs.pack import Pack
from tariffs.periods import Period
from tariffs.rates import COUNTED_UNITS, MONTHLY_UNITS
from tariffs.terms import DIRECTIONS
from tariffs.traffic import Office, Service


class EndOffice(models.Model):
    company = models.ForeignKey(Company, models.PROTECT, related_name="end_offices")
    clli = models.CharField("CLLI", max_length=40)
    name = models.CharField(max_length=100, blank=True)
    tandem_routed = models.BooleanField(default=True)
    miles = models.PositiveSmallIntegerField(
        "miles to the tandem", null=True, blank=True, help_text="Or give V and H coordinates."
    )
    v = models.PositiveSmallIntegerField("V", null=True, blank=True)
    h = models.PositiveSmallIntegerField("H", null=True, blank=True)
    tandem_v = models.PositiveSmallIntegerField("tandem's V", null=True, blank=True)
    tandem_h = models.PositiveSmallIntegerField("tandem's H", null=True, blank=True)
    terminations = models.PositiveSmallIntegerField(null=True, blank=True)
    billing_percent = models.DecimalField(
        "meet-point billing percentage",
        max_digits=5,
        decimal_places=2,
        default=Decimal(100),
        validators=[MinValueValidator(0), MaxValueValidator(100)],
    )
    remote = models.BooleanField("remote office", default=False)
    remote_miles = models.PositiveSmallIntegerField("miles to the host", null=True, blank=True)
    une_p = models.BooleanField("served by UNE-P", default=False)
    territory = models.CharField(
        max_length=60, blank=True, help_text="Only if it differs from the account's."
    )

    class Meta:
        ordering = ["clli"]
        constraints = [
            models.UniqueConstraint(
                fields=["company", "clli"],
                name="end_office_clli_once",
                violation_error_message="There is already an end office with this CLLI.",
            ),
            percentage("end_office", "billing_percent"),
        ]

    def __str__(self) -> str:
        return self.clli

    def clean(self) -> None:
        self.clli = self.clli.strip().upper()
        if 0 < [self.v, self.h, self.tandem_v, self.tandem_h].count(None) < 4:
            raise ValidationError({"v": "Give V and H for both the office and the tandem."})

    @property
    def rated_miles(self) -> int | None:
        if self.miles is None and self.v and self.h and self.tandem_v and self.tandem_h:
            return airline_miles((self.v, self.h), (self.tandem_v, self.tandem_h))
        return self.miles

    def for_rating(self) -> Office:
        return Office(
            name=self.clli,
            miles=self.rated_miles,
            terminations=self.terminations,
            remote_miles=self.remote_miles,
            billing_percent=self.billing_percent,
            territory=self.territory,
            tandem_routed=self.tandem_routed,
            remote=self.remote,
            une_p=self.une_p,
        )


class Account(models.Model):
    """One customer's billing account. Its row is the lock that every change to it takes."""

    class PvuMethod(models.TextChoices):
        FACTOR = "factor", "By factor"
        CALL_DETAIL = "call_detail", "The company's own IP traffic from call detail"

    company = models.ForeignKey(Company, models.PROTECT, related_name="accounts")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="accounts")
    ban = models.CharField("BAN", max_length=30)
    cics = models.CharField("CICs", max_length=200, blank=True, help_text="Such as 0288 0732.")
    ocn = models.CharField("OCN", max_length=4, blank=True)
    state = models.CharField(max_length=2, blank=True)
    tariff = models.ForeignKey(
        Tariff, models.PROTECT, related_name="accounts", verbose_name="governing tariff"
    )
    other_tariff = models.ForeignKey(
        Tariff,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="other_accounts",
        verbose_name="other jurisdiction's rates",
    )
    territory = models.CharField(max_length=60, blank=True)
    bill_day = models.PositiveSmallIntegerField(
        default=1, validators=[MinValueValidator(1), MaxValueValidator(28)]
    )
    only_direction = models.CharField(
        "carries only",
        max_length=12,
        choices=DIRECTIONS,
        blank=True,
        help_text="Leave blank if the account has traffic in both directions.",
    )
    pvu_method = models.CharField(
        "PVU method", max_length=12, choices=PvuMethod, default=PvuMethod.FACTOR
    )
    wireless = models.BooleanField("wireless carrier", default=False)
    vertical_queries = models.BooleanField("8YY queries use vertical features", default=False)
    owner = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    active = models.BooleanField(default=True, help_text="A closed account owes no more reports.")

    # The day on which its history was loaded. What was settled by then is left as it stands.
    history_through = models.DateField(null=True, editable=False)
    # The element names on its bills' lines, which are too many to search for a page.
    billed_elements = models.JSONField(default=list, editable=False)
    changed_at = models.DateTimeField(null=True, editable=False)
    # The sweep's bookkeeping: it visits an account only when one of these says so.
    next_check_on = models.DateField(null=True, editable=False, db_index=True)
    rerate_due = models.BooleanField(default=False, editable=False)
    rules_revised = models.BooleanField(default=False, editable=False)  # so its clocks may change
    upgraded = models.BooleanField(default=False, editable=False)  # see `billing/upgrades.py`
    rerate_asked_by = models.ForeignKey(
        User, models.PROTECT, null=True, editable=False, related_name="+"
    )

    class Meta:
        ordering = ["ban"]
        constraints = [
            models.UniqueConstraint(
                fields=["company", "ban"],
                name="account_ban_once",
                violation_error_message="There is already an account with this BAN.",
            ),
            models.CheckConstraint(condition=Q(bill_day__range=(1, 28)), name="account_bill_day"),
            one_of("account", "pvu_method", ["factor", "call_detail"]),
        ]

    def __str__(self) -> str:
        return self.ban

    def clean(self) -> None:
        codes = re.sub(r"[,;/]", " ", self.cics).split()
        if bad := [code for code in codes if not re.fullmatch(r"[0-9]{1,4}", code)]:
            raise ValidationError({"cics": f"{bad[0]!r} is not a CIC, which has four digits."})
        self.cics = " ".join(dict.fromkeys(code.zfill(4) for code in codes))
        self.state = self.state.upper()
        if self.tariff_id and self.customer_id:
            self._check_relations()
            self._check_against_tariff()

    def _check_relations(self) -> None:
        for name in ("customer", "tariff", "other_tariff"):
            related = getattr(self, name)
            if related and related.company_id != self.company_id:
                raise ValidationError({name: "This belongs to another company."})
        staff = self.company.memberships.filter(customer=None, case=None)
        if self.owner_id and not staff.filter(user=self.owner_id).exists():
            raise ValidationError({"owner": "The owner must be on this company's staff."})

    def _check_against_tariff(self) -> None:
        if not self.tariff.latest.pack.rules.can_govern:
            raise ValidationError({"tariff": "This is a rate schedule; it has no rules."})
        if self.other_tariff and self.other_tariff.jurisdiction == self.tariff.jurisdiction:
            message = f"Both price {self.tariff.jurisdiction} traffic. Choose the other's rates."
            raise ValidationError({"other_tariff": message})
        known = [t for pack in self.schedules for t in pack.rates.territories]
        if self.territory and self.territory not in known:
            listed = f"Choose from {', '.join(known)}." if known else "Leave it blank."
            raise ValidationError({"territory": f"No territory is {self.territory!r}. {listed}"})
        pvu = self.tariff.latest.pack.rules.factors.get("pvu")
        if self.pvu_method == "call_detail" and not (
            pvu and pvu.company_share and pvu.company_share.call_detail_method
        ):
            raise ValidationError({"pvu_method": "This tariff has no call-detail method for PVU."})

    @property
    def schedules(self) -> tuple[Pack, ...]:
        return tuple(tariff.latest.pack for tariff in (self.tariff, self.other_tariff) if tariff)

    def period_of(self, day: date) -> Period:
        return Period.containing(day, self.bill_day)

    def prospective_from(self, day: date) -> Period:
        return Period.prospective_from(day, self.bill_day)

    def facility_elements(self) -> dict[str, str]:
        """What a facility on this account can be, with display names."""
        assumed = self.tariff.latest.pack.rules.assumed_minutes
        names = {name: f"{line.name} (assumed minutes)" for name, line in assumed.items()}
        for pack in reversed(self.schedules):
            names |= pack.rates.names(MONTHLY_UNITS | COUNTED_UNITS)
        return names


class Facility(models.Model):
    """Something billed by the month: a circuit, a count of messages, or unmeasured lines."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="facilities")
    end_office = models.ForeignKey(EndOffice, models.PROTECT, related_name="facilities")
    circuit = models.CharField("circuit ID", max_length=60, blank=True)
    element = models.CharField("rate element", max_length=80)
    quantity = models.PositiveIntegerField(default=1, help_text="For messages or calls, a month's.")
    miles = models.PositiveSmallIntegerField(null=True, blank=True)
    direction = models.CharField(
        "split by the factors for", max_length=12, choices=DIRECTIONS, default="originating"
    )
    signalling = models.BooleanField("signaling: split by SPIU and SPLU", default=False)
    starts = models.DateField("in service from")
    ends = models.DateField("through", null=True, blank=True)

    class Meta:
        ordering = ["starts", "pk"]
        verbose_name_plural = "facilities"
        constraints = [
            models.CheckConstraint(
                condition=Q(ends=None) | Q(ends__gte=F("starts")),
                name="facility_ends_after_start",
                violation_error_message="Service cannot end before it starts.",
            )
        ]

    def __str__(self) -> str:
        return self.circuit or self.element

    def clean(self) -> None:
        if self.end_office_id and self.end_office.company_id != self.account.company_id:
            raise ValidationError({"end_office": "This belongs to another company."})
        if self.element and self.element not in self.account.facility_elements():
            raise ValidationError({"element": "The account's tariffs have no such element."})

    @property
    def company(self) -> Company:
        return self.account.company

    def for_rating(self) -> Service:
        return Service(
            element=self.element,
            quantity=self.quantity,
            office=self.end_office.for_rating(),
            starts=self.starts,
            ends=self.ends,
            direction=self.direction,
            miles=self.miles,
            signalling=self.signalling,
        )
