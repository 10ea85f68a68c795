"""Taking back the drivers that an import gave. Later values win a cell, so what is restored must keep its order."""

from uuid import UUID

from forecastapp.catalog.models import LogEntry, Plan
from forecastapp.history.drivers import as_statement, stored_values
from forecastapp.history.models import DriverValues
from forecastapp.tables.text import code_key


def undo_drivers(plan: Plan, entries: list[int], entry: LogEntry) -> None:
    """`entries` are the import's. A record that is entered again shares its bundle with the original."""
    records = DriverValues.objects.filter(plan=plan)
    order: dict[UUID, int] = dict(records.order_by("-id").values_list("bundle", "id"))
    earlier = [each for changes in _undone_imports(plan) for each in changes["inputs"]]
    taken_back = set(records.filter(made__in=[*entries, *earlier]).values_list("bundle", flat=True))
    replaced = list(records.filter(undone__in=entries))
    for key, standing in stored_values(plan).items():
        own = [*standing, *(each for each in replaced if code_key(each.name) == key)]
        kept = {each.bundle_id: each for each in own if each.bundle_id not in taken_back}
        wanted = [kept[bundle] for bundle in sorted(kept, key=order.__getitem__)]
        while standing and wanted and standing[0].bundle_id == wanted[0].bundle_id:
            del standing[0], wanted[0]
        records.filter(id__in=[each.id for each in standing]).update(undone=entry)
        for each in wanted:
            each.pk, each.made, each.undone = None, entry, None
            each.save()


def nodes_with_drivers(plan: Plan) -> set[int]:
    statements = [as_statement(record) for records in stored_values(plan).values() for record in records]
    return {node for each in statements for nodes in (each.products, each.markets) for node in nodes.tolist()}


def _undone_imports(plan: Plan) -> list[dict]:
    return list(plan.imports.filter(is_undone=True, kind__in=("sales", "drivers")).values_list("changes", flat=True))
