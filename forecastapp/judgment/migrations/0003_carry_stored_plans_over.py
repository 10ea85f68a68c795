"""What plans from version 0.1.0 need in the fields that came after it. No released number changes."""

import json
import zlib

import numpy as np
from django.db import migrations

FIRM = (
    "Upgraded: a firm adjustment now does to the combined forecast what it does to the judgment. "
    "Where one follows a weighted adjustment, the open cycle has changed."
)


def carry_over(apps, editor):
    for plan in apps.get_model("catalog", "Plan").objects.all():
        _note_groups_and_names(apps, plan)
        _leave_out_undone_sales(apps, plan)
        cycle = plan.cycles.filter(released_at=None).first()
        if cycle and plan.adjustments.filter(firm=True, withdrawal=None, last_period__gt=cycle.origin).exists():
            plan.log.create(actor="system", action="settings", summary=FIRM)
    events = apps.get_model("history", "Event").objects
    for start in ("Events from ", "Undid what "):
        events.filter(made__summary__startswith=start).update(is_imported=True)
    ended = apps.get_model("catalog", "Sku").objects.exclude(end=None).values("node")
    apps.get_model("judgment", "Line").objects.filter(one_series=True, product__in=ended).update(past_end=True)


def _note_groups_and_names(apps, plan):
    """The last sales file is taken to have given today's groups, and releases to have had today's names."""
    nodes = {row[0]: row for row in plan.nodes.values_list("id", "parent", "code", "name")}

    def path(group):
        return [*path(nodes[group][1]), nodes[group][2]] if nodes[group][1] else []

    for group in set(plan.nodes.filter(is_leaf=True).values_list("parent", flat=True)):
        if path(group):
            plan.nodes.filter(is_leaf=True, parent=group).update(filed_under=path(group))
    labels = np.frombuffer(zlib.compress(json.dumps(list(nodes.values())).encode(), 1), dtype=np.uint8)
    for frozen in plan.cycles.exclude(frozen=None).exclude(run=None).values_list("frozen", flat=True):
        apps.get_model("catalog", "Block").objects.create(bundle_id=frozen, name="labels", values=labels)


def _leave_out_undone_sales(apps, plan):
    """Sales that were undone before a release gave it no hindsight."""
    versions = {number: rest for number, *rest in plan.sales_versions.values_list("id", "previous", "through")}
    for cycle in plan.cycles.filter(with_hindsight=True).exclude(run=None).select_related("run"):
        number, known = cycle.run.sales_id, []
        while number:
            number, through = versions[number]
            known.append(through)
        plan.cycles.filter(id=cycle.id).update(with_hindsight=max(known) > cycle.origin)


class Migration(migrations.Migration):
    dependencies = [
        ("judgment", "0002_edits_and_renewals"),
        ("catalog", "0003_lasting_identity"),
        ("history", "0002_event_ids"),
        ("forecasting", "0002_taking_back"),
    ]

    operations = [migrations.RunPython(carry_over, migrations.RunPython.noop)]
