from django.db import migrations, models


def name_the_units(apps, schema_editor):
    for name in ("Line", "Proposal"):
        apps.get_model("judgment", name).objects.filter(in_value=True).update(unit="value")
    proposals = apps.get_model("judgment", "Proposal").objects
    for number, lines in list(proposals.values_list("id", "lines")):
        for line in lines:
            line["unit"] = "value" if line.pop("in_value", False) else "units"
        proposals.filter(id=number).update(lines=lines)


class Migration(migrations.Migration):
    dependencies = [("judgment", "0003_carry_stored_plans_over")]

    operations = [
        migrations.AddField("line", "unit", models.CharField(default="units", max_length=10)),
        migrations.AddField("proposal", "unit", models.CharField(default="units", max_length=10)),
        migrations.RunPython(name_the_units, migrations.RunPython.noop),
    ]
