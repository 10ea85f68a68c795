import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("judgment", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="adjustment",
            name="original",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="judgment.adjustment"
            ),
        ),
        migrations.AddField(
            model_name="line",
            name="past_end",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="proposal",
            name="renews",
            field=models.OneToOneField(
                null=True, on_delete=django.db.models.deletion.CASCADE, related_name="renewal", to="judgment.proposal"
            ),
        ),
    ]
