from django.db import migrations


def leave_uncompressed(apps, editor):
    """PostgreSQL would spend longer trying to compress the numbers than writing them."""
    if editor.connection.vendor == "postgresql":
        editor.execute('ALTER TABLE catalog_block ALTER COLUMN "values" SET STORAGE EXTERNAL')


class Migration(migrations.Migration):
    dependencies = [("catalog", "0001_initial")]

    operations = [migrations.RunPython(leave_uncompressed, migrations.RunPython.noop)]
