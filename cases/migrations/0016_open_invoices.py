from datetime import date

from django.db import migrations, models
from django.db.models import Case, Exists, F, Max, Min, OuterRef, Subquery, Sum, Value, When
from django.db.models.functions import Coalesce, Greatest, Least, Round
from django.db.models.lookups import GreaterThan


def mark_days(apps, schema_editor):
    """In one update, or PostgreSQL would have checks pending and refuse the indexes."""

    def rows(model, link, **where):
        found = apps.get_model("cases", model).objects.filter(**{link: OuterRef("pk")}, **where)
        return found.order_by().values(link)

    def of(found, aggregate, default):
        return Coalesce(Subquery(found.annotate(value=aggregate).values("value")), default)

    never, zero = Value(date.max), Value(0, models.DecimalField())
    payments, credits = rows("Payment", "invoice", voided_at=None), rows("Adjustment", "applied_to")
    clocks = rows("Deadline", "invoice", kind__in=["payment", "audit_cost"])
    due_moved = Exists(clocks.exclude(due=OuterRef("due_on")))
    left = F("amount") - of(payments, Sum("amount"), zero) + of(credits, Sum("amount"), zero)
    last_moved = Greatest(
        "billed_on",
        of(payments, Max("received_on"), "billed_on"),
        of(credits, Max("effective_on"), "billed_on"),
    )
    apps.get_model("cases", "Invoice").objects.update(
        touched_on=Least(
            of(payments, Min("received_on"), never),
            of(credits, Min("effective_on"), never),
            of(rows("Claim", "invoice"), Min("received_on"), never),
            Case(When(due_moved, then="billed_on"), default=never),
        ),
        cleared_on=Case(When(GreaterThan(Round(left, 2), 0), then=never), default=last_moved),
        overpaid=Greatest(-Round(left, 2), zero),
    )


class Migration(migrations.Migration):
    dependencies = [
        ("cases", "0015_payment_references"),
    ]

    operations = [
        migrations.AddField(
            model_name="invoice",
            name="cleared_on",
            field=models.DateField(default=date.max, editable=False),
        ),
        migrations.AddField(
            model_name="invoice",
            name="touched_on",
            field=models.DateField(default=date.max, editable=False),
        ),
        migrations.AddField(
            model_name="invoice",
            name="overpaid",
            field=models.DecimalField(decimal_places=2, default=0, editable=False, max_digits=14),
        ),
        migrations.RunPython(mark_days, migrations.RunPython.noop),
        migrations.AddIndex(
            model_name="invoice",
            index=models.Index(
                condition=models.Q(("voided_at", None)),
                fields=[
                    "cleared_on",
                    "touched_on",
                    "billed_on",
                    "due_on",
                    "account",
                    "amount",
                    "id",
                ],
                name="invoice_open",
            ),
        ),
        migrations.AddIndex(
            model_name="invoice",
            index=models.Index(
                condition=models.Q(("carried_adjustments", 0), _negated=True),
                fields=["account"],
                name="invoice_carrying",
            ),
        ),
        migrations.AddIndex(
            model_name="invoice",
            index=models.Index(
                condition=models.Q(("overpaid__gt", 0), ("voided_at", None)),
                fields=["account", "cleared_on", "billed_on", "overpaid"],
                name="invoice_overpaid",
            ),
        ),
        migrations.AddIndex(
            model_name="payment",
            index=models.Index(fields=["received_on", "id"], name="payment_received"),
        ),
    ]
