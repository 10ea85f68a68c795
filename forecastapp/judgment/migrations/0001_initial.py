import django.db.models.deletion
import forecastapp.catalog.fields
import uuid
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('catalog', '0001_initial'),
        ('forecasting', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Adjustment',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('key', models.UUIDField(default=uuid.uuid4, unique=True)),
                ('made_at', models.DateTimeField(auto_now_add=True)),
                ('origin', models.IntegerField()),
                ('last_period', models.IntegerField()),
                ('reason', models.CharField(max_length=40)),
                ('note', models.TextField(blank=True)),
                ('firm', models.BooleanField(default=False)),
                ('author', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('crossed', models.ForeignKey(null=True, on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='forecasting.cycle')),
                ('plan', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='adjustments', to='catalog.plan')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Proposal',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('key', models.UUIDField(unique=True)),
                ('made_at', models.DateTimeField(auto_now_add=True)),
                ('origin', models.IntegerField()),
                ('last_period', models.IntegerField()),
                ('reason', models.CharField(max_length=40)),
                ('note', models.TextField()),
                ('lines', models.JSONField()),
                ('independent', models.BooleanField()),
                ('in_value', models.BooleanField()),
                ('before', models.FloatField()),
                ('after', models.FloatField()),
                ('low', models.FloatField(null=True)),
                ('high', models.FloatField(null=True)),
                ('author', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('plan', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='proposals', to='catalog.plan')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Line',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('first_period', models.IntegerField()),
                ('operation', models.CharField(max_length=10)),
                ('amount', models.FloatField()),
                ('each_period', models.BooleanField(default=False)),
                ('amounts', models.JSONField()),
                ('in_value', models.BooleanField(default=False)),
                ('lock', models.BooleanField(default=False)),
                ('one_series', models.BooleanField(default=False)),
                ('system_then', models.JSONField()),
                ('change_then', models.JSONField()),
                ('adjustment', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='lines', to='judgment.adjustment')),
                ('market', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='catalog.node')),
                ('product', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='catalog.node')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='Effect',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('first_release', models.BooleanField()),
                ('first_period', models.IntegerField()),
                ('before', forecastapp.catalog.fields.ArrayField()),
                ('after', forecastapp.catalog.fields.ArrayField()),
                ('life_cycle', models.PositiveSmallIntegerField()),
                ('variation', models.PositiveSmallIntegerField()),
                ('weight', models.FloatField()),
                ('cycle', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='effects', to='forecasting.cycle')),
                ('line', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='effects', to='judgment.line')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Withdrawal',
            fields=[
                ('adjustment', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, primary_key=True, serialize=False, to='judgment.adjustment')),
                ('made_at', models.DateTimeField(auto_now_add=True)),
                ('author', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Decision',
            fields=[
                ('proposal', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, primary_key=True, serialize=False, to='judgment.proposal')),
                ('outcome', models.CharField(choices=[('accepted', 'Accepted'), ('changed', 'Changed'), ('declined', 'Declined'), ('withdrawn', 'Withdrawn')], max_length=10)),
                ('decided_by', models.CharField(max_length=150)),
                ('made_at', models.DateTimeField(auto_now_add=True)),
                ('comment', models.TextField(blank=True)),
                ('cells', models.JSONField(default=list)),
                ('adjustment', models.OneToOneField(null=True, on_delete=django.db.models.deletion.CASCADE, to='judgment.adjustment')),
            ],
            options={
                'abstract': False,
            },
        ),
    ]
