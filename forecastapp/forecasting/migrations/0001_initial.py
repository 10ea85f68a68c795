import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('catalog', '0001_initial'),
        ('history', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Marking',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('life_cycle', models.PositiveSmallIntegerField(null=True)),
                ('variation', models.PositiveSmallIntegerField(null=True)),
                ('abc', models.PositiveSmallIntegerField(null=True)),
                ('priority', models.BooleanField(null=True)),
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
            name='Run',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('origin', models.IntegerField()),
                ('horizon', models.PositiveSmallIntegerField()),
                ('reconstructed', models.BooleanField(default=False)),
                ('inputs', models.CharField(max_length=64)),
                ('basis', models.JSONField()),
                ('made_at', models.DateTimeField(auto_now_add=True)),
                ('bundle', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='catalog.bundle')),
                ('plan', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='runs', to='catalog.plan')),
                ('sales', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='history.salesversion')),
            ],
        ),
        migrations.CreateModel(
            name='Cycle',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('origin', models.IntegerField()),
                ('horizon', models.PositiveSmallIntegerField()),
                ('released_at', models.DateTimeField(null=True)),
                ('released_by', models.CharField(blank=True, max_length=150)),
                ('revision', models.PositiveSmallIntegerField(default=0)),
                ('with_hindsight', models.BooleanField(default=False)),
                ('policy', models.CharField(blank=True, max_length=20)),
                ('matrix', models.JSONField(null=True)),
                ('frozen', models.ForeignKey(null=True, on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='catalog.bundle')),
                ('plan', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='cycles', to='catalog.plan')),
                ('run', models.ForeignKey(null=True, on_delete=django.db.models.deletion.RESTRICT, related_name='cycles', to='forecasting.run')),
            ],
        ),
        migrations.CreateModel(
            name='MethodSetting',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('method', models.CharField(max_length=40)),
                ('parameters', models.JSONField(default=dict)),
                ('indices', models.CharField(blank=True, max_length=10)),
                ('level', models.PositiveSmallIntegerField(null=True)),
                ('split', models.CharField(default='forecast', max_length=10)),
                ('set_by', models.CharField(max_length=150)),
                ('set_at', models.DateTimeField(auto_now=True)),
                ('origin', models.IntegerField(null=True)),
                ('market', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.node')),
                ('plan', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='method_settings', to='catalog.plan')),
                ('product', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='catalog.node')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('product', 'market'), name='one_method_a_scope')],
            },
        ),
        migrations.AddConstraint(
            model_name='run',
            constraint=models.UniqueConstraint(condition=models.Q(('reconstructed', True)), fields=('plan', 'origin'), name='one_backtest_an_origin'),
        ),
        migrations.AddConstraint(
            model_name='cycle',
            constraint=models.UniqueConstraint(condition=models.Q(('released_at', None)), fields=('plan',), name='one_open_cycle'),
        ),
        migrations.AddConstraint(
            model_name='cycle',
            constraint=models.UniqueConstraint(fields=('plan', 'origin', 'revision'), name='each_revision_once'),
        ),
    ]
