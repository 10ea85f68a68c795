"""Each policy on the fmcg and tyre forecasts, and whether `learned` would gain by going by size too.

The rival and the rule were fixed before it was scored. It puts the audit's three sizes between direction and author,
with direction's spread. It wins if its error is lower on both data sets, and on one of them beyond chance.
"""

import numpy as np
import pandas as pd

import benchmarks.installation  # noqa: F401  It sets Django up.
from benchmarks import sets
from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.models import Plan
from forecastapp.catalog.plans import create_plan
from forecastapp.engine.judgment.combining import Policy, cell_weights
from forecastapp.engine.judgment.learned_weights import Trust, curves_by_kind
from forecastapp.engine.scoring.confidence import ratio_of_sums
from forecastapp.exchange.imports import import_file
from forecastapp.judgment.multiplier import Multipliers
from forecastapp.judgment.outcomes import scored_cells, size_class
from forecastapp.reports.policies import policy_scores, policy_wapes
from forecastapp.reports.record import Question, Record
from forecastapp.workflows.backtest import start_backtest
from forecastapp.workflows.command import prepare_database
from forecastapp.workflows.tasks import wait_for

# Each label, and the level whose spread it takes.
BY_SIZE = {"up": "direction", "size": "direction", "author": "author", "reason": "reason", "cell": "cell"}
AS_IT_IS = {label: level for label, level in BY_SIZE.items() if label != "size"}


def loaded(name: str, grain: str, backtests: int) -> Plan:
    plan = create_plan(SYSTEM, name, grain)
    for kind in ("sales", "forecasts"):
        import_file(SYSTEM, plan, (sets.REAL_DATA / f"{name}_{kind}.csv").read_bytes(), f"{kind}.csv", kind)
    if backtests:
        wait_for(start_backtest(SYSTEM, plan, backtests))
    return plan


def errors_saved(plan: Plan, origins: list[int], levels: dict[str, str]) -> np.ndarray:
    """For each origin, against the system forecast, with weights learned from the periods closed by then."""
    cells, matrix = scored_cells(plan), cell_weights(Policy.MATRIX, plan.matrix)
    change = cells["after"] - cells["before"]
    cells = cells.assign(
        change=change, needed=cells["actual"] - cells["before"], up=change > 0, size=size_class(change, cells["before"])
    )
    saved = []
    for origin in origins:
        trust = _trust(cells[cells["period"] <= origin], levels)
        made = cells[(cells["origin"] == origin) & (cells["period"] == origin + 1)]
        weights = [trust.weight(kind, matrix[kind[-1]]) for kind in made[list(levels)].itertuples(False, None)]
        saved.append((made["needed"].abs() - (made["needed"] - made["change"] * weights).abs()).sum())
    return np.array(saved)


def _trust(past: pd.DataFrame, levels: dict[str, str]) -> Trust:
    curves = {}
    if len(past):
        kinds = past.groupby(list(levels), observed=True)
        change, needed = past["change"].to_numpy(), past["needed"].to_numpy()
        found = curves_by_kind(change, needed, np.arange(len(past)), kinds.ngroup().to_numpy())
        curves = dict(zip(kinds.size().index, found, strict=True))
    return Trust(list(levels.values()), curves, lambda kind: kind)


def main() -> None:
    prepare_database()
    for plan in (loaded("fmcg", "week", 0), loaded("tyres", "month", 12)):
        scores, origins = policy_scores(plan), Record(plan, Question(1)).origins
        print(f"{plan.name}: WAPE at lag 1 in {len(origins)} cycles")
        for policy, wape in policy_wapes(plan).items():
            print(f"  {policy:<18}{wape:6.2f}")
        plain, sized = (scores.errors[Policy.SYSTEM] - errors_saved(plan, origins, by) for by in (AS_IT_IS, BY_SIZE))
        assert np.allclose(plain, scores.errors[Policy.LEARNED]), "this no longer learns as the product does"
        gain = ratio_of_sums(100 * (plain - sized), scores.sold, np.array(origins))
        print(f"  {'learned, by size':<18}{100 * sized.sum() / scores.sold.sum():6.2f}")
        print(f"  Going by size gains {gain.value:+.2f} points (95% interval {gain.low:+.2f} to {gain.high:+.2f})")
        used = [multiplier for origin in origins if (multiplier := Multipliers.of(plan).at(origin)) != 1]
        print(f"  The multiplier is not 1 in {len(used)} cycles" + (f": {min(used)} to {max(used)}" if used else ""))


if __name__ == "__main__":
    main()
