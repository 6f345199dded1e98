"""Imports, traffic studies, and what measured traffic says about filed factors."""

from decimal import Decimal
from uuid import uuid4

from django.db import models

from cases.models.accounts import Account
from cases.models.base import AboutFactor, PeriodField
from cases.models.cases import Case
from cases.models.evidence import Upload
from cases.models.jobs import Job
from cases.models.people import Company, Customer, User
from tariffs.periods import span_label
from tariffs.terms import DIRECTIONS, FactorKey


def working_path(batch: "Import", filename: str) -> str:
    return f"imports/{batch.company_id}/{uuid4().hex}"


class FileWork(models.Model):
    """Files that a worker reads. `job` is the latest run, and only that one may write here."""

    company = models.ForeignKey(Company, models.PROTECT, related_name="+")
    title = models.CharField(max_length=300)
    files = models.ManyToManyField(Upload, blank=True, related_name="+")
    reading = models.JSONField(default=dict, blank=True)  # a `call_settings.Reading`
    sample = models.JSONField(default=dict, blank=True)  # the first rows, and their columns
    result = models.JSONField(default=dict, blank=True)
    problem = models.TextField(blank=True)  # why the latest run stopped
    job = models.ForeignKey(Job, models.PROTECT, null=True, blank=True, related_name="+")
    started_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    started_at = models.DateTimeField()

    class Meta:
        abstract = True

    @property
    def busy(self) -> bool:
        return bool(self.job and self.job.state in (Job.State.QUEUED, Job.State.RUNNING))

    @property
    def trouble(self) -> str:
        failed = self.job.error if self.job and self.job.state == Job.State.FAILED else ""
        return self.problem or failed

    @property
    def needs_mapping(self) -> bool:
        return bool(self.sample.get("needs_mapping"))

    def _unfinished_status(self) -> str:
        return "Running" if self.busy else "Needs a mapping" if self.needs_mapping else "Failed"


class Import(FileWork):
    """What it stores has `original` as its source, or is listed in `added`."""

    class Kind(models.TextChoices):
        CALLS = "calls", "Call records"
        USAGE = "usage", "Monthly usage"
        CUSTOMERS = "customers"
        ACCOUNTS = "accounts"
        FACTORS = "factors", "Factor history"
        INVOICES = "invoices"
        PAYMENTS = "payments"
        END_OFFICES = "end_offices", "End offices"
        BILL_LINES = "bill_lines", "Bill lines"
        REMITTANCES = "remittances"
        CLAIMS = "claims"

    class State(models.TextChoices):
        UNREAD = "unread", "Not read"
        PREVIEW = "preview", "Waiting"
        IMPORTED = "imported"
        WITHDRAWN = "withdrawn"
        DISCARDED = "discarded"

    kind = models.CharField(max_length=12, choices=Kind)
    state = models.CharField(max_length=10, choices=State, default=State.UNREAD)
    original = models.OneToOneField(Upload, models.PROTECT, related_name="+")  # the first file
    rejected_rows = models.FileField(upload_to=working_path, blank=True)
    accounts = models.ManyToManyField(Account, blank=True, related_name="imports")
    added = models.JSONField(default=dict, blank=True)  # {"customer": [ids], ...}
    imported_at = models.DateTimeField(null=True, blank=True)
    withdrawn_at = models.DateTimeField(null=True, blank=True)
    # For call records only.
    daily_totals = models.FileField(upload_to=working_path, blank=True)
    first_day = models.DateField(null=True, blank=True)
    last_day = models.DateField(null=True, blank=True)
    compared_with = models.ManyToManyField(
        "self", symmetrical=False, blank=True, related_name="compared_by"
    )

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Import {self.pk}"

    @property
    def status(self) -> str:
        if self.busy or self.state == self.State.UNREAD:
            return self._unfinished_status()
        return self.get_state_display()


class Load(FileWork):
    """Files of several kinds, previewed and stored together. Each becomes one of its `imports`.

    `reading` is a `load_answers.Answers`, and `sample` has what each call file was found to hold.
    """

    class State(models.TextChoices):
        UNREAD = "unread", "Not read"
        PREVIEW = "preview", "Waiting"
        LOADED = "loaded"
        DISCARDED = "discarded"

    state = models.CharField(max_length=10, choices=State, default=State.UNREAD)
    imports = models.ManyToManyField(Import, blank=True, related_name="loads")
    loaded_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Load {self.pk}"

    @property
    def status(self) -> str:
        if self.busy or self.state == self.State.UNREAD:
            return self._unfinished_status()
        return self.get_state_display()


class CallGroup(models.Model):
    """The calls of an import that go to one account together, or wait together for one."""

    batch = models.ForeignKey(Import, models.CASCADE, related_name="groups")
    cic = models.TextField("CIC", blank=True)
    end_office = models.TextField(blank=True)
    direction = models.CharField(max_length=12, choices=DIRECTIONS)
    calls = models.PositiveBigIntegerField()
    seconds = models.DecimalField(max_digits=18, decimal_places=3)
    account = models.ForeignKey(Account, models.PROTECT, null=True, blank=True, related_name="+")
    held_because = models.TextField(blank=True)

    class Meta:
        ordering = ["-seconds", "pk"]

    def __str__(self) -> str:
        return " ".join(filter(None, (self.cic or "No CIC", self.end_office, self.direction)))

    @property
    def minutes(self) -> Decimal:
        return round(self.seconds / 60, 2)


class Study(FileWork):
    """A traffic study of its own `files` and those of `imports`. It changes no usage."""

    account = models.ForeignKey(
        Account, models.PROTECT, null=True, blank=True, related_name="studies"
    )
    case = models.ForeignKey(Case, models.PROTECT, null=True, blank=True, related_name="studies")
    imports = models.ManyToManyField(Import, blank=True, related_name="studies")

    class Meta:
        ordering = ["-pk"]
        verbose_name_plural = "studies"

    def __str__(self) -> str:
        return f"Study {self.pk}"

    @property
    def status(self) -> str:
        return "Done" if self.result and not self.busy else self._unfinished_status()

    def measured_piu(self, key: FactorKey) -> Decimal | None:
        """Percent interstate of the minutes whose jurisdiction is known, to two decimals."""
        value = self.result.get("measured", {}).get(str(key))
        return None if value is None else Decimal(value)


class Gap(AboutFactor):
    """A measured PIU beside the one in force, both as percent interstate.

    Dollars are positive when the customer would owe more at the measured one.
    """

    first_period = PeriodField()
    last_period = PeriodField()
    minutes = models.DecimalField(max_digits=16, decimal_places=2)
    filed = models.DecimalField(max_digits=5, decimal_places=2, null=True, blank=True)
    measured = models.DecimalField(max_digits=5, decimal_places=2)
    # With every minute split by the factor, and with only those that the bills split by it.
    dollars = models.DecimalField(max_digits=14, decimal_places=2, null=True, blank=True)
    rerating = models.DecimalField(max_digits=14, decimal_places=2, null=True, blank=True)
    missing = models.TextField(blank=True)  # why it cannot be priced

    class Meta:
        abstract = True

    @property
    def span(self) -> str:
        return span_label(self.first_period, self.last_period)


class Finding(Gap):
    study = models.ForeignKey(Study, models.CASCADE, related_name="findings")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"{self.key.label} measured at {self.measured}%"


class Contradiction(Gap):
    """Derived from the usage on file, and replaced whenever its account is checked again."""

    company = models.ForeignKey(Company, models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, related_name="contradictions")
    checked_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.key.label} of {self.filed}%, measured at {self.measured}%"


class SavedMapping(models.Model):
    """How to read one system's files. It is applied unasked to a file with the same headings.

    Staff name a mapping of call records. One of a table is remembered by itself, for its `kind`
    of import, and for its `customer` if the files are that customer's own.
    """

    company = models.ForeignKey(Company, models.PROTECT, related_name="mappings")
    kind = models.CharField(max_length=20, default=Import.Kind.CALLS.value)
    customer = models.ForeignKey(Customer, models.CASCADE, null=True, blank=True, related_name="+")
    name = models.CharField(max_length=100)
    headings = models.JSONField(default=list, blank=True)
    mapping = models.JSONField()

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                fields=["company", "name"], condition=models.Q(kind="calls"), name="mapping_once"
            )
        ]

    def __str__(self) -> str:
        return self.name


class CallSettings(models.Model):
    """A company's own EMI layout and area codes. Where one is empty, the shipped one serves."""

    company = models.OneToOneField(Company, models.PROTECT, related_name="+")
    emi = models.JSONField(default=dict, blank=True)
    area_codes = models.JSONField(default=dict, blank=True)

    class Meta:
        verbose_name_plural = "call settings"

    def __str__(self) -> str:
        return f"Call settings of {self.company}"
