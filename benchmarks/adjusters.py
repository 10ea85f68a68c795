"""Generated adjusters with known habits. The tests use them too."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from forecastapp.judgment.outcomes import CELL_COLUMNS, outcomes
from forecastapp.reports.tallies import Habits, habits, tally

# Each takes the news that will move demand, as a share of it, and gives the change that they make.
HABITS = {
    "expert": lambda news, random: news * random.normal(1, 0.25, len(news)),
    "overreacting": lambda news, random: news * random.normal(2.5, 0.5, len(news)),
    "optimist": lambda news, random: random.uniform(0.1, 0.35, len(news)),
    "pessimist": lambda news, random: -random.uniform(0.1, 0.35, len(news)),
    "guesser": lambda news, random: random.normal(0, 0.3, len(news)),
    "tinkerer": lambda news, random: random.normal(0, 0.04, len(news)),
}


def simulate(seed: int, authors: Sequence[str], cycles: int = 18, each: int = 5) -> pd.DataFrame:
    """The scored cells of `each` adjustments a cycle by each author, who is named after one of HABITS."""
    random, frames = np.random.default_rng(seed), []
    origin = np.arange(cycles).repeat(each)
    for author in authors:
        before = random.lognormal(5, 0.7, len(origin))
        news = random.normal(0, 0.3, len(origin)).clip(-0.8, 0.8) * (author in ("expert", "overreacting"))
        luck = random.gamma(25, 1 / 25, len(origin)) * random.normal(1, 0.04, cycles)[origin]
        after = before * np.maximum(1 + HABITS[author](news, random), 0)
        cells = {"origin": origin, "period": origin + 1, "author": author, "cell": random.integers(3, 12, len(origin))}
        frames.append(pd.DataFrame(cells | {"before": before, "after": after, "actual": before * (1 + news) * luck}))
    cells = pd.concat(frames, ignore_index=True)
    cells = cells.assign(adjustment=cells.index, product=1, market=1, reason="other", firm=False, where="")
    return cells.astype(CELL_COLUMNS)


def judged(cells: pd.DataFrame) -> tuple[str, Habits]:
    scored = outcomes(cells)
    verdict = tally(scored).verdict
    return verdict, habits(scored, verdict)
