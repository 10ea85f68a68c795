from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0002_uncompressed_blocks"),
    ]

    operations = [
        migrations.AddField(
            model_name="node",
            name="end",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="node",
            name="filed_under",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="node",
            name="former",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name="node",
            name="state",
            field=models.CharField(
                blank=True,
                choices=[("", "In Use"), ("removed", "Removed"), ("undone", "Undone")],
                default="",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="series",
            name="is_planned",
            field=models.BooleanField(default=False),
        ),
    ]
