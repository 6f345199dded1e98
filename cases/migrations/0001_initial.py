from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
from django.conf import settings
from django.db import migrations, models

import cases.models.base
import cases.models.evidence
import cases.models.imports
import cases.models.people


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="User",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                (
                    "last_login",
                    models.DateTimeField(blank=True, null=True, verbose_name="last login"),
                ),
                ("email", models.EmailField(max_length=254, unique=True)),
                ("name", models.CharField(blank=True, max_length=150)),
                ("is_active", models.BooleanField(default=True)),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Lower("email"), name="user_email_any_case"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Account",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("ban", models.CharField(max_length=30, verbose_name="BAN")),
                (
                    "cics",
                    models.CharField(
                        blank=True,
                        help_text="Such as 0288 0732.",
                        max_length=200,
                        verbose_name="CICs",
                    ),
                ),
                ("ocn", models.CharField(blank=True, max_length=4, verbose_name="OCN")),
                ("state", models.CharField(blank=True, max_length=2)),
                ("territory", models.CharField(blank=True, max_length=60)),
                (
                    "bill_day",
                    models.PositiveSmallIntegerField(
                        default=1,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(28),
                        ],
                    ),
                ),
                (
                    "only_direction",
                    models.CharField(
                        blank=True,
                        choices=[("originating", "Originating"), ("terminating", "Terminating")],
                        help_text="Leave blank if the account has traffic in both directions.",
                        max_length=12,
                        verbose_name="carries only",
                    ),
                ),
                (
                    "pvu_method",
                    models.CharField(
                        choices=[
                            ("factor", "By factor"),
                            ("call_detail", "The company's own IP traffic from call detail"),
                        ],
                        default="factor",
                        max_length=12,
                        verbose_name="PVU method",
                    ),
                ),
                ("wireless", models.BooleanField(default=False, verbose_name="wireless carrier")),
                (
                    "vertical_queries",
                    models.BooleanField(
                        default=False, verbose_name="8YY queries use vertical features"
                    ),
                ),
                (
                    "active",
                    models.BooleanField(
                        default=True, help_text="A closed account owes no more reports."
                    ),
                ),
                ("changed_at", models.DateTimeField(editable=False, null=True)),
                ("next_check_on", models.DateField(db_index=True, editable=False, null=True)),
                ("rerate_due", models.BooleanField(default=False, editable=False)),
                ("rules_revised", models.BooleanField(default=False, editable=False)),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "rerate_asked_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["ban"],
            },
        ),
        migrations.CreateModel(
            name="ApiToken",
            fields=[
                ("digest", models.CharField(max_length=128, primary_key=True, serialize=False)),
                ("token_key", models.CharField(db_index=True, max_length=25)),
                ("created", models.DateTimeField(auto_now_add=True)),
                ("expiry", models.DateTimeField(blank=True, null=True)),
                ("name", models.CharField(max_length=100)),
                ("last_used_at", models.DateTimeField(blank=True, null=True)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="api_tokens",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["created"],
            },
        ),
        migrations.CreateModel(
            name="Case",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "factor_kind",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("piu", "PIU"),
                            ("pvu", "PVU"),
                            ("spiu", "SPIU"),
                            ("splu", "SPLU"),
                            ("inter_mta", "Inter-MTA percent"),
                            ("pcl", "Percent Common Line"),
                            ("flat_piu", "PIU for flat-rated charges"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "direction",
                    models.CharField(
                        blank=True,
                        choices=[("originating", "Originating"), ("terminating", "Terminating")],
                        max_length=12,
                    ),
                ),
                (
                    "traffic_class",
                    models.CharField(
                        blank=True,
                        choices=[("non_8yy", "Non-8YY"), ("8yy", "8YY"), ("n00", "500/700/900")],
                        max_length=8,
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("factor", "Factor"), ("noncompliance", "Noncompliance")],
                        default="factor",
                        max_length=16,
                    ),
                ),
                (
                    "stage",
                    models.CharField(
                        choices=[
                            ("requested", "Data requested"),
                            ("review", "Data to review"),
                            ("disputed", "Disputed"),
                            ("developed", "Factor developed"),
                            ("audit", "In audit"),
                            ("notice", "On notice"),
                            ("closed", "Closed"),
                        ],
                        max_length=12,
                    ),
                ),
                ("subject", models.TextField(blank=True)),
                ("opened_on", models.DateField()),
                ("disputed_on", models.DateField(blank=True, null=True)),
                (
                    "ground",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("data", "The data that the customer supplied"),
                            ("market", "Market information"),
                            ("change", "The size of the change from the preceding factor"),
                        ],
                        max_length=8,
                    ),
                ),
                (
                    "contested_from",
                    cases.models.base.PeriodField(blank=True, max_length=7, null=True),
                ),
                (
                    "proposed_value",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=5, null=True),
                ),
                ("proposed_retroactive", models.BooleanField(default=False)),
                ("closed_on", models.DateField(blank=True, null=True)),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("accepted", "Factor accepted"),
                            ("agreed", "Revision agreed"),
                            ("developed", "Factor developed"),
                            ("upheld", "Audit upheld the customer"),
                            ("revised", "Audit revised the factor"),
                            ("withdrawn", "Withdrawn"),
                            ("cured", "Cured"),
                            ("enforced", "Enforced"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cases",
                        to="cases.account",
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "proposed_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Audit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "by",
                    models.CharField(
                        choices=[("company", "Company"), ("customer", "Customer")], max_length=8
                    ),
                ),
                ("opened_on", models.DateField()),
                ("covers_from", cases.models.base.PeriodField(blank=True, max_length=7, null=True)),
                ("covers_to", cases.models.base.PeriodField(blank=True, max_length=7, null=True)),
                ("auditor", models.CharField(blank=True, max_length=200)),
                (
                    "auditor_named_by",
                    models.CharField(
                        blank=True,
                        choices=[("company", "Company"), ("customer", "Customer")],
                        max_length=8,
                    ),
                ),
                ("auditor_agreed_on", models.DateField(blank=True, null=True)),
                ("independent_requested_on", models.DateField(blank=True, null=True)),
                ("answered_on", models.DateField(blank=True, null=True)),
                ("inadequate_on", models.DateField(blank=True, null=True)),
                (
                    "finding",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=5, null=True),
                ),
                ("finding_note", models.TextField(blank=True)),
                ("ended_on", models.DateField(blank=True, null=True)),
                (
                    "reported",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=5, null=True),
                ),
                (
                    "result",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=5, null=True),
                ),
                (
                    "cost",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=14, null=True),
                ),
                (
                    "paid_by",
                    models.CharField(
                        blank=True,
                        choices=[("company", "Company"), ("customer", "Customer")],
                        max_length=8,
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="audits",
                        to="cases.case",
                    ),
                ),
            ],
            options={
                "ordering": ["opened_on", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Company",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("ocn", models.CharField(blank=True, max_length=4, verbose_name="OCN")),
                (
                    "time_zone",
                    models.CharField(
                        default="America/New_York",
                        max_length=64,
                        validators=[cases.models.people.validate_time_zone],
                    ),
                ),
                ("address", models.TextField(blank=True)),
                ("phone", models.CharField(blank=True, max_length=40)),
                (
                    "email",
                    models.EmailField(blank=True, max_length=254, verbose_name="reply-to email"),
                ),
                (
                    "signatory",
                    models.CharField(
                        blank=True, max_length=150, verbose_name="letters are signed by"
                    ),
                ),
                ("signatory_title", models.CharField(blank=True, max_length=150)),
                (
                    "second_approver",
                    models.BooleanField(
                        default=True, verbose_name="a second person approves adjustments"
                    ),
                ),
                (
                    "require_two_factor",
                    models.BooleanField(default=False, verbose_name="require two-factor sign-in"),
                ),
                (
                    "reminder_days",
                    models.JSONField(blank=True, default=cases.models.people.default_reminder_days),
                ),
                (
                    "late_method",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("daily_compound", "A day, compounded daily"),
                            ("monthly", "A month or part, not compounded"),
                            ("one_time", "Once"),
                        ],
                        max_length=16,
                    ),
                ),
                (
                    "late_percent",
                    models.CharField(
                        blank=True,
                        help_text="For tariffs that leave the late-payment rate to another tariff.",
                        max_length=12,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^\\d{1,2}(\\.\\d{1,8})?\\Z", "Write a percentage such as 1.5."
                            )
                        ],
                    ),
                ),
                (
                    "limitation_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="The statute of limitations, if it caps an audit's reach.",
                        null=True,
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "companies",
                "ordering": ["name"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("late_method", ""), ("late_percent", "")),
                            models.Q(
                                models.Q(("late_method", ""), _negated=True),
                                models.Q(("late_percent", ""), _negated=True),
                            ),
                            _connector="OR",
                        ),
                        name="company_late_rate_whole",
                        violation_error_message="Give both the late rate and its method, or neither.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="CallSettings",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("emi", models.JSONField(blank=True, default=dict)),
                ("area_codes", models.JSONField(blank=True, default=dict)),
                (
                    "company",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="cases.company",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "call settings",
            },
        ),
        migrations.AddField(
            model_name="account",
            name="company",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="accounts",
                to="cases.company",
            ),
        ),
        migrations.CreateModel(
            name="Contradiction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "factor_kind",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("piu", "PIU"),
                            ("pvu", "PVU"),
                            ("spiu", "SPIU"),
                            ("splu", "SPLU"),
                            ("inter_mta", "Inter-MTA percent"),
                            ("pcl", "Percent Common Line"),
                            ("flat_piu", "PIU for flat-rated charges"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "direction",
                    models.CharField(
                        blank=True,
                        choices=[("originating", "Originating"), ("terminating", "Terminating")],
                        max_length=12,
                    ),
                ),
                (
                    "traffic_class",
                    models.CharField(
                        blank=True,
                        choices=[("non_8yy", "Non-8YY"), ("8yy", "8YY"), ("n00", "500/700/900")],
                        max_length=8,
                    ),
                ),
                ("first_period", cases.models.base.PeriodField(max_length=7)),
                ("last_period", cases.models.base.PeriodField(max_length=7)),
                ("minutes", models.DecimalField(decimal_places=2, max_digits=16)),
                (
                    "filed",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=5, null=True),
                ),
                ("measured", models.DecimalField(decimal_places=2, max_digits=5)),
                (
                    "dollars",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=14, null=True),
                ),
                (
                    "rerating",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=14, null=True),
                ),
                ("missing", models.TextField(blank=True)),
                ("checked_at", models.DateTimeField()),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="contradictions",
                        to="cases.account",
                    ),
                ),
                (
                    "company",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="cases.company",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Customer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("acna", models.CharField(blank=True, max_length=3, verbose_name="ACNA")),
                ("address", models.TextField(blank=True)),
                (
                    "company",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="customers",
                        to="cases.company",
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Contact",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=150)),
                ("title", models.CharField(blank=True, max_length=150)),
                ("email", models.EmailField(blank=True, max_length=254)),
                ("phone", models.CharField(blank=True, max_length=40)),
                (
                    "gets_notices",
                    models.BooleanField(
                        default=True, verbose_name="receives notices and reminders"
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="contacts",
                        to="cases.customer",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="account",
            name="customer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="accounts",
                to="cases.customer",
            ),
        ),
        migrations.CreateModel(
            name="DataRequest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "by",
                    models.CharField(
                        choices=[("company", "Company"), ("customer", "Customer")],
                        default="company",
                        max_length=8,
                    ),
                ),
                ("sent_on", models.DateField()),
                ("answered_on", models.DateField(blank=True, null=True)),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="requests",
                        to="cases.case",
                    ),
                ),
            ],
            options={
                "ordering": ["sent_on", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Deadline",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "factor_kind",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("piu", "PIU"),
                            ("pvu", "PVU"),
                            ("spiu", "SPIU"),
                            ("splu", "SPLU"),
                            ("inter_mta", "Inter-MTA percent"),
                            ("pcl", "Percent Common Line"),
                            ("flat_piu", "PIU for flat-rated charges"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "direction",
                    models.CharField(
                        blank=True,
                        choices=[("originating", "Originating"), ("terminating", "Terminating")],
                        max_length=12,
                    ),
                ),
                (
                    "traffic_class",
                    models.CharField(
                        blank=True,
                        choices=[("non_8yy", "Non-8YY"), ("8yy", "8YY"), ("n00", "500/700/900")],
                        max_length=8,
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("report", "Quarterly report"),
                            ("update", "Factor goes stale"),
                            ("data_response", "Data due"),
                            ("data_violation", "Last day before violation"),
                            ("audit_notice", "Audit notice runs"),
                            ("audit_response", "Audit response due"),
                            ("audit_cost", "Audit bill due"),
                            ("lock", "Last day of the factor's lock"),
                            ("payment", "Payment due"),
                            ("objection", "Last day for objections"),
                            ("noncompliance", "Last day to comply"),
                        ],
                        max_length=16,
                    ),
                ),
                (
                    "owed_by",
                    models.CharField(
                        blank=True,
                        choices=[("company", "Company"), ("customer", "Customer")],
                        max_length=8,
                    ),
                ),
                ("optional", models.BooleanField(default=False)),
                ("clause", models.CharField(max_length=60)),
                ("readings", models.JSONField(blank=True, default=list)),
                ("original_due", models.DateField()),
                ("due", models.DateField()),
                ("days_from_receipt", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("awaits_receipt", models.BooleanField(default=False)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("met", "Met"),
                            ("missed", "Missed"),
                            ("passed", "Passed"),
                            ("cancelled", "Canceled"),
                        ],
                        default="open",
                        max_length=10,
                    ),
                ),
                ("done_on", models.DateField(blank=True, null=True)),
                ("quarter", cases.models.base.PeriodField(blank=True, max_length=7, null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deadlines",
                        to="cases.account",
                    ),
                ),
                (
                    "audit",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deadlines",
                        to="cases.audit",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deadlines",
                        to="cases.case",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deadlines",
                        to="cases.datarequest",
                    ),
                ),
            ],
            options={
                "ordering": ["due", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Determination",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "factor_kind",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("piu", "PIU"),
                            ("pvu", "PVU"),
                            ("spiu", "SPIU"),
                            ("splu", "SPLU"),
                            ("inter_mta", "Inter-MTA percent"),
                            ("pcl", "Percent Common Line"),
                            ("flat_piu", "PIU for flat-rated charges"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "direction",
                    models.CharField(
                        blank=True,
                        choices=[("originating", "Originating"), ("terminating", "Terminating")],
                        max_length=12,
                    ),
                ),
                (
                    "traffic_class",
                    models.CharField(
                        blank=True,
                        choices=[("non_8yy", "Non-8YY"), ("8yy", "8YY"), ("n00", "500/700/900")],
                        max_length=8,
                    ),
                ),
                ("known_at", models.DateTimeField()),
                ("voided_at", models.DateTimeField(blank=True, null=True)),
                ("first_period", cases.models.base.PeriodField(max_length=7)),
                ("clause", models.CharField(max_length=60)),
                ("readings", models.JSONField(blank=True, default=list)),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("developed", "Developed by the company"),
                            ("agreed", "Agreed"),
                            ("audit", "Audit result"),
                            ("fallback", "Last undisputed factor"),
                        ],
                        max_length=12,
                    ),
                ),
                ("cause", models.CharField(blank=True, max_length=20)),
                (
                    "value",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=5, null=True),
                ),
                (
                    "undisputed_period",
                    cases.models.base.PeriodField(blank=True, max_length=7, null=True),
                ),
                ("last_period", cases.models.base.PeriodField(blank=True, max_length=7, null=True)),
                ("outranks", models.BooleanField(default=False)),
                ("locks", models.BooleanField(default=False)),
                ("carries_on", models.BooleanField(default=False)),
                ("decided_on", models.DateField()),
                ("reason", models.TextField()),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="determinations",
                        to="cases.account",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="determinations",
                        to="cases.case",
                    ),
                ),
                (
                    "entered_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["decided_on", "pk"],
            },
        ),
        migrations.CreateModel(
            name="EndOffice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("clli", models.CharField(max_length=40, verbose_name="CLLI")),
                ("name", models.CharField(blank=True, max_length=100)),
                ("tandem_routed", models.BooleanField(default=True)),
                (
                    "miles",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Or give V and H coordinates.",
                        null=True,
                        verbose_name="miles to the tandem",
                    ),
                ),
                ("v", models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="V")),
                ("h", models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="H")),
                (
                    "tandem_v",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, verbose_name="tandem's V"
                    ),
                ),
                (
                    "tandem_h",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, verbose_name="tandem's H"
                    ),
                ),
                ("terminations", models.PositiveSmallIntegerField(blank=True, null=True)),
                (
                    "billing_percent",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("100"),
                        max_digits=5,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="meet-point billing percentage",
                    ),
                ),
                ("remote", models.BooleanField(default=False, verbose_name="remote office")),
                (
                    "remote_miles",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, verbose_name="miles to the host"
                    ),
                ),
                ("une_p", models.BooleanField(default=False, verbose_name="served by UNE-P")),
                (
                    "territory",
                    models.CharField(
                        blank=True,
                        help_text="Only if it differs from the account's.",
                        max_length=60,
                    ),
                ),
                (
                    "company",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="end_offices",
                        to="cases.company",
                    ),
                ),
            ],
            options={
                "ordering": ["clli"],
            },
        ),
        migrations.CreateModel(
            name="Facility",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("circuit", models.CharField(blank=True, max_length=60, verbose_name="circuit ID")),
                ("element", models.CharField(max_length=80, verbose_name="rate element")),
                (
                    "quantity",
                    models.PositiveIntegerField(
                        default=1, help_text="For messages or calls, a month's."
                    ),
                ),
                ("miles", models.PositiveSmallIntegerField(blank=True, null=True)),
                (
                    "direction",
                    models.CharField(
                        choices=[("originating", "Originating"), ("terminating", "Terminating")],
                        default="originating",
                        max_length=12,
                        verbose_name="split by the factors for",
                    ),
                ),
                (
                    "signalling",
                    models.BooleanField(
                        default=False, verbose_name="signaling: split by SPIU and SPLU"
                    ),
                ),
                ("starts", models.DateField(verbose_name="in service from")),
                ("ends", models.DateField(blank=True, null=True, verbose_name="through")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="facilities",
                        to="cases.account",
                    ),
                ),
                (
                    "end_office",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="facilities",
                        to="cases.endoffice",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "facilities",
                "ordering": ["starts", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Filing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "factor_kind",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("piu", "PIU"),
                            ("pvu", "PVU"),
                            ("spiu", "SPIU"),
                            ("splu", "SPLU"),
                            ("inter_mta", "Inter-MTA percent"),
                            ("pcl", "Percent Common Line"),
                            ("flat_piu", "PIU for flat-rated charges"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "direction",
                    models.CharField(
                        blank=True,
                        choices=[("originating", "Originating"), ("terminating", "Terminating")],
                        max_length=12,
                    ),
                ),
                (
                    "traffic_class",
                    models.CharField(
                        blank=True,
                        choices=[("non_8yy", "Non-8YY"), ("8yy", "8YY"), ("n00", "500/700/900")],
                        max_length=8,
                    ),
                ),
                ("known_at", models.DateTimeField()),
                ("voided_at", models.DateTimeField(blank=True, null=True)),
                ("first_period", cases.models.base.PeriodField(max_length=7)),
                ("clause", models.CharField(max_length=60)),
                ("readings", models.JSONField(blank=True, default=list)),
                (
                    "party",
                    models.CharField(
                        choices=[("company", "Company"), ("customer", "Customer")],
                        default="customer",
                        max_length=8,
                    ),
                ),
                ("value", models.DecimalField(decimal_places=2, max_digits=5)),
                (
                    "basis",
                    models.CharField(
                        choices=[
                            ("quarterly", "Report"),
                            ("order", "Service order"),
                            ("accepted_late", "Late report accepted by staff"),
                        ],
                        default="quarterly",
                        max_length=16,
                    ),
                ),
                ("received_on", models.DateField()),
                ("stands_for", cases.models.base.PeriodField(max_length=7)),
                ("late", models.BooleanField(default=False)),
                ("note", models.TextField(blank=True)),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="filings",
                        to="cases.account",
                    ),
                ),
                (
                    "entered_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["received_on", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Flag",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "factor_kind",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("piu", "PIU"),
                            ("pvu", "PVU"),
                            ("spiu", "SPIU"),
                            ("splu", "SPLU"),
                            ("inter_mta", "Inter-MTA percent"),
                            ("pcl", "Percent Common Line"),
                            ("flat_piu", "PIU for flat-rated charges"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "direction",
                    models.CharField(
                        blank=True,
                        choices=[("originating", "Originating"), ("terminating", "Terminating")],
                        max_length=12,
                    ),
                ),
                (
                    "traffic_class",
                    models.CharField(
                        blank=True,
                        choices=[("non_8yy", "Non-8YY"), ("8yy", "8YY"), ("n00", "500/700/900")],
                        max_length=8,
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("factor_jump", "Factor jump"),
                            ("late_report", "Late report"),
                            ("stale_factor", "Stale factor"),
                            ("violation", "Violation"),
                            ("lapsed", "Lapsed to the default"),
                        ],
                        max_length=16,
                    ),
                ),
                ("raised_on", models.DateField()),
                ("lowered_on", models.DateField(blank=True, null=True)),
                ("text", models.TextField()),
                ("clause", models.CharField(blank=True, max_length=60)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="flags",
                        to="cases.account",
                    ),
                ),
                (
                    "deadline",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="flags",
                        to="cases.deadline",
                    ),
                ),
                (
                    "filing",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="flags",
                        to="cases.filing",
                    ),
                ),
            ],
            options={
                "ordering": ["-raised_on", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="Handoff",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("period", cases.models.base.PeriodField(max_length=7)),
                ("bill_day", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("made_at", models.DateTimeField()),
                ("account_count", models.PositiveIntegerField()),
                ("missing_count", models.PositiveIntegerField()),
                ("adjustment_count", models.PositiveIntegerField()),
                ("net", models.DecimalField(decimal_places=2, max_digits=16)),
                (
                    "company",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="handoffs",
                        to="cases.company",
                    ),
                ),
                (
                    "made_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="HandoffFactor",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "factor_kind",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("piu", "PIU"),
                            ("pvu", "PVU"),
                            ("spiu", "SPIU"),
                            ("splu", "SPLU"),
                            ("inter_mta", "Inter-MTA percent"),
                            ("pcl", "Percent Common Line"),
                            ("flat_piu", "PIU for flat-rated charges"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "direction",
                    models.CharField(
                        blank=True,
                        choices=[("originating", "Originating"), ("terminating", "Terminating")],
                        max_length=12,
                    ),
                ),
                (
                    "traffic_class",
                    models.CharField(
                        blank=True,
                        choices=[("non_8yy", "Non-8YY"), ("8yy", "8YY"), ("n00", "500/700/900")],
                        max_length=8,
                    ),
                ),
                (
                    "value",
                    models.DecimalField(blank=True, decimal_places=6, max_digits=9, null=True),
                ),
                (
                    "previous",
                    models.DecimalField(blank=True, decimal_places=6, max_digits=9, null=True),
                ),
                ("stated", models.CharField(blank=True, max_length=60)),
                ("source", models.CharField(max_length=12)),
                ("reason", models.TextField()),
                ("clause", models.CharField(blank=True, max_length=200)),
                ("provisional", models.BooleanField()),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="cases.account",
                    ),
                ),
                (
                    "company",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="cases.company",
                    ),
                ),
                (
                    "handoff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="factors",
                        to="cases.handoff",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Heartbeat",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "part",
                    models.CharField(
                        choices=[
                            ("sweep", "Sweep"),
                            ("clock", "Worker for the sweep and mail"),
                            ("jobs", "Worker for long jobs"),
                        ],
                        max_length=8,
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=255)),
                ("seen_at", models.DateTimeField()),
            ],
            options={
                "ordering": ["part", "name"],
                "constraints": [
                    models.UniqueConstraint(fields=("part", "name"), name="heartbeat_once")
                ],
            },
        ),
        migrations.CreateModel(
            name="HistoryEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("chain", models.CharField(max_length=32)),
                ("position", models.PositiveIntegerField()),
                ("at", models.DateTimeField()),
                ("who", models.CharField(max_length=254)),
                ("action", models.CharField(max_length=40)),
                ("summary", models.TextField()),
                ("clause", models.CharField(blank=True, max_length=200)),
                ("subject", models.CharField(blank=True, max_length=60)),
                ("before", models.JSONField(blank=True, default=dict)),
                ("after", models.JSONField(blank=True, default=dict)),
                ("internal", models.BooleanField(default=False)),
                ("previous", models.CharField(blank=True, max_length=64)),
                ("digest", models.CharField(max_length=64)),
                (
                    "account",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="history",
                        to="cases.account",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="history",
                        to="cases.case",
                    ),
                ),
                (
                    "company",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="history",
                        to="cases.company",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "history",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="IdempotencyKey",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=255)),
                ("fingerprint", models.CharField(max_length=64)),
                ("status", models.PositiveSmallIntegerField(null=True)),
                ("answer", models.TextField(blank=True)),
                ("created_at", models.DateTimeField(db_index=True)),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Import",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("title", models.CharField(max_length=300)),
                ("reading", models.JSONField(blank=True, default=dict)),
                ("sample", models.JSONField(blank=True, default=dict)),
                ("result", models.JSONField(blank=True, default=dict)),
                ("problem", models.TextField(blank=True)),
                ("started_at", models.DateTimeField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("calls", "Call records"),
                            ("usage", "Monthly usage"),
                            ("customers", "Customers"),
                            ("accounts", "Accounts"),
                            ("factors", "Factor history"),
                            ("invoices", "Invoices"),
                            ("payments", "Payments"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("unread", "Not read"),
                            ("preview", "Waiting"),
                            ("imported", "Imported"),
                            ("withdrawn", "Withdrawn"),
                            ("discarded", "Discarded"),
                        ],
                        default="unread",
                        max_length=10,
                    ),
                ),
                (
                    "rejected_rows",
                    models.FileField(blank=True, upload_to=cases.models.imports.working_path),
                ),
                ("added", models.JSONField(blank=True, default=dict)),
                ("imported_at", models.DateTimeField(blank=True, null=True)),
                ("withdrawn_at", models.DateTimeField(blank=True, null=True)),
                (
                    "daily_totals",
                    models.FileField(blank=True, upload_to=cases.models.imports.working_path),
                ),
                ("first_day", models.DateField(blank=True, null=True)),
                ("last_day", models.DateField(blank=True, null=True)),
                (
                    "accounts",
                    models.ManyToManyField(blank=True, related_name="imports", to="cases.account"),
                ),
                (
                    "company",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="cases.company",
                    ),
                ),
                (
                    "compared_with",
                    models.ManyToManyField(
                        blank=True, related_name="compared_by", to="cases.import"
                    ),
                ),
                (
                    "started_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="CallGroup",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("cic", models.TextField(blank=True, verbose_name="CIC")),
                ("end_office", models.TextField(blank=True)),
                (
                    "direction",
                    models.CharField(
                        choices=[("originating", "Originating"), ("terminating", "Terminating")],
                        max_length=12,
                    ),
                ),
                ("calls", models.PositiveBigIntegerField()),
                ("seconds", models.DecimalField(decimal_places=3, max_digits=18)),
                ("held_because", models.TextField(blank=True)),
                (
                    "account",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="cases.account",
                    ),
                ),
                (
                    "batch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="groups",
                        to="cases.import",
                    ),
                ),
            ],
            options={
                "ordering": ["-seconds", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Invitation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("email", models.EmailField(max_length=254)),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("administrator", "Administrator"),
                            ("manager", "Manager"),
                            ("analyst", "Analyst"),
                            ("read_only", "Read-only"),
                            ("customer", "Customer"),
                            ("auditor", "Auditor"),
                        ],
                        max_length=16,
                    ),
                ),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("mailed_only", models.BooleanField(default=False)),
                ("invited_at", models.DateTimeField()),
                ("expires_at", models.DateTimeField()),
                ("accepted_at", models.DateTimeField(blank=True, null=True)),
                ("revoked_at", models.DateTimeField(blank=True, null=True)),
                (
                    "case",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="invitations",
                        to="cases.case",
                    ),
                ),
                (
                    "company",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="invitations",
                        to="cases.company",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="invitations",
                        to="cases.customer",
                    ),
                ),
                (
                    "invited_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Invoice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("known_at", models.DateTimeField()),
                ("voided_at", models.DateTimeField(blank=True, null=True)),
                ("number", models.CharField(max_length=40)),
                ("billed_on", models.DateField(verbose_name="bill date")),
                ("due_on", models.DateField(verbose_name="due date")),
                ("period", cases.models.base.PeriodField(blank=True, max_length=7, null=True)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=14)),
                ("local_taxes", models.DecimalField(decimal_places=2, default=0, max_digits=14)),
                ("final", models.BooleanField(default=False, verbose_name="final bill")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="invoices",
                        to="cases.account",
                    ),
                ),
                (
                    "entered_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-billed_on", "-pk"],
            },
        ),
        migrations.AddField(
            model_name="deadline",
            name="invoice",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="deadlines",
                to="cases.invoice",
            ),
        ),
        migrations.CreateModel(
            name="Claim",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "reference",
                    models.CharField(
                        blank=True, max_length=40, verbose_name="customer's claim number"
                    ),
                ),
                (
                    "category",
                    models.CharField(
                        choices=[
                            ("usage", "Usage, factor or rate"),
                            ("facility", "Circuit or monthly charge"),
                            ("late_charge", "Late charge"),
                            ("other", "Other"),
                        ],
                        default="usage",
                        max_length=12,
                    ),
                ),
                (
                    "element",
                    models.CharField(
                        blank=True, max_length=120, verbose_name="rate element or circuit"
                    ),
                ),
                ("reason", models.TextField(blank=True)),
                (
                    "amount",
                    models.DecimalField(
                        decimal_places=2, max_digits=14, verbose_name="amount disputed"
                    ),
                ),
                (
                    "withheld",
                    models.DecimalField(
                        decimal_places=2, default=0, max_digits=14, verbose_name="amount withheld"
                    ),
                ),
                ("on_late_charge", models.BooleanField(default=False)),
                ("received_on", models.DateField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("resolved", "Resolved"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="open",
                        max_length=10,
                    ),
                ),
                ("closed_on", models.DateField(blank=True, null=True)),
                ("credit", models.DecimalField(decimal_places=2, default=0, max_digits=14)),
                ("decision", models.TextField(blank=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="claims",
                        to="cases.account",
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="claims",
                        to="cases.invoice",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.AddField(
            model_name="audit",
            name="cost_invoice",
            field=models.OneToOneField(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="audit",
                to="cases.invoice",
            ),
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("title", models.TextField()),
                ("handler", models.CharField(max_length=200)),
                ("arguments", models.JSONField(default=dict)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                        ],
                        db_index=True,
                        default="queued",
                        max_length=8,
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("progress", models.PositiveSmallIntegerField(default=0)),
                ("error", models.TextField(blank=True)),
                ("queued_at", models.DateTimeField()),
                ("finished_at", models.DateTimeField(blank=True, null=True)),
                (
                    "asked_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "company",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="jobs",
                        to="cases.company",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.AddField(
            model_name="import",
            name="job",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="cases.job",
            ),
        ),
        migrations.CreateModel(
            name="Membership",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("administrator", "Administrator"),
                            ("manager", "Manager"),
                            ("analyst", "Analyst"),
                            ("read_only", "Read-only"),
                            ("customer", "Customer"),
                            ("auditor", "Auditor"),
                        ],
                        max_length=16,
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="memberships",
                        to="cases.case",
                    ),
                ),
                (
                    "company",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="memberships",
                        to="cases.company",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="memberships",
                        to="cases.customer",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="memberships",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Message",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("text", models.TextField()),
                ("internal", models.BooleanField(default=False)),
                ("written_at", models.DateTimeField()),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="messages",
                        to="cases.account",
                    ),
                ),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="messages",
                        to="cases.case",
                    ),
                ),
                (
                    "claim",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="messages",
                        to="cases.claim",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("filing_receipt", "Filing receipt"),
                            ("data_request", "Data request"),
                            ("dispute", "Dispute"),
                            ("audit", "Audit"),
                            ("factor_change", "Factor change"),
                            ("violation", "Violation"),
                            ("audit_result", "Audit result"),
                            ("audit_bill", "Audit bill"),
                            ("claim_decision", "Claim decision"),
                            ("adjustment_statement", "Adjustment statement"),
                            ("noncompliance", "Noncompliance"),
                        ],
                        max_length=24,
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("issued", "Issued"),
                            ("cancelled", "Canceled"),
                        ],
                        db_index=True,
                        default="draft",
                        max_length=10,
                    ),
                ),
                ("subject", models.TextField()),
                ("clause", models.CharField(blank=True, max_length=200)),
                ("content", models.JSONField()),
                ("added_text", models.TextField(blank=True)),
                ("dated", models.DateField()),
                (
                    "method",
                    models.CharField(
                        choices=[
                            ("email", "Email"),
                            ("portal", "Portal"),
                            ("mail", "Mail"),
                            ("certified_mail", "Certified mail"),
                            ("courier", "Courier"),
                        ],
                        default="email",
                        max_length=16,
                    ),
                ),
                ("sent_on", models.DateField(blank=True, null=True)),
                (
                    "tracking",
                    models.CharField(blank=True, max_length=60, verbose_name="tracking number"),
                ),
                ("received_on", models.DateField(blank=True, null=True)),
                ("acknowledged_at", models.DateTimeField(blank=True, null=True)),
                ("pdf", models.FileField(blank=True, upload_to="notices/")),
                ("sha256", models.CharField(blank=True, max_length=64, verbose_name="SHA-256")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="notices",
                        to="cases.account",
                    ),
                ),
                (
                    "acknowledged_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="notices",
                        to="cases.case",
                    ),
                ),
                (
                    "cause",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="drafted_notices",
                        to="cases.deadline",
                    ),
                ),
                (
                    "claim",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="notices",
                        to="cases.claim",
                    ),
                ),
                (
                    "issued_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Mail",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("message", "Message"),
                            ("notice", "Notice"),
                            ("pointer", "Pointer to the portal"),
                            ("reminder", "Reminder"),
                        ],
                        default="message",
                        max_length=8,
                    ),
                ),
                ("to", models.TextField(blank=True)),
                ("subject", models.TextField()),
                ("body", models.TextField(blank=True)),
                ("secret", models.BooleanField(default=False)),
                ("owed", models.BooleanField(default=False)),
                ("key", models.TextField(blank=True)),
                (
                    "message_id",
                    models.CharField(max_length=320, unique=True, verbose_name="Message-ID"),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("sending", "Sending"),
                            ("retrying", "Retrying"),
                            ("sent", "Sent"),
                            ("failed", "Not sent"),
                            ("held", "Kept here"),
                            ("cancelled", "Canceled"),
                        ],
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("error", models.TextField(blank=True)),
                ("queued_at", models.DateTimeField()),
                ("next_attempt_at", models.DateTimeField()),
                ("sent_at", models.DateTimeField(blank=True, null=True)),
                (
                    "company",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mails",
                        to="cases.company",
                    ),
                ),
                (
                    "notice",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mails",
                        to="cases.notice",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.AddField(
            model_name="deadline",
            name="notice",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="deadlines",
                to="cases.notice",
            ),
        ),
        migrations.CreateModel(
            name="Adjustment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("rerate", "Re-rating"),
                            ("late_charge", "Late charge"),
                            ("claim_credit", "Claim credit"),
                            ("refund_interest", "Refund interest"),
                            ("outage_credit", "Outage credit"),
                        ],
                        max_length=16,
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("posted", "Posted"),
                            ("declined", "Declined"),
                            ("superseded", "Superseded"),
                        ],
                        default="draft",
                        max_length=10,
                    ),
                ),
                ("period", cases.models.base.PeriodField(blank=True, max_length=7, null=True)),
                (
                    "amount",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=14, null=True),
                ),
                ("reason", models.TextField()),
                ("clause", models.CharField(blank=True, max_length=200)),
                ("trace", cases.models.base.TraceField()),
                ("drafted_on", models.DateField()),
                ("decided_on", models.DateField(blank=True, null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="adjustments",
                        to="cases.account",
                    ),
                ),
                (
                    "decided_by",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "follows",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="followed_by",
                        to="cases.adjustment",
                    ),
                ),
                (
                    "prepared_by",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="adjustments",
                        to="cases.case",
                    ),
                ),
                (
                    "claim",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="adjustments",
                        to="cases.claim",
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="adjustments",
                        to="cases.invoice",
                    ),
                ),
                (
                    "statement",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="adjustments",
                        to="cases.notice",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Reminder",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("due", models.DateField()),
                ("stage", models.SmallIntegerField(null=True)),
                (
                    "deadline",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="reminders",
                        to="cases.deadline",
                    ),
                ),
                (
                    "mail",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="reminders",
                        to="cases.mail",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ReminderRound",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                (
                    "company",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="reminder_round",
                        to="cases.company",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SavedMapping",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                ("headings", models.JSONField(blank=True, default=list)),
                ("mapping", models.JSONField()),
                (
                    "company",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mappings",
                        to="cases.company",
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Study",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("title", models.CharField(max_length=300)),
                ("reading", models.JSONField(blank=True, default=dict)),
                ("sample", models.JSONField(blank=True, default=dict)),
                ("result", models.JSONField(blank=True, default=dict)),
                ("problem", models.TextField(blank=True)),
                ("started_at", models.DateTimeField()),
                (
                    "account",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="studies",
                        to="cases.account",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="studies",
                        to="cases.case",
                    ),
                ),
                (
                    "company",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="cases.company",
                    ),
                ),
                (
                    "imports",
                    models.ManyToManyField(blank=True, related_name="studies", to="cases.import"),
                ),
                (
                    "job",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="cases.job",
                    ),
                ),
                (
                    "started_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "studies",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Finding",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "factor_kind",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("piu", "PIU"),
                            ("pvu", "PVU"),
                            ("spiu", "SPIU"),
                            ("splu", "SPLU"),
                            ("inter_mta", "Inter-MTA percent"),
                            ("pcl", "Percent Common Line"),
                            ("flat_piu", "PIU for flat-rated charges"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "direction",
                    models.CharField(
                        blank=True,
                        choices=[("originating", "Originating"), ("terminating", "Terminating")],
                        max_length=12,
                    ),
                ),
                (
                    "traffic_class",
                    models.CharField(
                        blank=True,
                        choices=[("non_8yy", "Non-8YY"), ("8yy", "8YY"), ("n00", "500/700/900")],
                        max_length=8,
                    ),
                ),
                ("first_period", cases.models.base.PeriodField(max_length=7)),
                ("last_period", cases.models.base.PeriodField(max_length=7)),
                ("minutes", models.DecimalField(decimal_places=2, max_digits=16)),
                (
                    "filed",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=5, null=True),
                ),
                ("measured", models.DecimalField(decimal_places=2, max_digits=5)),
                (
                    "dollars",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=14, null=True),
                ),
                (
                    "rerating",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=14, null=True),
                ),
                ("missing", models.TextField(blank=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="cases.account",
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="findings",
                        to="cases.study",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Subscription",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.BooleanField(default=True)),
                ("only_mine", models.BooleanField(default=False)),
                ("feed_sha256", models.CharField(blank=True, db_index=True, max_length=64)),
                (
                    "company",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="subscriptions",
                        to="cases.company",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="subscriptions",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SweepFailure",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("error", models.TextField()),
                ("since", models.DateTimeField()),
                ("retry_at", models.DateTimeField()),
                (
                    "account",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="sweep_failure",
                        to="cases.account",
                    ),
                ),
                (
                    "company",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="sweep_failures",
                        to="cases.company",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Tariff",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("slug", models.SlugField(verbose_name="id")),
                ("name", models.CharField(max_length=200)),
                ("jurisdiction", models.CharField(max_length=12)),
                (
                    "company",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tariffs",
                        to="cases.company",
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="ReadingDecision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reading", models.TextField()),
                ("digest", models.CharField(max_length=64)),
                ("changed", models.BooleanField(default=False)),
                ("note", models.TextField(blank=True)),
                ("decided_at", models.DateTimeField()),
                (
                    "company",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="cases.company",
                    ),
                ),
                (
                    "decided_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reading_decisions",
                        to="cases.tariff",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="account",
            name="other_tariff",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="other_accounts",
                to="cases.tariff",
                verbose_name="other jurisdiction's rates",
            ),
        ),
        migrations.AddField(
            model_name="account",
            name="tariff",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="accounts",
                to="cases.tariff",
                verbose_name="governing tariff",
            ),
        ),
        migrations.CreateModel(
            name="TariffRevision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("effective_on", models.DateField(blank=True, null=True)),
                ("rules", models.TextField()),
                ("rates", models.TextField(blank=True)),
                ("digest", models.CharField(max_length=64)),
                ("note", models.TextField(blank=True)),
                ("known_at", models.DateTimeField()),
                (
                    "entered_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="revisions",
                        to="cases.tariff",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.AddField(
            model_name="invoice",
            name="revision",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="cases.tariffrevision",
            ),
        ),
        migrations.AddField(
            model_name="case",
            name="revision",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="cases",
                to="cases.tariffrevision",
            ),
        ),
        migrations.CreateModel(
            name="Task",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "factor_kind",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("piu", "PIU"),
                            ("pvu", "PVU"),
                            ("spiu", "SPIU"),
                            ("splu", "SPLU"),
                            ("inter_mta", "Inter-MTA percent"),
                            ("pcl", "Percent Common Line"),
                            ("flat_piu", "PIU for flat-rated charges"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "direction",
                    models.CharField(
                        blank=True,
                        choices=[("originating", "Originating"), ("terminating", "Terminating")],
                        max_length=12,
                    ),
                ),
                (
                    "traffic_class",
                    models.CharField(
                        blank=True,
                        choices=[("non_8yy", "Non-8YY"), ("8yy", "8YY"), ("n00", "500/700/900")],
                        max_length=8,
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("accept_late", "Late report"),
                            ("question_factor", "Question factor"),
                            ("review_data", "Review data"),
                            ("chase_data", "Data overdue"),
                            ("develop_factor", "Develop factor"),
                            ("name_auditor", "Name auditor"),
                            ("complete_audit", "Complete audit"),
                            ("bill_audit_cost", "Bill audit cost"),
                            ("record_receipt", "Record receipt"),
                            ("decide_claim", "Decide claim"),
                            ("find_factor", "Missing factor"),
                            ("load_usage", "Missing usage"),
                            ("enforce", "Enforce"),
                            ("reply", "Reply"),
                        ],
                        max_length=16,
                    ),
                ),
                ("title", models.TextField()),
                ("clause", models.CharField(blank=True, max_length=60)),
                (
                    "state",
                    models.CharField(
                        choices=[("open", "Open"), ("done", "Done"), ("declined", "Declined")],
                        db_index=True,
                        default="open",
                        max_length=8,
                    ),
                ),
                ("opened_on", models.DateField()),
                ("closed_on", models.DateField(blank=True, null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tasks",
                        to="cases.account",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tasks",
                        to="cases.case",
                    ),
                ),
                (
                    "claim",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tasks",
                        to="cases.claim",
                    ),
                ),
                (
                    "deadline",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tasks",
                        to="cases.deadline",
                    ),
                ),
                (
                    "filing",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tasks",
                        to="cases.filing",
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tasks",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["opened_on", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("file", models.FileField(upload_to=cases.models.evidence.upload_path)),
                ("name", models.CharField(max_length=255)),
                ("size", models.PositiveBigIntegerField()),
                ("sha256", models.CharField(db_index=True, max_length=64, verbose_name="SHA-256")),
                ("internal", models.BooleanField(default=False, verbose_name="staff only")),
                ("uploaded_at", models.DateTimeField()),
                (
                    "account",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="uploads",
                        to="cases.account",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="uploads",
                        to="cases.case",
                    ),
                ),
                (
                    "claim",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="uploads",
                        to="cases.claim",
                    ),
                ),
                (
                    "company",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="uploads",
                        to="cases.company",
                    ),
                ),
                (
                    "uploaded_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="study",
            name="files",
            field=models.ManyToManyField(blank=True, related_name="+", to="cases.upload"),
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("known_at", models.DateTimeField()),
                ("voided_at", models.DateTimeField(blank=True, null=True)),
                ("received_on", models.DateField()),
                ("amount", models.DecimalField(decimal_places=2, max_digits=14)),
                ("reference", models.CharField(blank=True, max_length=60)),
                (
                    "entered_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payments",
                        to="cases.invoice",
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payments",
                        to="cases.upload",
                    ),
                ),
            ],
            options={
                "ordering": ["received_on", "pk"],
            },
        ),
        migrations.AddField(
            model_name="invoice",
            name="source",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="invoices",
                to="cases.upload",
            ),
        ),
        migrations.AddField(
            model_name="import",
            name="files",
            field=models.ManyToManyField(blank=True, related_name="+", to="cases.upload"),
        ),
        migrations.AddField(
            model_name="import",
            name="original",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="cases.upload"
            ),
        ),
        migrations.AddField(
            model_name="handoff",
            name="files",
            field=models.ManyToManyField(related_name="handoffs", to="cases.upload"),
        ),
        migrations.AddField(
            model_name="filing",
            name="source",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="filings",
                to="cases.upload",
            ),
        ),
        migrations.CreateModel(
            name="BilledPeriod",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("known_at", models.DateTimeField()),
                ("voided_at", models.DateTimeField(blank=True, null=True)),
                ("period", cases.models.base.PeriodField(max_length=7)),
                ("factors", models.JSONField(blank=True, default=dict)),
                (
                    "amount",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=14, null=True),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="billed_periods",
                        to="cases.account",
                    ),
                ),
                (
                    "entered_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="billed_periods",
                        to="cases.upload",
                    ),
                ),
            ],
            options={
                "ordering": ["known_at", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Usage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("known_at", models.DateTimeField()),
                ("voided_at", models.DateTimeField(blank=True, null=True)),
                ("period", cases.models.base.PeriodField(max_length=7)),
                ("day", models.DateField(blank=True, null=True)),
                (
                    "direction",
                    models.CharField(
                        choices=[("originating", "Originating"), ("terminating", "Terminating")],
                        max_length=12,
                    ),
                ),
                (
                    "traffic_class",
                    models.CharField(
                        choices=[("non_8yy", "Non-8YY"), ("8yy", "8YY"), ("n00", "500/700/900")],
                        default="non_8yy",
                        max_length=8,
                    ),
                ),
                (
                    "jurisdiction",
                    models.CharField(
                        choices=[
                            ("interstate", "Interstate"),
                            ("intrastate", "Intrastate"),
                            ("unknown", "Unknown"),
                            ("ip", "Intrastate VoIP, from call detail"),
                        ],
                        max_length=12,
                    ),
                ),
                ("seconds", models.DecimalField(decimal_places=1, max_digits=15)),
                ("queries", models.PositiveBigIntegerField(default=0)),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="usage",
                        to="cases.account",
                    ),
                ),
                (
                    "end_office",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="usage",
                        to="cases.endoffice",
                    ),
                ),
                (
                    "entered_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="usage",
                        to="cases.upload",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "usage",
            },
        ),
        migrations.CreateModel(
            name="HandoffAdjustment",
            fields=[
                (
                    "adjustment",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="handed_off",
                        serialize=False,
                        to="cases.adjustment",
                    ),
                ),
                (
                    "company",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="cases.company",
                    ),
                ),
                (
                    "handoff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="adjustments",
                        to="cases.handoff",
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="customer",
            constraint=models.UniqueConstraint(
                models.F("company"),
                django.db.models.functions.text.Lower("name"),
                name="customer_name_once",
                violation_error_message="There is already a customer with this name.",
            ),
        ),
        migrations.AddConstraint(
            model_name="datarequest",
            constraint=models.CheckConstraint(
                condition=models.Q(("by__in", ["company", "customer"])), name="request_by_known"
            ),
        ),
        migrations.AddConstraint(
            model_name="datarequest",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("answered_on", None),
                    ("answered_on__gte", models.F("sent_on")),
                    _connector="OR",
                ),
                name="request_answered_after_sent",
            ),
        ),
        migrations.AddConstraint(
            model_name="determination",
            constraint=models.CheckConstraint(
                condition=models.Q(("value__range", (0, 100))), name="determination_value_percent"
            ),
        ),
        migrations.AddConstraint(
            model_name="determination",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("undisputed_period", None), ("value__isnull", False)),
                    models.Q(
                        ("undisputed_period__isnull", False),
                        ("undisputed_period__lt", models.F("first_period")),
                        ("value", None),
                    ),
                    _connector="OR",
                ),
                name="determination_has_a_value",
            ),
        ),
        migrations.AddConstraint(
            model_name="determination",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("last_period", None),
                    ("last_period__gte", models.F("first_period")),
                    _connector="OR",
                ),
                name="determination_ends_after_start",
            ),
        ),
        migrations.AddConstraint(
            model_name="endoffice",
            constraint=models.UniqueConstraint(
                fields=("company", "clli"),
                name="end_office_clli_once",
                violation_error_message="There is already an end office with this CLLI.",
            ),
        ),
        migrations.AddConstraint(
            model_name="endoffice",
            constraint=models.CheckConstraint(
                condition=models.Q(("billing_percent__range", (0, 100))),
                name="end_office_billing_percent_percent",
            ),
        ),
        migrations.AddConstraint(
            model_name="facility",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("ends", None), ("ends__gte", models.F("starts")), _connector="OR"
                ),
                name="facility_ends_after_start",
                violation_error_message="Service cannot end before it starts.",
            ),
        ),
        migrations.AddConstraint(
            model_name="historyentry",
            constraint=models.UniqueConstraint(
                fields=("chain", "position"), name="history_no_fork"
            ),
        ),
        migrations.AddConstraint(
            model_name="idempotencykey",
            constraint=models.UniqueConstraint(fields=("user", "key"), name="idempotency_key_once"),
        ),
        migrations.AddConstraint(
            model_name="invitation",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "role__in",
                        ["administrator", "manager", "analyst", "read_only", "customer", "auditor"],
                    )
                ),
                name="invitation_role_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="invitation",
            constraint=models.CheckConstraint(
                condition=models.Q(("accepted_at", None), ("revoked_at", None), _connector="OR"),
                name="invitation_ends_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="claim",
            constraint=models.UniqueConstraint(
                condition=models.Q(("reference", ""), _negated=True),
                fields=("account", "reference"),
                name="claim_reference_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="claim",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("amount__gt", 0),
                    ("credit__gte", 0),
                    ("withheld__gte", 0),
                    ("credit__lte", models.F("amount")),
                    ("withheld__lte", models.F("amount")),
                ),
                name="claim_amounts_fit",
            ),
        ),
        migrations.AddConstraint(
            model_name="claim",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("closed_on", None), ("credit", 0), ("state", "open")),
                    models.Q(
                        ("closed_on__isnull", False), ("state__in", ["resolved", "withdrawn"])
                    ),
                    _connector="OR",
                ),
                name="claim_closes_on_a_date",
            ),
        ),
        migrations.AddConstraint(
            model_name="audit",
            constraint=models.CheckConstraint(
                condition=models.Q(("by__in", ["company", "customer"])), name="audit_by_known"
            ),
        ),
        migrations.AddConstraint(
            model_name="audit",
            constraint=models.CheckConstraint(
                condition=models.Q(("result__range", (0, 100))), name="audit_result_percent"
            ),
        ),
        migrations.AddConstraint(
            model_name="audit",
            constraint=models.UniqueConstraint(
                condition=models.Q(("ended_on", None)),
                fields=("case",),
                name="audit_one_open_per_case",
            ),
        ),
        migrations.AddConstraint(
            model_name="audit",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("ended_on", None), ("result", None)),
                    models.Q(("ended_on__gte", models.F("opened_on")), ("ended_on__isnull", False)),
                    _connector="OR",
                ),
                name="audit_ends_after_opening",
            ),
        ),
        migrations.AddConstraint(
            model_name="membership",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "role__in",
                        ["administrator", "manager", "analyst", "read_only", "customer", "auditor"],
                    )
                ),
                name="membership_role_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="membership",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("case", None), ("customer__isnull", False), ("role", "customer")),
                    models.Q(("case__isnull", False), ("customer", None), ("role", "auditor")),
                    models.Q(
                        models.Q(("role__in", ["customer", "auditor"]), _negated=True),
                        ("case", None),
                        ("customer", None),
                    ),
                    _connector="OR",
                ),
                name="membership_scope_fits_role",
            ),
        ),
        migrations.AddConstraint(
            model_name="membership",
            constraint=models.UniqueConstraint(
                condition=models.Q(("case", None), ("customer", None)),
                fields=("user", "company"),
                name="membership_one_staff_role",
            ),
        ),
        migrations.AddConstraint(
            model_name="membership",
            constraint=models.UniqueConstraint(
                fields=("user", "customer"), name="membership_customer_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="membership",
            constraint=models.UniqueConstraint(
                fields=("user", "case"), name="membership_case_once"
            ),
        ),
        migrations.AddIndex(
            model_name="notice",
            index=models.Index(fields=["dated", "id"], name="cases_notic_dated_b01e10_idx"),
        ),
        migrations.AddIndex(
            model_name="notice",
            index=models.Index(
                condition=models.Q(("sha256", ""), ("state", "issued")),
                fields=["account"],
                name="notice_unfrozen",
            ),
        ),
        migrations.AddConstraint(
            model_name="notice",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("state", "issued"), _negated=True),
                    ("sent_on__isnull", False),
                    _connector="OR",
                ),
                name="notice_issued_on",
            ),
        ),
        migrations.AddConstraint(
            model_name="notice",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("received_on", None),
                    ("received_on__gte", models.F("sent_on")),
                    _connector="OR",
                ),
                name="notice_received_after_sent",
            ),
        ),
        migrations.AddIndex(
            model_name="mail",
            index=models.Index(
                fields=["state", "next_attempt_at"], name="cases_mail_state_1b35b3_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="mail",
            index=models.Index(
                fields=["company", "state", "owed"], name="cases_mail_company_25ada7_idx"
            ),
        ),
        migrations.AddConstraint(
            model_name="mail",
            constraint=models.UniqueConstraint(
                condition=models.Q(("key", ""), _negated=True),
                fields=("key", "to"),
                name="mail_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="mail",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("sent_at__isnull", False), ("state", "sent")),
                    models.Q(models.Q(("state", "sent"), _negated=True), ("sent_at", None)),
                    _connector="OR",
                ),
                name="mail_sent_has_time",
            ),
        ),
        migrations.AddIndex(
            model_name="deadline",
            index=models.Index(fields=["status", "due"], name="cases_deadl_status_adb9e9_idx"),
        ),
        migrations.AddIndex(
            model_name="deadline",
            index=models.Index(
                fields=["account", "quarter"], name="cases_deadl_account_2fa9d8_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="deadline",
            index=models.Index(fields=["due", "id"], name="cases_deadl_due_c00064_idx"),
        ),
        migrations.AddIndex(
            model_name="deadline",
            index=models.Index(
                condition=models.Q(("kind", "report")),
                fields=["quarter", "status", "optional", "account"],
                name="deadline_board",
            ),
        ),
        migrations.AddIndex(
            model_name="deadline",
            index=models.Index(
                condition=models.Q(("done_on", None), ("status__in", ["open", "missed"])),
                fields=["kind", "status", "due", "invoice", "account"],
                name="deadline_unanswered",
            ),
        ),
        migrations.AddIndex(
            model_name="deadline",
            index=models.Index(
                condition=models.Q(("done_on", None), ("status__in", ["open", "missed"])),
                fields=["account", "due"],
                name="deadline_outstanding",
            ),
        ),
        migrations.AddConstraint(
            model_name="deadline",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("status__in", ["open", "met", "missed", "passed", "cancelled"])
                ),
                name="deadline_status_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="deadline",
            constraint=models.CheckConstraint(
                condition=models.Q(("due__gte", models.F("original_due"))),
                name="deadline_only_extends",
            ),
        ),
        migrations.AddConstraint(
            model_name="deadline",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind", "report")),
                fields=("account", "factor_kind", "direction", "quarter"),
                name="deadline_one_report_per_quarter",
            ),
        ),
        migrations.AddIndex(
            model_name="adjustment",
            index=models.Index(fields=["state"], name="cases_adjus_state_c8ec33_idx"),
        ),
        migrations.AddConstraint(
            model_name="adjustment",
            constraint=models.CheckConstraint(
                condition=models.Q(("state__in", ["draft", "posted", "declined", "superseded"])),
                name="adjustment_state_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="adjustment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("state", "posted"), _negated=True),
                    models.Q(
                        ("amount__isnull", False),
                        ("decided_by__isnull", False),
                        ("decided_on__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="adjustment_posted_by_a_person",
            ),
        ),
        migrations.AddConstraint(
            model_name="adjustment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind", "rerate"), ("state", "draft")),
                fields=("account", "period"),
                name="adjustment_one_draft_per_period",
            ),
        ),
        migrations.AddConstraint(
            model_name="adjustment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("follows", None), ("kind", "rerate"), ("state", "posted")),
                fields=("account", "period"),
                name="adjustment_one_first_per_period",
            ),
        ),
        migrations.AddConstraint(
            model_name="adjustment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "posted")),
                fields=("follows",),
                name="adjustment_followed_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="savedmapping",
            constraint=models.UniqueConstraint(fields=("company", "name"), name="mapping_once"),
        ),
        migrations.AddConstraint(
            model_name="subscription",
            constraint=models.UniqueConstraint(
                fields=("company", "user"), name="subscription_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="tariff",
            constraint=models.UniqueConstraint(fields=("company", "slug"), name="tariff_id_once"),
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.UniqueConstraint(
                fields=("company", "ban"),
                name="account_ban_once",
                violation_error_message="There is already an account with this BAN.",
            ),
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.CheckConstraint(
                condition=models.Q(("bill_day__range", (1, 28))), name="account_bill_day"
            ),
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.CheckConstraint(
                condition=models.Q(("pvu_method__in", ["factor", "call_detail"])),
                name="account_pvu_method_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="tariffrevision",
            constraint=models.UniqueConstraint(
                fields=("tariff", "number"), name="revision_number_once"
            ),
        ),
        migrations.AddIndex(
            model_name="case",
            index=models.Index(
                condition=models.Q(("closed_on", None)), fields=["id"], name="case_open"
            ),
        ),
        migrations.AddConstraint(
            model_name="case",
            constraint=models.UniqueConstraint(
                condition=models.Q(("closed_on", None), ("kind", "factor")),
                fields=("account", "factor_kind", "direction", "traffic_class"),
                name="case_one_open_per_factor",
            ),
        ),
        migrations.AddConstraint(
            model_name="case",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("closed_on", None),
                        ("outcome", ""),
                        models.Q(("stage", "closed"), _negated=True),
                    ),
                    models.Q(
                        ("closed_on__isnull", False),
                        ("stage", "closed"),
                        models.Q(("outcome", ""), _negated=True),
                    ),
                    _connector="OR",
                ),
                name="case_closes_with_outcome",
            ),
        ),
        migrations.AddConstraint(
            model_name="case",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("contested_from", None), ("disputed_on", None)),
                    models.Q(("contested_from__isnull", False), ("disputed_on__isnull", False)),
                    _connector="OR",
                ),
                name="case_dispute_names_periods",
            ),
        ),
        migrations.AddConstraint(
            model_name="case",
            constraint=models.CheckConstraint(
                condition=models.Q(("proposed_value__range", (0, 100))),
                name="case_proposed_value_percent",
            ),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount__gt", 0)), name="payment_positive"
            ),
        ),
        migrations.AddIndex(
            model_name="invoice",
            index=models.Index(fields=["billed_on", "id"], name="cases_invoi_billed__1e4dd5_idx"),
        ),
        migrations.AddIndex(
            model_name="invoice",
            index=models.Index(
                django.db.models.functions.text.Upper("number"), name="invoice_number_any_case"
            ),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.UniqueConstraint(
                condition=models.Q(("voided_at", None)),
                fields=("account", "number"),
                name="invoice_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("amount__gte", models.F("local_taxes")), ("local_taxes__gte", 0)
                ),
                name="invoice_amount_covers_taxes",
            ),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.CheckConstraint(
                condition=models.Q(("due_on__gte", models.F("billed_on"))),
                name="invoice_due_after_billed",
            ),
        ),
        migrations.AddIndex(
            model_name="filing",
            index=models.Index(
                fields=["account", "factor_kind", "direction", "received_on"],
                name="cases_filin_account_4161c9_idx",
            ),
        ),
        migrations.AddIndex(
            model_name="filing",
            index=models.Index(fields=["stands_for"], name="cases_filin_stands__05b4d1_idx"),
        ),
        migrations.AddIndex(
            model_name="filing",
            index=models.Index(
                condition=models.Q(("late", True)), fields=["received_on"], name="filing_late"
            ),
        ),
        migrations.AddConstraint(
            model_name="filing",
            constraint=models.CheckConstraint(
                condition=models.Q(("value__range", (0, 100))), name="filing_value_percent"
            ),
        ),
        migrations.AddConstraint(
            model_name="filing",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "factor_kind__in",
                        ["piu", "pvu", "spiu", "splu", "inter_mta", "pcl", "flat_piu"],
                    )
                ),
                name="filing_factor_kind_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="filing",
            constraint=models.CheckConstraint(
                condition=models.Q(("party__in", ["company", "customer"])),
                name="filing_party_known",
            ),
        ),
        migrations.AddIndex(
            model_name="usage",
            index=models.Index(fields=["account", "period"], name="cases_usage_account_2487ae_idx"),
        ),
        migrations.AddConstraint(
            model_name="usage",
            constraint=models.CheckConstraint(
                condition=models.Q(("direction__in", ["originating", "terminating"])),
                name="usage_direction_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="usage",
            constraint=models.CheckConstraint(
                condition=models.Q(("traffic_class__in", ["non_8yy", "8yy", "n00"])),
                name="usage_traffic_class_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="usage",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("jurisdiction__in", ["interstate", "intrastate", "unknown", "ip"])
                ),
                name="usage_jurisdiction_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="usage",
            constraint=models.CheckConstraint(
                condition=models.Q(("seconds__gte", 0)), name="usage_not_negative"
            ),
        ),
    ]
