"""What promotions were planned or suggested to add, before `uplifts.py` corrects that."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from forecastapp.engine.core.arrays import Floats, ratio, zero_filled
from forecastapp.engine.known_ahead.promotions import Promotion, Promotions, lift_of

LIFTS = (0.05, 50.0)  # the least and the most that a plan is taken to multiply sales by
DEEPEST_CUT = 90


def as_logs(lifts: Floats, usual: Floats) -> Floats:
    """Of the factor that the lifts come to. Where nothing is usually sold there is none."""
    return np.log(np.clip(1 + ratio(lifts, usual, 0.0), *LIFTS))


def smoothed(usual: Floats, season: int) -> Floats:
    """The mean of the half year around each period."""
    columns = np.arange(usual.shape[1])
    nearby = (np.abs(columns - columns[:, None]) <= season // 4).astype(float)
    return ratio(zero_filled(usual) @ nearby, ~np.isnan(usual) @ nearby, 0.0)


def lifts_of(
    promotions: Promotions,
    items: Sequence[Promotion],
    percents: dict[int, float],
    usual: Floats,
    live: Floats,
    first: int,
) -> Floats:
    """As planned or suggested, in units. The arrays are (series, periods from `first`)."""
    lifts, columns = np.zeros(usual.shape), slice(first, first + usual.shape[1])
    for item in items:
        if not (days := promotions.days(item)[0][columns]).any():
            continue
        cells, share = np.ix_(item.rows, np.flatnonzero(days)), (days / np.diff(promotions.edges)[columns])[days > 0]
        percent = percents.get(item.number, item.percent or 0)
        lifts[cells] += lift_of(item, percent, days[days > 0], share, usual[cells], live[cells])
    return lifts


def suggested_then(promotions: Promotions, items: Sequence[Promotion]) -> dict[int, float]:
    """For each without a plan, the percentage that like promotions had added before it, scaled to its price cut.

    Only those with none before them go by what they added themselves.
    """
    ended = sorted((each for each in items if each.number in promotions.realised), key=lambda each: -each.end)
    sums: dict[object, np.ndarray] = defaultdict(lambda: np.zeros(4))

    def likenesses(item: Promotion) -> list[object]:
        return [(item.rows[0], item.name), item.rows[0], item.name, None]

    def record(item: Promotion) -> Floats:
        """Its uplift and usual sales; and with a price cut, the logarithms of its factor and cut, times those sales."""
        uplift, usual = promotions.realised.get(item.number, (0.0, 0.0))
        gained = float(as_logs(np.array(uplift), np.array(usual))) if cut_of(item) else 0.0
        return np.array([uplift, usual, usual * gained, usual * cut_of(item)])

    found = {}
    for item in sorted((each for each in items if not each.is_planned), key=lambda each: each.start):
        while ended and ended[-1].end < item.start:
            for key in likenesses(earlier := ended.pop()):
                sums[key] += record(earlier)
        uplift, usual, gained, cut = next((sums[key] for key in likenesses(item) if sums[key][1] > 0), record(item))
        by_cut = np.expm1(np.clip(gained / cut * cut_of(item), *np.log(LIFTS))) if cut and cut_of(item) else None
        found[item.number] = 100 * float(ratio(uplift, usual, 0.0) if by_cut is None else by_cut)
    return found


def cut_of(item: Promotion) -> float:
    """In logarithms. 0 if it gives none."""
    return float(-np.log1p(-min(item.depth or 0, DEEPEST_CUT) / 100))
