from collections import defaultdict

from django.db import migrations, models


def note_elements(apps, schema_editor):
    lines = apps.get_model("cases", "InvoiceLine").objects.filter(
        voided_at=None, invoice__voided_at=None
    )
    names = defaultdict(list)
    for account, name in lines.order_by().values_list("invoice__account", "element").distinct():
        names[account].append(name)
    accounts = apps.get_model("cases", "Account").objects
    for account, found in names.items():
        accounts.filter(pk=account).update(billed_elements=sorted(found))


class Migration(migrations.Migration):
    dependencies = [("cases", "0013_loads")]

    operations = [
        migrations.AddField(
            model_name="account",
            name="billed_elements",
            field=models.JSONField(default=list, editable=False),
        ),
        migrations.RunPython(note_elements, migrations.RunPython.noop),
    ]
