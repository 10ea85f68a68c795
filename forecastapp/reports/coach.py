"""What the record says of an adjustment that is about to be made. It advises, and never blocks."""

import numpy as np

from forecastapp.catalog.models import Plan
from forecastapp.figures import percent, quantity
from forecastapp.forecasting.bands import bands
from forecastapp.judgment.cautions import SCOPES_AT_ONCE
from forecastapp.judgment.drafts import Preview
from forecastapp.judgment.outcomes import SIZES, outcomes_of, size_class
from forecastapp.reports.tallies import FEWEST_TO_JUDGE, tally

# A 90% interval is this many mean absolute errors wide.
INTERVAL_IN_ERRORS = 4.12
WITHIN_NOISE = 0.5  # of the usual miss


def like_adjustments(plan: Plan, author: str, preview: Preview, own_only: bool = False) -> str:
    """The author's own of this size, else of any size, else everyone's of this size. Nothing where there are few."""
    before, after = (np.concatenate([getattr(each, name) for each in preview.effects]) for name in ("before", "after"))
    if not (moved := np.abs(after - before).sum()):
        return ""
    scored, direction = outcomes_of(plan), "up" if (after - before).sum() >= 0 else "down"
    same_way = (scored["direction"] == direction) & ~scored["firm"]
    own, same_size = scored["author"] == author, scored["size"] == SIZES[size_class(moved, before.sum())]
    for whose, which, rows in (
        ("Your", " of this size", own & same_size),
        ("Your", "", own),
        ("This plan's", " of this size", same_size & (not own_only)),
    ):
        if (same_way & rows).sum() >= FEWEST_TO_JUDGE:
            found = tally(scored[same_way & rows])
            realised = found.realised.value
            delivered = f"delivered {percent(100 * realised, 0)} of the {'lift' if direction == 'up' else 'drop'}"
            outcome = delivered if realised >= 0 else "delivered nothing, taken together"
            return (
                f"{whose} {quantity(found.count)} {direction}ward changes{which} {outcome}; "
                f"{quantity(found.helped)} helped."
            )
    return ""


def within_noise(preview: Preview) -> str:
    """A warning if even its largest line is small beside the usual miss in its scope."""
    run = preview.before.cycle.run
    assert run is not None
    if len(preview.changes) > SCOPES_AT_ONCE:
        return ""
    sizes = []
    found = bands(run, [change.rows for change in preview.changes])
    for change, effect, (lower, upper) in zip(preview.changes, preview.effects, found, strict=True):
        miss = (upper - lower)[change.columns].sum() / INTERVAL_IN_ERRORS
        sizes.append((np.abs(effect.after - effect.before).sum(), miss, effect.before.sum()))
    moved, miss, before = np.sum(sizes, axis=0)
    if not (moved and before) or any(each[0] >= WITHIN_NOISE * each[1] for each in sizes):
        return ""
    return (
        f"This is within the noise: it moves {percent(100 * moved / before)}, and the forecast usually misses by "
        f"{percent(100 * miss / before, 0)}."
    )
