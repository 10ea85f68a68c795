from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("history", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="event",
            name="is_imported",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="event",
            name="reference",
            field=models.CharField(blank=True, max_length=200),
        ),
        migrations.AlterField(
            model_name="launch",
            name="kind",
            field=models.CharField(
                choices=[
                    ("pack", "Another pack size of an existing SKU"),
                    ("brand", "The same product in another brand"),
                    ("driver", "Used together with other products"),
                    ("like", "Like an earlier launch"),
                    ("estimate", "New to us: a market estimate"),
                    ("market", "An existing SKU in a new market"),
                ],
                max_length=10,
            ),
        ),
    ]
