"""A plan's budgets as a table that can be imported again."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog
from forecastapp.engine.budget.lines import Lines
from forecastapp.engine.core.arrays import Ints
from forecastapp.finance.budget_listing import rows_of
from forecastapp.finance.budget_spans import span_of
from forecastapp.finance.budget_versions import chosen, lines_of, versions_of

COLUMNS = ["version", "sku", "product", "market", "period", "quantity", "value"]
ROWS_A_FRAME = 100_000


def budget_frames(plan: Plan, catalog: Catalog, scope: tuple[int, int]) -> Iterator[pd.DataFrame]:
    """The lines as given that lie within the scope. The version that counts is first, and so counts in a new plan."""
    versions, columns = versions_of(plan), [each for each in COLUMNS if each != "market" or catalog.has_markets]
    first, frames = chosen(plan, versions), []
    for version in sorted(versions, key=lambda each: each != first):
        lines = lines_of(version)
        frame = _frame(plan, catalog, lines[lines.within(catalog.hierarchy, *scope)]).assign(version=version.name)
        frames += [frame[columns][start : start + ROWS_A_FRAME] for start in range(0, len(frame), ROWS_A_FRAME)]
    return iter(frames or [pd.DataFrame(columns=columns)])


def _frame(plan: Plan, catalog: Catalog, lines: Lines) -> pd.DataFrame:
    rows = rows_of(catalog, lines)

    def named(nodes: Ints, are_leaves: tuple[bool, ...]) -> np.ndarray:
        places, distinct = pd.factorize(nodes)
        found = (catalog.nodes[node] for node in distinct.tolist())
        texts = [catalog.reference(node.id) if node.parent and node.is_leaf in are_leaves else "" for node in found]
        return np.array(texts, dtype=object)[places]

    spans = rows.groupby(["first", "last"])
    labels = [span_of(plan.calendar, int(first), int(last)).label for first, last in spans.size().index]
    return pd.DataFrame(
        {
            "sku": named(rows["product"].to_numpy(), (True,)),
            "product": named(rows["product"].to_numpy(), (False,)),
            "market": named(rows["market"].to_numpy(), (True, False)),
            "period": np.array(labels, dtype=object)[spans.ngroup().to_numpy()],
            "quantity": rows["quantity"],
            "value": rows["value"],
        }
    )
