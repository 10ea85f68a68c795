import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('catalog', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Correction',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(choices=[('set', 'Set to'), ('factor', 'Multiply by'), ('shortage', 'Mark as a shortage'), ('ignore', 'Ignore history before'), ('keep', 'Keep as sold')], max_length=10)),
                ('first_period', models.IntegerField()),
                ('last_period', models.IntegerField()),
                ('amount', models.FloatField(null=True)),
                ('reason', models.TextField()),
                ('made', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.logentry')),
                ('market', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='catalog.node')),
                ('plan', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.plan')),
                ('product', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='catalog.node')),
                ('undone', models.ForeignKey(null=True, on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.logentry')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Event',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(default='promotion', max_length=200)),
                ('name', models.CharField(blank=True, max_length=200)),
                ('start', models.DateField()),
                ('end', models.DateField()),
                ('uplift', models.FloatField(null=True)),
                ('uplift_percent', models.FloatField(null=True)),
                ('lead_days', models.PositiveSmallIntegerField(null=True)),
                ('donor_percent', models.FloatField(null=True)),
                ('donor', models.ForeignKey(null=True, on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='catalog.node')),
                ('made', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.logentry')),
                ('market', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='catalog.node')),
                ('plan', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.plan')),
                ('product', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='catalog.node')),
                ('undone', models.ForeignKey(null=True, on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.logentry')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Holiday',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=200)),
                ('dates', models.JSONField()),
                ('days_before', models.PositiveSmallIntegerField()),
                ('days_after', models.PositiveSmallIntegerField()),
                ('made', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.logentry')),
                ('market', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='catalog.node')),
                ('plan', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.plan')),
                ('product', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='catalog.node')),
                ('undone', models.ForeignKey(null=True, on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.logentry')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Launch',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(choices=[('pack', 'Another pack size of an existing SKU'), ('brand', 'The same product in another brand'), ('driver', 'Used together with other products'), ('like', 'Like an earlier launch'), ('estimate', 'New to us: a market estimate')], max_length=10)),
                ('amount', models.FloatField()),
                ('units', models.FloatField(default=1)),
                ('start', models.IntegerField()),
                ('ramp', models.PositiveSmallIntegerField(default=1)),
                ('pipeline', models.FloatField(default=0)),
                ('made', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.logentry')),
                ('market', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='catalog.node')),
                ('plan', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.plan')),
                ('product', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='catalog.node')),
                ('source', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='catalog.node')),
                ('undone', models.ForeignKey(null=True, on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.logentry')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='OrderFile',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('bundle', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='catalog.bundle')),
                ('made', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.logentry')),
                ('plan', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.plan')),
                ('undone', models.ForeignKey(null=True, on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.logentry')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='SalesVersion',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('first_period', models.IntegerField()),
                ('through', models.IntegerField()),
                ('source', models.CharField(max_length=255)),
                ('imported_by', models.CharField(max_length=150)),
                ('imported_at', models.DateTimeField(auto_now_add=True)),
                ('bundle', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='catalog.bundle')),
                ('plan', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='sales_versions', to='catalog.plan')),
                ('previous', models.ForeignKey(null=True, on_delete=django.db.models.deletion.CASCADE, related_name='+', to='history.salesversion')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='CurrentSales',
            fields=[
                ('plan', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, primary_key=True, related_name='+', serialize=False, to='catalog.plan')),
                ('version', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='current', to='history.salesversion')),
            ],
        ),
        migrations.CreateModel(
            name='Succession',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('share', models.FloatField()),
                ('phase_in', models.IntegerField()),
                ('phase_out', models.IntegerField()),
                ('made', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.logentry')),
                ('market', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='catalog.node')),
                ('old', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='catalog.node')),
                ('plan', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.plan')),
                ('product', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='catalog.node')),
                ('undone', models.ForeignKey(null=True, on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.logentry')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='SupplyLimit',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('first_period', models.IntegerField()),
                ('last_period', models.IntegerField()),
                ('cap', models.FloatField()),
                ('made', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.logentry')),
                ('market', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='catalog.node')),
                ('plan', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.plan')),
                ('product', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='catalog.node')),
                ('undone', models.ForeignKey(null=True, on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.logentry')),
            ],
            options={
                'abstract': False,
            },
        ),
    ]
