"""What a change of attributes means for adjustments that were filtered by them."""

from forecastapp.catalog.selection import Subset, parse_where, values_by_attribute
from forecastapp.catalog.snapshot import Catalog
from forecastapp.figures import counted
from forecastapp.forecasting.attributes import CLASS_ATTRIBUTES
from forecastapp.forecasting.models import Cycle
from forecastapp.judgment.adjustments import describe
from forecastapp.judgment.models import Line
from forecastapp.judgment.replay import in_force


def keeping_their_skus(cycle: Cycle, old: Catalog, new: Catalog) -> list[str]:
    """No number moves, which is just what someone who changes a SKU's brand may not expect."""
    if old.stamp == new.stamp:
        return []
    found = []
    for line in Line.objects.filter(adjustment__in=in_force(cycle).values("id"), subset__isnull=False):
        then, now, own = _matching(old, line, line.subset), _matching(new, line, line.subset), set(line.subset["skus"])
        gone, come = len((then - now) & own & _under(new, line)), len(now - then - own)
        moves = [f"still covers {counted(gone, 'SKU that no longer matches', 'SKUs that no longer match')}"] * bool(
            gone
        )
        moves += [f"does not cover {counted(come, 'SKU that now matches', 'SKUs that now match')}"] * bool(come)
        if moves and line.last_period > cycle.origin:
            found.append(
                f"The adjustment “{describe(cycle.plan, new, [line])}” keeps the SKUs that it was saved with, "
                f"so it {' and '.join(moves)}."
            )
    return found


def _under(catalog: Catalog, line: Line) -> set[int]:
    return set(catalog.hierarchy.products.leaves[catalog.rows_in_use(line.product_id, line.market_id)].tolist())


def _matching(catalog: Catalog, line: Line, subset: Subset) -> set[int]:
    """By the SKUs' own attributes, since only a run changes their classes."""
    if not {line.product_id, line.market_id} <= catalog.nodes.keys():
        return set()
    skus, own = _under(catalog, line), catalog.skus["attributes"].to_dict()
    for name, wanted in values_by_attribute(parse_where(subset["where"])).items():
        if name not in CLASS_ATTRIBUTES:
            skus = {sku for sku in skus if own[sku].get(name, "") in wanted}
    return skus
