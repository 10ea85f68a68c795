import django.db.models.deletion
import forecastapp.catalog.fields
import forecastapp.catalog.models
import uuid
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Node',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('dimension', models.CharField(choices=[('product', 'Product'), ('market', 'Market')], max_length=10)),
                ('is_leaf', models.BooleanField(default=False)),
                ('code', models.CharField(blank=True, max_length=200)),
                ('name', models.CharField(blank=True, max_length=200)),
                ('parent', models.ForeignKey(null=True, on_delete=django.db.models.deletion.CASCADE, related_name='children', to='catalog.node')),
            ],
        ),
        migrations.CreateModel(
            name='Plan',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=80)),
                ('slug', models.SlugField(allow_unicode=True, max_length=80, unique=True)),
                ('note', models.CharField(blank=True, help_text='Shown at the foot of every page.', max_length=200)),
                ('grain', models.CharField(max_length=10)),
                ('week_start', models.PositiveSmallIntegerField(default=0)),
                ('fiscal_year_start', models.PositiveSmallIntegerField(default=1)),
                ('horizon', models.PositiveSmallIntegerField()),
                ('lag', models.PositiveSmallIntegerField(default=1)),
                ('currency', models.CharField(blank=True, max_length=8)),
                ('policy', models.CharField(default='matrix', max_length=20)),
                ('matrix', models.JSONField(default=forecastapp.catalog.models.default_matrix)),
                ('class_thresholds', models.JSONField(blank=True, default=dict)),
                ('cleaning', models.JSONField(blank=True, default=dict)),
                ('flag_limits', models.JSONField(blank=True, default=dict)),
                ('apply_strategies', models.BooleanField(default=False)),
                ('reasons', models.JSONField(default=forecastapp.catalog.models.default_reasons)),
                ('fence', models.PositiveSmallIntegerField(default=0)),
                ('independent_roles', models.JSONField(blank=True, default=list)),
                ('target_error', models.FloatField(blank=True, null=True)),
                ('target_bias', models.FloatField(default=5)),
                ('service_level', models.FloatField(default=97)),
                ('holding_cost', models.FloatField(default=9)),
                ('lead_time', models.FloatField(default=1)),
                ('run_every', models.CharField(blank=True, max_length=10)),
                ('run_hour', models.PositiveSmallIntegerField(default=5)),
                ('schedule_seen_at', models.DateTimeField(blank=True, null=True)),
                ('catalog_stamp', models.UUIDField(default=uuid.uuid4)),
            ],
        ),
        migrations.CreateModel(
            name='Sku',
            fields=[
                ('node', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, primary_key=True, serialize=False, to='catalog.node')),
                ('price', models.FloatField(null=True)),
                ('cost', models.FloatField(null=True)),
                ('lead_time', models.FloatField(null=True)),
                ('litres', models.FloatField(null=True)),
                ('kilos', models.FloatField(null=True)),
                ('made_to_order', models.BooleanField(default=False)),
                ('end', models.DateField(null=True)),
            ],
        ),
        migrations.AddField(
            model_name='node',
            name='plan',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='nodes', to='catalog.plan'),
        ),
        migrations.CreateModel(
            name='Bundle',
            fields=[
                ('id', models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                ('plan', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.plan')),
            ],
        ),
        migrations.CreateModel(
            name='Block',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=40)),
                ('column', models.SmallIntegerField(null=True)),
                ('values', forecastapp.catalog.fields.ArrayField()),
                ('bundle', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, to='catalog.bundle')),
            ],
            options={
                'indexes': [models.Index(fields=['bundle', 'name', 'column'], name='catalog_blo_bundle__20c18d_idx')],
            },
        ),
        migrations.CreateModel(
            name='Member',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('role', models.CharField(choices=[('viewer', 'Viewer'), ('sales', 'Sales'), ('planner', 'Planner'), ('director', 'Director'), ('admin', 'Admin')], max_length=10)),
                ('user', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='memberships', to=settings.AUTH_USER_MODEL)),
                ('markets', models.ManyToManyField(related_name='+', to='catalog.node')),
                ('plan', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='members', to='catalog.plan')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('plan', 'user'), name='one_role_in_a_plan')],
            },
        ),
        migrations.CreateModel(
            name='LogEntry',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('at', models.DateTimeField(auto_now_add=True)),
                ('actor', models.CharField(max_length=150)),
                ('action', models.CharField(max_length=30)),
                ('summary', models.TextField()),
                ('details', models.JSONField(default=dict)),
                ('plan', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='log', to='catalog.plan')),
            ],
            options={
                'indexes': [models.Index(fields=['plan', 'action', 'id'], name='catalog_log_plan_id_0bc746_idx')],
            },
        ),
        migrations.CreateModel(
            name='Series',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('row', models.PositiveIntegerField()),
                ('market', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.node')),
                ('plan', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='series', to='catalog.plan')),
                ('sku', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.node')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('plan', 'row'), name='one_series_a_row'), models.UniqueConstraint(fields=('sku', 'market'), name='one_series_a_pair')],
            },
        ),
    ]
