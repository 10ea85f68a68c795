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
    ]
