from django.db import migrations, models
from django.db.models.functions import Upper


class Migration(migrations.Migration):
    dependencies = [("cases", "0014_billed_elements")]

    operations = [
        migrations.AddIndex(
            model_name="payment",
            index=models.Index(Upper("reference"), name="payment_reference_any_case"),
        ),
    ]
